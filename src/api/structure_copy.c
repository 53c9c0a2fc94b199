/* Copies of acceleration structures and micromaps: to each other, to memory and from it. */
#include "api/deferred_operation.h"

#define STRUCTURE_MODE(name) VK_COPY_ACCELERATION_STRUCTURE_MODE_##name##_KHR
#define MICROMAP_MODE(name) VK_COPY_MICROMAP_MODE_##name##_EXT
#define FEATURE(name) #name, offsetof(struct features, name)

/* The rules that each of the twelve commands has, by their ids. Those that are NULL do not apply. */
struct copy_rules {
    const char *feature;
    size_t feature_offset_B;
    const char *feature_id;
    const char *src_id, *dst_id; /* whole: of the memory of a structure, or of the alignment of an address */
};

struct copy {
    const void *src, *dst; /* either may be NULL, and then `address` stands for it */
    uint64_t address;
    bool has_valid_mode, compacts;
    const char *mode_id;
};

static bool check_operand(const struct call *call, const void *handle, uint64_t address, const char *id)
{
    if (handle)
        return check_structure_memory(call, handle, id);
    check_aligned(call, "the address", address, call_is_on_host(call) ? 16 : STRUCTURE_ALIGNMENT_B, id);
    return true;
}

static VkResult send_copy(struct destination to, const struct copy_rules *rules, struct copy copy)
{
    const struct call about = call_about(&to.call, copy.src ? copy.src : copy.dst, copy.src ? copy.dst : NULL);
    const struct call *call = &about;
    if (call_is_checked(call)) {
        RULE(!rules->feature || *(const VkBool32 *)((const char *)&call->device->features + rules->feature_offset_B),
             COMMAND_ID(rules->feature_id), "the %s feature is not enabled", rules->feature);
        RULE(copy.has_valid_mode, copy.mode_id, "mode does not suit this command");
        destination_require(&to, check_operand(call, copy.src, copy.address, rules->src_id) &&
                                     check_operand(call, copy.dst, copy.address, rules->dst_id));
    }
    return destination_send(&to, (struct accel_command){.run = !copy.dst   ? run_serialise
                                                               : !copy.src ? run_deserialise
                                                                           : run_copy,
                                                        object_ref(copy.src),
                                                        object_ref(copy.dst),
                                                        copy.address,
                                                        copy.compacts});
}

static struct copy between_structures(const VkCopyAccelerationStructureInfoKHR *info)
{
    bool compacts = info->mode == STRUCTURE_MODE(COMPACT);
    return (struct copy){info->src, info->dst,
                         0,         compacts || info->mode == STRUCTURE_MODE(CLONE),
                         compacts,  "VUID-VkCopyAccelerationStructureInfoKHR-mode-03410"};
}

static struct copy from_structure(const VkCopyAccelerationStructureToMemoryInfoKHR *info)
{
    return (struct copy){info->src, NULL, info->dst.deviceAddress, info->mode == STRUCTURE_MODE(SERIALIZE),
                         .mode_id = "VUID-VkCopyAccelerationStructureToMemoryInfoKHR-mode-03412"};
}

static struct copy into_structure(const VkCopyMemoryToAccelerationStructureInfoKHR *info)
{
    return (struct copy){NULL, info->dst, info->src.deviceAddress, info->mode == STRUCTURE_MODE(DESERIALIZE),
                         .mode_id = "VUID-VkCopyMemoryToAccelerationStructureInfoKHR-mode-03413"};
}

static struct copy between_micromaps(const VkCopyMicromapInfoEXT *info)
{
    bool compacts = info->mode == MICROMAP_MODE(COMPACT);
    return (struct copy){info->src, info->dst,
                         0,         compacts || info->mode == MICROMAP_MODE(CLONE),
                         compacts,  "VUID-VkCopyMicromapInfoEXT-mode-07531"};
}

static struct copy from_micromap(const VkCopyMicromapToMemoryInfoEXT *info)
{
    return (struct copy){info->src, NULL, info->dst.deviceAddress, info->mode == MICROMAP_MODE(SERIALIZE),
                         .mode_id = "VUID-VkCopyMicromapToMemoryInfoEXT-mode-07542"};
}

static struct copy into_micromap(const VkCopyMemoryToMicromapInfoEXT *info)
{
    return (struct copy){NULL, info->dst, info->src.deviceAddress, info->mode == MICROMAP_MODE(DESERIALIZE),
                         .mode_id = "VUID-VkCopyMemoryToMicromapInfoEXT-mode-07548"};
}

