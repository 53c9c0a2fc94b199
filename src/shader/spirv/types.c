#include "accel/ray_query.h"
#include "shader/spirv/translator.h"

#define MAX_TYPE_DEPTH 255

/* Sizes stop here. A type that reaches it can still be pointed into. */
static uint32_t capped(uint64_t size)
{
    return (uint32_t)MIN(size, INT32_MAX);
}

const struct type *type_of(struct translator *t, uint32_t id)
{
    if (!t->ids[id].type)
        FAIL(t, "id %u is not a type that is declared before its use", id);
    return t->ids[id].type;
}

const struct type *type_part(const struct type *type, uint32_t index, uint32_t *first_leaf)
{
    bool is_struct = type->kind == TYPE_STRUCT;
    *first_leaf = is_struct ? type->members[index].first_leaf : index * type->element->leaf_count;
    return is_struct ? type->members[index].type : type->element;
}

bool type_is_physical_pointer(const struct type *type)
{
    return type->kind == TYPE_POINTER && type->storage == SpvStorageClassPhysicalStorageBuffer;
}

static struct type scalar_type(enum ir_type scalar, bool is_signed)
{
    uint32_t size_B = scalar == IR_BOOL ? 4 : ir_bits(scalar) / 8;
    return (struct type){
        TYPE_SCALAR, scalar, is_signed, .leaf_count = 1, .natural_size_B = size_B, .natural_alignment_B = size_B};
}

static struct type number_type(struct translator *t, const struct instruction *in)
{
    uint32_t bits = in->operands[0];
    bool is_float = in->op == SpvOpTypeFloat;
    if (!is_power_of_two(bits) || bits < (is_float ? 16 : 8) || bits > 64 || (is_float && in->operand_count > 1))
        FAIL(t, "this %s of %u bits is not supported", SpvOpToString(in->op), bits);
    return is_float ? scalar_type(IR_F16 + log2_floor(bits / 16), true)
                    : scalar_type(ir_int_type(bits), in->operands[1]);
}

static struct type sequence_type(enum type_kind kind, const struct type *element, uint64_t length)
{
    return (struct type){
        .kind = kind,
        .scalar = element->scalar,
        .is_signed = element->is_signed,
        .element = element,
        .length = capped(length),
        .leaf_count = capped(size_mul(length, element->leaf_count)),
        .depth = element->depth + 1,
        .natural_size_B = capped(size_mul(length, element->natural_size_B)),
        .natural_alignment_B = element->natural_alignment_B,
    };
}

static struct matrix_layout member_matrix_layout(const struct translator *t, uint32_t id, uint32_t index,
                                                 const struct type *type)
{
    const struct decoration *stride = find_decoration(t, id, index, SpvDecorationMatrixStride);
    if (!stride || !type->scalar)
        return (struct matrix_layout){0};
    uint32_t scalar_B = ir_bits(type->scalar) / 8;
    return find_decoration(t, id, index, SpvDecorationRowMajor) ? (struct matrix_layout){scalar_B, stride->operand}
                                                                : (struct matrix_layout){stride->operand, scalar_B};
}

static struct type struct_type(struct translator *t, const struct instruction *in)
{
    struct type type = {
        .kind = TYPE_STRUCT,
        .id = in->id,
        .length = in->operand_count,
        .members = NEW_ARRAY(t->compilation, struct member, in->operand_count),
        .natural_alignment_B = 1,
        .is_block = find_decoration(t, in->id, WHOLE_OBJECT, SpvDecorationBlock),
        .is_buffer_block = find_decoration(t, in->id, WHOLE_OBJECT, SpvDecorationBufferBlock),
    };
    for (uint32_t i = 0; i < type.length; i++) {
        const struct type *part = type_of(t, in->operands[i]);
        const struct decoration *offset = find_decoration(t, in->id, i, SpvDecorationOffset);
        uint32_t natural_offset_B = capped(size_align(type.natural_size_B, part->natural_alignment_B));
        type.members[i] = (struct member){part,
                                          type.leaf_count,
                                          natural_offset_B,
                                          offset ? offset->operand : 0,
                                          offset,
                                          member_matrix_layout(t, in->id, i, part)};
        type.leaf_count = capped((uint64_t)type.leaf_count + part->leaf_count);
        type.natural_size_B = capped((uint64_t)natural_offset_B + part->natural_size_B);
        type.natural_alignment_B = MAX(type.natural_alignment_B, part->natural_alignment_B);
        type.depth = MAX(type.depth, part->depth + 1);
    }
    type.natural_size_B = capped(size_align(type.natural_size_B, type.natural_alignment_B));
    return type;
}

