#include <math.h>

#include "raster/batch.h"

uint32_t plan_viewport_count(const struct pipeline *pipeline)
{
    return pipeline->stages[VERTEX_STAGE].facts.writes_viewport ? MAX_VIEWPORTS : 1;
}

/* The first pixel whose centre is not before a position. */
static int32_t pixel_from(float position_px)
{
    return (int32_t)ceilf(fminf(fmaxf(position_px - 0.5f, GUARD_LOW_PX), GUARD_HIGH_PX));
}

static struct viewport plan_viewport(const struct plan *plan, const struct batch *batch, const VkViewport *given,
                                     VkRect2D scissor)
{
    float near = given->minDepth, far = given->maxDepth,
          depth_scale = plan->fixed->has_signed_depth ? (far - near) / 2 : far - near;
    struct viewport viewport = {
        .scale = {given->width / 2, given->height / 2, depth_scale},
        .offset = {given->x + given->width / 2, given->y + given->height / 2,
                   plan->fixed->has_signed_depth ? (near + far) / 2 : near},
        .depth_range = {0, 1},
    };
    for (int axis = 0; axis < 2; axis++) {
        float a = (GUARD_LOW_PX - viewport.offset[axis]) / viewport.scale[axis],
              b = (GUARD_HIGH_PX - viewport.offset[axis]) / viewport.scale[axis];
        viewport.guard[axis][0] = fmaxf(fminf(a, b), -1e9f);
        viewport.guard[axis][1] = fminf(fmaxf(a, b), 1e9f);
    }
    if (plan->fixed->clamps_depth) {
        viewport.depth_range[0] = fmaxf(fminf(near, far), 0);
        viewport.depth_range[1] = fminf(fmaxf(near, far), 1);
    }
    viewport.scissor = rect_common(
        batch->area, (struct rect){scissor.offset.x, scissor.offset.y,
                                   (int32_t)MIN((int64_t)scissor.offset.x + scissor.extent.width, INT32_MAX),
                                   (int32_t)MIN((int64_t)scissor.offset.y + scissor.extent.height, INT32_MAX)});
    float top = fminf(given->y, given->y + given->height), bottom = fmaxf(given->y, given->y + given->height);
    viewport.triangle_scissor =
        rect_common(viewport.scissor, (struct rect){pixel_from(given->x), pixel_from(top),
                                                    pixel_from(given->x + given->width), pixel_from(bottom)});
    return viewport;
}

static bool can_reach(const struct plan *plan, const struct target *target)
{
    return target->level.surface.data && target->level.surface.layout.sample_count == plan->fixed->sample_count;
}

static void plan_depth_stencil(struct plan *plan, struct batch *batch)
{
    const struct dynamic_state *state = &plan->state;
    struct target *depth = &batch->targets[DEPTH_SLOT], *stencil = &batch->targets[STENCIL_SLOT];
    plan->tests_depth = state->tests_depth && can_reach(plan, depth);
    plan->writes_depth = plan->tests_depth && state->writes_depth;
    plan->tests_bounds = state->tests_bounds && can_reach(plan, depth);
    plan->tests_stencil = state->tests_stencil && can_reach(plan, stencil);
    for (int face = 0; plan->tests_stencil && face < 2; face++) {
        const struct stencil_ops *ops = &state->stencil.ops[face];
        plan->writes_stencil |= (state->stencil.write_masks[face] & 0xff) &&
                                (ops->fail | ops->pass | ops->depth_fail) != VK_STENCIL_OP_KEEP;
    }
    depth->is_read |= plan->tests_depth || plan->tests_bounds;
    depth->is_written |= plan->writes_depth;
    stencil->is_read |= plan->tests_stencil;
    stencil->is_written |= plan->writes_stencil;
}

