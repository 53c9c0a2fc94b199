/* What only fragment shaders have: interpolation, derivatives, discards and helper invocations. */
#include "shader/spirv/translator.h"

#define FIELD(name) offsetof(struct fragment_io, name)
#define OF_PRIMITIVE(name) offsetof(struct interpolants, name)
#define OP(op, a, b) ir_binary(t->ir, IR_##op, a, b)
#define WITH_INT(op, a, b) ir_with_int(t->ir, IR_##op, a, b)

bool is_fragment_shader(const struct translator *t)
{
    return t->compilation->source->stage == VK_SHADER_STAGE_FRAGMENT_BIT;
}

static struct ir_value *of_primitive(struct translator *t, enum ir_type type, size_t offset_B)
{
    return ir_load_constant(t->ir, type, load_io(t, IR_I64, FIELD(primitive)), offset_B);
}

static struct ir_value *pixel(struct translator *t, uint32_t axis)
{
    struct ir_value *lane = ir_builtin(t->ir, IR_LANE, 0), *half = WITH_INT(USHR, lane, 1);
    struct ir_value *in_block = axis ? WITH_INT(AND, half, 1) : OP(OR, WITH_INT(AND, half, ~1), WITH_INT(AND, lane, 1));
    return OP(ADD, load_io(t, IR_I32, FIELD(first_px) + axis * sizeof(uint32_t)), in_block);
}

static struct ir_value *own_position(struct translator *t, uint32_t axis)
{
    return load_io(t, IR_F32, FIELD(position) + axis * sizeof(float));
}

static struct ir_value *centroid(struct translator *t, uint32_t axis)
{
    t->ir->info->facts.reads_centroids = true;
    return load_io_row(t, IR_F32, FIELD(centroids) + axis * sizeof(float[MAX_LANES]));
}

static struct ir_value *on_screen(struct translator *t, uint32_t axis, struct ir_value *in_pixel)
{
    return OP(FADD, ir_convert(t->ir, IR_S2F, IR_F32, pixel(t, axis)), in_pixel);
}

static struct ir_value *from_origin(struct translator *t, uint32_t axis, struct ir_value *in_pixel)
{
    return OP(FSUB, on_screen(t, axis, in_pixel),
              of_primitive(t, IR_F32, OF_PRIMITIVE(origin_px) + axis * sizeof(float)));
}

static struct ir_value *evaluate(struct translator *t, size_t plane_B, struct ir_value *const position[2])
{
    struct ir_value *value = of_primitive(t, IR_F32, plane_B + offsetof(struct plane, at_origin));
    value = ir_fma(t->ir, from_origin(t, 1, position[1]),
                   of_primitive(t, IR_F32, plane_B + offsetof(struct plane, per_y)), value);
    return ir_fma(t->ir, from_origin(t, 0, position[0]),
                  of_primitive(t, IR_F32, plane_B + offsetof(struct plane, per_x)), value);
}

static void find_weights(struct translator *t, struct ir_value *weights[2], bool is_linear,
                         struct ir_value *const position[2])
{
    struct ir_value *w = OP(FDIV, ir_float(t->ir, IR_F32, 1), evaluate(t, OF_PRIMITIVE(inverse_w), position));
    for (size_t i = 0; i < 2; i++)
        weights[i] = OP(FMUL, evaluate(t, OF_PRIMITIVE(weights) + i * sizeof(struct plane), position),
                        is_linear ? of_primitive(t, IR_F32, OF_PRIMITIVE(w) + i * sizeof(float)) : w);
}

static struct ir_value *of_vertex(struct translator *t, enum ir_type type, size_t vertex, uint32_t row)
{
    return ir_load_constant(t->ir, type, of_primitive(t, IR_I64, OF_PRIMITIVE(vertices) + vertex * sizeof(void *)),
                            (size_t)row * t->compilation->lanes * sizeof(uint32_t));
}

