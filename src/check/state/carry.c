#include "check/state/carry.h"

#include "base/garbage.h"

struct carrier {
    struct tracker *tracker;
    const struct region *src, *dst;
    const struct loss *last, *last_as_read;
    bool has_reported;
};

static const struct loss *as_read(struct carrier *carrier, const struct loss *loss)
{
    if (loss && loss != carrier->last) {
        carrier->last = loss;
        carrier->last_as_read =
            loss_as_read(carrier->tracker->checker, loss, carrier->src->storage, carrier->src->resource);
    }
    return loss ? carrier->last_as_read : NULL;
}

static void write_bytes(struct carrier *carrier, struct interval bytes, const struct loss *loss)
{
    const struct region *dst = carrier->dst;
    const struct memory *memory = dst->storage->shadow->memory;
    contents_write(dst->storage, bytes, as_read(carrier, loss));
    /* Such memory counts as defined, so no later read would spoil it. */
    if (!dst->storage->aperture && memory_is_external(memory) && loss_brings_garbage(loss))
        garbage_fill(memory->data, bytes);
    if (!loss_is_untransferred(loss) || carrier->has_reported || !dst->storage->is_linear ||
        !memory_is_host_visible(dst->storage->shadow->memory))
        return;
    carrier->has_reported = true;
    contents_note_untransferred(carrier->tracker, dst->storage, dst->hull);
    loss_report(carrier->tracker, loss, dst->storage, dst->resource, bytes.start,
                "a transfer brought lost contents into host-visible memory, in");
}

/* The pattern counts from the program's pointer, as it does from the start of an allocation. So a host copy gives the
 * same bytes as a command does in a buffer there. */
static void write_for_host(struct carrier *carrier, uint64_t from_B, const uint8_t *to, uint64_t size_B,
                           const struct loss *loss)
{
    uint8_t *base = carrier->dst->surface->data;
    if (loss_brings_garbage(loss))
        garbage_fill(base, (struct interval){to - base, to - base + size_B});
    if (!loss_is_untransferred(loss) || carrier->has_reported)
        return;
    carrier->has_reported = true;
    loss_report(carrier->tracker, loss, carrier->src->storage, carrier->src->resource, from_B, "the host copied");
}

/* With the loss that was read last. */
static bool write_run(const struct region *region, struct interval run, void *context)
{
    struct carrier *carrier = context;
    write_bytes(carrier, run, carrier->last);
    return true;
}

/* Does all where the source is of one kind, and returns whether it is. */
static bool carry_whole(struct carrier *carrier)
{
    const struct region *src = carrier->src, *dst = carrier->dst;
    const struct loss *loss = NULL;
    if (src->storage && src->storage->lost && !contents_are_alike(src, &loss))
        return false;
    if (!dst->storage)
        return !loss;
    if (as_read(carrier, loss))
        region_visit(dst, write_run, carrier);
    else
        contents_define_region(dst);
    return true;
}

static void carry_bytes(struct carrier *carrier, const uint8_t *from, uint8_t *to, uint64_t size_B)
{
    struct storage *src = carrier->src->storage, *dst = carrier->dst->storage;
    struct interval bytes = shadow_bytes(src->shadow, from, size_B);
    FOR_EACH_RUN (run, bytes) {
        const struct loss *loss = contents_at(src, &run);
        uint8_t *run_to = to + (run.start - bytes.start);
        if (dst)
            write_bytes(carrier, shadow_bytes(dst->shadow, run_to, interval_size_B(run)), loss);
        else
            write_for_host(carrier, run.start, run_to, interval_size_B(run), loss);
    }
}

