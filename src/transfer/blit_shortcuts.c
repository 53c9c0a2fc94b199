#include "transfer/blit_shortcuts.h"

#include "transfer/split.h"

struct shortcut {
    const struct byte_kernels *kernels;
    uint32_t block_B;
    struct byte_order map;
};

/* Whether the source is `factor` times the destination, runs the same way, and begins on a multiple of `factor`. */
static bool shrinks_by(const struct blit_axis *axis, int32_t factor)
{
    return axis->src[1] - axis->src[0] == factor * (axis->dst[1] - axis->dst[0]) && axis->src[0] % factor == 0;
}

/* Runs every code through the general conversion, so that the shortcut agrees with it. */
static void fill_table(uint8_t table[256], const struct texel_kernels *kernels, const struct format *dst,
                       const struct format *src)
{
    struct span words, channels;
    for (uint32_t first = 0; first < 256; first += SPAN_PX) {
        for (uint32_t i = 0; i < SPAN_PX; i++)
            words.rows[0][i] = (first + i) * 0x01010101;
        kernels->unpack(&channels, &words, src, SPAN_PX);
        kernels->pack(&words, &channels, dst, SPAN_PX);
        for (uint32_t i = 0; i < SPAN_PX; i++)
            table[first + i] = (uint8_t)(words.rows[0][i] >> dst->channels[0].shift);
    }
}

static void init_byte_map(struct byte_order *map, enum simd_level simd, const struct format *dst,
                          const struct format *src)
{
    for (uint32_t c = 0; c < 4; c++)
        map->source[dst->channels[c].shift / 8] = src->channels[c].shift / 8;
    map->alpha = dst->channels[3].shift / 8;
    map->has_table = dst->numeric != src->numeric;
    if (map->has_table)
        fill_table(map->table, texel_kernels(simd), dst, src);
}

static void map_piece(const void *context, const struct piece *piece)
{
    const struct shortcut *shortcut = context;
    shortcut->kernels->map(piece, &shortcut->map);
}

static void halve_piece(const void *context, const struct piece *piece)
{
    const struct shortcut *shortcut = context;
    shortcut->kernels->halve(piece, shortcut->block_B);
}

bool blit_by_shortcut(struct device *device, const struct blit *blit, const struct box *dst_box)
{
    const struct format *dst = blit->dst.format, *src = blit->src.format;
    const struct blit_axis *x = &blit->axes[0], *y = &blit->axes[1], *z = &blit->axes[2];
    if (!shrinks_by(z, 1))
        return false;
    struct surface_pair pair = {
        .dst = blit->dst,
        .src = blit->src,
        .dst_box = *dst_box,
        .src_x = MIN(x->src[0], x->src[1]),
        .src_y = MIN(y->src[0], y->src[1]),
        .src_z = MIN(z->src[0], z->src[1]),
    };
    struct shortcut shortcut = {.kernels = byte_kernels(device->simd), .block_B = dst->block_B};
    bool keeps_size = shrinks_by(x, 1) && shrinks_by(y, 1);

    if (keeps_size && dst == src) {
        transfer_copy(device, &pair);
    } else if (keeps_size && has_byte_channels(dst, 4) && has_byte_channels(src, 4)) {
        init_byte_map(&shortcut.map, device->simd, dst, src);
        write_pair_in_pieces(device, &pair, 0, map_piece, &shortcut);
    } else if (blit->is_linear && shrinks_by(x, 2) && shrinks_by(y, 2) && dst == src && dst->numeric == NUMERIC_UNORM &&
               dst->block_B <= 4 && is_power_of_two(dst->block_B) && has_byte_channels(dst, dst->block_B)) {
        write_pair_in_pieces(device, &pair, 1, halve_piece, &shortcut);
    } else {
        return false;
    }
    return true;
}
