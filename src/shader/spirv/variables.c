/* Where variables live: in private or shared memory, in descriptors, or in built-in values. */
#include "resource/stored_descriptor.h"
#include "shader/spirv/translator.h"

#define MAX_PRIVATE_B MIB
#define SHARED_ALIGNMENT_B 64

static void set_pointer(struct translator *t, struct value *pointer, struct ir_value *base, uint64_t bound_B)
{
    pointer->leaves[LEAF_BASE] = base;
    pointer->leaves[LEAF_OFFSET] = ir_constant(t->ir, IR_I32, 0);
    pointer->leaves[LEAF_BOUND] = ir_constant(t->ir, IR_I32, MIN(bound_B, INT32_MAX));
    pointer->leaves[LEAF_DESCRIPTOR] = ir_constant(t->ir, IR_I64, 0);
}

struct value *new_private(struct translator *t, const struct type *pointee)
{
    if (pointee->natural_size_B > MAX_PRIVATE_B)
        FAIL(t, "a variable takes more than %d MiB in each invocation", (int)(MAX_PRIVATE_B / MIB));
    struct type *type = NEW_ARRAY(t->compilation, struct type, 1);
    *type = (struct type){TYPE_POINTER, .element = pointee, .leaf_count = POINTER_LEAF_COUNT,
                          .storage = SpvStorageClassFunction};
    struct value *pointer = new_value(t, type);
    pointer->variable = ir_variable_create(t->ir, pointee->natural_size_B);
    set_pointer(t, pointer, ir_constant(t->ir, IR_I64, 0), 0);
    return pointer;
}

static struct ir_value *from_environment(struct translator *t, enum ir_type type, size_t offset_B)
{
    return ir_load_constant(t->ir, type, ir_builtin(t->ir, IR_ENVIRONMENT, 0), offset_B);
}

static struct ir_value *local_index(struct translator *t)
{
    struct ir_value *first = ir_with_int(t->ir, IR_MUL, ir_builtin(t->ir, IR_SUBGROUP_ID, 0), t->compilation->lanes);
    return ir_binary(t->ir, IR_ADD, first, ir_builtin(t->ir, IR_LANE, 0));
}

static struct ir_value *local_id(struct translator *t, uint32_t axis)
{
    const uint32_t *size = t->ir->info->group_size;
    uint32_t below = axis == 0 ? 1 : axis == 1 ? size[0] : size[0] * size[1];
    if (size[axis] == 1)
        return ir_constant(t->ir, IR_I32, 0);
    struct ir_value *id = ir_with_int(t->ir, IR_UDIV, local_index(t), below);
    return below * size[axis] == size[0] * size[1] * size[2] ? id : ir_with_int(t->ir, IR_UREM, id, size[axis]);
}

/* The lanes from `first` up to, but not including, `end`. */
static struct ir_value *lane_range(struct ir_shader *ir, struct ir_value *first, struct ir_value *end)
{
    struct ir_value *one = ir_constant(ir, IR_I32, 1);
    return ir_binary(ir, IR_SUB, ir_binary(ir, IR_SHL, one, end), ir_binary(ir, IR_SHL, one, first));
}

static struct ir_value *lane_mask(struct translator *t, SpvBuiltIn builtin)
{
    struct ir_shader *ir = t->ir;
    struct ir_value *lane = ir_builtin(ir, IR_LANE, 0), *next = ir_with_int(ir, IR_ADD, lane, 1);
    struct ir_value *zero = ir_constant(ir, IR_I32, 0), *end = ir_constant(ir, IR_I32, t->compilation->lanes);
    return builtin == SpvBuiltInSubgroupEqMask   ? lane_range(ir, lane, next)
           : builtin == SpvBuiltInSubgroupGeMask ? lane_range(ir, lane, end)
           : builtin == SpvBuiltInSubgroupGtMask ? lane_range(ir, next, end)
           : builtin == SpvBuiltInSubgroupLeMask ? lane_range(ir, zero, next)
                                                 : lane_range(ir, zero, lane);
}

