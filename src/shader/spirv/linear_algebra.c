/* Instructions that combine the components of vectors and matrices. A matrix's leaves go column by column. */
#include "shader/ir/math.h"
#include "shader/spirv/translator.h"

struct ir_value *dot_product(struct ir_shader *ir, struct ir_value *const *a, struct ir_value *const *b, uint32_t count)
{
    struct ir_value *sum = ir_binary(ir, IR_FMUL, a[0], b[0]);
    for (uint32_t i = 1; i < count; i++)
        sum = ir_binary(ir, IR_FADD, sum, ir_binary(ir, IR_FMUL, a[i], b[i]));
    return sum;
}

static struct ir_value *cofactor(struct ir_shader *ir, struct ir_value *const *matrix, uint32_t size, uint32_t column,
                                 uint32_t row)
{
    struct ir_value *minor[MAX_COMPONENTS * MAX_COMPONENTS] = {0};
    for (uint32_t i = 0, count = 0; i < size * size; i++)
        if (i / size != column && i % size != row)
            minor[count++] = matrix[i];
    struct ir_value *value = determinant(ir, minor, size - 1, NULL);
    return (column + row) % 2 ? ir_unary(ir, IR_FNEG, value) : value;
}

struct ir_value *determinant(struct ir_shader *ir, struct ir_value *const *matrix, uint32_t size,
                             struct ir_value **inverse)
{
    if (size <= 1)
        return matrix[0];
    struct ir_value *cofactors[MAX_COMPONENTS * MAX_COMPONENTS] = {0};
    for (uint32_t i = 0; i < (inverse ? size * size : size); i++)
        cofactors[i] = cofactor(ir, matrix, size, i / size, i % size);
    struct ir_value *value = dot_product(ir, matrix, cofactors, size);
    for (uint32_t i = 0; inverse && i < size * size; i++)
        inverse[i % size * size + i / size] = ir_binary(ir, IR_FDIV, cofactors[i], value);
    return value;
}

/* Every product is one of matrices, with vectors as a row or a column. */
static void multiply(struct translator *t, const struct instruction *in)
{
    const struct value *a = operand(t, in, 0), *b = operand(t, in, 1);
    struct value *result = new_result(t, in);
    uint32_t inner = in->op == SpvOpOuterProduct ? 1 : a->type->length, rows = a->type->leaf_count / inner;
    for (uint32_t i = 0; i < result->type->leaf_count; i++) {
        struct ir_value *row[MAX_COMPONENTS] = {0};
        for (uint32_t k = 0; k < inner; k++)
            row[k] = a->leaves[k * rows + i % rows];
        result->leaves[i] = dot_product(t->ir, row, b->leaves + (size_t)(i / rows) * inner, inner);
    }
}

static void transpose(struct translator *t, const struct instruction *in)
{
    const struct value *matrix = operand(t, in, 0);
    struct value *result = new_result(t, in);
    uint32_t columns = matrix->type->length, rows = matrix->type->element->length;
    for (uint32_t i = 0; i < columns * rows; i++)
        result->leaves[i % rows * columns + i / rows] = matrix->leaves[i];
}

static void combine_booleans(struct translator *t, const struct instruction *in)
{
    const struct value *vector = operand(t, in, 0);
    struct ir_value *all = vector->leaves[0];
    for (uint32_t i = 1; i < vector->type->leaf_count; i++)
        all = ir_binary(t->ir, in->op == SpvOpAll ? IR_AND : IR_OR, all, vector->leaves[i]);
    new_result(t, in)->leaves[0] = all;
}

/* A scalar holds four packed bytes. */
static uint32_t widen_components(struct ir_shader *ir, struct ir_value **out, const struct value *vector,
                                 bool is_signed, enum ir_type type)
{
    uint32_t count = vector->type->leaf_count;
    if (count == 1)
        reinterpret(ir, out, IR_I8, (struct ir_value *[]){ir_convert(ir, IR_URESIZE, IR_I32, vector->leaves[0])}, 1);
    for (uint32_t i = 0; i < (count == 1 ? 4 : count); i++)
        out[i] = ir_convert(ir, is_signed ? IR_SRESIZE : IR_URESIZE, type, count == 1 ? out[i] : vector->leaves[i]);
    return count == 1 ? 4 : count;
}

static void integer_dot_product(struct translator *t, const struct instruction *in)
{
    struct ir_shader *ir = t->ir;
    bool saturates = in->op >= SpvOpSDotAccSat;
    SpvOp kind = saturates ? in->op - SpvOpSDotAccSat + SpvOpSDot : in->op;
    struct value *result = new_result(t, in);
    struct ir_value *a[MAX_COMPONENTS] = {0}, *b[MAX_COMPONENTS] = {0}, *sum = ir_constant(ir, result->type->scalar, 0);
    uint32_t count = widen_components(ir, a, operand(t, in, 0), kind != SpvOpUDot, sum->type);
    if (widen_components(ir, b, operand(t, in, 1), kind == SpvOpSDot, sum->type) != count)
        FAIL(t, "the vectors of %s differ in length", SpvOpToString(in->op));
    for (uint32_t i = 0; i < count; i++)
        sum = ir_binary(ir, IR_ADD, sum, ir_binary(ir, IR_MUL, a[i], b[i]));
    result->leaves[0] = saturates ? ir_add_saturating(ir, sum, operand(t, in, 2)->leaves[0], kind != SpvOpUDot) : sum;
}

bool translate_linear_algebra(struct translator *t, const struct instruction *in)
{
    if (in->op >= SpvOpVectorTimesMatrix && in->op <= SpvOpDot)
        multiply(t, in);
    else if (in->op == SpvOpTranspose)
        transpose(t, in);
    else if (in->op == SpvOpAny || in->op == SpvOpAll)
        combine_booleans(t, in);
    else if (in->op >= SpvOpSDot && in->op <= SpvOpSUDotAccSat)
        integer_dot_product(t, in);
    else
        return false;
    return true;
}
