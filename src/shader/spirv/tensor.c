/* Tensor instructions, as plain loads and stores at the offsets of layout/tensor_layout.h.
 *
 * A branch around each element keeps the lanes outside the tensor away. Unlike a choice between offsets, it leaves
 * an offset linear in the lane, so that neighbouring lanes still make one vector access. */
#include "resource/tensor.h"

#include "shader/spirv/translator.h"

#define WORD_B 4
#define LAYOUT_B(member) offsetof(struct tensor_view, layout.member)

/* The tensor of one instruction. */
struct tensor_handle {
    const struct type *type;
    struct ir_value *descriptor; /* NULL unless the shader is watched */
    struct ir_address view;      /* a null one reads as zeroes, and so has no elements */
};

/* The elements of one instruction. */
struct tensor_row {
    struct ir_address address;     /* of the first element of the innermost dimension */
    struct ir_value *first, *size; /* on that dimension */
    struct ir_value *is_inside;    /* on all others */
    struct ir_value *is_suspect;   /* the checks must hear of the access, wherever it lies */
    enum ir_type stored;
    uint32_t watch_key;
};

static struct ir_address structure_at(struct ir_shader *ir, struct ir_value *pointer, uint32_t size_B)
{
    return (struct ir_address){SPACE_CONSTANT, .base = pointer,
                               .bound = ir_select(ir, ir_with_int(ir, IR_NE, pointer, 0),
                                                  ir_constant(ir, IR_I32, size_B), ir_constant(ir, IR_I32, 0))};
}

static struct ir_value *load_member(struct ir_shader *ir, struct ir_address structure, enum ir_type type,
                                    size_t offset_B)
{
    struct ir_value *member;
    structure.offset = ir_constant(ir, IR_I32, offset_B);
    ir_load(ir, &structure, type, 1, &member);
    return member;
}

/* Turns the address of a descriptor into what a shader without descriptor buffers would have. */
static struct ir_value *look_up_stored(struct ir_shader *ir, struct ir_value *descriptor)
{
    struct ir_value *call = ir_value_create(ir, IR_TEXTURE, IR_I32, ARG_ROWS + TEXTURE_ROW_COUNT), *handle;
    call->bits = TEXTURE_ADDRESS | TEXTURE_IS_TENSOR;
    call->count = 4;
    call->args[ARG_VIEW] = descriptor;
    ir_append(ir, call);
    reinterpret(ir, &handle, IR_I64, (struct ir_value *[]){ir_extract(ir, call, 0), ir_extract(ir, call, 1)}, 2);
    return handle;
}

static struct tensor_handle read_handle(struct translator *t, const struct instruction *in)
{
    const struct shader_source *source = t->compilation->source;
    const struct value *given = operand(t, in, 0);
    if (given->type->kind != TYPE_TENSOR)
        FAIL(t, "the operand of %s is no tensor", SpvOpToString(in->op));
    struct tensor_handle handle = {given->type};
    struct ir_value *view = source->layout->stored_sets ? look_up_stored(t->ir, given->leaves[0]) : given->leaves[0];
    if (source->is_watched) {
        handle.descriptor = view;
        view = load_member(t->ir, structure_at(t->ir, view, sizeof(union descriptor)), IR_I64,
                           offsetof(union descriptor, view.object));
    }
    handle.view = structure_at(t->ir, view, sizeof(struct tensor_view));
    return handle;
}

static struct ir_value *layout_word(struct ir_shader *ir, const struct tensor_handle *handle, size_t offset_B)
{
    return load_member(ir, handle->view, IR_I32, offset_B);
}

/* Of at least 32 bits. A negative one is larger than any size. */
static struct ir_value *coordinate_of(struct ir_shader *ir, const struct value *coordinates, uint32_t dimension)
{
    struct ir_value *given = coordinates->leaves[dimension];
    return given->type == IR_I64
               ? given
               : ir_convert(ir, coordinates->type->is_signed ? IR_SRESIZE : IR_URESIZE, IR_I32, given);
}

static struct ir_value *is_below(struct ir_shader *ir, struct ir_value *coordinate, struct ir_value *size)
{
    return ir_binary(ir, IR_ULT, coordinate, ir_convert(ir, IR_URESIZE, coordinate->type, size));
}

/* For any dimension but the innermost. */
static struct ir_value *offset_along(struct ir_shader *ir, const struct tensor_handle *handle, uint32_t dimension,
                                     struct ir_value *coordinate)
{
    uint32_t axis = handle->type->length - 1 - dimension;
    struct ir_value *at = ir_convert(ir, IR_URESIZE, IR_I32, coordinate);
    struct ir_value *offset_B = ir_binary(ir, IR_MUL, at, layout_word(ir, handle, LAYOUT_B(strides_B[dimension])));
    if (axis > TENSOR_Y)
        return offset_B;
    struct ir_value *tiles =
        ir_binary(ir, IR_USHR, at, layout_word(ir, handle, LAYOUT_B(tiles[axis - TENSOR_X].size_log2)));
    return ir_binary(ir, IR_ADD, offset_B,
                     ir_binary(ir, IR_MUL, tiles, layout_word(ir, handle, LAYOUT_B(tiles[axis - TENSOR_X].skip_B))));
}

