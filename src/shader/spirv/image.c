/* Image instructions, as requests to the texture unit. */
#include "shader/spirv/translator.h"

static const struct image_instruction {
    SpvOp op;
    enum texture_operation operation;
    bool has_reference, is_projective, has_quads;
    bool tells_residency;
} image_instructions[] = {
    {SpvOpImageSampleExplicitLod, TEXTURE_SAMPLE},
    {SpvOpImageSampleDrefExplicitLod, TEXTURE_SAMPLE, true},
    {SpvOpImageSampleProjExplicitLod, TEXTURE_SAMPLE, false, true},
    {SpvOpImageSampleProjDrefExplicitLod, TEXTURE_SAMPLE, true, true},
    {SpvOpImageSampleImplicitLod, TEXTURE_SAMPLE, false, false, true},
    {SpvOpImageSampleDrefImplicitLod, TEXTURE_SAMPLE, true, false, true},
    {SpvOpImageSampleProjImplicitLod, TEXTURE_SAMPLE, false, true, true},
    {SpvOpImageSampleProjDrefImplicitLod, TEXTURE_SAMPLE, true, true, true},
    {SpvOpImageQueryLod, TEXTURE_LOD, false, false, true},
    {SpvOpImageGather, TEXTURE_GATHER},
    {SpvOpImageDrefGather, TEXTURE_GATHER, true},
    {SpvOpImageFetch, TEXTURE_READ},
    {SpvOpImageRead, TEXTURE_READ},
    {SpvOpImageSparseSampleExplicitLod, TEXTURE_SAMPLE, .tells_residency = true},
    {SpvOpImageSparseSampleDrefExplicitLod, TEXTURE_SAMPLE, true, .tells_residency = true},
    {SpvOpImageSparseSampleImplicitLod, TEXTURE_SAMPLE, false, false, true, true},
    {SpvOpImageSparseSampleDrefImplicitLod, TEXTURE_SAMPLE, true, false, true, true},
    {SpvOpImageSparseGather, TEXTURE_GATHER, .tells_residency = true},
    {SpvOpImageSparseDrefGather, TEXTURE_GATHER, true, .tells_residency = true},
    {SpvOpImageSparseFetch, TEXTURE_READ, .tells_residency = true},
    {SpvOpImageSparseRead, TEXTURE_READ, .tells_residency = true},
    {SpvOpImageWrite, TEXTURE_WRITE},
    {SpvOpImageTexelPointer, TEXTURE_ADDRESS},
    {SpvOpImageQuerySize, TEXTURE_SIZE},
    {SpvOpImageQuerySizeLod, TEXTURE_SIZE},
    {SpvOpImageQueryLevels, TEXTURE_LEVELS},
    {SpvOpImageQuerySamples, TEXTURE_SAMPLES},
};

struct request {
    uint32_t key;
    struct ir_value *args[ARG_ROWS + TEXTURE_ROW_COUNT];
    const struct value *gather_offsets; /* four pairs, or NULL */
};

/* Rows hold 32 bits. */
static void set_rows(struct translator *t, struct request *request, enum texture_row row, uint32_t row_count,
                     const struct value *value, uint32_t key)
{
    request->key |= key;
    for (uint32_t i = 0; i < MIN(row_count, value->type->leaf_count); i++) {
        struct ir_value *x = value->leaves[i];
        enum ir_op widen = row == ROW_TEXEL && !value->type->is_signed ? IR_URESIZE : IR_SRESIZE;
        request->args[ARG_ROWS + row + i] =
            ir_is_float(x->type) ? ir_convert(t->ir, IR_FRESIZE, IR_F32, x) : ir_convert(t->ir, widen, IR_I32, x);
    }
}

