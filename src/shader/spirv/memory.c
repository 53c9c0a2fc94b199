/* Access chains, and loads and stores of whole values. */
#include "shader/spirv/translator.h"

static bool has_explicit_layout(const struct translator *t, const struct value *pointer)
{
    SpvStorageClass storage = pointer->type->storage;
    return storage == SpvStorageClassUniform || storage == SpvStorageClassStorageBuffer ||
           storage == SpvStorageClassPushConstant || storage == SpvStorageClassPhysicalStorageBuffer ||
           (storage == SpvStorageClassWorkgroup && t->has_explicit_shared_layout);
}

/* A part of what a pointer points to. */
struct place {
    const struct type *type;
    uint64_t offset_B;
    struct matrix_layout matrix;
};

static uint32_t element_stride_B(struct translator *t, const struct place *place, bool is_explicit)
{
    const struct type *type = place->type;
    if (is_explicit && type->kind == TYPE_ARRAY) {
        if (!type->stride_B)
            FAIL(t, "an array in a buffer lacks an ArrayStride decoration");
        return type->stride_B;
    }
    uint32_t given_B = type->kind == TYPE_MATRIX ? place->matrix.column_stride_B : place->matrix.row_stride_B;
    return is_explicit && given_B ? given_B : type->element->natural_size_B;
}

static struct place place_of_part(struct translator *t, const struct place *whole, bool is_explicit, uint32_t index)
{
    if (whole->type->kind != TYPE_STRUCT)
        return (struct place){whole->type->element,
                              whole->offset_B + (uint64_t)index * element_stride_B(t, whole, is_explicit),
                              whole->matrix};
    if (index >= whole->type->length)
        FAIL(t, "an access chain selects member %u of %u", index, whole->type->length);
    const struct member *member = &whole->type->members[index];
    if (is_explicit && !member->has_explicit_offset)
        FAIL(t, "a member of a structure in a buffer lacks an Offset decoration");
    return (struct place){member->type,
                          whole->offset_B + (is_explicit ? member->explicit_offset_B : member->natural_offset_B),
                          member->matrix};
}

struct ir_address address_of(struct translator *t, const struct value *pointer)
{
    SpvStorageClass storage = pointer->type->storage;
    struct ir_value *const *leaves = pointer->leaves;
    if (pointer->variable)
        return (struct ir_address){SPACE_PRIVATE, pointer->variable, .offset = leaves[LEAF_OFFSET]};
    if (storage == SpvStorageClassFunction || storage == SpvStorageClassPrivate || storage == SpvStorageClassInput ||
        storage == SpvStorageClassOutput || pointer->buffers)
        FAIL(t, "a pointer of the storage class %s does not lead to one known variable",
             SpvStorageClassToString(storage));

    bool is_checked = storage == SpvStorageClassImage || storage == SpvStorageClassUniformConstant ||
                      (t->compilation->source->checks_bounds && !type_is_physical_pointer(pointer->type));
    enum ir_space space = storage == SpvStorageClassWorkgroup ? SPACE_SHARED
                          : pointer->is_constant              ? SPACE_CONSTANT
                                                              : SPACE_GLOBAL;
    bool has_descriptor = storage == SpvStorageClassUniform || storage == SpvStorageClassStorageBuffer;
    struct ir_value *tag = type_is_physical_pointer(pointer->type) ? leaves[LEAF_BASE]
                           : has_descriptor                        ? leaves[LEAF_DESCRIPTOR]
                                                                   : NULL;
    return (struct ir_address){space,
                               NULL,
                               leaves[LEAF_BASE],
                               leaves[LEAF_OFFSET],
                               is_checked ? leaves[LEAF_BOUND] : NULL,
                               t->compilation->source->is_watched || t->compilation->source->is_guarded ? tag : NULL};
}