static enum element_kind kind_of(const struct type *element)
{
    return element->scalar == IR_BOOL     ? ELEMENT_BOOL
           : ir_is_float(element->scalar) ? ELEMENT_FLOAT
           : element->is_signed           ? ELEMENT_SIGNED
                                          : ELEMENT_INTEGER;
}

/* `elements` is the type that is read or written. */
static struct tensor_row find_row(struct translator *t, const struct instruction *in, const struct type *elements)
{
    struct ir_shader *ir = t->ir;
    struct tensor_handle handle = read_handle(t, in);
    const struct value *coordinates = operand(t, in, 1);
    const struct type *element = handle.type->element;
    uint32_t rank = handle.type->length;
    if (coordinates->type->leaf_count != rank || element->kind != TYPE_SCALAR || elements->scalar != element->scalar)
        FAIL(t, "the operands of %s do not match the type of its tensor", SpvOpToString(in->op));
    if (elements->leaf_count > MAX_TENSOR_ACCESS_LENGTH)
        FAIL(t, "%s reaches %u elements, but maxTensorShaderAccessArrayLength is %d", SpvOpToString(in->op),
             elements->leaf_count, MAX_TENSOR_ACCESS_LENGTH);

    enum ir_type stored = element->scalar == IR_BOOL ? IR_I8 : element->scalar;
    struct tensor_row row = {
        .address = {SPACE_GLOBAL, NULL, load_member(ir, handle.view, IR_I64, offsetof(struct tensor_view, data)),
                    ir_constant(ir, IR_I32, 0), layout_word(ir, &handle, LAYOUT_B(size_B)), handle.descriptor},
        .first = coordinate_of(ir, coordinates, rank - 1),
        .size = layout_word(ir, &handle, LAYOUT_B(sizes[rank - 1])),
        .is_inside = ir_constant(ir, IR_BOOL, true),
        .is_suspect = handle.descriptor ? ir_with_int(ir, IR_NE, layout_word(ir, &handle, LAYOUT_B(rank)), rank)
                                        : ir_constant(ir, IR_BOOL, false),
        .stored = stored,
        .watch_key = rank << WATCH_RANK_SHIFT | kind_of(element) << WATCH_ELEMENT_SHIFT |
                     ir_bits(stored) / 8 << WATCH_ELEMENT_B_SHIFT,
    };
    for (uint32_t i = 0; i + 1 < rank; i++) {
        struct ir_value *at = coordinate_of(ir, coordinates, i);
        row.address.offset = ir_binary(ir, IR_ADD, row.address.offset, offset_along(ir, &handle, i, at));
        row.is_inside =
            ir_binary(ir, IR_AND, row.is_inside, is_below(ir, at, layout_word(ir, &handle, LAYOUT_B(sizes[i]))));
    }
    return row;
}

static struct ir_value *has_element(struct ir_shader *ir, const struct tensor_row *row, uint32_t index)
{
    return ir_binary(ir, IR_AND, row->is_inside, is_below(ir, ir_with_int(ir, IR_ADD, row->first, index), row->size));
}

static struct ir_address element_address(struct ir_shader *ir, const struct tensor_row *row, uint32_t index)
{
    struct ir_address address = row->address;
    struct ir_value *at = ir_with_int(ir, IR_ADD, ir_convert(ir, IR_URESIZE, IR_I32, row->first), index);
    address.offset = ir_binary(ir, IR_ADD, address.offset, ir_with_int(ir, IR_MUL, at, ir_bits(row->stored) / 8));
    return address;
}

/* A read or a write. */
struct move {
    struct tensor_row row;
    uint32_t length;
    const struct value *given;                         /* NULL for a read */
    const struct value *outside;                       /* what a read gives there */
    struct value *variables[MAX_TENSOR_ACCESS_LENGTH]; /* take its results out of the branches */
};

/* These two reach one element, or a word of them. */
static void load_elements(struct translator *t, const struct move *move, uint32_t first, uint32_t count)
{
    struct ir_shader *ir = t->ir;
    const struct tensor_row *row = &move->row;
    struct ir_address address = element_address(ir, row, first);
    struct ir_value *loaded, *elements[WORD_B];
    ir_load(ir, &address, count > 1 ? IR_I32 : row->stored, 1, &loaded);
    loaded->bits = row->watch_key;
    reinterpret(ir, elements, row->stored, &loaded, 1);
    for (uint32_t i = 0; i < count; i++) {
        struct value *value = new_value(t, move->outside->type);
        struct ir_value *element =
            value->type->scalar == IR_BOOL ? ir_with_int(ir, IR_NE, elements[i], 0) : elements[i];
        /* Only a watched shader comes here for an element that is missing. */
        value->leaves[0] =
            address.tag ? ir_select(ir, has_element(ir, row, first + i), element, move->outside->leaves[0]) : element;
        store_value(t, move->variables[first + i], value);
    }
}