struct ir_value *builtin_component(struct translator *t, SpvBuiltIn builtin, uint32_t i)
{
    struct ir_shader *ir = t->ir;
    const uint32_t *size = ir->info->group_size;
    uint32_t axis = MIN(i, 2);
    switch (builtin) {
    case SpvBuiltInNumWorkgroups:
        return from_environment(t, IR_I32, offsetof(struct shader_environment, group_count[axis]));
    case SpvBuiltInWorkgroupSize:
        return ir_constant(ir, IR_I32, size[axis]);
    case SpvBuiltInWorkgroupId:
        return ir_builtin(ir, IR_GROUP_ID, axis);
    case SpvBuiltInLocalInvocationId:
        return local_id(t, axis);
    case SpvBuiltInGlobalInvocationId:
        return ir_binary(ir, IR_ADD, ir_with_int(ir, IR_MUL, ir_builtin(ir, IR_GROUP_ID, axis), size[axis]),
                         local_id(t, axis));
    case SpvBuiltInLocalInvocationIndex:
        return local_index(t);
    case SpvBuiltInSubgroupSize:
        return ir_constant(ir, IR_I32, t->compilation->lanes);
    case SpvBuiltInNumSubgroups:
        return ir_constant(ir, IR_I32, div_round_up(size[0] * size[1] * size[2], t->compilation->lanes));
    case SpvBuiltInSubgroupId:
        return ir_builtin(ir, IR_SUBGROUP_ID, 0);
    case SpvBuiltInSubgroupLocalInvocationId:
        return ir_builtin(ir, IR_LANE, 0);
    case SpvBuiltInSubgroupEqMask:
    case SpvBuiltInSubgroupGeMask:
    case SpvBuiltInSubgroupGtMask:
    case SpvBuiltInSubgroupLeMask:
    case SpvBuiltInSubgroupLtMask:
        return i == 0 ? lane_mask(t, builtin) : ir_constant(ir, IR_I32, 0);
    case SpvBuiltInDeviceIndex:
        return from_environment(t, IR_I32, offsetof(struct shader_environment, device_index));
    default:
        FAIL(t, "this stage has no input %s", SpvBuiltInToString(builtin));
    }
}

static struct value *private_variable(struct translator *t, const struct instruction *in, const struct type *pointee)
{
    SpvStorageClass storage = in->operands[0];
    struct value *pointer = new_private(t, pointee);
    t->ir->cursor = t->setup;
    clear_ray_queries(t, pointer);
    if (storage == SpvStorageClassInput)
        store_value(t, pointer, input_value(t, in->id, NULL));
    else if (in->operand_count > 1 || storage == SpvStorageClassOutput)
        store_value(t, pointer, in->operand_count > 1 ? operand(t, in, 1) : null_value(t, pointee));
    pointer->type = type_of(t, in->type_id);
    pointer->interface_id = storage == SpvStorageClassPrivate ? 0 : in->id;
    if (storage == SpvStorageClassOutput)
        pointer_list_add(t->compilation, &t->outputs, pointer);
    return pointer;
}

/* Enough for the last scalar of a type with explicit offsets. */
static uint64_t explicit_size_B(const struct type *type, struct matrix_layout matrix)
{
    uint64_t size_B = type->kind == TYPE_STRUCT || type->kind == TYPE_ARRAY ? 0 : type->natural_size_B;
    if (type->kind == TYPE_ARRAY && type->length)
        size_B = size_add((uint64_t)(type->length - 1) * type->stride_B, explicit_size_B(type->element, matrix));
    if (type->kind == TYPE_MATRIX && matrix.row_stride_B)
        size_B = (uint64_t)(type->length - 1) * matrix.column_stride_B +
                 (uint64_t)(type->element->length - 1) * matrix.row_stride_B + ir_bits(type->scalar) / 8;
    for (uint32_t i = 0; type->kind == TYPE_STRUCT && type->leaf_count && i < type->length; i++) {
        const struct member *member = &type->members[i];
        uint64_t end_B = size_add(member->explicit_offset_B, explicit_size_B(member->type, member->matrix));
        size_B = MAX(size_B, end_B);
    }
    return size_B;
}

static void place_shared(struct translator *t, const struct instruction *in, struct value *pointer)
{
    const struct type *type = pointer->type->element;
    uint32_t max_B = t->compilation->source->description->properties.limits.maxComputeSharedMemorySize;
    /* Blocks all alias. Other variables begin on a cache line, which does not count against the limit. */
    uint64_t size_B = type->natural_size_B <= max_B && t->has_explicit_shared_layout
                          ? explicit_size_B(type, (struct matrix_layout){0})
                          : type->natural_size_B;
    uint64_t offset_B = t->has_explicit_shared_layout ? 0 : size_align(t->ir->shared_B, SHARED_ALIGNMENT_B);
    t->shared_used_B = t->has_explicit_shared_layout ? MAX(t->shared_used_B, size_B) : t->shared_used_B + size_B;
    if (t->shared_used_B > max_B)
        FAIL(t, "the shader needs more shared memory than maxComputeSharedMemorySize, which is %u bytes", max_B);
    t->ir->shared_B = (uint32_t)MAX(t->ir->shared_B, offset_B + size_B);
    t->ir->zeroes_shared |= in->operand_count > 1;
    set_pointer(t, pointer, ir_builtin(t->ir, IR_SHARED, 0), offset_B + size_B);
    pointer->leaves[LEAF_OFFSET] = ir_constant(t->ir, IR_I32, offset_B);
}

static bool is_texel_buffer(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}

