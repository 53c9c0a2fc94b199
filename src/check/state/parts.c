/* The records that a storage gets at its first use, and the subresources that they divide an image into. */
#include <stdlib.h>

#include "check/state/loss.h"
#include "check/state/storage.h"
#include "check/wording.h"

static int compare_places(const void *left, const void *right)
{
    const uint8_t *a = ((const struct storage_level *)left)->surface.data,
                  *b = ((const struct storage_level *)right)->surface.data;
    return (a > b) - (a < b);
}

static bool describe_levels(struct storage *storage, const struct image *image, bool has_maintenance9)
{
    const struct image_shape *shape = &image->layout.shape;
    uint32_t first_plane = binding_with(storage, &image->base) - image->bindings,
             plane_count = shape->is_disjoint ? 1 : shape->format->plane_count;
    bool is_by_slice = shape->type != VK_IMAGE_TYPE_3D ||
                       (has_maintenance9 && (image->flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT));
    size_t level_count = (size_t)plane_count * shape->level_count;
    size_t most_in_level = is_by_slice ? (size_t)shape->layer_count * shape->extent_px.depth : 1;
    storage->levels = calloc(level_count, sizeof(struct storage_level) + most_in_level * sizeof(struct subresource));
    if (!storage->levels)
        return false;

    for (; storage->level_count < level_count; storage->level_count++) {
        struct storage_level *level = &storage->levels[storage->level_count];
        level->aspect = format_plane_aspect(shape->format, first_plane + storage->level_count / shape->level_count);
        level->level = storage->level_count % shape->level_count;
        level->surface = image_surface(image, level->aspect, level->level);
        level->surface.data += storage_shift_B(storage, &image->base);
    }
    /* An explicit layout may have its planes in any order. */
    if (shape->modifier)
        qsort(storage->levels, level_count, sizeof(*storage->levels), compare_places);

    struct subresource *next = (struct subresource *)(storage->levels + level_count);
    for (struct storage_level *level = storage->levels; level < storage->levels + level_count; level++) {
        level->slices_each = is_by_slice ? 1 : level->surface.layout.slice_count;
        level->count = is_by_slice ? level->surface.layout.slice_count : 1;
        level->subresources = next;
        for (uint32_t i = 0; i < level->count; i++)
            *next++ =
                (struct subresource){.layout = image->initial_layout,
                                     .owner = NO_FAMILY,
                                     .released_to = NO_FAMILY,
                                     .changed_through = memory_is_external(storage->shadow->memory) ? NULL : image};
    }
    return true;
}

/* Records that began later would have missed this use, and raise false findings. */
static bool give_up(struct storage *storage)
{
    free(storage->levels);
    storage->levels = NULL;
    storage->level_count = 0;
    storage->is_given_up = true;
    if (storage->shadow->lost.pages)
        byte_map_set(&storage->shadow->lost, storage->bound.bytes, NULL);
    return false;
}

bool storage_prepare(struct checker *checker, struct storage *storage, const struct object *resource)
{
    if (storage->lost || storage->is_given_up || !checker->follows_contents)
        return storage->lost;
    if (resource->type == VK_OBJECT_TYPE_IMAGE && !storage->levels &&
        !describe_levels(storage, (const struct image *)resource, checker->device->features.maintenance9))
        return give_up(storage);
    /* An optimal tensor has no transition by which to take the zeroes. */
    bool is_zeroed = !storage->levels && memory_is_zeroed(storage->shadow->memory);
    if (!storage->is_linear &&
        !byte_map_init(&storage->own_lost, storage->bound.bytes, is_zeroed ? NULL : &never_written))
        return give_up(storage);
    storage->lost = storage->is_linear ? &storage->shadow->lost : &storage->own_lost;
    return true;
}

struct part part_at(struct storage *storage, uint64_t at_B)
{
    const uint8_t *data = storage->shadow->memory->data + at_B;
    const struct storage_level *level = storage->levels;
    while (level + 1 < storage->levels + storage->level_count && level[1].surface.data <= data)
        level++;
    uint64_t index = level->count == 1 ? 0 : (data - level->surface.data) / level->surface.layout.slice_pitch_B;
    return (struct part){storage, level, (uint32_t)MIN(index, level->count - 1)};
}

struct interval part_bytes(struct part part)
{
    const struct surface_layout *layout = &part.level->surface.layout;
    uint64_t size_B = part.level->count == 1 ? surface_size_B(layout) : layout->slice_pitch_B;
    return shadow_bytes(part.storage->shadow, part.level->surface.data + part.index * size_B, size_B);
}

struct box part_box(struct part part)
{
    const struct surface_layout *layout = &part.level->surface.layout;
    return (struct box){
        0, 0, part.index * part.level->slices_each, layout->width_el, layout->height_el, part.level->slices_each};
}

struct part part_after(struct part part)
{
    if (++part.index < part.level->count)
        return part;
    bool is_last = part.level + 1 == part.storage->levels + part.storage->level_count;
    return (struct part){part.storage, is_last ? NULL : part.level + 1};
}

struct part_text part_text(const struct object *image, struct part part)
{
    const struct storage_level *level = part.level;
    char aspect[16] = "", layer[32] = "";
    if (level->aspect & PLANE_ASPECTS)
        snprintf(aspect, sizeof(aspect), "plane %u, ", log2_floor(level->aspect / VK_IMAGE_ASPECT_PLANE_0_BIT));
    else if (level->aspect != VK_IMAGE_ASPECT_COLOR_BIT)
        snprintf(aspect, sizeof(aspect), "%s, ", level->aspect == VK_IMAGE_ASPECT_DEPTH_BIT ? "depth" : "stencil");
    bool is_3d = part.storage->shape.type == VK_IMAGE_TYPE_3D;
    if (!is_3d || level->count > 1)
        snprintf(layer, sizeof(layer), ", %s %u", is_3d ? "slice" : "layer", part.index);
    struct part_text out;
    snprintf(out.text, sizeof(out.text), "%s (%slevel %u%s)", object_text(image).text, aspect, level->level, layer);
    return out;
}
