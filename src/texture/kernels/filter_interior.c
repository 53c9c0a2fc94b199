/* The bilinear filter in its commonest case: the lanes lie close together, and away from the edges of a tiled level.
 *
 * Nothing wraps there, so the four texels are neighbours. They are picked from windows: two vectors of a row, whose
 * addresses are scalars. The windows cover the box around all lanes, row by row. */
#include "texture/kernels/addressing.h"
#include "texture/kernels/mix.h"

/* Beyond this many windows, gathers are faster. */
#define MAX_WINDOWS (LANES + LANES / 2)

ALWAYS_INLINE uint32_t word_count_of(uint32_t block_log2)
{
    return block_log2 < 2 ? 1 : 1u << (block_log2 - 2);
}

/* `words` hold indices at first, which the texels replace. */
ALWAYS_INLINE void pick_from_window(struct texels *words, vu32 low, vu32 high, uint32_t block_log2, vu32 places,
                                    vu32 window)
{
#pragma GCC unroll 4
    for (uint32_t word = 0; word < word_count_of(block_log2); word++)
        words->rows[word] = vpermute2_where_equal(places, window, low, high, words->rows[word]);
}

/* `cells` are the upper left texels. False where they lie too far apart. */
ALWAYS_INLINE bool load_quads(struct texels quad[4], const struct view_level *level, uint32_t slice, vu32 cells,
                              uint32_t block_log2, uint32_t lanes)
{
    const struct view_level tiled = with_constant_tiling(level, block_log2);
    const struct surface_layout *layout = &tiled.surface.layout;
    const uint32_t vector_px = VECTOR_B >> block_log2, first = least_cell(cells, lanes) & -vector_px,
                   last = ~least_cell(~cells, lanes);
    const uint32_t left_px = (uint16_t)first, right_px = (uint16_t)last + 1, top_px = first >> CELL_BITS,
                   bottom_px = (last >> CELL_BITS) + 1;
    if (((right_px - left_px) / (2 * vector_px) + 1) * (bottom_px - top_px + 1) > MAX_WINDOWS)
        return false;
    /* A permutation ignores the high bits, which name the window. */
    const uint32_t window_log2 = log2_floor(vector_px) + 1, row_step = 1u << (CELL_BITS - window_log2);
    vu32 within_px[] = {cells - first, cells - first + 1}, places[4];
#pragma GCC unroll 4
    for (uint32_t tap = 0; tap < 4; tap++) {
        places[tap] = (within_px[tap % 2] >> window_log2) + tap / 2 * row_step;
#pragma GCC unroll 4
        for (uint32_t word = 0; word < 4; word++)
            quad[tap].rows[word] = (within_px[tap % 2] << block_log2 >> 2) + word;
    }
    for (uint32_t x_px = left_px; x_px <= right_px; x_px += 2 * vector_px) {
        const uint8_t *row = surface_at(&tiled.surface, x_px, top_px, slice, 0);
        size_t high_B = x_px + vector_px > right_px
                            ? 0
                            : surface_column_offset_B(layout, x_px + vector_px) - surface_column_offset_B(layout, x_px);
        vu32 window = vsplat((x_px - left_px) >> window_log2);
        for (uint32_t y_px = top_px; y_px <= bottom_px; y_px++, window += row_step) {
            vu32 low = vload(row), high = vload(row + high_B);
#pragma GCC unroll 4
            for (uint32_t tap = 0; tap < 4; tap++)
                pick_from_window(&quad[tap], low, high, block_log2, places[tap], window);
            row += layout->tiling.row_B +
                   (surface_regular_height_el(layout, y_px) > 1 ? 0 : layout->tile_row_pitch_B - layout->tiling.tile_B);
        }
    }
#pragma GCC unroll 4
    for (uint32_t tap = 0; tap < 4; tap++)
        if (block_log2 < 2)
            quad[tap].rows[0] >>= 8 * (within_px[tap % 2] << block_log2 & 3);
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
    struct texels words[4];
    bool is_loaded = level->block_log2 == 0   ? load_quads(words, level, at->slice, at->cells, 0, lanes)
                     : level->block_log2 == 1 ? load_quads(words, level, at->slice, at->cells, 1, lanes)
                     : level->block_log2 == 2 ? load_quads(words, level, at->slice, at->cells, 2, lanes)
                     : level->block_log2 == 3 ? load_quads(words, level, at->slice, at->cells, 3, lanes)
                                              : load_quads(words, level, at->slice, at->cells, 4, lanes);
    if (is_loaded)
        mix_quad(out, level, words, (vu32[]){at->x_weight, at->y_weight});
    return is_loaded;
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

/* Where the sampler repeats, it is moved into the first period. */
ALWAYS_INLINE vi32 interior_position(const struct probe *probe, const struct view_level *level, uint32_t axis)
{
    if (probe->sampler->address_modes[axis] != VK_SAMPLER_ADDRESS_MODE_REPEAT)
        return fixed_position(probe, level, axis, probe->coordinates[axis], ALL_LANES);
    vi32 fixed = fixed_position(probe, level, axis, without_periods(probe->coordinates[axis]), ALL_LANES);
    return modulo(fixed >> FILTER_WEIGHT_BITS, level->extent_px[axis]) << FILTER_WEIGHT_BITS |
           (fixed & (WEIGHT_ONE - 1));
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
    uint32_t inside =
        place_interior(&at, level, interior_position(probe, level, 0), interior_position(probe, level, 1));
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