static void read_image_operands(struct translator *t, const struct instruction *in, struct request *request,
                                uint32_t next)
{
    FOR_EACH_BIT (bit, next < in->operand_count ? in->operands[next] : 0) {
        switch (bit) {
        case SpvImageOperandsBiasMask:
            set_rows(t, request, ROW_LOD, 1, operand(t, in, ++next), TEXTURE_HAS_BIAS);
            break;
        case SpvImageOperandsLodMask:
            set_rows(t, request, ROW_LOD, 1, operand(t, in, ++next), TEXTURE_HAS_LOD);
            break;
        case SpvImageOperandsGradMask:
            set_rows(t, request, ROW_GRADIENT_X, 3, operand(t, in, ++next), TEXTURE_HAS_GRADIENTS);
            set_rows(t, request, ROW_GRADIENT_Y, 3, operand(t, in, ++next), 0);
            break;
        case SpvImageOperandsConstOffsetMask:
        case SpvImageOperandsOffsetMask:
            set_rows(t, request, ROW_OFFSET, 3, operand(t, in, ++next), TEXTURE_HAS_OFFSET);
            break;
        case SpvImageOperandsConstOffsetsMask:
            request->gather_offsets = operand(t, in, ++next);
            break;
        case SpvImageOperandsSampleMask:
            set_rows(t, request, ROW_SAMPLE, 1, operand(t, in, ++next), TEXTURE_HAS_SAMPLE);
            break;
        case SpvImageOperandsMinLodMask:
            set_rows(t, request, ROW_MIN_LOD, 1, operand(t, in, ++next), TEXTURE_HAS_MIN_LOD);
            break;
        /* The unit reaches memory anew each time, and the view's format says how texels are extended. */
        case SpvImageOperandsMakeTexelAvailableMask:
        case SpvImageOperandsMakeTexelVisibleMask:
        case SpvImageOperandsNonPrivateTexelMask:
        case SpvImageOperandsVolatileTexelMask:
        case SpvImageOperandsSignExtendMask:
        case SpvImageOperandsZeroExtendMask:
        case SpvImageOperandsNontemporalMask:
            break;
        default:
            FAIL(t, "the image operand %#x is not supported", bit);
        }
    }
}

static void project(struct ir_shader *ir, struct request *request, const struct type *image)
{
    uint32_t count = image->image.dimension == SpvDim1D ? 1 : image->image.dimension == SpvDim3D ? 3 : 2;
    struct ir_value **coordinates = request->args + ARG_ROWS + ROW_COORDINATES,
                    **reference = request->args + ARG_ROWS + ROW_REFERENCE;
    for (uint32_t i = 0; i < count; i++)
        coordinates[i] = ir_binary(ir, IR_FDIV, coordinates[i], coordinates[count]);
    if (*reference)
        *reference = ir_binary(ir, IR_FDIV, *reference, coordinates[count]);
    coordinates[count] = NULL;
}

static struct request read_request(struct translator *t, const struct instruction *in,
                                   const struct image_instruction *kind)
{
    const struct value *handle =
        kind->operation == TEXTURE_ADDRESS ? load_value(t, operand(t, in, 0)) : operand(t, in, 0);
    const struct type *image = handle->type->kind == TYPE_SAMPLED_IMAGE ? handle->type->element : handle->type;
    bool is_attachment = image->image.dimension == SpvDimSubpassData && is_fragment_shader(t);
    if (image->image.dimension > SpvDimCube && image->image.dimension != SpvDimBuffer && !is_attachment)
        FAIL(t, "this stage has no images of the dimension %s", SpvDimToString(image->image.dimension));
    struct request request = {
        .key = kind->operation | (image->image.dimension == SpvDimBuffer ? TEXTURE_IS_BUFFER : 0) |
               (image->image.is_storage && !is_attachment ? TEXTURE_IS_STORAGE : 0) |
               (kind->has_quads ? TEXTURE_HAS_QUADS : 0),
        .args = {handle->leaves[0], handle->type == image ? NULL : handle->leaves[1]},
    };
    if (in->op == SpvOpImageQuerySizeLod)
        set_rows(t, &request, ROW_LOD, 1, operand(t, in, 1), TEXTURE_HAS_LOD);
    if (kind->operation >= TEXTURE_SIZE && kind->operation != TEXTURE_LOD)
        return request;

    uint32_t next = 2;
    set_rows(t, &request, ROW_COORDINATES, 4, operand(t, in, 1), 0);
    if (is_attachment)
        find_own_texel(t, request.args + ARG_ROWS + ROW_COORDINATES);
    if (kind->has_reference)
        set_rows(t, &request, ROW_REFERENCE, 1, operand(t, in, next++), TEXTURE_HAS_REFERENCE);
    else if (kind->operation == TEXTURE_GATHER)
        request.key |= (constant_of(t, in->operands[next++]) & 3) << TEXTURE_COMPONENT_SHIFT;
    else if (kind->operation == TEXTURE_ADDRESS)
        set_rows(t, &request, ROW_SAMPLE, 1, operand(t, in, next++), TEXTURE_HAS_SAMPLE);
    else if (kind->operation == TEXTURE_WRITE)
        set_rows(t, &request, ROW_TEXEL, 4, operand(t, in, next++), 0);
    for (uint32_t i = 0; kind->operation == TEXTURE_WRITE && i < 4; i++)
        if (!request.args[ARG_ROWS + ROW_TEXEL + i])
            request.args[ARG_ROWS + ROW_TEXEL + i] = ir_constant(t->ir, IR_I32, 0);
    read_image_operands(t, in, &request, next);
    if (kind->is_projective)
        project(t->ir, &request, image);
    return request;
}

