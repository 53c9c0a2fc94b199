/* The 2D filter that only averages texels: no border, no cube, no comparison. */
#include "texture/kernels/addressing.h"
#include "texture/kernels/mix.h"

/* `encoding` and `is_finite` are constants. */
ALWAYS_INLINE void mix_channels(struct texels *out, const struct view_level *level, enum texel_encoding encoding,
                                bool is_finite, const struct texels quad[4], const vf32 weights[2])
{
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        out->rows[c] = c < level->channel_count ? mix_channel(level, encoding, is_finite, quad, weights, c) : vsplat(0);
}

ALWAYS_INLINE void mix_any_quad(struct texels *out, const struct view_level *level, const struct texels quad[4],
                                const vu32 weights[2])
{
    if (level->encoding == ENCODING_UNORM8) {
        mix_byte_quad(out, level, (vu32[]){quad[0].rows[0], quad[1].rows[0], quad[2].rows[0], quad[3].rows[0]},
                      weights[0], weights[1]);
        return;
    }
    const vf32 shares[] = {weight_to_float(weights[0]), weight_to_float(weights[1])};
    if (level->encoding == ENCODING_SRGB8)
        mix_channels(out, level, ENCODING_SRGB8, true, quad, shares);
    else if (level->encoding == ENCODING_HALVES)
        mix_channels(out, level, ENCODING_HALVES, false, quad, shares);
    else if (level->encoding == ENCODING_WORDS)
        mix_channels(out, level, ENCODING_WORDS, false, quad, shares);
    else
        for (uint32_t c = 0; c < 4; c++)
            out->rows[c] = c >= level->channel_count ? vsplat(0)
                           : level->encoding == ENCODING_FIELDS
                               ? mix_channel(level, ENCODING_FIELDS, false, quad, shares, c)
                               : mix_channel(level, ENCODING_SHARED_EXPONENT, true, quad, shares, c);
}

void mix_quad(struct texels *out, const struct view_level *level, const struct texels quad[4], const vu32 weights[2])
{
    mix_any_quad(out, level, quad, weights);
}

/* Where the right texels follow the left ones, one word holds both. */
ALWAYS_INLINE void gather_narrow_quad(struct texels quad[4], const struct view_level *level, const vu32 columns_B[2],
                                      const vu32 rows_B[2])
{
    uint32_t block_B = 1u << level->block_log2;
    bool are_neighbours = vequal(columns_B[0] + block_B, columns_B[1]);
#pragma GCC unroll 2
    for (size_t row = 0; row < 2; row++) {
        gather_words(quad[2 * row].rows, 1, level, rows_B[row] + columns_B[0], ALL_LANES);
        if (are_neighbours)
            quad[2 * row + 1].rows[0] = quad[2 * row].rows[0] >> 8 * block_B;
        else
            gather_words(quad[2 * row + 1].rows, 1, level, rows_B[row] + columns_B[1], ALL_LANES);
    }
}

void filter_taps(struct texels *out, const struct view_level *level, const struct axis_taps axes[2], const vu32 *slice,
                 uint32_t lanes)
{
    const vu32 *x_px = axes[0].positions_px, *y_px = axes[1].positions_px;
    struct texels quad[4];
    if (level->packing == PACKING_COMPRESSED) {
        load_compressed_quad(quad, level, (struct place[]){{x_px[0], y_px[0], *slice}, {x_px[1], y_px[1], *slice}},
                             lanes);
    } else {
        const vu32 slice_B = slice_offsets_B(level, *slice),
                   columns_B[] = {column_offsets_B(level, x_px[0]), column_offsets_B(level, x_px[1])},
                   rows_B[] = {row_offsets_B(level, y_px[0]) + slice_B, row_offsets_B(level, y_px[1]) + slice_B};
        if (level->block_log2 < 2)
            gather_narrow_quad(quad, level, columns_B, rows_B);
        else
            gather_quad_words(quad, level->surface.data, 1u << level->block_log2, columns_B, rows_B);
    }
    mix_any_quad(out, level, quad, (vu32[]){axes[0].weight, axes[1].weight});
}

void filter_plain(struct texels *out, const struct probe *probe, const struct view_level *level, uint32_t lanes)
{
    const struct axis_taps axes[] = {place_taps(probe, level, 0, probe->sampler->address_modes[0]),
                                     place_taps(probe, level, 1, probe->sampler->address_modes[1])};
    if (probe->linear_lanes & lanes)
        filter_taps(out, level, axes, &probe->slice, lanes);
    else
        fetch_texels(out, level, &(struct place){axes[0].positions_px[0], axes[1].positions_px[0], probe->slice},
                     &lanes, 1);
}
