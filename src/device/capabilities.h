/* Extensions, features and properties. `struct features` and `struct properties` are flat: each value stands once,
 * under the registry's name, however many Vulkan structures repeat it. */
#pragma once

#include "base/util.h"
#include "capability_structs.h"

struct extension_info {
    VkExtensionProperties properties;
    bool is_instance_extension;
};

extern const struct extension_info extension_table[EXTENSION_COUNT];

/* For these two, `offered` marks the extensions of a device. NULL stands for those of the instance. */
VkResult extensions_enumerate(const bool *offered, uint32_t *count, VkExtensionProperties *out);
/* Marks the named extensions in `enabled`. Returns the first name that is not offered, or NULL. */
const char *extensions_enable(const bool *offered, const char *const *names, uint32_t count,
                              bool enabled[EXTENSION_COUNT]);

void features_write_chain(const struct features *features, VkPhysicalDeviceFeatures2 *out);
void properties_write_chain(const struct properties *properties, VkPhysicalDeviceProperties2 *out);
/* Marks what `info` asks for in `enabled`. Returns the first feature that is not supported, or NULL. */
const char *features_enable(const struct features *supported, const VkDeviceCreateInfo *info, struct features *enabled);

/* Where the members of a Vulkan structure stand in a flat one. Generated. */
struct flat_member {
    const char *name;
    uint16_t offset_B, flat_offset_B, size_B;
};

struct flat_mapping {
    const struct flat_member *members;
    size_t count;
};

extern const struct flat_mapping *const features_core_mapping, *const properties_core_mapping;
const struct flat_mapping *features_mapping(VkStructureType type);
const struct flat_mapping *properties_mapping(VkStructureType type);