static struct ir_value *send(struct ir_shader *ir, const struct request *request)
{
    struct ir_value *call = ir_value_create(ir, IR_TEXTURE, IR_I32, ARRAY_LEN(request->args));
    call->bits = request->key;
    call->count = 4;
    for (uint32_t i = 0; i < call->arg_count; i++)
        call->args[i] = request->args[i];
    return ir_append(ir, call);
}

/* Each of four gathers gives the texel at its own offset, which is the last of a gather's four. */
static struct ir_value *gather_at_offset(struct ir_shader *ir, struct request *request, uint32_t index, uint32_t word)
{
    request->key |= TEXTURE_HAS_OFFSET;
    for (uint32_t i = 0; i < 2; i++)
        request->args[ARG_ROWS + ROW_OFFSET + i] =
            ir_convert(ir, IR_SRESIZE, IR_I32, request->gather_offsets->leaves[2 * index + i]);
    return ir_extract(ir, send(ir, request), word);
}

/* A request of its own, so that only a shader which asks pays for it. */
static struct ir_value *ask_residency(struct ir_shader *ir, struct request request)
{
    request.key |= TEXTURE_ASKS_RESIDENCY | (request.gather_offsets ? TEXTURE_GATHERS_LAST : 0);
    if (!request.gather_offsets)
        return ir_extract(ir, send(ir, &request), 0);
    struct ir_value *code = ir_constant(ir, IR_I32, 0);
    for (uint32_t i = 0; i < 4; i++)
        code = ir_binary(ir, IR_OR, code, gather_at_offset(ir, &request, i, 0));
    return code;
}

static void point_at_texel(struct ir_shader *ir, struct value *pointer, struct ir_value *call)
{
    reinterpret(ir, &pointer->leaves[LEAF_BASE], IR_I64,
                (struct ir_value *[]){ir_extract(ir, call, 0), ir_extract(ir, call, 1)}, 2);
    pointer->texel = call;
    pointer->leaves[LEAF_DESCRIPTOR] = ir_constant(ir, IR_I64, 0);
    pointer->leaves[LEAF_OFFSET] = ir_constant(ir, IR_I32, 0);
    pointer->leaves[LEAF_BOUND] = ir_select(ir, ir_with_int(ir, IR_NE, pointer->leaves[LEAF_BASE], 0),
                                            ir_constant(ir, IR_I32, sizeof(uint32_t)), pointer->leaves[LEAF_OFFSET]);
}

bool translate_image(struct translator *t, const struct instruction *in)
{
    if (in->op == SpvOpImageSparseTexelsResident) {
        struct ir_value *code = operand(t, in, 0)->leaves[0];
        new_result(t, in)->leaves[0] = ir_with_int(t->ir, IR_EQ, code, 0);
        return true;
    }
    const struct image_instruction *kind = image_instructions;
    while (kind->op != in->op)
        if (++kind == image_instructions + ARRAY_LEN(image_instructions))
            return false;

    struct ir_shader *ir = t->ir;
    struct request request = read_request(t, in, kind);
    struct ir_block *after = kind->operation == TEXTURE_WRITE ? begin_side_effect(t) : NULL;
    struct ir_value *call = send(ir, &request);
    end_side_effect(t, after);
    if (kind->operation == TEXTURE_WRITE)
        return true;
    struct value *result = new_result(t, in);
    if (kind->operation == TEXTURE_ADDRESS) {
        point_at_texel(ir, result, call);
        return true;
    }
    const struct type *texel = kind->tells_residency ? result->type->members[1].type : result->type;
    if (kind->tells_residency)
        result->leaves[0] =
            ir_convert(ir, IR_URESIZE, result->type->members[0].type->scalar, ask_residency(ir, request));
    for (uint32_t i = 0; i < texel->leaf_count; i++) {
        struct ir_value *word = request.gather_offsets ? gather_at_offset(ir, &request, i, 3) : ir_extract(ir, call, i);
        result->leaves[kind->tells_residency + i] =
            ir_is_float(texel->scalar)
                ? ir_convert(ir, IR_FRESIZE, texel->scalar, ir_convert(ir, IR_BITCAST, IR_F32, word))
                : ir_convert(ir, texel->is_signed ? IR_SRESIZE : IR_URESIZE, texel->scalar, word);
    }
    return true;
}