/* Whether the shader would read the descriptor as what it is. */
static bool suits_descriptor(const struct type *type, VkDescriptorType descriptor)
{
    const struct type *image = type->kind == TYPE_SAMPLED_IMAGE ? type->element : type;
    if (type->kind == TYPE_STRUCT)
        return descriptor == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ||
               (descriptor >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER &&
                descriptor <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC);
    if (type->kind == TYPE_TENSOR)
        return descriptor == VK_DESCRIPTOR_TYPE_TENSOR_ARM;
    if (type->is_acceleration_structure)
        return descriptor == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR;
    if (type->kind == TYPE_SAMPLER)
        return descriptor_type_has_sampler(descriptor);
    if (image->kind == TYPE_IMAGE && image->image.dimension == SpvDimBuffer)
        return is_texel_buffer(descriptor);
    if (image->kind == TYPE_IMAGE && image->image.dimension == SpvDimSubpassData)
        return descriptor == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
    if (type->kind == TYPE_SAMPLED_IMAGE)
        return descriptor == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    return type->kind == TYPE_IMAGE && descriptor >= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER &&
           descriptor <= VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
}

static const struct set_binding *find_binding(struct translator *t, uint32_t id, const struct type *type, uint32_t *set)
{
    const struct decoration *set_number = find_decoration(t, id, WHOLE_OBJECT, SpvDecorationDescriptorSet);
    const struct decoration *number = find_decoration(t, id, WHOLE_OBJECT, SpvDecorationBinding);
    if (!set_number || !number)
        FAIL(t, "variable %u lacks a DescriptorSet or a Binding decoration", id);
    const struct pipeline_layout *layout = t->compilation->source->layout;
    *set = set_number->operand;
    const struct set_binding *binding =
        *set < layout->set_count && layout->sets[*set] ? set_layout_binding(layout->sets[*set], number->operand) : NULL;
    if (!binding || (!binding->count && !binding->has_variable_count))
        FAIL(t, "the shader uses set %u, binding %u, which the pipeline layout lacks", *set, number->operand);
    if (!suits_descriptor(type, binding->type))
        FAIL(t, "the shader's type for set %u, binding %u does not suit the descriptor type in the pipeline layout",
             *set, number->operand);

    t->ir->info->used_sets |= 1u << *set;
    uint32_t *needed = &t->ir->info->descriptors_needed[*set];
    *needed = MAX(*needed,
                  binding->first + (binding->has_variable_count ? 0 : descriptor_slots(binding->type, binding->count)));
    return binding;
}

/* Points at the binding's own descriptors. A set may have fewer of a variable count than its layout. */
static void point_at_descriptors(struct translator *t, struct value *pointer, const struct set_binding *binding)
{
    struct ir_value *set = from_environment(t, IR_I64, offsetof(struct shader_environment, sets[pointer->set]));
    uint64_t first_B = binding->first * sizeof(union descriptor);
    set_pointer(t, pointer, ir_with_int(t->ir, IR_ADD, set, (int64_t)first_B),
                (uint64_t)binding->count *
                    (binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : sizeof(union descriptor)));
    if (binding->has_variable_count) {
        struct ir_value *size_B =
            from_environment(t, IR_I32, offsetof(struct shader_environment, set_sizes_B[pointer->set]));
        pointer->leaves[LEAF_BOUND] = ir_with_int(t->ir, IR_SUB, size_B, (int64_t)first_B);
    }
}

bool is_in_stored_set(const struct translator *t, const struct value *pointer)
{
    return t->compilation->source->layout->stored_sets >> pointer->set & 1;
}

/* What its descriptor buffer has from the start of a binding on. */
static struct ir_value *stored_rest_B(struct translator *t, uint32_t set, const struct set_binding *binding)
{
    /* The low half comes first. */
    struct ir_value *size_B =
        from_environment(t, IR_I32, offsetof(struct shader_environment, stored_sets[set].range.size_B));
    return ir_with_int(t->ir, IR_SUB, size_B, (int64_t)(binding->first * sizeof(struct stored_descriptor)));
}

/* The bound is that of the layout, so that the checks hear of a descriptor beyond the end of its buffer. */
static void point_at_stored_descriptors(struct translator *t, struct value *pointer, const struct set_binding *binding)
{
    size_t set_B = offsetof(struct shader_environment, stored_sets[pointer->set]);
    struct ir_value *set = from_environment(t, IR_I64, set_B + offsetof(union descriptor, range.data));
    uint64_t first_B = binding->first * sizeof(struct stored_descriptor);
    if (binding->type != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        set_pointer(t, pointer, ir_with_int(t->ir, IR_ADD, set, (int64_t)first_B + STORED_MARK),
                    binding->count * sizeof(struct stored_descriptor));
        return;
    }
    /* An inline block is read like a uniform buffer, with the set's range for its descriptor. */
    set_pointer(t, pointer, set, 0);
    pointer->leaves[LEAF_OFFSET] = ir_constant(t->ir, IR_I32, first_B);
    pointer->leaves[LEAF_BOUND] = from_environment(t, IR_I32, set_B + offsetof(union descriptor, range.size_B));
    pointer->leaves[LEAF_DESCRIPTOR] = ir_with_int(t->ir, IR_ADD, ir_builtin(t->ir, IR_ENVIRONMENT, 0), (int64_t)set_B);
}

