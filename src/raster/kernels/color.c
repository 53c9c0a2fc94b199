#include "raster/kernels/color.h"

#include <math.h>

#define FACTOR(name) VK_BLEND_FACTOR_##name

struct blend_inputs {
    vf32 src[4], dst[4];
    const struct fragment_io *io;
    const float *constants;
    float low, high; /* of the values that the attachment can hold */
};

ALWAYS_INLINE vf32 in_range(const struct blend_inputs *in, vf32 value)
{
    return in->high == 1 ? vclampf(value, in->low, 1) : value;
}

ALWAYS_INLINE vf32 blend_factor(const struct blend_inputs *in, VkBlendFactor factor, uint32_t c)
{
    switch (factor) {
    case FACTOR(ONE):
        return vsplatf(1);
    case FACTOR(SRC_COLOR):
        return in->src[c];
    case FACTOR(ONE_MINUS_SRC_COLOR):
        return 1 - in->src[c];
    case FACTOR(DST_COLOR):
        return in->dst[c];
    case FACTOR(ONE_MINUS_DST_COLOR):
        return 1 - in->dst[c];
    case FACTOR(SRC_ALPHA):
        return in->src[3];
    case FACTOR(ONE_MINUS_SRC_ALPHA):
        return 1 - in->src[3];
    case FACTOR(DST_ALPHA):
        return in->dst[3];
    case FACTOR(ONE_MINUS_DST_ALPHA):
        return 1 - in->dst[3];
    case FACTOR(CONSTANT_COLOR):
    case FACTOR(CONSTANT_ALPHA):
        return in_range(in, vsplatf(in->constants[factor == FACTOR(CONSTANT_COLOR) ? c : 3]));
    case FACTOR(ONE_MINUS_CONSTANT_COLOR):
    case FACTOR(ONE_MINUS_CONSTANT_ALPHA):
        return 1 - in_range(in, vsplatf(in->constants[factor == FACTOR(ONE_MINUS_CONSTANT_COLOR) ? c : 3]));
    case FACTOR(SRC_ALPHA_SATURATE):
        return c == 3 ? vsplatf(1) : vminf(in->src[3], 1 - in->dst[3]);
    case FACTOR(SRC1_COLOR):
    case FACTOR(SRC1_ALPHA):
        return in_range(in, (vf32)vload(in->io->colors[SECOND_SOURCE][factor == FACTOR(SRC1_COLOR) ? c : 3]));
    case FACTOR(ONE_MINUS_SRC1_COLOR):
    case FACTOR(ONE_MINUS_SRC1_ALPHA):
        return 1 -
               in_range(in, (vf32)vload(in->io->colors[SECOND_SOURCE][factor == FACTOR(ONE_MINUS_SRC1_COLOR) ? c : 3]));
    default:
        return vsplatf(0);
    }
}

struct equation {
    VkBlendOp op;
    VkBlendFactor src, dst;
};

ALWAYS_INLINE struct equation equation_of(const VkPipelineColorBlendAttachmentState *blend, uint32_t c)
{
    return c < 3 ? (struct equation){blend->colorBlendOp, blend->srcColorBlendFactor, blend->dstColorBlendFactor}
                 : (struct equation){blend->alphaBlendOp, blend->srcAlphaBlendFactor, blend->dstAlphaBlendFactor};
}

ALWAYS_INLINE vf32 blend_channel(const struct blend_inputs *in, struct equation equation, uint32_t c)
{
    if (equation.op == VK_BLEND_OP_MIN || equation.op == VK_BLEND_OP_MAX)
        return equation.op == VK_BLEND_OP_MIN ? vminf(in->src[c], in->dst[c]) : vmaxf(in->src[c], in->dst[c]);
    vf32 src_factor = blend_factor(in, equation.src, c), dst_factor = blend_factor(in, equation.dst, c);
    if (in->low == -1) {
        src_factor = vminf(src_factor, vsplatf(1));
        dst_factor = vminf(dst_factor, vsplatf(1));
    }
    vf32 src = in->src[c] * src_factor, dst = in->dst[c] * dst_factor;
    /* Without weight, what was there has no say, even if it is not finite. */
    if (in->high != 1)
        dst = vselectf(dst_factor == 0, vsplatf(0), dst);
    return equation.op == VK_BLEND_OP_ADD ? src + dst : equation.op == VK_BLEND_OP_SUBTRACT ? src - dst : dst - src;
}

/* The channels of the attachment that a factor is made of. */
static uint32_t channels_in_factor(VkBlendFactor factor, uint32_t c)
{
    if (factor == FACTOR(DST_COLOR) || factor == FACTOR(ONE_MINUS_DST_COLOR))
        return 1u << c;
    return factor == FACTOR(DST_ALPHA) || factor == FACTOR(ONE_MINUS_DST_ALPHA) ||
                   (factor == FACTOR(SRC_ALPHA_SATURATE) && c < 3)
               ? 8
               : 0;
}