struct ir_address written_address_of(struct translator *t, const struct value *pointer)
{
    struct ir_address address = address_of(t, pointer);
    /* GPUs forgive a write past a shared array, and here it would reach the state of the subgroups. */
    if (address.space == SPACE_SHARED)
        address.bound = pointer->leaves[LEAF_BOUND];
    return address;
}

struct ir_value *descriptor_address(struct ir_shader *ir, const struct ir_address *element)
{
    return ir_select(ir, ir_binary(ir, IR_ULT, element->offset, element->bound),
                     ir_binary(ir, IR_ADD, element->base, ir_convert(ir, IR_URESIZE, IR_I64, element->offset)),
                     ir_constant(ir, IR_I64, 0));
}

struct move {
    struct translator *t;
    struct ir_address address;
    bool is_store, is_explicit, is_in_stored_set;
};

static void move_scalars(const struct move *move, uint64_t offset_B, enum ir_type type, uint32_t count,
                         struct ir_value **leaves)
{
    struct ir_shader *ir = move->t->ir;
    struct ir_address address = move->address;
    address.offset = ir_with_int(ir, IR_ADD, address.offset, (int64_t)offset_B);
    bool is_widened = type == IR_BOOL;
    struct ir_value *word = is_widened && move->is_store ? ir_convert(ir, IR_URESIZE, IR_I32, leaves[0]) : NULL;
    if (move->is_store)
        ir_store(ir, &address, count, is_widened ? &word : leaves);
    else
        ir_load(ir, &address, is_widened ? IR_I32 : type, count, leaves);
    if (is_widened && !move->is_store)
        leaves[0] = ir_with_int(ir, IR_NE, leaves[0], 0);
}

static void move_pointer(const struct move *move, const struct place *place, struct ir_value **leaves)
{
    struct ir_shader *ir = move->t->ir;
    bool is_physical = type_is_physical_pointer(place->type);
    if (move->is_explicit && is_physical) {
        struct ir_value *address =
            move->is_store ? ir_binary(ir, IR_ADD, leaves[LEAF_BASE], leaves[LEAF_OFFSET]) : NULL;
        move_scalars(move, place->offset_B, IR_I64, 1, move->is_store ? &address : leaves);
        if (!move->is_store)
            leaves[LEAF_OFFSET] = ir_constant(ir, IR_I64, 0);
        return;
    }
    for (uint32_t i = 0; i < place->type->leaf_count; i++)
        move_scalars(move, place->offset_B + (i ? 4 + 4 * i : 0),
                     i == LEAF_BASE || i == LEAF_DESCRIPTOR || is_physical ? IR_I64 : IR_I32, 1, leaves + i);
}

/* A watched shader has the address of a view's descriptor in place of the view. With descriptor buffers any shader
 * has, and for samplers too. */
static void move_handle(const struct move *move, const struct place *place, struct ir_value **leaves)
{
    struct ir_shader *ir = move->t->ir;
    const struct shader_source *source = move->t->compilation->source;
    for (uint32_t i = 0; i < place->type->leaf_count; i++) {
        bool is_sampler = i == 1 || place->type->kind == TYPE_SAMPLER;
        if (move->address.space == SPACE_CONSTANT &&
            (source->layout->stored_sets || (!is_sampler && source->is_watched))) {
            struct ir_address element = move->address;
            element.offset = ir_with_int(ir, IR_ADD, element.offset, (int64_t)place->offset_B);
            leaves[i] = descriptor_address(ir, &element);
        } else {
            move_scalars(move, place->offset_B + (is_sampler ? offsetof(union descriptor, view.sampler) : 0), IR_I64, 1,
                         leaves + i);
        }
    }
}

