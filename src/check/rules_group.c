/* The rules of device groups: masks, indices, and regions that are split among instances. */
#include "base/chain.h"
#include "check/rules.h"
#include "check/wording.h"
#include "resource/image.h"

#define GROUP_ID(rest) "VUID-VkBindImageMemoryDeviceGroupInfo-" rest
#define BIND_ID(rest) "VUID-VkBindImageMemoryInfo-" rest

void check_device_mask(const struct call *call, uint32_t mask, const char *invalid_id, const char *zero_id)
{
    RULE(has_all(device_full_mask(call->device), mask), invalid_id,
         "the device mask is %#x, but the group has a size of %u", mask, call->device->group_size);
    RULE(mask || !zero_id, zero_id, "the device mask is 0");
}

void check_device_mask_change(const struct call *call, uint32_t mask, uint32_t first_mask, uint32_t pass_mask)
{
    check_device_mask(call, mask, "VUID-vkCmdSetDeviceMask-deviceMask-00108",
                      "VUID-vkCmdSetDeviceMask-deviceMask-00109");
    mask &= device_full_mask(call->device);
    if (RULE(has_all(first_mask, mask), "VUID-vkCmdSetDeviceMask-deviceMask-00110",
             "the device mask is %#x, but the command buffer began with %#x", mask, first_mask))
        RULE(!pass_mask || has_all(pass_mask, mask), "VUID-vkCmdSetDeviceMask-deviceMask-00111",
             "the device mask is %#x, but the render pass instance began with %#x", mask, pass_mask);
}

void check_peer_memory_query(const struct call *call, uint32_t heap, uint32_t local, uint32_t remote)
{
    const struct device *device = call->device;
    RULE(heap < device->description->memory.heap_count, "VUID-vkGetDeviceGroupPeerMemoryFeatures-heapIndex-00691",
         "heapIndex is %u, but the device has %u heaps", heap, device->description->memory.heap_count);
    RULE(local < device->group_size, "VUID-vkGetDeviceGroupPeerMemoryFeatures-localDeviceIndex-00692",
         "localDeviceIndex is %u, but the group has a size of %u", local, device->group_size);
    RULE(remote < device->group_size, "VUID-vkGetDeviceGroupPeerMemoryFeatures-remoteDeviceIndex-00693",
         "remoteDeviceIndex is %u, but the group has a size of %u", remote, device->group_size);
    RULE(local != remote, "VUID-vkGetDeviceGroupPeerMemoryFeatures-localDeviceIndex-00694",
         "both device indices are %u", local);
}

struct index_ids {
    const char *count, *index, *instance;
};

static void check_device_indices(const struct call *call, struct index_ids ids, const struct memory *memory,
                                 uint32_t count, const uint32_t *indices)
{
    uint32_t size = call->device->group_size;
    if (!RULE(!count || count == size, ids.count, "deviceIndexCount is %u, but the group has a size of %u", count,
              size))
        return;
    for (uint32_t i = 0; i < count; i++)
        if (RULE(indices[i] < size, ids.index, "pDeviceIndices[%u] is %u, but the group has a size of %u", i,
                 indices[i], size))
            RULE(memory_has_instance(memory, indices[i]), ids.instance,
                 "pDeviceIndices[%u] is %u, but %s has no instance on that device", i, indices[i], NAMED(memory));
}

void check_buffer_group_bind(const struct call *call, const VkBindBufferMemoryInfo *info)
{
    static const struct index_ids ids = {"VUID-VkBindBufferMemoryDeviceGroupInfo-deviceIndexCount-01606",
                                         "VUID-VkBindBufferMemoryDeviceGroupInfo-pDeviceIndices-01607",
                                         "VUID-VkBindBufferMemoryInfo-pNext-01605"};
    const VkBindBufferMemoryDeviceGroupInfo *group = FIND_IN_CHAIN(info, BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO);
    if (group)
        check_device_indices(call, ids, memory_from_handle(info->memory), group->deviceIndexCount,
                             group->pDeviceIndices);
}

static struct interval span_of(int32_t offset_px, uint32_t extent_px)
{
    return (struct interval){(uint32_t)offset_px, (uint64_t)(uint32_t)offset_px + extent_px};
}