static struct type pointer_type(SpvStorageClass storage, const struct type *pointee)
{
    struct type type = {TYPE_POINTER, .element = pointee, .natural_size_B = 24, .natural_alignment_B = 8,
                        .storage = storage};
    type.leaf_count = type_is_physical_pointer(&type) ? 2 : POINTER_LEAF_COUNT;
    return type;
}

/* A handle's leaves are the pointers in its descriptor, so it is loaded from there like any other value. */
static struct type handle_type(enum type_kind kind, const struct type *image)
{
    return (struct type){kind, .element = image, .leaf_count = image ? 2 : 1,
                         .natural_size_B = sizeof(union descriptor), .natural_alignment_B = 8};
}

static struct type image_type(struct translator *t, const struct instruction *in)
{
    struct type type = handle_type(TYPE_IMAGE, NULL);
    type.image.dimension = in->operands[1];
    type.image.is_arrayed = in->operands[3];
    type.image.is_storage = in->operands[5] == 2;
    return type;
}

static struct type tensor_type(struct translator *t, const struct instruction *in)
{
    uint64_t rank = in->operand_count == 2 ? constant_of(t, in->operands[1]) : 0;
    if (!rank || rank > MAX_TENSOR_RANK)
        FAIL(t, "a tensor in a shader must have a rank from 1 to %d, and no shape", MAX_TENSOR_RANK);
    struct type type = handle_type(TYPE_TENSOR, NULL);
    type.element = type_of(t, in->operands[0]);
    type.length = (uint32_t)rank;
    return type;
}

static struct type read_type(struct translator *t, const struct instruction *in)
{
    const uint32_t *operands = in->operands;
    switch (in->op) {
    case SpvOpTypeVoid:
    case SpvOpTypeFunction:
        return (struct type){TYPE_OTHER, .natural_alignment_B = 1};
    case SpvOpTypeBool:
        return scalar_type(IR_BOOL, false);
    case SpvOpTypeInt:
    case SpvOpTypeFloat:
        return number_type(t, in);
    case SpvOpTypeVector:
    case SpvOpTypeMatrix:
        if (operands[1] > MAX_COMPONENTS || !type_of(t, operands[0])->scalar)
            FAIL(t, "a vector or a matrix must have at most %d numbers in a row", MAX_COMPONENTS);
        return sequence_type(in->op == SpvOpTypeVector ? TYPE_VECTOR : TYPE_MATRIX, type_of(t, operands[0]),
                             operands[1]);
    case SpvOpTypeArray:
        return sequence_type(TYPE_ARRAY, type_of(t, operands[0]), constant_of(t, operands[1]));
    case SpvOpTypeRuntimeArray:
        return sequence_type(TYPE_ARRAY, type_of(t, operands[0]), 0);
    case SpvOpTypeStruct:
        return struct_type(t, in);
    case SpvOpTypePointer:
        return pointer_type(operands[0], type_of(t, operands[1]));
    case SpvOpTypeForwardPointer:
        return pointer_type(operands[1], NULL);
    case SpvOpTypeImage:
        return image_type(t, in);
    case SpvOpTypeTensorARM:
        return tensor_type(t, in);
    case SpvOpTypeSampler:
        return handle_type(TYPE_SAMPLER, NULL);
    case SpvOpTypeSampledImage:
        return handle_type(TYPE_SAMPLED_IMAGE, type_of(t, operands[0]));
    case SpvOpTypeAccelerationStructureKHR:
        return (struct type){TYPE_SCALAR,
                             IR_I64,
                             .leaf_count = 1,
                             .natural_size_B = sizeof(union descriptor),
                             .natural_alignment_B = 8,
                             .is_acceleration_structure = true};
    case SpvOpTypeRayQueryKHR:
        return (struct type){TYPE_RAY_QUERY, .natural_size_B = sizeof(struct ray_query), .natural_alignment_B = 8};
    default:
        FAIL(t, "%s is not supported", SpvOpToString(in->op));
    }
}

void declare_type(struct translator *t, const struct instruction *in)
{
    /* A forward pointer is completed in place, since structures already refer to it. */
    uint32_t id = in->op == SpvOpTypeForwardPointer ? in->operands[0] : in->id;
    struct type type = read_type(t, in);
    const struct decoration *stride = find_decoration(t, id, WHOLE_OBJECT, SpvDecorationArrayStride);
    type.stride_B = stride ? stride->operand : 0;
    if (type.depth > MAX_TYPE_DEPTH)
        FAIL(t, "types are nested more than %d deep", MAX_TYPE_DEPTH);
    if (!t->ids[id].type)
        t->ids[id].type = NEW_ARRAY(t->compilation, struct type, 1);
    *t->ids[id].type = type;
}