static void move_leaves(const struct move *move, const struct place *place, struct ir_value **leaves)
{
    const struct type *type = place->type;
    bool is_one_access = type->kind == TYPE_VECTOR && type->scalar != IR_BOOL && move->address.space != SPACE_PRIVATE &&
                         element_stride_B(move->t, place, move->is_explicit) == type->element->natural_size_B;
    bool is_stored_structure =
        type->is_acceleration_structure && move->address.space == SPACE_CONSTANT && move->is_in_stored_set;
    if ((type->kind == TYPE_SCALAR && !is_stored_structure) || is_one_access) {
        move_scalars(move, place->offset_B, type->scalar, type->leaf_count, leaves);
    } else if (type->kind == TYPE_POINTER) {
        move_pointer(move, place, leaves);
    } else if (type->kind >= TYPE_IMAGE || is_stored_structure) {
        move_handle(move, place, leaves);
    } else {
        for (uint32_t i = 0, first; i < type->length && type->leaf_count; i++) {
            struct place part = place_of_part(move->t, place, move->is_explicit, i);
            type_part(type, i, &first);
            move_leaves(move, &part, leaves + first);
        }
    }
}

static void move_value(struct translator *t, const struct value *pointer, const struct value *value, bool is_store)
{
    struct move move = {t, (is_store ? written_address_of : address_of)(t, pointer), is_store,
                        has_explicit_layout(t, pointer), is_in_stored_set(t, pointer)};
    note_access(t, pointer, is_store ? TOUCH_WRITES : TOUCH_READS);
    if (value->type->leaf_count != pointer->type->element->leaf_count)
        FAIL(t, "a value does not match the type that its pointer points to");
    move_leaves(&move, &(struct place){pointer->type->element, 0, pointer->matrix}, value->leaves);
}

struct value *load_value(struct translator *t, const struct value *pointer)
{
    struct value *value = new_value(t, pointer->type->element);
    move_value(t, pointer, value, false);
    return value;
}

void note_access(struct translator *t, const struct value *pointer, uint32_t mode)
{
    if (pointer->is_constant && (mode & TOUCH_WRITES))
        FAIL(t, "the shader writes to memory that it may only read");
    if (pointer->texel)
        pointer->texel->bits |=
            (mode & TOUCH_READS ? TEXTURE_ADDRESS_IS_READ : 0) | (mode & TOUCH_WRITES ? TEXTURE_ADDRESS_IS_WRITTEN : 0);
}

void store_value(struct translator *t, const struct value *pointer, const struct value *value)
{
    struct ir_block *after = address_of(t, pointer).space == SPACE_GLOBAL ? begin_side_effect(t) : NULL;
    move_value(t, pointer, value, true);
    end_side_effect(t, after);
}

/* A fence keeps LLVM from merging the access with others or moving it out of a loop. */
static void fence_if_watched(struct translator *t, const struct instruction *in, const struct value *pointer,
                             uint32_t mask_index)
{
    const uint32_t watched =
        SpvMemoryAccessVolatileMask | SpvMemoryAccessMakePointerAvailableMask | SpvMemoryAccessMakePointerVisibleMask;
    if (address_of(t, pointer).space == SPACE_GLOBAL &&
        (t->has_coherent_memory || (mask_index < in->operand_count && (in->operands[mask_index] & watched))))
        ir_fence(t->ir);
}

static void add_index(struct translator *t, struct value *pointer, struct ir_value *index, uint32_t stride_B)
{
    struct ir_value **offset = &pointer->leaves[LEAF_OFFSET];
    index = ir_convert(t->ir, (*offset)->type == IR_I64 ? IR_WIDEN_INDEX : IR_SRESIZE, (*offset)->type, index);
    *offset = ir_binary(t->ir, IR_ADD, *offset, ir_with_int(t->ir, IR_MUL, index, stride_B));
}

uint32_t pointer_stride_B(const struct translator *t, const struct value *pointer)
{
    const struct type *pointee = pointer->type->element;
    if (!has_explicit_layout(t, pointer))
        return pointee->natural_size_B;
    /* Without an ArrayStride of its own, a pointer steps over its pointee. */
    if (pointer->type->stride_B)
        return pointer->type->stride_B;
    return pointee->kind == TYPE_ARRAY && pointee->stride_B ? pointee->length * pointee->stride_B
                                                            : pointee->natural_size_B;
}

