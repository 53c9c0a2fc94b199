#include "resource/block_binds.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/mapping_budget.h"
#include "base/text.h"
#include "device/messages.h"
#include "resource/sharing.h"

static bool is_adjacent(const struct block_bind *before, const struct block_bind *after)
{
    return before->aperture == after->aperture && before->device_index == after->device_index &&
           before->blocks.end == after->blocks.start;
}

static bool continues(const struct block_bind *before, const struct block_bind *after)
{
    return is_adjacent(before, after) && before->first.memory == after->first.memory &&
           (!after->first.memory ||
            before->first.offset_B + interval_size_B(before->blocks) * SPARSE_BLOCK_B == after->first.offset_B);
}

static VkResult append(struct block_binds *list, const struct block_bind *bind)
{
    if (list->count && continues(&list->binds[list->count - 1], bind)) {
        list->binds[list->count - 1].blocks.end = bind->blocks.end;
        return VK_SUCCESS;
    }
    if (list->count == list->capacity) {
        size_t capacity = MAX(2 * list->capacity, 8);
        struct block_bind *binds = reallocarray(list->binds, capacity, sizeof(*binds));
        if (!binds)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        list->binds = binds;
        list->capacity = capacity;
    }
    list->binds[list->count++] = *bind;
    shared_file_retain(bind->first.file);
    return VK_SUCCESS;
}

VkResult block_binds_add_bytes(struct block_binds *list, struct device *device, const struct block_target *target,
                               struct interval bytes, uint64_t memory_offset_B)
{
    struct memory *memory = target->memory;
    uint64_t size_B = interval_size_B(bytes);
    if (interval_is_empty(bytes) || bytes.end > target->aperture->stand_in.size_B ||
        (bytes.start | (memory ? memory_offset_B : 0)) % SPARSE_BLOCK_B)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                               "cannot bind a range that is not whole sparse blocks of the resource");
    if (memory) {
        VkResult result = memory_place_check(device, &(struct memory_place){memory, memory_offset_B}, size_B);
        memory_offset_B += memory_instance_offset_B(memory, target->memory_index);
        if (result == VK_SUCCESS)
            result = memory_share(device, memory, (struct interval){memory_offset_B, memory_offset_B + size_B});
        if (result != VK_SUCCESS)
            return result;
    }
    bytes = interval_widen(bytes, SPARSE_BLOCK_B);
    return append(list, &(struct block_bind){object_ref(target->resource),
                                             target->aperture,
                                             target->device_index,
                                             {bytes.start / SPARSE_BLOCK_B, bytes.end / SPARSE_BLOCK_B},
                                             backing_of(memory, memory_offset_B)});
}

/* The blocks along one axis. Empty unless they begin at a block's edge, and lie within the level. */
static struct interval blocks_along(int32_t offset_px, uint32_t extent_px, uint32_t block_px, uint32_t level_px)
{
    uint64_t end = ((uint64_t)offset_px + extent_px + block_px - 1) / block_px;
    bool is_valid = offset_px >= 0 && offset_px % block_px == 0 && end <= div_round_up(level_px, block_px);
    return is_valid ? (struct interval){offset_px / block_px, end} : (struct interval){0};
}

