#include "transfer/tensor_copy.h"

/* One or more dimensions that have no gap between them in either tensor. */
struct axis {
    uint32_t size;
    uint64_t dst_step_B, src_step_B;
};

/* Innermost first. Those that are not needed have the size 1. */
struct axes {
    uint32_t count;
    struct axis each[MAX_TENSOR_RANK + 1];
};

struct copier {
    struct device *device;
    struct tracker *tracker;
    const struct transfer_uses *uses;
};

/* Of the dimensions from `first` outward. */
static void add_axes(struct axes *axes, const struct tensor_copy *copy, enum tensor_axis first)
{
    const struct tensor_layout *dst = &copy->dst.layout, *src = &copy->src.layout;
    for (uint32_t i = dst->rank - MIN(first, dst->rank); i-- > 0;) {
        struct axis *last = axes->count ? &axes->each[axes->count - 1] : NULL;
        if (last && last->size * last->dst_step_B == dst->strides_B[i] &&
            last->size * last->src_step_B == src->strides_B[i])
            last->size *= dst->sizes[i];
        else if (dst->sizes[i] > 1)
            axes->each[axes->count++] = (struct axis){dst->sizes[i], dst->strides_B[i], src->strides_B[i]};
    }
    for (uint32_t i = axes->count; i < ARRAY_LEN(axes->each); i++)
        axes->each[i] = (struct axis){1};
}

/* Copies the pair at each step of the axes from `inner` up to, but not including, `end`. */
static void repeat(const struct copier *copier, struct surface_pair pair, const struct axis *inner,
                   const struct axis *end)
{
    if (end <= inner) {
        tracked_copy(copier->device, copier->tracker, &pair, copier->uses);
        return;
    }
    const struct axis *outer = end - 1;
    for (uint32_t i = 0; i < outer->size; i++) {
        repeat(copier, pair, inner, outer);
        pair.dst.data += outer->dst_step_B;
        pair.src.data += outer->src_step_B;
    }
}

/* The axis `z` makes the slices of two pictures, and the axes after it repeat them. */
static void copy_pictures(const struct copier *copier, const struct tensor_copy *copy, struct surface_layout dst,
                          struct surface_layout src, const struct axes *axes, uint32_t z)
{
    dst.slice_count = src.slice_count = axes->each[z].size;
    dst.slice_pitch_B = axes->each[z].dst_step_B;
    src.slice_pitch_B = axes->each[z].src_step_B;
    struct surface_pair pair = {
        .dst = {copy->dst.data, .layout = dst},
        .src = {copy->src.data, .layout = src},
        .dst_box = {.width = dst.width_el, .height = dst.height_el, .depth = dst.slice_count},
    };
    repeat(copier, pair, &axes->each[z + 1], &axes->each[axes->count]);
}

static struct surface_layout rows_of_bytes(uint32_t width_B, uint32_t height, uint64_t pitch_B)
{
    return (struct surface_layout){tiling_linear(1), width_B, height, .sample_count = 1, .tile_row_pitch_B = pitch_B};
}

DECLARE_TRACKED(tracked_copy_tensor, tensor_copy)
{
    const struct copier copier = {device, tracker, uses};
    const struct tensor_layout *dst = &operation->dst.layout, *src = &operation->src.layout;
    if (tensor_is_tiled(dst) || tensor_is_tiled(src)) {
        struct axes axes = {0};
        add_axes(&axes, operation, TENSOR_Z);
        copy_pictures(&copier, operation, tensor_picture(dst), tensor_picture(src), &axes, 0);
        return;
    }
    /* The bytes of an element are the first axis. */
    struct axes axes = {1, {{dst->element_B, 1, 1}}};
    add_axes(&axes, operation, TENSOR_COMPONENTS);
    const struct axis *x = &axes.each[0], *y = &axes.each[1];
    if (axes.count == 1)
        tracked_copy_bytes(device, tracker, &(struct byte_copy){{operation->dst.data, x->size}, operation->src.data},
                           uses);
    else
        copy_pictures(&copier, operation, rows_of_bytes(x->size, y->size, y->dst_step_B),
                      rows_of_bytes(x->size, y->size, y->src_step_B), &axes, 2);
}
