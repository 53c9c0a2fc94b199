/* The bilinear filter in its commonest case: the lanes lie close together, and away from the edges of a tiled level.
 *
 * Nothing wraps there, so the four texels are neighbours. They are picked from windows: parts of two rows of a tile,
 * whose addresses are scalars. */
#include "texture/kernels/addressing.h"
#include "texture/kernels/encoding.h"
#include "texture/kernels/mix_bytes.h"

/* A cell is a texel's y and x in the halves of a word. */
#define CELL_BITS 16

/* A row of a tile of 1- or 2-byte texels may be as short as one vector. */
ALWAYS_INLINE uint32_t window_width_px(uint32_t block_log2)
{
    return (block_log2 < 2 ? VECTOR_B : 2 * VECTOR_B) >> block_log2;
}

ALWAYS_INLINE void pick_from_row(vu32 *words, const uint8_t *row, vu32 within_px, uint32_t block_log2, uint32_t lanes)
{
    vu32 low = vload(row), high = block_log2 < 2 ? low : vload(row + VECTOR_B);
    if (block_log2 < 2) {
        vu32 found = vpermute2(low, high, within_px >> (2 - block_log2)) >> 8 * (within_px << block_log2 & 3);
        words[0] = vselect_lanes(lanes, found, words[0]);
        return;
    }
    uint32_t word_count = 1u << (block_log2 - 2);
#pragma GCC unroll 4
    for (uint32_t word = 0; word < word_count; word++)
        words[word] = vselect_lanes(lanes, vpermute2(low, high, within_px * word_count + word), words[word]);
}

/* `cells` are the upper left texels. False once the windows have served under two lanes each. */
ALWAYS_INLINE bool load_quads(struct texels quad[4], const struct view_level *level, uint32_t slice, vu32 cells,
                              uint32_t block_log2, uint32_t lanes)
{
    const struct view_level tiled = with_constant_tiling(level, block_log2);
    const struct surface *surface = &tiled.surface;
    uint32_t width_px = window_width_px(block_log2), pending = lanes | lanes << LANES;
#pragma GCC unroll 4
    for (uint32_t tap = 0; tap < 4; tap++)
        clear_texels(&quad[tap]);
    for (uint32_t windows = 0; pending; windows++) {
        if (windows >= 4 && __builtin_popcount(pending) + 4 * windows > 2 * LANES)
            return false;
        uint32_t first = first_lane(pending), start = (cells[first % LANES] + first / LANES) & -width_px;
        uint32_t x_px = start % (1u << CELL_BITS), y_px = start >> CELL_BITS;
        const uint8_t *top = surface_at(surface, x_px, y_px, slice, 0);
        const uint8_t *bottom = surface_regular_height_el(&surface->layout, y_px) > 1
                                    ? top + surface->layout.tiling.row_B
                                    : surface_at(surface, x_px, y_px + 1, slice, 0);
#pragma GCC unroll 2
        for (uint32_t column = 0; column < 2; column++) {
            vu32 within_px = cells + column - start;
            uint32_t served = vlanes_below(within_px, width_px);
            pick_from_row(quad[column].rows, top, within_px, block_log2, served);
            pick_from_row(quad[column + 2].rows, bottom, within_px, block_log2, served);
            pending &= ~(served << column * LANES);
        }
    }
    return true;
}

/* Where the lanes are filtered. */
struct interior {
    vu32 x_weight, y_weight, cells;
    uint32_t slice;
};

ALWAYS_INLINE bool filter_in_fixed_point(struct texels *out, const struct view_level *level, const struct interior *at,
                                         uint32_t block_log2, uint32_t lanes)
{
    struct texels quad[4];
    if (!load_quads(quad, level, at->slice, at->cells, block_log2, lanes))
        return false;
    mix_byte_quad(out, level, (vu32[]){quad[0].rows[0], quad[1].rows[0], quad[2].rows[0], quad[3].rows[0]},
                  at->x_weight, at->y_weight);
    return true;
}