VkResult block_binds_add_box(struct block_binds *list, struct device *device, const struct block_target *target,
                             const VkSparseImageMemoryBind *box, bool keeps_places)
{
    const struct image_layout *layout = &((const struct image *)target->resource)->layout;
    const struct image_shape *shape = &layout->shape;
    uint32_t plane = format_aspect_plane(shape->format, box->subresource.aspectMask), level = box->subresource.mipLevel;
    if (!shape->has_sparse_blocks || level >= image_first_tail_level(layout, plane) ||
        box->subresource.arrayLayer >= shape->layer_count)
        return explain_failure(
            device->instance, VK_ERROR_VALIDATION_FAILED,
            "cannot bind a box of a subresource that has no sparse blocks, such as one in the mip tail");
    VkExtent3D level_px = image_level_extent_px(shape, plane, level);
    VkExtent3D block_px = sparse_block_extent_px(layout->planes[plane].format, shape->type, shape->sample_count);
    struct interval x = blocks_along(box->offset.x, box->extent.width, block_px.width, level_px.width),
                    y = blocks_along(box->offset.y, box->extent.height, block_px.height, level_px.height),
                    z = blocks_along(box->offset.z, box->extent.depth, block_px.depth, level_px.depth);
    if (interval_is_empty(x) || interval_is_empty(y) || interval_is_empty(z))
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                               "cannot bind a box that is not whole sparse blocks of the level");

    struct level_layout place = image_level_layout(layout, plane, level);
    uint64_t row_B = interval_size_B(x) * SPARSE_BLOCK_B, rows = interval_size_B(y) * interval_size_B(z);
    VkResult result = VK_SUCCESS;
    for (uint64_t row = 0; result == VK_SUCCESS && row < rows; row++) {
        uint64_t at_B = place.offset_B + x.start * SPARSE_BLOCK_B +
                        (y.start + row % interval_size_B(y)) * place.surface.tile_row_pitch_B +
                        ((z.start + row / interval_size_B(y)) * block_px.depth + box->subresource.arrayLayer) *
                            place.surface.slice_pitch_B;
        result = block_binds_add_bytes(list, device, target, (struct interval){at_B, at_B + row_B},
                                       size_add(box->memoryOffset, keeps_places ? at_B : row * row_B));
    }
    return result;
}

static VkResult add_region(struct block_binds *list, struct device *device, const struct block_target *target,
                           VkRect2D region, uint64_t memory_offset_B)
{
    const struct format *format = ((const struct image *)target->resource)->layout.shape.format;
    VkResult result = VK_SUCCESS;
    for (uint32_t plane = 0;
         result == VK_SUCCESS && region.extent.width && region.extent.height && plane < format->plane_count; plane++) {
        VkSparseImageMemoryBind box = {{format_plane_aspect(format, plane)},
                                       {region.offset.x, region.offset.y},
                                       {region.extent.width, region.extent.height, 1},
                                       .memoryOffset = memory_offset_B};
        result = block_binds_add_box(list, device, target, &box, true);
    }
    return result;
}

VkResult block_binds_add_split_image(struct block_binds *list, struct device *device, struct image *image,
                                     const struct memory_place *place, const VkRect2D *regions)
{
    VkResult result = memory_place_check(device, place, image->layout.size_B);
    for (uint32_t i = 0; result == VK_SUCCESS && i < device->group_size; i++) {
        struct block_target target = {&image->base, image->bindings[0].aperture, i, place->memory,
                                      place->device_indices ? place->device_indices[i] : i};
        if (!regions)
            result = block_binds_add_bytes(list, device, &target, (struct interval){0, image->layout.size_B},
                                           place->offset_B);
        for (target.memory_index = 0; regions && result == VK_SUCCESS && target.memory_index < device->group_size;
             target.memory_index++)
            result = add_region(list, device, &target, regions[i * device->group_size + target.memory_index],
                                place->offset_B);
    }
    return result;
}

/* Each end of a bind splits a mapping, unless one ends there anyway. Lists that still wait may change that, for which
 * the budget has its margin. */
VkResult block_binds_prepare(struct block_binds *list, struct device *device)
{
    uint64_t count = 0;
    for (const struct block_bind *bind = list->binds; bind < list->binds + list->count; bind++) {
        bool has_seam = (bind > list->binds && is_adjacent(bind - 1, bind)) ||
                        aperture_has_seam(bind->aperture, bind->device_index, bind->blocks.start);
        count += !has_seam + !aperture_has_seam(bind->aperture, bind->device_index, bind->blocks.end);
    }
    if (!mappings_promise(count))
        return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                               "the binds need %" PRIu64 " more mappings, and the process is near its %" PRIu64
                               "; bind neighbouring blocks to neighbouring memory, or raise vm.max_map_count",
                               count, mappings_limit());
    list->promised_mappings = count;
    return VK_SUCCESS;
}

void block_bind_apply(const struct block_bind *bind)
{
    if (!aperture_bind(bind->aperture, bind->device_index, bind->blocks, &bind->first))
        log_line("a sparse bind was skipped, since the kernel refused to map it: %s", strerror(errno));
}

void block_binds_finish(struct block_binds *list)
{
    mappings_settle(list->promised_mappings);
    for (size_t i = 0; i < list->count; i++)
        shared_file_release(list->binds[i].first.file);
    free(list->binds);
}
