#include "transfer/tracked.h"

#include "transfer/holes.h"

#define DEFINE_RUNNER(name, type, dst)                                                                     \
    static void run_##name(struct device *device, const void *operation)                                   \
    {                                                                                                      \
        (((const struct type *)operation)->dst.holes ? holed_##name : transfer_##name)(device, operation); \
    }

DEFINE_RUNNER(copy_bytes, byte_copy, dst)
DEFINE_RUNNER(fill_bytes, byte_fill, dst)
DEFINE_RUNNER(copy, surface_pair, dst)
DEFINE_RUNNER(clear, clear, dst)
DEFINE_RUNNER(resolve, resolve, pair.dst)
DEFINE_RUNNER(blit, blit, dst)

/* The surfaces of images know their holes. Those of a buffer are found here. */
static const struct aperture *holes_of_buffer(const struct transfer_uses *uses)
{
    const struct object *dst = uses->dst.ref.object;
    return dst && dst->type == VK_OBJECT_TYPE_BUFFER ? binding_holes(&((const struct buffer *)dst)->binding) : NULL;
}

/* Clears and resolves of attachments belong to the render pass. */
static enum engine engine_of(const struct transfer_uses *uses)
{
    const struct object *dst = uses->dst.ref.object;
    return dst && dst->type == VK_OBJECT_TYPE_IMAGE_VIEW ? ENGINE_GRAPHICS : ENGINE_TRANSFER;
}

DECLARE_TRACKED(tracked_copy_bytes, byte_copy)
{
    struct byte_copy copy = *operation;
    copy.dst.holes = holes_of_buffer(uses);
    const struct byte_range *dst = &operation->dst;
    access_transfer(device, tracker,
                    &(struct transfer_access){ENGINE_TRANSFER,
                                              {uses->src, .data = operation->src, .size_B = dst->size_B},
                                              {uses->dst, .data = dst->data, .size_B = dst->size_B},
                                              NULL,
                                              run_copy_bytes,
                                              &copy});
}

DECLARE_TRACKED(tracked_fill_bytes, byte_fill)
{
    struct byte_fill fill = *operation;
    fill.dst.holes = holes_of_buffer(uses);
    const struct byte_range *dst = &operation->dst;
    access_transfer(device, tracker,
                    &(struct transfer_access){ENGINE_TRANSFER,
                                              .dst = {uses->dst, .data = dst->data, .size_B = dst->size_B},
                                              .run = run_fill_bytes, .operation = &fill});
}

static struct transfer_access pair_access(const struct surface_pair *pair, const struct transfer_uses *uses)
{
    return (struct transfer_access){engine_of(uses),
                                    {uses->src, &pair->src, surface_pair_src_box(pair)},
                                    {uses->dst, &pair->dst, pair->dst_box},
                                    NULL,
                                    run_copy,
                                    pair};
}

DECLARE_TRACKED(tracked_copy, surface_pair)
{
    struct surface_pair copy = *operation;
    copy.dst.holes = copy.dst.holes ? copy.dst.holes : holes_of_buffer(uses);
    struct transfer_access access = pair_access(&copy, uses);
    access_transfer(device, tracker, &access);
}

DECLARE_TRACKED(tracked_clear, clear)
{
    access_transfer(device, tracker,
                    &(struct transfer_access){engine_of(uses), .dst = {uses->dst, &operation->dst, operation->box},
                                              .run = run_clear, .operation = operation});
}

static void find_resolve_taps(const void *operation, uint32_t axis, uint32_t dst, uint32_t taps[2])
{
    const struct surface_pair *pair = &((const struct resolve *)operation)->pair;
    const uint32_t shifts[] = {pair->src_x - pair->dst_box.x, pair->src_y - pair->dst_box.y,
                               pair->src_z - pair->dst_box.z};
    taps[0] = taps[1] = dst + shifts[axis];
}

DECLARE_TRACKED(tracked_resolve, resolve)
{
    struct transfer_access access = pair_access(&operation->pair, uses);
    access.find_taps = operation->mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT ? NULL : find_resolve_taps;
    access.run = run_resolve;
    access.operation = operation;
    access_transfer(device, tracker, &access);
}

static void find_blit_taps(const void *operation, uint32_t axis, uint32_t dst, uint32_t taps[2])
{
    const struct blit *blit = operation;
    struct taps found = blit_find_taps(&blit->axes[axis], dst, blit->is_linear);
    taps[0] = found.at[0];
    taps[1] = found.at[1];
}

/* The blocks that the first and the last of `count` texels take, and all between. */
static void find_blit_source(const struct blit *blit, uint32_t axis, uint32_t first, uint32_t count, uint32_t block_px,
                             uint32_t *start, uint32_t *size)
{
    uint32_t near[2], far[2];
    find_blit_taps(blit, axis, first, near);
    find_blit_taps(blit, axis, first + count - 1, far);
    *start = MIN(near[0], far[0]) / block_px;
    *size = MAX(near[1], far[1]) / block_px + 1 - *start;
}

DECLARE_TRACKED(tracked_blit, blit)
{
    const struct format *format = operation->src.format;
    struct box to = blit_dst_box(operation), from;
    if (box_is_empty(&to))
        return;
    find_blit_source(operation, 0, to.x, to.width, format->block_width_px, &from.x, &from.width);
    find_blit_source(operation, 1, to.y, to.height, format->block_height_px, &from.y, &from.height);
    find_blit_source(operation, 2, to.z, to.depth, 1, &from.z, &from.depth);
    access_transfer(device, tracker,
                    &(struct transfer_access){ENGINE_TRANSFER,
                                              {uses->src, &operation->src, from},
                                              {uses->dst, &operation->dst, to},
                                              find_blit_taps,
                                              run_blit,
                                              operation});
}