void carry_copy(struct tracker *tracker, const struct region *src, const struct region *dst)
{
    struct carrier carrier = {tracker, src, dst};
    if (carry_whole(&carrier))
        return;
    if (!dst->surface) {
        carry_bytes(&carrier, src->storage->shadow->memory->data + src->hull.start,
                    dst->storage->shadow->memory->data + dst->hull.start, interval_size_B(dst->hull));
        return;
    }
    const struct surface_layout *from = &src->surface->layout, *to = &dst->surface->layout;
    const struct box *a = &src->box, *b = &dst->box;
    for (uint64_t row = 0; row < (uint64_t)b->depth * b->height; row++) {
        uint32_t y = row % b->height, z = row / b->height;
        for (uint32_t x = 0, width; x < b->width; x += width) {
            width = MIN(MIN(surface_regular_width_el(from, a->x + x), surface_regular_width_el(to, b->x + x)),
                        b->width - x);
            for (uint32_t sample = 0; sample < to->sample_count; sample++)
                carry_bytes(&carrier, surface_at(src->surface, a->x + x, a->y + y, a->z + z, sample),
                            surface_at(dst->surface, b->x + x, b->y + y, b->z + z, sample),
                            (uint64_t)width * to->tiling.block_B);
        }
    }
}

/* Notes a loss for each channel of a block that has one. */
static void read_block(const struct region *src, const uint8_t *block, const struct loss *losses[4])
{
    const struct format *format = src->surface->format;
    struct interval bytes = shadow_bytes(src->storage->shadow, block, format->block_B);
    FOR_EACH_RUN (run, bytes) {
        const struct loss *loss = contents_at(src->storage, &run);
        uint64_t lost_bytes = (UINT64_C(1) << (run.end - bytes.start)) - (UINT64_C(1) << (run.start - bytes.start));
        for (uint32_t c = 0; loss && c < 4; c++)
            if (format_channel_bytes(format, 1u << c) & lost_bytes)
                losses[c] = loss;
    }
}

static void read_taps(const struct region *src, uint32_t taps[3][2], const struct loss *losses[4])
{
    const struct surface *surface = src->surface;
    for (uint32_t z = taps[2][0]; z <= taps[2][1]; z++)
        for (uint32_t y = taps[1][0]; y <= taps[1][1]; y++)
            for (uint32_t x = taps[0][0]; x <= taps[0][1]; x++)
                for (uint32_t sample = 0; sample < surface->layout.sample_count; sample++)
                    read_block(src,
                               surface_at(surface, x / surface->format->block_width_px,
                                          y / surface->format->block_height_px, z, sample),
                               losses);
}

static void write_texel(struct carrier *carrier, const uint8_t *texel, const struct loss *losses[4])
{
    const struct format *format = carrier->dst->surface->format;
    struct storage *storage = carrier->dst->storage;
    uint32_t defined_channels = 0;
    for (uint32_t c = 0; c < 4; c++)
        defined_channels |= losses[c] ? 0 : 1u << c;
    contents_write(storage, shadow_bytes(storage->shadow, texel, format->block_B), NULL);
    for (uint32_t c = 0; c < 4; c++) {
        uint32_t bytes = format_channel_bytes(format, 1u << c) & ~format_channel_bytes(format, defined_channels);
        if (bytes)
            write_bytes(carrier, shadow_bytes(storage->shadow, texel + __builtin_ctz(bytes), __builtin_popcount(bytes)),
                        losses[c]);
    }
}

void carry_filter(struct tracker *tracker, const struct region *src, const struct region *dst, tap_finder *find_taps,
                  const void *operation)
{
    struct carrier carrier = {tracker, src, dst};
    const struct box *box = &dst->box;
    bool fills_channels = false;
    for (uint32_t c = 0; c < 4; c++)
        fills_channels |=
            !format_channel_bytes(src->surface->format, 1u << c) && format_channel_bytes(dst->surface->format, 1u << c);
    /* The channels that the source lacks come out defined, whatever it holds. */
    const struct loss *loss = NULL;
    bool needs_texels = fills_channels && src->storage->lost && (!contents_are_alike(src, &loss) || loss);
    if (!needs_texels && carry_whole(&carrier))
        return;

    for (uint64_t row = 0; row < (uint64_t)box->depth * box->height; row++) {
        uint32_t y = box->y + row % box->height, z = box->z + row / box->height, taps[3][2];
        find_taps(operation, 1, y, taps[1]);
        find_taps(operation, 2, z, taps[2]);
        for (uint32_t x = box->x; x < box->x + box->width; x++) {
            const struct loss *losses[4] = {0};
            find_taps(operation, 0, x, taps[0]);
            read_taps(src, taps, losses);
            write_texel(&carrier, surface_at(dst->surface, x, y, z, 0), losses);
        }
    }
}