void resolve_buffer(struct translator *t, struct value *pointer, struct ir_value *index)
{
    struct ir_shader *ir = t->ir;
    const struct set_binding *binding = pointer->buffers;
    struct ir_address field = {SPACE_CONSTANT, NULL, pointer->leaves[LEAF_BASE],
                               ir_with_int(ir, IR_MUL, index, sizeof(union descriptor)), pointer->leaves[LEAF_BOUND]};
    struct ir_value *range[2], *size_B, *descriptor = descriptor_address(ir, &field);
    if (is_in_stored_set(t, pointer)) {
        field.base = ir_with_int(ir, IR_SUB, field.base, STORED_MARK);
        field.bound = ir_binary(ir, IR_UMIN, field.bound, stored_rest_B(t, pointer->set, binding));
    }
    ir_load(ir, &field, IR_I64, 2, range);
    size_B = ir_convert(ir, IR_URESIZE, IR_I32, ir_with_int(ir, IR_UMIN, range[1], INT32_MAX));
    if (descriptor_type_is_dynamic(binding->type)) {
        struct ir_value *number = ir_with_int(ir, IR_ADD, index, binding->first_dynamic), *offset_B;
        size_t offsets_B = offsetof(struct shader_environment, dynamic_offsets[pointer->set]);
        field.base = ir_with_int(ir, IR_ADD, ir_builtin(ir, IR_ENVIRONMENT, 0), (int64_t)offsets_B);
        field.offset = ir_with_int(ir, IR_MUL, number, sizeof(uint32_t));
        field.bound = ir_constant(ir, IR_I32, MAX_DYNAMIC_BUFFERS * sizeof(uint32_t));
        ir_load(ir, &field, IR_I32, 1, &offset_B);
        range[0] = ir_binary(ir, IR_ADD, range[0], ir_convert(ir, IR_URESIZE, IR_I64, offset_B));
    }
    set_pointer(t, pointer, range[0], 0);
    pointer->leaves[LEAF_BOUND] = size_B;
    pointer->leaves[LEAF_DESCRIPTOR] = descriptor;
    pointer->buffers = NULL;
}

static void bind_resource(struct translator *t, const struct instruction *in, struct value *pointer)
{
    bool is_array = pointer->type->element->kind == TYPE_ARRAY;
    const struct type *type = is_array ? pointer->type->element->element : pointer->type->element;
    const struct set_binding *binding = find_binding(t, in->id, type, &pointer->set);
    pointer->is_constant = in->operands[0] != SpvStorageClassStorageBuffer && !type->is_buffer_block;
    if (is_in_stored_set(t, pointer))
        point_at_stored_descriptors(t, pointer, binding);
    else
        point_at_descriptors(t, pointer, binding);
    if (type->kind != TYPE_STRUCT || binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return;
    pointer->buffers = binding;
    if (!is_array)
        resolve_buffer(t, pointer, ir_constant(t->ir, IR_I32, 0));
}

struct value *global_variable(struct translator *t, const struct instruction *in)
{
    struct ir_block *cursor = t->ir->cursor;
    struct value *pointer = new_value(t, type_of(t, in->type_id));
    t->ir->cursor = t->ir->prologue;
    switch (in->operands[0]) {
    case SpvStorageClassPrivate:
    case SpvStorageClassInput:
    case SpvStorageClassOutput:
        pointer = private_variable(t, in, pointer->type->element);
        break;
    case SpvStorageClassWorkgroup:
        place_shared(t, in, pointer);
        break;
    case SpvStorageClassPushConstant:
        set_pointer(t, pointer,
                    ir_with_int(t->ir, IR_ADD, ir_builtin(t->ir, IR_ENVIRONMENT, 0),
                                offsetof(struct shader_environment, push_constants)),
                    MAX_PUSH_CONSTANTS_B);
        pointer->is_constant = true;
        break;
    case SpvStorageClassUniform:
    case SpvStorageClassUniformConstant:
    case SpvStorageClassStorageBuffer:
        bind_resource(t, in, pointer);
        break;
    default:
        FAIL(t, "variables of the storage class %s are not supported", SpvStorageClassToString(in->operands[0]));
    }
    t->ir->cursor = cursor;
    return pointer;
}
