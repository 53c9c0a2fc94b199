/* Instructions on ray queries, as requests to the ray unit. */
#include "accel/ray_query.h"
#include "shader/spirv/translator.h"

#define GET(name, operation)                             \
    {                                                    \
        SpvOpRayQueryGet##name##KHR, RAY_GET_##operation \
    }
#define GET_OF_HIT(name, operation)                                        \
    {                                                                      \
        SpvOpRayQueryGetIntersection##name##KHR, RAY_GET_##operation, true \
    }

static const struct ray_instruction {
    SpvOp op;
    enum ray_operation operation;
    bool names_intersection;
} ray_instructions[] = {
    {SpvOpRayQueryInitializeKHR, RAY_INITIALIZE},
    {SpvOpRayQueryProceedKHR, RAY_PROCEED},
    {SpvOpRayQueryTerminateKHR, RAY_TERMINATE},
    {SpvOpRayQueryConfirmIntersectionKHR, RAY_CONFIRM},
    {SpvOpRayQueryGenerateIntersectionKHR, RAY_GENERATE},
    GET(RayTMin, T_MIN),
    GET(RayFlags, FLAGS),
    GET(WorldRayOrigin, WORLD_ORIGIN),
    GET(WorldRayDirection, WORLD_DIRECTION),
    GET(IntersectionCandidateAABBOpaque, OPAQUE),
    GET_OF_HIT(Type, TYPE),
    GET_OF_HIT(T, T),
    GET_OF_HIT(Barycentrics, BARYCENTRICS),
    GET_OF_HIT(FrontFace, FRONT_FACE),
    GET_OF_HIT(PrimitiveIndex, PRIMITIVE),
    GET_OF_HIT(GeometryIndex, GEOMETRY),
    GET_OF_HIT(InstanceId, INSTANCE),
    GET_OF_HIT(InstanceCustomIndex, CUSTOM_INDEX),
    GET_OF_HIT(InstanceShaderBindingTableRecordOffset, RECORD_OFFSET),
    GET_OF_HIT(ObjectRayOrigin, OBJECT_ORIGIN),
    GET_OF_HIT(ObjectRayDirection, OBJECT_DIRECTION),
    GET_OF_HIT(ObjectToWorld, TO_WORLD),
    GET_OF_HIT(WorldToObject, TO_OBJECT),
    GET_OF_HIT(TriangleVertexPositions, POSITIONS),
};

static bool holds_only_queries(const struct type *type)
{
    return type->kind == TYPE_ARRAY ? type->length && holds_only_queries(type->element) : type->kind == TYPE_RAY_QUERY;
}

/* With its rows still to be set. */
static struct ir_value *new_call(struct translator *t, const struct value *query, uint32_t key)
{
    if (!query->variable || query->variable->size_B < sizeof(struct ray_query))
        FAIL(t, "a pointer to a ray query does not lead to one known variable");
    struct ir_value *call = ir_value_create(t->ir, IR_RAY_QUERY, IR_I32, ARG_VALUES + RAY_ROW_COUNT);
    call->bits = key;
    call->variable = query->variable;
    call->variable->is_in_memory = true;
    call->args[ARG_OFFSET] = query->leaves[LEAF_OFFSET];
    return call;
}

void clear_ray_queries(struct translator *t, const struct value *pointer)
{
    if (!t->compilation->source->is_watched || !holds_only_queries(pointer->type->element))
        return;
    struct ir_value *call = new_call(t, pointer, RAY_CLEAR);
    call->args[ARG_VALUES] = ir_constant(t->ir, IR_I32, pointer->variable->size_B / sizeof(struct ray_query));
    call->args[ARG_VALUES + 1] = ir_constant(t->ir, IR_I32, t->compilation->lanes);
    ir_append(t->ir, call);
}

static void set_rows(struct translator *t, const struct instruction *in, struct ir_value *call, uint32_t first_operand)
{
    for (uint32_t next = first_operand, row = 0; next < in->operand_count; next++) {
        const struct value *value = operand(t, in, next);
        for (uint32_t i = 0; i < value->type->leaf_count; i++) {
            if (row == RAY_ROW_COUNT || ir_bits(value->leaves[i]->type) != 32)
                FAIL(t, "%s has an operand of the wrong type", SpvOpToString(in->op));
            call->args[ARG_VALUES + row++] = value->leaves[i];
        }
    }
}

static void take_result(struct translator *t, const struct instruction *in, struct ir_value *call)
{
    struct value *result = new_result(t, in);
    enum ir_type type = result->type->scalar;
    if (result->type->leaf_count > RAY_ROW_COUNT || (type != IR_BOOL && ir_bits(type) != 32))
        FAIL(t, "%s has a result of the wrong type", SpvOpToString(in->op));
    call->count = result->type->leaf_count;
    for (uint32_t i = 0; i < call->count; i++) {
        struct ir_value *word = ir_extract(t->ir, call, i);
        result->leaves[i] =
            type == IR_BOOL ? ir_with_int(t->ir, IR_NE, word, 0) : ir_convert(t->ir, IR_BITCAST, type, word);
    }
}

/* A structure is its address. */
static void convert_to_structure(struct translator *t, const struct instruction *in)
{
    const struct value *address = operand(t, in, 0);
    if (address->type->leaf_count * ir_bits(address->type->scalar) != 64)
        FAIL(t, "the address of an acceleration structure must have 64 bits");
    reinterpret(t->ir, new_result(t, in)->leaves, IR_I64, address->leaves, address->type->leaf_count);
}

bool translate_ray_query(struct translator *t, const struct instruction *in)
{
    if (in->op == SpvOpConvertUToAccelerationStructureKHR) {
        convert_to_structure(t, in);
        return true;
    }
    const struct ray_instruction *kind = ray_instructions;
    while (kind->op != in->op)
        if (++kind == ray_instructions + ARRAY_LEN(ray_instructions))
            return false;

    bool is_committed = kind->names_intersection && constant_of(t, in->operands[1]);
    struct ir_value *call = new_call(t, operand(t, in, 0), kind->operation | (is_committed ? RAY_OF_COMMITTED : 0));
    if (kind->operation == RAY_INITIALIZE) {
        call->args[ARG_BASE] = operand(t, in, 1)->leaves[0];
        call->bits |= t->compilation->source->layout->stored_sets ? RAY_MAY_BE_STORED : 0;
    }
    if (!in->id)
        set_rows(t, in, call, kind->operation == RAY_INITIALIZE ? 2 : 1);
    ir_append(t->ir, call);
    if (in->id)
        take_result(t, in, call);
    return true;
}