/* Reports only what has a say in the result: an opaque fragment may be blended over anything. */
static void observe_blend(const struct block *block, const struct color_output *output, const struct blend_inputs *in,
                          const struct texel_rows *rows, uint32_t lanes)
{
    uint32_t lanes_of[4] = {0};
    FOR_EACH_BIT (bit, output->channels) {
        uint32_t c = first_lane(bit);
        struct equation equation = equation_of(output->blend, c);
        bool is_weighted = equation.op != VK_BLEND_OP_MIN && equation.op != VK_BLEND_OP_MAX;
        uint32_t in_factors =
            is_weighted ? channels_in_factor(equation.src, c) | channels_in_factor(equation.dst, c) : bit;
        FOR_EACH_BIT (channel, in_factors)
            lanes_of[first_lane(channel)] = lanes;
        if (is_weighted && !channels_in_factor(equation.dst, c))
            lanes_of[c] |= lanes & ~vlane_bits(blend_factor(in, equation.dst, c) == 0);
        else if (is_weighted)
            lanes_of[c] = lanes;
    }
    for (uint32_t c = 0, channels = 0; c < 4; c++) {
        channels |= 1u << c;
        if (c < 3 && lanes_of[c + 1] == lanes_of[c])
            continue;
        observe_target(block, output->slot, false, rows, lanes_of[c], channels);
        channels = 0;
    }
}

ALWAYS_INLINE void blend(struct texels *words, const struct block *block, const struct color_output *output,
                         const struct fragment_io *io, const struct texel_rows *rows, uint32_t lanes)
{
    const struct target *target = &block->batch->targets[output->slot];
    const struct format *format = target->level.texel_format;
    bool is_real = format->numeric == NUMERIC_SFLOAT || format->numeric == NUMERIC_UFLOAT;
    struct blend_inputs in;
    in.io = io;
    in.constants = block->draw->plan->state.blend_constants;
    in.low = format->numeric == NUMERIC_SNORM ? -1 : 0;
    in.high = is_real ? INFINITY : 1;
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        in.src[c] = in.dst[c] = in_range(&in, (vf32)vload(io->colors[output->location][c]));
    if (target->is_observed)
        observe_blend(block, output,
                      &(struct blend_inputs){{in.src[0], in.src[1], in.src[2], in.src[3]},
                                             .io = io,
                                             .constants = in.constants,
                                             .low = in.low,
                                             .high = in.high},
                      rows, lanes);

    struct texels stored, channels;
    clear_texels(&stored);
    load_pixels(&stored, rows, lanes);
    unpack_texels(&channels, &target->level, &stored);
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        in.dst[c] = format->channels[c].bits ? (vf32)channels.rows[c] : vsplatf(c == 3);
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        channels.rows[c] = (vu32)blend_channel(&in, equation_of(output->blend, c), c);
    pack_texels(words, &target->level, &channels);
}

/* The bits of a VkLogicOp are its results where source and destination are 11, 10, 01 and 00. */
ALWAYS_INLINE vu32 logic(VkLogicOp op, vu32 src, vu32 dst)
{
    return (src & dst & -(op & 1u)) | (src & ~dst & -(op >> 1 & 1u)) | (~src & dst & -(op >> 2 & 1u)) |
           (~src & ~dst & -(op >> 3 & 1u));
}

ALWAYS_INLINE void write_sample(const struct block *block, const struct color_output *output,
                                const struct texel_rows *rows, const struct texels *given, uint32_t lanes)
{
    VkLogicOp op = block->draw->plan->state.logic_op;
    if (output->has_logic_op && (op >> 1 ^ op) & 5)
        observe_target(block, output->slot, false, rows, lanes, output->channels);
    observe_target(block, output->slot, true, rows, lanes, output->channels);
    if (lanes == ALL_LANES && !output->keeps_bits && !output->has_logic_op) {
        store_pixels(rows, given, lanes);
        return;
    }
    struct texels words;
    clear_texels(&words);
    load_pixels(&words, rows, lanes);
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 4; i++) {
        if (i && i * 4 >= rows->texel_B)
            break;
        vu32 word = output->has_logic_op ? logic(op, given->rows[i], words.rows[i]) : given->rows[i];
        words.rows[i] = vselect_lanes(lanes, (word & ~output->kept_bits[i]) | (words.rows[i] & output->kept_bits[i]),
                                      words.rows[i]);
    }
    store_pixels(rows, &words, lanes);
}

void write_color(const struct block *block, const struct color_output *output, const struct fragment_io *io,
                 const uint32_t *covered, uint32_t first, uint32_t count)
{
    const struct view_level *level = &block->batch->targets[output->slot].level;
    struct texel_rows rows = texel_rows_of(block, output->slot, first);
    struct texels words;
    if (!output->blend) {
        const uint32_t(*color)[MAX_LANES] = io->colors[output->location];
        pack_texels(&words, level,
                    &(struct texels){{vload(color[0]), vload(color[1]), vload(color[2]), vload(color[3])}});
    }
    for (uint32_t i = 0; i < count; i++) {
        if (covered[i] && output->blend)
            blend(&words, block, output, io, &rows, covered[i]);
        if (covered[i])
            write_sample(block, output, &rows, &words, covered[i]);
        rows.top += level->surface.layout.tiling.sample_B;
        rows.bottom += level->surface.layout.tiling.sample_B;
    }
}
