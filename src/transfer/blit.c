/* The general blit. It goes down a strip of SPAN_PX columns at a time, so that the taps of the columns are worked out
 * once, and a source row that two destination rows share is filtered once. */
#include <stdlib.h>

#include "transfer/blit_shortcuts.h"
#include "transfer/block_cache.h"
#include "transfer/split.h"

#define BLIT_COST 8

struct blit_job {
    const struct blit *blit;
    const struct texel_kernels *kernels;
};

struct filtered_row {
    bool is_valid;
    uint32_t y, z;
    struct span channels;
};

struct strip {
    const struct blit *blit;
    const struct texel_kernels *kernels;
    const struct format *src_format; /* as loaded */
    uint32_t count;
    bool has_second_tap;
    uint32_t dst_offsets_B[SPAN_PX];
    uint32_t src_columns[2][SPAN_PX]; /* offsets in bytes; in texels where the source is compressed */
    float weights[SPAN_PX];
    struct span words, second_tap, slices[2];
    struct filtered_row rows[2][2]; /* by the tap in z, and by the parity of y */
    struct block_cache *blocks;     /* NULL unless the source is compressed */
};

struct taps blit_find_taps(const struct blit_axis *axis, uint32_t dst, bool is_linear)
{
    double u =
        (dst + 0.5 - axis->dst[0]) * (axis->src[1] - axis->src[0]) / (axis->dst[1] - axis->dst[0]) + axis->src[0];
    double last = axis->src_size - 1;
    u = CLAMP(is_linear ? u - 0.5 : u, 0, last);
    uint32_t first = (uint32_t)u;
    float weight = is_linear ? (float)(u - first) : 0;
    return (struct taps){{first, first + (weight != 0)}, weight};
}

static void begin_strip(struct strip *strip, uint32_t x, uint32_t count)
{
    const struct blit *blit = strip->blit;
    strip->count = count;
    strip->has_second_tap = false;
    column_offsets(strip->dst_offsets_B, &blit->dst, x, count);
    for (uint32_t i = 0; i < count; i++) {
        struct taps taps = blit_find_taps(&blit->axes[0], x + i, blit->is_linear);
        for (uint32_t tap = 0; tap < 2; tap++)
            strip->src_columns[tap][i] =
                strip->blocks ? taps.at[tap] : (uint32_t)surface_column_offset_B(&blit->src.layout, taps.at[tap]);
        strip->weights[i] = taps.weight;
        strip->has_second_tap |= taps.weight != 0;
    }
    for (uint32_t i = 0; i < 4; i++)
        strip->rows[i / 2][i % 2].is_valid = false;
}

static void load_words(struct strip *strip, uint32_t tap, uint32_t y, uint32_t z)
{
    if (strip->blocks)
        block_cache_load(strip->blocks, &strip->words, strip->src_columns[tap], y, z, strip->count);
    else
        strip->kernels->load(&strip->words, surface_at(&strip->blit->src, 0, y, z, 0), strip->src_columns[tap],
                             strip->src_format->block_B, strip->count);
}

static const struct span *filter_in_x(struct strip *strip, uint32_t y, uint32_t z, uint32_t z_tap)
{
    struct filtered_row *row = &strip->rows[z_tap][y % 2];
    if (row->is_valid && row->y == y && row->z == z)
        return &row->channels;
    row->is_valid = true;
    row->y = y;
    row->z = z;

    load_words(strip, 0, y, z);
    strip->kernels->unpack(&row->channels, &strip->words, strip->src_format, strip->count);
    if (strip->has_second_tap) {
        load_words(strip, 1, y, z);
        strip->kernels->unpack(&strip->second_tap, &strip->words, strip->src_format, strip->count);
        strip->kernels->mix(&row->channels, &row->channels, &strip->second_tap, strip->weights, 1, strip->count);
    }
    return &row->channels;
}

static const struct span *filter_in_y(struct strip *strip, const struct taps *y, const struct taps *z, uint32_t z_tap)
{
    const struct span *first = filter_in_x(strip, y->at[0], z->at[z_tap], z_tap);
    if (y->weight == 0)
        return first;
    const struct span *second = filter_in_x(strip, y->at[1], z->at[z_tap], z_tap);
    strip->kernels->mix(&strip->slices[z_tap], first, second, &y->weight, 0, strip->count);
    return &strip->slices[z_tap];
}

static const struct span *filter_in_z(struct strip *strip, const struct taps *y, const struct taps *z)
{
    const struct span *first = filter_in_y(strip, y, z, 0);
    if (z->weight == 0)
        return first;
    strip->kernels->mix(&strip->slices[0], first, filter_in_y(strip, y, z, 1), &z->weight, 0, strip->count);
    return &strip->slices[0];
}

static void blit_row(struct strip *strip, uint32_t dst_y, uint32_t dst_z)
{
    const struct blit *blit = strip->blit;
    struct taps y = blit_find_taps(&blit->axes[1], dst_y, blit->is_linear);
    struct taps z = blit_find_taps(&blit->axes[2], dst_z, blit->is_linear);
    if (!blit->is_linear && strip->src_format == blit->dst.format)
        load_words(strip, 0, y.at[0], z.at[0]);
    else
        strip->kernels->pack(&strip->words, filter_in_z(strip, &y, &z), blit->dst.format, strip->count);
    strip->kernels->store(surface_at(&blit->dst, 0, dst_y, dst_z, 0), strip->dst_offsets_B, &strip->words,
                          blit->dst.format->block_B, strip->count);
}

static void blit_part(const void *context, const struct box *part)
{
    const struct blit_job *job = context;
    struct strip strip = {.blit = job->blit, .kernels = job->kernels, .src_format = job->blit->src.format};
    struct block_cache blocks;
    if (strip.src_format->is_compressed) {
        block_cache_init(&blocks, &job->blit->src);
        strip.blocks = &blocks;
        strip.src_format = blocks.decoded;
    }
    for (uint32_t x = 0; x < part->width; x += SPAN_PX) {
        begin_strip(&strip, part->x + x, MIN(SPAN_PX, part->width - x));
        for (uint32_t z = part->z; z < part->z + part->depth; z++)
            for (uint32_t y = part->y; y < part->y + part->height; y++)
                blit_row(&strip, y, z);
    }
}

struct box blit_dst_box(const struct blit *blit)
{
    const int32_t *x = blit->axes[0].dst, *y = blit->axes[1].dst, *z = blit->axes[2].dst;
    return (struct box){MIN(x[0], x[1]),  MIN(y[0], y[1]),  MIN(z[0], z[1]),
                        abs(x[1] - x[0]), abs(y[1] - y[0]), abs(z[1] - z[0])};
}

void transfer_blit(struct device *device, const struct blit *blit)
{
    struct box box = blit_dst_box(blit);
    if (blit_by_shortcut(device, blit, &box))
        return;
    struct blit_job job = {blit, texel_kernels(device->simd)};
    write_box_in_parts(device, &blit->dst, &box, BLIT_COST, blit_part, &job);
}