static void access_chain(struct translator *t, const struct instruction *in)
{
    const struct value *base = operand(t, in, 0);
    struct value *result = new_result(t, in), own = *result;
    *result = *base;
    result->type = own.type;
    result->leaves = own.leaves;
    for (uint32_t i = 0; i < own.type->leaf_count; i++)
        result->leaves[i] = base->leaves[i];

    uint32_t next = 1;
    bool is_explicit = has_explicit_layout(t, base);
    struct place place = {base->type->element, 0, base->matrix};
    if (in->op == SpvOpPtrAccessChain || in->op == SpvOpInBoundsPtrAccessChain)
        add_index(t, result, operand(t, in, next++)->leaves[0], pointer_stride_B(t, base));
    if (result->buffers && next < in->operand_count) {
        resolve_buffer(t, result, ir_convert(t->ir, IR_SRESIZE, IR_I32, operand(t, in, next++)->leaves[0]));
        place.type = place.type->element;
    }
    for (; next < in->operand_count; next++) {
        bool is_member = place.type->kind == TYPE_STRUCT;
        if (!is_member)
            add_index(t, result, operand(t, in, next)->leaves[0], element_stride_B(t, &place, is_explicit));
        place = place_of_part(t, &place, is_explicit, is_member ? (uint32_t)constant_of(t, in->operands[next]) : 0);
    }
    result->leaves[LEAF_OFFSET] = ir_with_int(t->ir, IR_ADD, result->leaves[LEAF_OFFSET], (int64_t)place.offset_B);
    result->matrix = place.matrix;
}

static void array_length(struct translator *t, const struct instruction *in)
{
    struct ir_shader *ir = t->ir;
    const struct value *block = operand(t, in, 0);
    if (type_is_physical_pointer(block->type))
        FAIL(t, "OpArrayLength cannot measure what a device address points to");
    struct place array = place_of_part(t, &(struct place){block->type->element}, true, in->operands[1]);
    struct ir_value *start_B = ir_with_int(ir, IR_ADD, block->leaves[LEAF_OFFSET], (int64_t)array.offset_B);
    struct ir_value *size_B =
        ir_binary(ir, IR_SUB, ir_binary(ir, IR_UMAX, block->leaves[LEAF_BOUND], start_B), start_B);
    struct value *result = new_result(t, in);
    result->leaves[0] = ir_convert(ir, IR_URESIZE, result->type->scalar,
                                   ir_with_int(ir, IR_UDIV, size_B, element_stride_B(t, &array, true)));
}

bool translate_memory(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpVariable:
        t->ids[in->id].value = new_private(t, type_of(t, in->type_id)->element);
        clear_ray_queries(t, t->ids[in->id].value);
        if (in->operand_count > 1)
            store_value(t, t->ids[in->id].value, operand(t, in, 1));
        return true;
    case SpvOpLoad:
        fence_if_watched(t, in, operand(t, in, 0), 1);
        /* A demotion changes it. */
        if (is_helper_flag(t, operand(t, in, 0)))
            store_value(t, operand(t, in, 0), input_value(t, operand(t, in, 0)->interface_id, NULL));
        t->ids[in->id].value = load_value(t, operand(t, in, 0));
        return true;
    case SpvOpStore:
    case SpvOpCopyMemory:
        store_value(t, operand(t, in, 0), in->op == SpvOpStore ? operand(t, in, 1) : load_value(t, operand(t, in, 1)));
        fence_if_watched(t, in, operand(t, in, 0), 2);
        return true;
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
    case SpvOpPtrAccessChain:
    case SpvOpInBoundsPtrAccessChain:
        access_chain(t, in);
        return true;
    case SpvOpArrayLength:
        array_length(t, in);
        return true;
    default:
        return false;
    }
}