static bool check_region(const struct call *call, const struct image *image, VkRect2D region)
{
    const struct image_shape *shape = &image->layout.shape;
    struct interval x = span_of(region.offset.x, region.extent.width),
                    y = span_of(region.offset.y, region.extent.height);
    bool is_valid =
        RULE(x.end <= shape->extent_px.width && y.end <= shape->extent_px.height, BIND_ID("pNext-01628"),
             "a region of %ux%u at (%d, %d) leaves %s, which is %ux%u", region.extent.width, region.extent.height,
             region.offset.x, region.offset.y, NAMED(image), shape->extent_px.width, shape->extent_px.height);
    for (uint32_t plane = 0; is_valid && plane < shape->format->plane_count; plane++) {
        VkExtent3D block = sparse_block_extent_px(image->layout.planes[plane].format, shape->type, shape->sample_count);
        is_valid &= RULE(x.start % block.width == 0, GROUP_ID("offset-01638"),
                         "offset.x is %d, which is no multiple of the block's width, %u", region.offset.x, block.width);
        is_valid &=
            RULE(y.start % block.height == 0, GROUP_ID("offset-01639"),
                 "offset.y is %d, which is no multiple of the block's height, %u", region.offset.y, block.height);
        is_valid &=
            RULE(region.extent.width % block.width == 0 || x.end == shape->extent_px.width, GROUP_ID("extent-01640"),
                 "extent.width is %u, which is no multiple of the block's, %u, and does not reach the edge",
                 region.extent.width, block.width);
        is_valid &=
            RULE(region.extent.height % block.height == 0 || y.end == shape->extent_px.height, GROUP_ID("extent-01641"),
                 "extent.height is %u, which is no multiple of the block's, %u, and does not reach the edge",
                 region.extent.height, block.height);
    }
    return is_valid;
}

static bool regions_overlap(VkRect2D a, VkRect2D b)
{
    return intervals_overlap(span_of(a.offset.x, a.extent.width), span_of(b.offset.x, b.extent.width)) &&
           intervals_overlap(span_of(a.offset.y, a.extent.height), span_of(b.offset.y, b.extent.height));
}

/* The regions of the image's instance on one device. */
static bool check_regions(const struct call *call, const struct image *image, uint32_t device_index,
                          const VkRect2D *regions)
{
    uint64_t area_px = 0,
             whole_px = (uint64_t)image->layout.shape.extent_px.width * image->layout.shape.extent_px.height;
    for (uint32_t i = 0; i < call->device->group_size; i++) {
        if (!check_region(call, image, regions[i]))
            return false;
        for (uint32_t other = 0; other < i; other++)
            if (!RULE(!regions_overlap(regions[i], regions[other]), GROUP_ID("pSplitInstanceBindRegions-01637"),
                      "regions %u and %u of device %u overlap", other, i, device_index))
                return false;
        area_px += (uint64_t)regions[i].extent.width * regions[i].extent.height;
    }
    RULE(area_px == whole_px, BIND_ID("pNext-01629"),
         "the regions of device %u cover %" PRIu64 " of the %" PRIu64 " texels of %s", device_index, area_px, whole_px,
         NAMED(image));
    return true;
}

bool check_image_group_bind(const struct call *call, const VkBindImageMemoryInfo *info)
{
    static const struct index_ids ids = {GROUP_ID("deviceIndexCount-01634"), GROUP_ID("pDeviceIndices-01635"),
                                         BIND_ID("pNext-01626")};
    const VkBindImageMemoryDeviceGroupInfo *group = FIND_IN_CHAIN(info, BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO);
    const struct image *image = image_from_handle(info->image);
    if (!group)
        return true;
    check_device_indices(call, ids, memory_from_handle(info->memory), group->deviceIndexCount, group->pDeviceIndices);
    uint32_t count = group->splitInstanceBindRegionCount, size = call->device->group_size;
    if (!count)
        return true;
    RULE(!group->deviceIndexCount, GROUP_ID("deviceIndexCount-01633"),
         "device indices and split-instance regions exclude each other");
    bool has_regions = RULE(count == size * size, GROUP_ID("splitInstanceBindRegionCount-01636"),
                            "splitInstanceBindRegionCount is %u, but a group of %u needs %u", count, size, size * size);
    has_regions &= RULE(image->flags & VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT, BIND_ID("pNext-01627"),
                        "%s lacks VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT", NAMED(image));
    for (uint32_t i = 0; has_regions && i < size; i++)
        if (!check_regions(call, image, i, &group->pSplitInstanceBindRegions[(size_t)i * size]))
            return false;
    return true;
}
