/* The blend equations. */
#pragma once

#include "raster/kernels/pixels.h"

/* By enum blend_operand. */
struct operands {
    vf32 values[OPERAND_COUNT];
};

ALWAYS_INLINE vf32 in_range(const struct blending *blending, vf32 value)
{
    return blending->is_clamped ? vclampf(value, blending->low, 1) : value;
}

ALWAYS_INLINE vf32 factor_of(const struct operands *in, const struct blend_factor *factor)
{
    return in->values[factor->operand] * factor->scale + factor->offset;
}

/* Sets all but the destination and what follows from it. */
ALWAYS_INLINE void load_sources(struct operands *in, const struct color_output *output, const struct fragment_io *io)
{
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        in->values[OPERAND_SRC + c] = in_range(&output->blending, (vf32)vload(io->colors[output->location][c]));
    for (uint32_t c = 0; output->blending.has_rare_operands && c < 4; c++)
        in->values[OPERAND_SECOND + c] = in_range(&output->blending, (vf32)vload(io->colors[SECOND_SOURCE][c]));
    in->values[OPERAND_ZERO] = vsplatf(0);
}

ALWAYS_INLINE void blend_channels(struct texels *out, struct operands *in, const struct blending *blending,
                                  bool is_unorm)
{
    if (blending->has_rare_operands)
        in->values[OPERAND_SATURATED] = vminf(in->values[OPERAND_SRC + 3], 1 - in->values[OPERAND_DST + 3]);
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++) {
        const struct blend_equation *equation = &blending->equations[c];
        vf32 src = in->values[OPERAND_SRC + c], dst = in->values[OPERAND_DST + c];
        vf32 src_factor = factor_of(in, &equation->src), dst_factor = factor_of(in, &equation->dst);
        if (equation->op != VK_BLEND_OP_ADD)
            out->rows[c] = (vu32)(equation->op == VK_BLEND_OP_MIN ? vminf(src, dst) : vmaxf(src, dst));
        else if (is_unorm)
            out->rows[c] = (vu32)(src * src_factor + dst * dst_factor);
        else /* without weight, what was there has no say, even if it is not finite */
            out->rows[c] = (vu32)(src * src_factor + vselectf(dst_factor == 0, vsplatf(0), dst * dst_factor));
    }
}

ALWAYS_INLINE struct texels given_color(const struct color_output *output, const struct fragment_io *io)
{
    const uint32_t(*color)[MAX_LANES] = io->colors[output->location];
    return (struct texels){{vload(color[0]), vload(color[1]), vload(color[2]), vload(color[3])}};
}