static void store_elements(struct translator *t, const struct move *move, uint32_t first, uint32_t count)
{
    struct ir_shader *ir = t->ir;
    const struct tensor_row *row = &move->row;
    struct ir_address address = element_address(ir, row, first);
    struct ir_value *stored, *elements[WORD_B];
    for (uint32_t i = 0; i < count; i++)
        elements[i] = ir_convert(ir, IR_URESIZE, row->stored, move->given->leaves[first + i]);
    reinterpret(ir, &stored, count > 1 ? IR_I32 : row->stored, elements, count);
    ir_store(ir, &address, 1, &stored);
    ir->cursor->last->bits = row->watch_key;
}

/* Reaches the elements at once in the lanes that have them all, and one by one in the others. */
static void move_elements(struct translator *t, const struct move *move, uint32_t first, uint32_t count)
{
    struct ir_shader *ir = t->ir;
    struct ir_block *whole = ir_block_create(ir), *after = ir_block_create(ir);
    struct ir_block *apart = count > 1 ? ir_block_create(ir) : after;
    struct ir_value *has_first = has_element(ir, &move->row, first);
    ir_branch(ir,
              count > 1 ? ir_binary(ir, IR_AND, has_first, has_element(ir, &move->row, first + count - 1))
                        : ir_binary(ir, IR_OR, has_first, move->row.is_suspect),
              whole, apart);
    ir_begin_block(ir, whole);
    (move->given ? store_elements : load_elements)(t, move, first, count);
    if (count > 1) {
        ir_jump(ir, after);
        ir_begin_block(ir, apart);
        for (uint32_t i = 0; i < count; i++)
            move_elements(t, move, first + i, 1);
    }
    ir_jump(ir, after);
    ir_begin_block(ir, after);
}

/* No processor gathers or scatters less than a word. But the checks must know which elements of a read are used. */
static void move_row(struct translator *t, const struct move *move)
{
    bool takes_words = move->given || !t->compilation->source->is_watched;
    uint32_t per_word = takes_words ? MAX(8 * WORD_B / ir_bits(move->row.stored), 1) : 1;
    for (uint32_t first = 0, count; first < move->length; first += count) {
        count = first + per_word <= move->length ? per_word : 1;
        move_elements(t, move, first, count);
    }
}

static uint32_t tensor_operands(const struct instruction *in, uint32_t index)
{
    return index < in->operand_count ? in->operands[index] : 0;
}

/* As for the accesses of memory.c. */
static void fence_if_shared(struct translator *t, uint32_t operands)
{
    if (t->has_coherent_memory ||
        (operands & (SpvTensorOperandsMakeElementAvailableARMMask | SpvTensorOperandsMakeElementVisibleARMMask)))
        ir_fence(t->ir);
}

static void read_row(struct translator *t, const struct instruction *in)
{
    const struct type *type = type_of(t, in->type_id);
    struct move move = {find_row(t, in, type), type->leaf_count};
    const struct type *element = operand(t, in, 0)->type->element;
    uint32_t operands = tensor_operands(in, 2);
    move.outside = operands & SpvTensorOperandsOutOfBoundsValueARMMask ? operand(t, in, 3) : null_value(t, element);
    for (uint32_t i = 0; i < move.length; i++) {
        move.variables[i] = new_private(t, element);
        store_value(t, move.variables[i], move.outside);
    }
    fence_if_shared(t, operands);
    move_row(t, &move);
    struct value *result = new_result(t, in);
    for (uint32_t i = 0; i < move.length; i++)
        result->leaves[i] = load_value(t, move.variables[i])->leaves[0];
}

static void write_row(struct translator *t, const struct instruction *in)
{
    const struct value *given = operand(t, in, 2);
    struct ir_block *after = begin_side_effect(t);
    move_row(t, &(struct move){find_row(t, in, given->type), given->type->leaf_count, given});
    end_side_effect(t, after);
    fence_if_shared(t, tensor_operands(in, 3));
}

static void query_size(struct translator *t, const struct instruction *in)
{
    struct tensor_handle handle = read_handle(t, in);
    uint64_t dimension = constant_of(t, in->operands[1]);
    if (dimension >= handle.type->length)
        FAIL(t, "OpTensorQuerySizeARM asks for a dimension beyond the rank, %u", handle.type->length);
    struct value *result = new_result(t, in);
    result->leaves[0] =
        ir_convert(t->ir, IR_URESIZE, result->type->scalar, layout_word(t->ir, &handle, LAYOUT_B(sizes[dimension])));
}

bool translate_tensor(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpTensorReadARM:
        read_row(t, in);
        return true;
    case SpvOpTensorWriteARM:
        write_row(t, in);
        return true;
    case SpvOpTensorQuerySizeARM:
        query_size(t, in);
        return true;
    default:
        return false;
    }
}
