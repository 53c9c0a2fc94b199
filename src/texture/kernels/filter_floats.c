/* The filter for every format and sampler, in floats. */
#include "texture/kernels/addressing.h"
#include "texture/kernels/footprint.h"

/* The bits of a VkCompareOp are the orders that pass. */
static vu32 compare_depths(const struct probe *probe, const struct view_level *level, vf32 depth)
{
    uint32_t op = probe->sampler->compare_op;
    vf32 reference = (vf32)request_row(probe->request, ROW_REFERENCE);
    if (level->texel_format->numeric == NUMERIC_UNORM)
        reference = vclampf(reference, 0, 1);
    vi32 less = reference<depth, equal = reference == depth, greater = reference> depth, none = {0};
    vi32 passes = (op & VK_COMPARE_OP_LESS ? less : none) | (op & VK_COMPARE_OP_EQUAL ? equal : none) |
                  (op & VK_COMPARE_OP_GREATER ? greater : none) |
                  (has_all(op, VK_COMPARE_OP_NOT_EQUAL) ? ~(less | equal | greater) : none);
    return (vu32)passes & (vu32)vsplatf(1);
}

/* Three texels meet at a corner of a cube, and their mean stands in for the fourth. */
static void fill_cube_corners(struct texels taps[4], const uint32_t corner_lanes[4])
{
    for (uint32_t tap = 0; tap < 4; tap++) {
        for (uint32_t c = 0; corner_lanes[tap] && c < 4; c++) {
            vf32 a = (vf32)taps[tap ^ 1].rows[c], b = (vf32)taps[tap ^ 2].rows[c], d = (vf32)taps[tap ^ 3].rows[c];
            vf32 mean = vselectf((a == b) & (a == d), a, (a + b + d) / 3);
            taps[tap].rows[c] = vselect_lanes(corner_lanes[tap], (vu32)mean, taps[tap].rows[c]);
        }
    }
}

static void fetch_taps(struct texels *taps, uint32_t tap_count, const struct axis_taps axes[3],
                       const struct probe *probe, const struct view_level *level, uint32_t lanes)
{
    assert(tap_count > 0 && tap_count <= MAX_TAPS);
    bool crosses_edges = probe->view->is_cube && tap_count == 4;
    struct place places[MAX_TAPS];
    uint32_t inside[MAX_TAPS], corner_lanes[MAX_TAPS] = {0};
    for (uint32_t tap = 0; tap < tap_count; tap++) {
        corner_lanes[tap] = place_tap(&places[tap], axes, tap, probe, level);
        inside[tap] = lanes & lanes_inside(level, &places[tap]);
    }
    fetch_texels(taps, level, places, inside, tap_count);
    for (uint32_t tap = 0; tap < tap_count; tap++) {
        vu32 *rows = taps[tap].rows;
        for (uint32_t c = 0; c < 4 && inside[tap] != lanes; c++)
            rows[c] = vselect_lanes(inside[tap], rows[c], vsplat(probe->sampler->border.uint32[c]));
        if (probe->key & TEXTURE_HAS_REFERENCE)
            rows[0] = compare_depths(probe, level, (vf32)rows[0]);
    }
    if (crosses_edges && !probe->view->is_integer)
        fill_cube_corners(taps, corner_lanes);
}

void fetch_quad(struct texels taps[4], const struct probe *probe, const struct view_level *level, uint32_t lanes)
{
    struct axis_taps axes[3];
    place_footprint(axes, probe, level);
    fetch_taps(taps, 4, axes, probe, level, lanes);
}

void filter_floats(struct texels *out, const struct probe *probe, const struct view_level *level, uint32_t lanes)
{
    struct axis_taps axes[3];
    place_footprint(axes, probe, level);
    if (!(probe->linear_lanes & lanes)) {
        fetch_taps(out, 1, axes, probe, level, lanes);
        return;
    }

    struct texels taps[MAX_TAPS];
    uint32_t dimensions = CLAMP(probe->view->dimensions, 1, 3);
    fetch_taps(taps, 1u << dimensions, axes, probe, level, lanes);
    for (uint32_t axis = dimensions; axis-- > 0;)
        for (uint32_t tap = 0; tap < 1u << axis; tap++)
            reduce(&taps[tap], &taps[tap + (1u << axis)], weight_to_float(axes[axis].weight), probe->sampler->reduction,
                   level->channel_count);
    copy_texels(out, &taps[0]);
}
