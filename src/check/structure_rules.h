/* The valid-usage rules of acceleration structures and micromaps that a call shows by itself. Those about addresses,
 * sizes and contents wait for the command to run, in src/accel. Call these only while checks are on. Those that return
 * a bool say whether the call can be carried out safely. */
#pragma once

#include "check/report.h"
#include "check/wording.h"
#include "resource/structure.h"

/* An id under the name of the command. */
#define COMMAND_ID(rest) SCOPED_ID(call->command, rest)

#define FEATURE_RULE(feature, rest) \
    RULE(call->device->features.feature, COMMAND_ID(rest), "the " #feature " feature is not enabled")

/* Commands for the host begin with "vk" and no "Cmd". */
static inline bool call_is_on_host(const struct call *call)
{
    return strncmp(call->command, "vkCmd", strlen("vkCmd")) != 0;
}

/* rules_structure.c */
bool check_structure_create_info(const struct call *call, const VkAccelerationStructureCreateInfoKHR *info);
bool check_micromap_create_info(const struct call *call, const VkMicromapCreateInfoEXT *info);
bool check_structure_address_query(const struct call *call, const struct structure *structure);
bool check_structure_descriptor(const struct call *call, const struct structure *structure);
bool check_described_structure(const struct call *call, uint64_t address);
/* A device of several members needs a feature to have addresses. */
void check_single_device(const struct call *call, const char *id);

/* Whether a handle is a live one of this type. `name` is the parameter's. */
bool check_structure_handle(const struct call *call, const void *handle, VkObjectType type, const char *name,
                            const char *id);
/* Whether it has memory. For a command of the host, that must be host-visible too. */
bool check_structure_memory(const struct call *call, const struct structure *structure, const char *id);
void check_aligned(const struct call *call, const char *what, uint64_t value, uint64_t alignment_B, const char *id);

/* rules_structure_build.c */
bool check_structure_size_query(const struct call *call, const VkAccelerationStructureBuildGeometryInfoKHR *info,
                                const uint32_t *counts);
/* An indirect build has `counts`, and the others have `ranges`. */
bool check_structure_build(const struct call *call, const VkAccelerationStructureBuildGeometryInfoKHR *info,
                           const VkAccelerationStructureBuildRangeInfoKHR *ranges, const uint32_t *counts);
bool check_micromap_size_query(const struct call *call, const VkMicromapBuildInfoEXT *info);
bool check_micromap_build(const struct call *call, const VkMicromapBuildInfoEXT *info);