/* Defines vkCmd<Name> and vk<Name>, whose rules are a pair. */
#define DEFINE_COPIES(Name, Info, read, rules)                                                         \
    void tuff_Cmd##Name(VkCommandBuffer commandBuffer, const Info *pInfo)                              \
    {                                                                                                  \
        send_copy(to_commands(commandBuffer, "vkCmd" #Name), &(rules)[0], read(pInfo));                \
    }                                                                                                  \
    VkResult tuff_##Name(VkDevice device, VkDeferredOperationKHR deferredOperation, const Info *pInfo) \
    {                                                                                                  \
        return send_copy(to_host(device, deferredOperation, "vk" #Name), &(rules)[1], read(pInfo));    \
    }

static const struct copy_rules structure_rules[3][2] = {
    {{FEATURE(accelerationStructure), "accelerationStructure-08925",
      "VUID-VkCopyAccelerationStructureInfoKHR-buffer-03718", "VUID-VkCopyAccelerationStructureInfoKHR-buffer-03719"},
     {FEATURE(accelerationStructureHostCommands), "accelerationStructureHostCommands-03582",
      "VUID-vkCopyAccelerationStructureKHR-buffer-03727", "VUID-vkCopyAccelerationStructureKHR-buffer-03728"}},
    {{FEATURE(accelerationStructure), "accelerationStructure-08926",
      "VUID-VkCopyAccelerationStructureToMemoryInfoKHR-mode-11714",
      "VUID-vkCmdCopyAccelerationStructureToMemoryKHR-pInfo-03740"},
     {FEATURE(accelerationStructureHostCommands), "accelerationStructureHostCommands-03584",
      "VUID-vkCopyAccelerationStructureToMemoryKHR-pInfo-03731",
      "VUID-vkCopyAccelerationStructureToMemoryKHR-pInfo-03751"}},
    {{FEATURE(accelerationStructure), "accelerationStructure-08927",
      "VUID-vkCmdCopyMemoryToAccelerationStructureKHR-pInfo-03743",
      "VUID-VkCopyMemoryToAccelerationStructureInfoKHR-dst-11717"},
     {FEATURE(accelerationStructureHostCommands), "accelerationStructureHostCommands-03583",
      "VUID-vkCopyMemoryToAccelerationStructureKHR-pInfo-03750",
      "VUID-vkCopyMemoryToAccelerationStructureKHR-buffer-03730"}},
};

static const struct copy_rules micromap_rules[3][2] = {
    {{.src_id = "VUID-vkCmdCopyMicromapEXT-buffer-07529", "VUID-vkCmdCopyMicromapEXT-buffer-07530"},
     {FEATURE(micromapHostCommands), "micromapHostCommands-07560", "VUID-vkCopyMicromapEXT-buffer-07558",
      "VUID-vkCopyMicromapEXT-buffer-07559"}},
    {{.src_id = "VUID-vkCmdCopyMicromapToMemoryEXT-buffer-07539", "VUID-vkCmdCopyMicromapToMemoryEXT-pInfo-07537"},
     {FEATURE(micromapHostCommands), "micromapHostCommands-07571", "VUID-vkCopyMicromapToMemoryEXT-buffer-07568",
      "VUID-vkCopyMicromapToMemoryEXT-pInfo-07570"}},
    {{.src_id = "VUID-vkCmdCopyMemoryToMicromapEXT-pInfo-07544", "VUID-vkCmdCopyMemoryToMicromapEXT-buffer-07546"},
     {FEATURE(micromapHostCommands), "micromapHostCommands-07566", "VUID-vkCopyMemoryToMicromapEXT-pInfo-07564",
      "VUID-vkCopyMemoryToMicromapEXT-buffer-07565"}},
};

DEFINE_COPIES(CopyAccelerationStructureKHR, VkCopyAccelerationStructureInfoKHR, between_structures, structure_rules[0])
DEFINE_COPIES(CopyAccelerationStructureToMemoryKHR, VkCopyAccelerationStructureToMemoryInfoKHR, from_structure,
              structure_rules[1])
DEFINE_COPIES(CopyMemoryToAccelerationStructureKHR, VkCopyMemoryToAccelerationStructureInfoKHR, into_structure,
              structure_rules[2])
DEFINE_COPIES(CopyMicromapEXT, VkCopyMicromapInfoEXT, between_micromaps, micromap_rules[0])
DEFINE_COPIES(CopyMicromapToMemoryEXT, VkCopyMicromapToMemoryInfoEXT, from_micromap, micromap_rules[1])
DEFINE_COPIES(CopyMemoryToMicromapEXT, VkCopyMemoryToMicromapInfoEXT, into_micromap, micromap_rules[2])
