#include <inttypes.h>

#include "base/chain.h"
#include "base/enum_names.h"
#include "check/rules.h"
#include "check/rules_descriptor_buffer.h"
#include "device/image_support.h"
#include "resource/buffer.h"

#define FLAG(name) VK_BUFFER_CREATE_##name##_BIT
#define SPARSE_FLAGS (FLAG(SPARSE_BINDING) | FLAG(SPARSE_RESIDENCY) | FLAG(SPARSE_ALIASED))
#define SHADER_USAGE                                                                           \
    (VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT | \
     VK_BUFFER_USAGE_2_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT |             \
     VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT)
#define FLAGS_TEXT(flags) flags_text(&VkBufferCreateFlagBits_names, flags).text

static void check_usage(const struct call *call, const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *usage2 = FIND_IN_CHAIN(info, BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    const struct enum_table *names = usage2 ? &VkBufferUsageFlagBits2_names : &VkBufferUsageFlagBits_names;
    VkBufferUsageFlags2 usage = buffer_effective_usage(info);
    if (!usage2) {
        uint64_t unknown = flags_not_offered(names, usage);
        RULE(!unknown, "VUID-VkBufferCreateInfo-None-09499", "usage has %s, which the device does not offer",
             flags_text(names, unknown).text);
        RULE(usage, "VUID-VkBufferCreateInfo-None-09500", "usage is 0");
    }

    const VkBufferUsageFlags2 protectable =
        VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_2_TRANSFER_DST_BIT | SHADER_USAGE;
    RULE(!(info->flags & FLAG(PROTECTED)) || !(usage & ~protectable), "VUID-VkBufferCreateInfo-flags-09641",
         "a protected buffer cannot have %s", flags_text(names, usage & ~protectable).text);
}

static void check_flags(const struct call *call, const VkBufferCreateInfo *info)
{
    const struct features *enabled = &call->device->features;
    const struct {
        VkBufferCreateFlags flag;
        bool is_enabled;
        const char *feature, *id;
    } gated[] = {
        {FLAG(SPARSE_BINDING), enabled->sparseBinding, "sparseBinding", "VUID-VkBufferCreateInfo-flags-00915"},
        {FLAG(SPARSE_RESIDENCY), enabled->sparseResidencyBuffer, "sparseResidencyBuffer",
         "VUID-VkBufferCreateInfo-flags-00916"},
        {FLAG(SPARSE_ALIASED), enabled->sparseResidencyAliased, "sparseResidencyAliased",
         "VUID-VkBufferCreateInfo-flags-00917"},
        {FLAG(PROTECTED), enabled->protectedMemory, "protectedMemory", "VUID-VkBufferCreateInfo-flags-01887"},
        {FLAG(DEVICE_ADDRESS_CAPTURE_REPLAY),
         enabled->bufferDeviceAddressCaptureReplay || enabled->bufferDeviceAddressCaptureReplayEXT,
         "bufferDeviceAddressCaptureReplay", "VUID-VkBufferCreateInfo-flags-03338"},
    };
    for (size_t i = 0; i < ARRAY_LEN(gated); i++)
        RULE(!(info->flags & gated[i].flag) || gated[i].is_enabled, gated[i].id,
             "flags has %s, but the %s feature is not enabled", FLAGS_TEXT(gated[i].flag), gated[i].feature);

    VkBufferCreateFlags sparse = info->flags & SPARSE_FLAGS;
    RULE(!sparse || (sparse & FLAG(SPARSE_BINDING)), "VUID-VkBufferCreateInfo-flags-00918",
         "flags has %s without VK_BUFFER_CREATE_SPARSE_BINDING_BIT", FLAGS_TEXT(sparse));
    RULE(!sparse || !(info->flags & FLAG(PROTECTED)), "VUID-VkBufferCreateInfo-None-01888",
         "a protected buffer cannot have %s", FLAGS_TEXT(sparse));
}

static void check_tile_memory(const struct call *call, const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2 transfers = VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_2_TRANSFER_DST_BIT;
    VkBufferUsageFlags2 others =
        buffer_effective_usage(info) & ~(SHADER_USAGE | VK_BUFFER_USAGE_2_TILE_MEMORY_BIT_QCOM |
                                         (call->device->description->properties.tileBufferTransfers ? transfers : 0));
    VkBufferCreateFlags flags = info->flags & (SPARSE_FLAGS | FLAG(PROTECTED) | FLAG(DEVICE_ADDRESS_CAPTURE_REPLAY));
    if (!RULE(call->device->features.tileMemoryHeap, "VUID-VkBufferCreateInfo-tileMemoryHeap-10762",
              "usage has VK_BUFFER_USAGE_TILE_MEMORY_BIT_QCOM, but the tileMemoryHeap feature is not enabled"))
        return;
    RULE(!flags, "VUID-VkBufferCreateInfo-usage-10763", "a buffer for tile memory cannot have %s", FLAGS_TEXT(flags));
    RULE(!others, "VUID-VkBufferCreateInfo-usage-10764", "a buffer for tile memory cannot have %s",
         flags_text(&VkBufferUsageFlagBits2_names, others).text);
}

static void check_chain(const struct call *call, const VkBufferCreateInfo *info)
{
    const VkExternalMemoryBufferCreateInfo *external = FIND_IN_CHAIN(info, EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
    VkExternalMemoryHandleTypeFlags types = external ? external->handleTypes : 0;
    RULE(!types ||
             has_all(
                 external_buffer_support(call->device->description, types & -types, info->flags).compatibleHandleTypes,
                 types),
         "VUID-VkBufferCreateInfo-pNext-00920",
         "handleTypes is %#x, but the device has no such external memory for this buffer", types);

    const VkDedicatedAllocationBufferCreateInfoNV *dedicated =
        FIND_IN_CHAIN(info, DEDICATED_ALLOCATION_BUFFER_CREATE_INFO_NV);
    RULE(!dedicated || !dedicated->dedicatedAllocation || !(info->flags & SPARSE_FLAGS),
         "VUID-VkBufferCreateInfo-pNext-01571", "a sparse buffer cannot have a dedicated allocation");

    const VkBufferDeviceAddressCreateInfoEXT *address = FIND_IN_CHAIN(info, BUFFER_DEVICE_ADDRESS_CREATE_INFO_EXT);
    if (address && address->deviceAddress)
        RULE(info->flags & FLAG(DEVICE_ADDRESS_CAPTURE_REPLAY), "VUID-VkBufferCreateInfo-deviceAddress-02604",
             "deviceAddress is %#" PRIx64 ", but flags lacks VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT",
             address->deviceAddress);

    const VkBufferOpaqueCaptureAddressCreateInfo *replay =
        FIND_IN_CHAIN(info, BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO);
    if (replay && replay->opaqueCaptureAddress)
        RULE(info->flags & FLAG(DEVICE_ADDRESS_CAPTURE_REPLAY), "VUID-VkBufferCreateInfo-opaqueCaptureAddress-03337",
             "opaqueCaptureAddress is %#" PRIx64 ", but flags lacks VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT",
             replay->opaqueCaptureAddress);
}

void check_buffer_create_info(const struct call *call, const VkBufferCreateInfo *info)
{
    static const struct sharing_rule_ids sharing = {
        .pointer = "VUID-VkBufferCreateInfo-sharingMode-00913",
        .count = "VUID-VkBufferCreateInfo-sharingMode-00914",
        .indices = "VUID-VkBufferCreateInfo-sharingMode-01419",
    };
    uint64_t max_B = call->device->description->properties.maxBufferSize;
    RULE(info->size > 0, "VUID-VkBufferCreateInfo-size-00912", "size is 0");
    RULE(info->size <= max_B, "VUID-VkBufferCreateInfo-size-06409",
         "size is %" PRIu64 ", but maxBufferSize is %" PRIu64, info->size, max_B);
    check_usage(call, info);
    check_flags(call, info);
    check_chain(call, info);
    check_descriptor_buffer_create_info(call, info);
    if (buffer_effective_usage(info) & VK_BUFFER_USAGE_2_TILE_MEMORY_BIT_QCOM)
        check_tile_memory(call, info);
    check_sharing(call, &sharing, info->sharingMode, info->queueFamilyIndexCount, info->pQueueFamilyIndices);
}