static bool filter_in_floats(struct texels *out, const struct view_level *level, const struct interior *at,
                             uint32_t lanes)
{
    struct texels words[4], taps[4];
    bool is_loaded = level->block_log2 == 0   ? load_quads(words, level, at->slice, at->cells, 0, lanes)
                     : level->block_log2 == 1 ? load_quads(words, level, at->slice, at->cells, 1, lanes)
                     : level->block_log2 == 2 ? load_quads(words, level, at->slice, at->cells, 2, lanes)
                     : level->block_log2 == 3 ? load_quads(words, level, at->slice, at->cells, 3, lanes)
                                              : load_quads(words, level, at->slice, at->cells, 4, lanes);
    if (!is_loaded)
        return false;
    for (uint32_t tap = 0; tap < 4; tap++)
        unpack_texels(tap ? &taps[tap] : out, level, &words[tap]);
    const VkSamplerReductionMode average = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    reduce(out, &taps[2], weight_to_float(at->y_weight), average, level->channel_count);
    reduce(&taps[1], &taps[3], weight_to_float(at->y_weight), average, level->channel_count);
    reduce(out, &taps[1], weight_to_float(at->x_weight), average, level->channel_count);
    return true;
}

/* From positions as fixed_position() gives them. Returns the lanes whose four texels are inside. */
ALWAYS_INLINE uint32_t place_interior(struct interior *at, const struct view_level *level, vi32 fixed_x, vi32 fixed_y)
{
    vu32 x = (vu32)fixed_x, y = (vu32)fixed_y;
    at->x_weight = x % WEIGHT_ONE;
    at->y_weight = y % WEIGHT_ONE;
    at->cells = y / WEIGHT_ONE << CELL_BITS | x / WEIGHT_ONE;
    at->slice = 0;
    return vlanes_below(x, (level->extent_px[0] - 1) * WEIGHT_ONE) &
           vlanes_below(y, (level->extent_px[1] - 1) * WEIGHT_ONE);
}

bool sample_rgba8_interior(struct texture_request *request, const struct shader_view *view)
{
    const struct view_level *level = view->levels;
    vi32 fixed[2];
#pragma GCC unroll 2
    for (uint32_t axis = 0; axis < 2; axis++)
        fixed[axis] = to_fixed((vf32)request_row(request, ROW_COORDINATES + axis), (int32_t)level->extent_px[axis],
                               vsplatf(LINEAR_SHIFT));
    struct interior at;
    struct texels texels;
    uint32_t lanes = request->active_lanes;
    if ((lanes & ~place_interior(&at, level, fixed[0], fixed[1])) ||
        !filter_in_fixed_point(&texels, level, &at, 2, lanes))
        return false;
    return_swizzled(request, view, &texels);
    return true;
}

bool filter_interior(struct texels *out, const struct probe *probe, const struct view_level *level, uint32_t lanes)
{
    if (!level->has_plain_tiles || (lanes & ~probe->linear_lanes) || (probe->key & TEXTURE_HAS_OFFSET))
        return false;
    struct interior at;
    uint32_t inside = place_interior(&at, level, fixed_position(probe, level, 0, probe->coordinates[0], ALL_LANES),
                                     fixed_position(probe, level, 1, probe->coordinates[1], ALL_LANES));
    if (probe->view->is_array) {
        uint32_t others = lanes;
        inside &= take_equal_lanes(&others, probe->slice, &at.slice);
    }
    if (lanes & ~inside)
        return false;

    if (level->encoding != ENCODING_UNORM8)
        return filter_in_floats(out, level, &at, lanes);
    return level->block_log2 == 2   ? filter_in_fixed_point(out, level, &at, 2, lanes)
           : level->block_log2 == 1 ? filter_in_fixed_point(out, level, &at, 1, lanes)
                                    : filter_in_fixed_point(out, level, &at, 0, lanes);
}