static struct blend_factor plan_factor(const struct plan *plan, struct blending *blending, VkBlendFactor given,
                                       uint32_t c, float sign)
{
#define FACTORS(name, operand) \
    [VK_BLEND_FACTOR_##name] = {operand, 1, 0}, [VK_BLEND_FACTOR_ONE_MINUS_##name] = { operand, -1, 1 }
    const uint32_t constant = OPERAND_COUNT;
    const struct blend_factor factors[] = {
        [VK_BLEND_FACTOR_ZERO] = {OPERAND_ZERO},
        [VK_BLEND_FACTOR_ONE] = {OPERAND_ZERO, 0, 1},
        [VK_BLEND_FACTOR_SRC_ALPHA_SATURATE] = {c < 3 ? OPERAND_SATURATED : OPERAND_ZERO, 1, c == 3},
        FACTORS(SRC_COLOR, OPERAND_SRC + c),
        FACTORS(SRC_ALPHA, OPERAND_SRC + 3),
        FACTORS(DST_COLOR, OPERAND_DST + c),
        FACTORS(DST_ALPHA, OPERAND_DST + 3),
        FACTORS(SRC1_COLOR, OPERAND_SECOND + c),
        FACTORS(SRC1_ALPHA, OPERAND_SECOND + 3),
        FACTORS(CONSTANT_COLOR, constant + c),
        FACTORS(CONSTANT_ALPHA, constant + 3),
    };
#undef FACTORS
    struct blend_factor factor = factors[(uint32_t)given < ARRAY_LEN(factors) ? given : 0];
    if (factor.operand >= constant) {
        float value = plan->state.blend_constants[factor.operand - constant];
        factor = (struct blend_factor){
            OPERAND_ZERO, 0,
            factor.offset + factor.scale * (blending->is_clamped ? fminf(fmaxf(value, blending->low), 1) : value)};
    }
    blending->has_rare_operands |= factor.operand >= OPERAND_SECOND && factor.operand < OPERAND_ZERO;
    return (struct blend_factor){factor.operand, sign * factor.scale, sign * factor.offset};
}

static bool is_factor(struct blend_factor factor, uint32_t operand, float scale, float offset)
{
    return factor.operand == operand && factor.scale == scale && factor.offset == offset;
}

static struct blending plan_blending(const struct plan *plan, const VkPipelineColorBlendAttachmentState *given,
                                     const struct format *format)
{
    struct blending blending = {true,
                                .is_clamped = format->numeric != NUMERIC_SFLOAT && format->numeric != NUMERIC_UFLOAT,
                                .low = format->numeric == NUMERIC_SNORM ? -1 : 0};
    for (uint32_t c = 0; c < 4; c++) {
        struct blend_equation *equation = &blending.equations[c];
        VkBlendOp op = c < 3 ? given->colorBlendOp : given->alphaBlendOp;
        equation->op = op == VK_BLEND_OP_MIN || op == VK_BLEND_OP_MAX ? op : VK_BLEND_OP_ADD;
        equation->src = plan_factor(plan, &blending, c < 3 ? given->srcColorBlendFactor : given->srcAlphaBlendFactor, c,
                                    op == VK_BLEND_OP_REVERSE_SUBTRACT ? -1 : 1);
        equation->dst = plan_factor(plan, &blending, c < 3 ? given->dstColorBlendFactor : given->dstAlphaBlendFactor, c,
                                    op == VK_BLEND_OP_SUBTRACT ? -1 : 1);
    }
    blending.is_over = true;
    for (const struct blend_equation *e = blending.equations; e < blending.equations + 4; e++)
        blending.is_over &= e->op == VK_BLEND_OP_ADD && is_factor(e->dst, OPERAND_SRC + 3, -1, 1) &&
                            (is_factor(e->src, OPERAND_SRC + 3, 1, 0) || is_factor(e->src, OPERAND_ZERO, 0, 1));
    return blending;
}

/* Such a channel counts as masked, so that it is neither used nor defined. */
static bool keeps_channel(const struct blending *blending, uint32_t c)
{
    const struct blend_equation *equation = &blending->equations[c];
    return blending->is_enabled && equation->op == VK_BLEND_OP_ADD && is_factor(equation->src, OPERAND_ZERO, 0, 0) &&
           is_factor(equation->dst, OPERAND_ZERO, 0, 1);
}

static void plan_output(struct plan *plan, struct target *target, uint32_t slot)
{
    const struct format *format = target->level.texel_format;
    const VkPipelineColorBlendAttachmentState *blend = &plan->fixed->blends[slot];
    struct color_output output = {slot, plan->state.locations[slot]};
    bool is_real =
        format->numeric == NUMERIC_SFLOAT || format->numeric == NUMERIC_UFLOAT || format->numeric == NUMERIC_SRGB;
    output.has_logic_op = plan->fixed->has_logic_op && !is_real;
    output.first_channel = format->channels[0].shift ? 2 : 0;
    output.is_rgba8 = target->level.encoding == ENCODING_UNORM8 && format->block_B == 4 && !output.has_logic_op;
    if (blend->blendEnable && !plan->fixed->has_logic_op && !format_is_integer(format))
        output.blending = plan_blending(plan, blend, format);
    for (uint32_t c = 0; c < 4; c++) {
        struct format_channel channel = format->channels[c];
        bool is_unmasked = channel.bits && (blend->colorWriteMask >> c & 1);
        output.is_rgba8 &= is_unmasked;
        if (is_unmasked && !keeps_channel(&output.blending, c)) {
            output.channels |= 1u << c;
        } else if (channel.bits) {
            output.kept_bits[channel.shift / 32] |= UINT32_MAX >> (32 - channel.bits) << channel.shift % 32;
            output.keeps_bits = true;
        }
    }
    if (output.channels)
        plan->outputs[plan->output_count++] = output;
    target->is_written |= output.channels != 0;
}

void plan_init(struct plan *plan, struct batch *batch, const struct draw_bindings *bindings)
{
    const struct pipeline *pipeline = bindings->pipeline;
    const struct stage_facts *facts = &pipeline->stages[FRAGMENT_STAGE].facts;
    const struct graphics_state *fixed = pipeline->graphics;
    plan->pipeline = pipeline;
    plan->fixed = fixed;
    plan->state = bindings->state;
    plan->row_count = VERTEX_VARYINGS + MAX(pipeline->stages[VERTEX_STAGE].facts.varying_count, facts->varying_count);
    plan->viewport_count = plan_viewport_count(pipeline);
    for (uint32_t i = 0; i < plan->viewport_count; i++)
        plan->viewports[i] = plan_viewport(plan, batch, &plan->state.viewports[i], plan->state.scissors[i]);
    if (plan->state.discards_all)
        return;

    plan_depth_stencil(plan, batch);
    for (uint32_t slot = 0; slot < MAX_COLOR_ATTACHMENTS; slot++) {
        uint32_t location = plan->state.locations[slot];
        if (can_reach(plan, &batch->targets[slot]) && location < MAX_COLOR_ATTACHMENTS &&
            (facts->color_outputs >> location & 1))
            plan_output(plan, &batch->targets[slot], slot);
    }
    bool removes_samples =
        facts->discards || facts->writes_sample_mask || (fixed->has_alpha_to_coverage && (facts->color_outputs & 1));
    bool sees_tests =
        facts->writes_depth || facts->has_side_effects ||
        ((facts->reads_attachments || fixed->has_feedback_loop) && (plan->writes_depth || plan->writes_stencil));
    plan->has_shader = plan->output_count || removes_samples || facts->writes_depth || facts->has_side_effects;
    plan->shades_samples = fixed->sample_count > 1 && (fixed->shades_samples || facts->runs_per_sample);
    if (facts->tests_early || (!removes_samples && !sees_tests && !facts->reads_coverage && !facts->reads_centroids))
        plan->order = TESTS_EARLY;
    else
        plan->order = sees_tests || plan->writes_stencil || facts->reads_coverage || facts->reads_centroids
                          ? TESTS_LATE
                          : TESTS_TWICE;
    plan->is_plain = plan->order == TESTS_EARLY && !sees_tests && !plan->tests_stencil && !plan->tests_bounds &&
                     !plan->shades_samples && !removes_samples && !fixed->has_alpha_to_one && !facts->reads_coverage &&
                     !facts->reads_centroids && (~fixed->sample_mask & ((1u << fixed->sample_count) - 1)) == 0;
}