struct ir_value *interpolate(struct translator *t, uint32_t row, enum ir_type type, struct qualifiers qualifiers,
                             struct ir_value *const *position)
{
    if (qualifiers.is_flat || type != IR_F32)
        return of_vertex(t, type, 3, row);
    /* Without a position, this is in the first block, so all inputs can share their weights. */
    struct ir_value *own[2] = {0},
                    **weights = position ? own : t->weights[qualifiers.is_linear][qualifiers.is_centroid];
    if (!weights[0]) {
        struct ir_value *(*place)(struct translator *, uint32_t) = qualifiers.is_centroid ? centroid : own_position;
        find_weights(t, weights, qualifiers.is_linear,
                     position ? position : (struct ir_value *[]){place(t, 0), place(t, 1)});
    }
    struct ir_value *first = of_vertex(t, type, 0, row), *value = first;
    for (size_t i = 0; i < 2; i++)
        value = ir_fma(t->ir, weights[i], OP(FSUB, of_vertex(t, type, 1 + i, row), first), value);
    return value;
}

static struct ir_value *is_helper(struct translator *t)
{
    return WITH_INT(EQ, load_io_row(t, IR_I32, FIELD(is_alive)), 0);
}

static struct ir_value *fragment_coordinate(struct translator *t, uint32_t i)
{
    if (i < 2)
        return on_screen(t, i, own_position(t, i));
    return evaluate(t, i == 2 ? OF_PRIMITIVE(depth) : OF_PRIMITIVE(inverse_w),
                    (struct ir_value *[]){own_position(t, 0), own_position(t, 1)});
}

struct ir_value *fragment_builtin(struct translator *t, SpvBuiltIn builtin, uint32_t i)
{
    struct stage_facts *facts = &t->ir->info->facts;
    facts->runs_per_sample |= builtin == SpvBuiltInSampleId || builtin == SpvBuiltInSamplePosition;
    switch (builtin) {
    case SpvBuiltInFragCoord:
        return fragment_coordinate(t, i);
    case SpvBuiltInPointCoord:
        return ir_fma(t->ir, from_origin(t, i % 2, own_position(t, i % 2)),
                      of_primitive(t, IR_F32, OF_PRIMITIVE(inverse_point_size)), ir_float(t->ir, IR_F32, 0.5));
    case SpvBuiltInFrontFacing:
        return WITH_INT(NE, of_primitive(t, IR_I32, OF_PRIMITIVE(is_front)), 0);
    case SpvBuiltInLayer:
        return of_primitive(t, IR_I32, OF_PRIMITIVE(layer));
    case SpvBuiltInViewportIndex:
        return of_primitive(t, IR_I32, OF_PRIMITIVE(viewport));
    case SpvBuiltInViewIndex:
        return of_primitive(t, IR_I32, OF_PRIMITIVE(view_index));
    case SpvBuiltInSampleId:
        return load_io(t, IR_I32, FIELD(sample));
    case SpvBuiltInSamplePosition:
        return own_position(t, i % 2);
    case SpvBuiltInSampleMask:
        facts->reads_coverage = true;
        return i ? ir_constant(t->ir, IR_I32, 0) : load_io_row(t, IR_I32, FIELD(coverage));
    case SpvBuiltInHelperInvocation:
        return is_helper(t);
    case SpvBuiltInClipDistance:
    case SpvBuiltInCullDistance:
        return interpolate(t,
                           (builtin == SpvBuiltInClipDistance ? VERTEX_CLIP_DISTANCES : VERTEX_CULL_DISTANCES) +
                               i % MAX_CLIP_DISTANCES,
                           IR_F32, (struct qualifiers){0}, NULL);
    default:
        return builtin_component(t, builtin, i);
    }
}

void find_own_texel(struct translator *t, struct ir_value *coordinates[3])
{
    t->ir->info->facts.reads_attachments = true;
    for (uint32_t axis = 0; axis < 2; axis++)
        coordinates[axis] = OP(ADD, coordinates[axis], pixel(t, axis));
    coordinates[2] =
        OP(ADD, of_primitive(t, IR_I32, OF_PRIMITIVE(layer)), of_primitive(t, IR_I32, OF_PRIMITIVE(view_index)));
}

static struct ir_value *sample_position(struct translator *t, struct ir_value *sample, uint32_t axis)
{
    struct ir_value *index = WITH_INT(AND, ir_convert(t->ir, IR_URESIZE, IR_I32, sample), MAX_SAMPLES - 1), *position;
    struct ir_value *offset_B =
        WITH_INT(ADD, WITH_INT(MUL, index, sizeof(float[2])), FIELD(sample_positions) + axis * sizeof(float));
    ir_load(t->ir, &(struct ir_address){SPACE_CONSTANT, .base = ir_builtin(t->ir, IR_SHARED, 0), .offset = offset_B},
            IR_F32, 1, &position);
    return position;
}

