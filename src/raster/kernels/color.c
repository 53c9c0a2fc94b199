#include "raster/kernels/color.h"

#include "raster/kernels/rgba8.h"

/* The channels of the attachment that a factor is made of. */
static uint32_t channels_in_factor(const struct blend_factor *factor)
{
    return factor->operand == OPERAND_SATURATED ? 8 : 1u << factor->operand >> OPERAND_DST & 15;
}

/* Reports only what has a say in the result: an opaque fragment may be blended over anything. */
static void observe_blend(const struct block *block, const struct color_output *output, const struct operands *in,
                          const struct texel_rows *rows, uint32_t lanes)
{
    uint32_t lanes_of[4] = {0};
    FOR_EACH_BIT (bit, output->channels) {
        const struct blend_equation *equation = &output->blending.equations[first_lane(bit)];
        bool is_weighted = equation->op == VK_BLEND_OP_ADD;
        FOR_EACH_BIT (channel,
                      is_weighted ? channels_in_factor(&equation->src) | channels_in_factor(&equation->dst) : 0)
            lanes_of[first_lane(channel)] = lanes;
        if (is_weighted && !channels_in_factor(&equation->dst))
            lanes_of[first_lane(bit)] |= lanes & ~vlane_bits(factor_of(in, &equation->dst) == 0);
        else
            lanes_of[first_lane(bit)] = lanes;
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
                         struct operands *in, const struct texel_rows *rows, uint32_t lanes)
{
    const struct target *target = &block->batch->targets[output->slot];
    if (target->is_observed)
        observe_blend(block, output, in, rows, lanes);
    struct texels stored, channels;
    clear_texels(&stored);
    load_pixels(&stored, rows, lanes);
    unpack_texels(&channels, &target->level, &stored);
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        in->values[OPERAND_DST + c] =
            target->level.texel_format->channels[c].bits ? (vf32)channels.rows[c] : vsplatf(c == 3);
    blend_channels(&channels, in, &output->blending, false);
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

__attribute__((noinline)) static void write_any_color(const struct block *block, const struct color_output *output,
                                                      const struct fragment_io *io, const uint32_t *covered,
                                                      uint32_t first, uint32_t count)
{
    const struct view_level *level = &block->batch->targets[output->slot].level;
    struct texels words, color = given_color(output, io);
    struct operands in;
    if (output->blending.is_enabled)
        load_sources(&in, output, io);
    else
        pack_texels(&words, level, &color);
    for (uint32_t i = 0; i < count; i++) {
        struct texel_rows rows = texel_rows_of(block, output->slot, first + i);
        if (covered[i] && output->blending.is_enabled)
            blend(&words, block, output, &in, &rows, covered[i]);
        if (covered[i])
            write_sample(block, output, &rows, &words, covered[i]);
    }
}

/* In a whole block that the checks need not hear of, with no blending, logic or mask. */
ALWAYS_INLINE void replace_color(const struct block *block, const struct color_output *output,
                                 const struct fragment_io *io, const uint32_t *covered, uint32_t first, uint32_t count)
{
    struct texels words, stored, color = given_color(output, io);
    pack_texels(&words, &block->batch->targets[output->slot].level, &color);
    for (uint32_t i = 0; i < count; i++) {
        struct texel_rows rows = texel_rows_of(block, output->slot, first + i);
        rows.is_whole = true;
        clear_texels(&stored);
        load_pixels(&stored, &rows, ALL_LANES);
        merge_lanes(&stored, &words, covered[i]);
        store_pixels(&rows, &stored, ALL_LANES);
    }
}

void write_color(const struct block *block, const struct color_output *output, const struct fragment_io *io,
                 const uint32_t *covered, uint32_t first, uint32_t count)
{
    const struct target *target = &block->batch->targets[output->slot];
    bool is_direct = block->is_whole && !target->is_observed;
    if (is_direct && output->is_rgba8) {
        struct texels given;
        load_given_bytes(&given, output, io);
        write_rgba8(texel_rows_of(block, output->slot, first), target->level.surface.layout.tiling.sample_B, output,
                    &given, io, covered, count);
    } else if (is_direct && !output->blending.is_enabled && !output->has_logic_op && !output->keeps_bits) {
        replace_color(block, output, io, covered, first, count);
    } else {
        write_any_color(block, output, io, covered, first, count);
    }
}
