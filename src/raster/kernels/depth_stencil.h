/* The depth bounds, stencil and depth tests of one sample of a block. */
#pragma once

#include "raster/kernels/pixels.h"

/* The bits of a VkCompareOp are the orders that pass. */
ALWAYS_INLINE uint32_t passing_lanes(VkCompareOp op, vf32 given, vf32 stored)
{
    if (op == VK_COMPARE_OP_LESS)
        return vlanes_less(given, stored);
    if (op == VK_COMPARE_OP_LESS_OR_EQUAL)
        return ~vlanes_less(stored, given);
    uint32_t less = vlanes_less(given, stored), greater = vlanes_less(stored, given);
    return (op & VK_COMPARE_OP_LESS ? less : 0) | (op & VK_COMPARE_OP_GREATER ? greater : 0) |
           (op & VK_COMPARE_OP_EQUAL ? ~(less | greater) : 0);
}

ALWAYS_INLINE bool reads_stored(VkCompareOp op)
{
    return op != VK_COMPARE_OP_ALWAYS && op != VK_COMPARE_OP_NEVER;
}

static vu32 stencil_after(VkStencilOp op, vu32 stored, uint32_t reference)
{
    switch (op) {
    case VK_STENCIL_OP_ZERO:
        return vsplat(0);
    case VK_STENCIL_OP_REPLACE:
        return vsplat(reference);
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP:
        return (vu32)vclamp((vi32)stored + 1, 0, 255);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP:
        return (vu32)vclamp((vi32)stored - 1, 0, 255);
    case VK_STENCIL_OP_INVERT:
        return ~stored;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP:
        return stored + 1;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP:
        return stored - 1;
    default:
        return stored;
    }
}

static uint32_t test_stencil(const struct block *block, uint32_t sample, uint32_t lanes)
{
    const struct stencil_state *state = &block->draw->plan->state.stencil;
    uint32_t face = !block->primitive->is_front, mask = state->compare_masks[face] & 0xff;
    struct texel_rows rows = texel_rows_of(block, STENCIL_SLOT, sample);
    if (mask && reads_stored(state->ops[face].compare))
        observe_target(block, STENCIL_SLOT, false, &rows, lanes, 1);
    return lanes & passing_lanes(state->ops[face].compare, vsplatf((float)(state->references[face] & mask)),
                                 vto_float((vi32)(load_pixel_words(&rows, lanes) & mask)));
}

/* `outcomes` has the lanes that failed, that failed in depth, and that passed. */
static void update_stencil(const struct block *block, uint32_t sample, const uint32_t outcomes[3])
{
    const struct stencil_state *state = &block->draw->plan->state.stencil;
    uint32_t face = !block->primitive->is_front, mask = state->write_masks[face] & 0xff, written = 0;
    const VkStencilOp ops[] = {state->ops[face].fail, state->ops[face].depth_fail, state->ops[face].pass};
    for (int i = 0; i < 3; i++)
        written |= ops[i] != VK_STENCIL_OP_KEEP && mask ? outcomes[i] : 0;
    if (!written)
        return;
    struct texel_rows rows = texel_rows_of(block, STENCIL_SLOT, sample);
    observe_target(block, STENCIL_SLOT, true, &rows, written, 1);
    vu32 stored = load_pixel_words(&rows, written), updated = stored;
    for (int i = 0; i < 3; i++)
        updated = vselect_lanes(outcomes[i], stencil_after(ops[i], stored, state->references[face]), updated);
    store_pixel_words(&rows, (updated & mask) | (stored & ~mask), written);
}

/* A depth as the attachment holds it. `real` is ordered alike. */
struct depths {
    vu32 words;
    vf32 real;
};

ALWAYS_INLINE struct depths stored_depths(vu32 words, uint32_t bits)
{
    return (struct depths){words, bits == 32 ? (vf32)words : vto_float((vi32)(words & 0xffffff))};
}

ALWAYS_INLINE struct depths encoded_depths(vf32 depth, uint32_t bits)
{
    return stored_depths(bits == 32 ? (vu32)depth
                                    : (vu32)(bits == 16 ? round_to_uint(depth * UINT16_MAX) : float_to_unorm24(depth)),
                         bits);
}

/* Returns the lanes that pass. Without `writes` it changes nothing. */
ALWAYS_INLINE uint32_t test_sample(const struct block *block, uint32_t sample, vf32 depth, uint32_t lanes, bool writes)
{
    const struct plan *plan = block->draw->plan;
    struct texel_rows rows = {0};
    struct depths stored = {0}, given = {0};
    if (plan->tests_depth || plan->tests_bounds) {
        const float *range = plan->viewports[block->primitive->viewport].depth_range;
        uint32_t bits = block->batch->targets[DEPTH_SLOT].level.texel_format->channels[0].bits;
        rows = texel_rows_of(block, DEPTH_SLOT, sample);
        if (plan->tests_bounds || reads_stored(plan->state.depth_compare))
            observe_target(block, DEPTH_SLOT, false, &rows, lanes, 1);
        stored = stored_depths(load_pixel_words(&rows, lanes), bits);
        given = encoded_depths(vclampf(depth, range[0], range[1]), bits);
        if (plan->tests_bounds)
            lanes &= ~vlanes_less(stored.real,
                                  encoded_depths(vclampf(vsplatf(plan->state.depth_bounds[0]), 0, 1), bits).real) &
                     ~vlanes_less(encoded_depths(vclampf(vsplatf(plan->state.depth_bounds[1]), 0, 1), bits).real,
                                  stored.real);
    }
    uint32_t stenciled = plan->tests_stencil ? test_stencil(block, sample, lanes) : lanes;
    uint32_t passed =
        plan->tests_depth ? stenciled & passing_lanes(plan->state.depth_compare, given.real, stored.real) : stenciled;
    if (writes && plan->writes_stencil)
        update_stencil(block, sample, (uint32_t[]){lanes & ~stenciled, stenciled & ~passed, passed});
    if (writes && plan->writes_depth && passed) {
        observe_target(block, DEPTH_SLOT, true, &rows, passed, 1);
        store_pixel_words(&rows, vselect_lanes(passed, given.words, stored.words), passed);
    }
    return passed;
}