/* The whole variable is interpolated anew, since the pointer's offset in it may be known only at run time. */
void translate_interpolation(struct translator *t, const struct instruction *in)
{
    const struct value *given = operand(t, in, 2);
    if (!is_fragment_shader(t) || !given->interface_id || given->type->storage != SpvStorageClassInput)
        FAIL(t, "only the inputs of a fragment shader can be interpolated");
    struct ir_value *position[2];
    for (uint32_t axis = 0; axis < 2; axis++) {
        if (in->operands[1] == GLSLstd450InterpolateAtCentroid)
            position[axis] = centroid(t, axis);
        else if (in->operands[1] == GLSLstd450InterpolateAtSample)
            position[axis] = sample_position(t, operand(t, in, 3)->leaves[0], axis);
        else
            position[axis] = ir_with_float(t->ir, IR_FADD,
                                           ir_convert(t->ir, IR_FRESIZE, IR_F32, leaf(operand(t, in, 3), axis)), 0.5);
    }
    const struct value *whole = input_value(t, given->interface_id, position);
    struct value *copy = new_private(t, whole->type), part = *given;
    store_value(t, copy, whole);
    part.variable = copy->variable;
    t->ids[in->id].value = load_value(t, &part);
}

/* A coarse one takes the quad's first row or column for all its lanes. */
static struct ir_value *derivative(struct translator *t, struct ir_value *x, uint32_t axis, bool is_fine)
{
    struct ir_value *first = WITH_INT(AND, ir_builtin(t->ir, IR_LANE, 0), is_fine ? ~(1 << axis) : ~3);
    return OP(FSUB, OP(SHUFFLE, x, WITH_INT(XOR, first, 1 << axis)), OP(SHUFFLE, x, first));
}

static void translate_derivative(struct translator *t, const struct instruction *in)
{
    /* The instructions are x, y and the width, then the same three fine, and then coarse. */
    uint32_t kind = (in->op - SpvOpDPdx) % 3;
    bool is_fine = in->op < SpvOpDPdxCoarse;
    struct value *result = new_result(t, in);
    for (uint32_t i = 0; i < result->type->leaf_count; i++) {
        struct ir_value *x = leaf(operand(t, in, 0), i);
        result->leaves[i] = kind < 2 ? derivative(t, x, kind, is_fine)
                                     : OP(FADD, ir_unary(t->ir, IR_FABS, derivative(t, x, 0, is_fine)),
                                          ir_unary(t->ir, IR_FABS, derivative(t, x, 1, is_fine)));
    }
}

void demote(struct translator *t)
{
    if (!is_fragment_shader(t))
        FAIL(t, "only a fragment shader can discard");
    t->ir->info->facts.discards = true;
    store_io_row(t, FIELD(is_alive), ir_constant(t->ir, IR_I32, 0));
}

bool translate_fragment(struct translator *t, const struct instruction *in)
{
    if (!is_fragment_shader(t))
        return false;
    if (in->op >= SpvOpDPdx && in->op <= SpvOpFwidthCoarse)
        translate_derivative(t, in);
    else if (in->op == SpvOpDemoteToHelperInvocation)
        demote(t);
    else if (in->op == SpvOpIsHelperInvocationEXT)
        new_result(t, in)->leaves[0] = is_helper(t);
    else
        return false;
    return true;
}

bool is_helper_flag(const struct translator *t, const struct value *pointer)
{
    const struct decoration *builtin =
        pointer->interface_id ? find_decoration(t, pointer->interface_id, WHOLE_OBJECT, SpvDecorationBuiltIn) : NULL;
    return builtin && builtin->operand == SpvBuiltInHelperInvocation;
}

struct ir_block *begin_side_effect(struct translator *t)
{
    t->ir->info->facts.has_side_effects = true;
    if (!is_fragment_shader(t))
        return NULL;
    struct ir_block *body = ir_block_create(t->ir), *after = ir_block_create(t->ir);
    ir_branch(t->ir, is_helper(t), after, body);
    ir_begin_block(t->ir, body);
    return after;
}

void end_side_effect(struct translator *t, struct ir_block *after)
{
    if (!after)
        return;
    ir_jump(t->ir, after);
    ir_begin_block(t->ir, after);
}
