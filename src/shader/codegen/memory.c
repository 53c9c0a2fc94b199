/* Loads and stores. A uniform address takes one scalar access, a linear one a masked vector access, and the rest a
 * gather or a scatter. Bounds only narrow the mask, so checking them adds no branch. */
#include "shader/codegen/emitter.h"

/* Of the scalars in a stride, for which a wide access still beats gathers. */
#define MAX_INTERLEAVE 4
#define MAX_SPELLED_OUT 12
/* More would slow the compilation of a long shader. */
#define MAX_SHORTCUTS 32

static uint32_t scalar_size_B(const struct ir_value *access)
{
    return ir_bits(access->type) / 8;
}

static LLVMValueRef to_pointer(struct emitter *e, LLVMValueRef address)
{
    bool is_vector = LLVMGetTypeKind(LLVMTypeOf(address)) == LLVMVectorTypeKind;
    return LLVMBuildIntToPtr(e->builder, address,
                             is_vector ? LLVMVectorType(e->pointer_type, e->lanes) : e->pointer_type, "");
}

static LLVMValueRef plus(struct emitter *e, LLVMValueRef value, uint64_t addend)
{
    return addend ? emit_binary(e, IR_ADD, value, constant_like(LLVMTypeOf(value), addend)) : value;
}

/* The offsets below this have room for a scalar of the access. */
static LLVMValueRef offset_limit(struct emitter *e, const struct ir_value *access, LLVMValueRef bound)
{
    return simple_intrinsic(e, "llvm.usub.sat",
                            (LLVMValueRef[]){bound, constant_like(LLVMTypeOf(bound), scalar_size_B(access) - 1)}, 2);
}

static bool is_absent_or_uniform(const struct ir_value *value)
{
    return !value || ir_is_uniform(value);
}

static bool has_uniform_range(const struct ir_value *access)
{
    return is_absent_or_uniform(access->args[ARG_BASE]) && is_absent_or_uniform(access->args[ARG_BOUND]) &&
           is_absent_or_uniform(access->args[ARG_TAG]);
}

bool has_uniform_address(const struct ir_value *access)
{
    return has_uniform_range(access) && ir_is_uniform(access->args[ARG_OFFSET]);
}

/* The scalars from one lane's access to the next, where they are few enough for a wide access. Else 0. */
static uint32_t interleave(const struct ir_value *access)
{
    struct ir_shape offset = access->args[ARG_OFFSET]->shape;
    int64_t count = offset.stride / scalar_size_B(access);
    bool is_dense =
        has_uniform_range(access) && offset.kind == SHAPE_LINEAR && offset.stride % scalar_size_B(access) == 0;
    return is_dense && count >= access->count && count <= MAX_INTERLEAVE ? (uint32_t)count : 0;
}

LLVMValueRef uniform_address(struct emitter *e, const struct ir_value *access, uint32_t component,
                             LLVMValueRef otherwise)
{
    LLVMValueRef offset = plus(e, get(e, access->args[ARG_OFFSET]), (uint64_t)component * scalar_size_B(access));
    LLVMValueRef address = at_offset(e, to_pointer(e, get(e, access->args[ARG_BASE])), offset);
    if (e->is_allowed)
        address = LLVMBuildSelect(e->builder, e->is_allowed, address, otherwise, "");
    if (!access->args[ARG_BOUND])
        return address;
    LLVMValueRef is_inside = emit_binary(e, IR_ULT, offset, offset_limit(e, access, get(e, access->args[ARG_BOUND])));
    return LLVMBuildSelect(e->builder, is_inside, address, otherwise, "");
}

LLVMValueRef lane_addresses(struct emitter *e, const struct ir_value *access, uint32_t component, LLVMValueRef *mask)
{
    const struct ir_value *base = access->args[ARG_BASE], *bound = access->args[ARG_BOUND];
    LLVMValueRef offsets =
        plus(e, get_vector(e, access->args[ARG_OFFSET]), (uint64_t)component * scalar_size_B(access));
    *mask = e->is_allowed ? where_active(e, splat(e, e->is_allowed, e->lanes)) : e->active;
    if (bound) {
        LLVMValueRef limit = ir_is_uniform(bound) ? splat(e, offset_limit(e, access, get(e, bound)), e->lanes)
                                                  : offset_limit(e, access, get_vector(e, bound));
        *mask = emit_binary(e, IR_AND, *mask, LLVMBuildFreeze(e->builder, emit_binary(e, IR_ULT, offsets, limit), ""));
    }
    return at_offset(e, to_pointer(e, ir_is_uniform(base) ? get(e, base) : get_vector(e, base)), offsets);
}

/* The first address of a wide access, and which of its `stride * lanes` scalars are wanted. The offset counts as
 * signed: lane 0 may be inactive and before the buffer. */
static LLVMValueRef wide_address(struct emitter *e, const struct ir_value *access, uint32_t stride, LLVMValueRef *mask)
{
    uint32_t count = stride * e->lanes, lane_of[MAX_INTERLEAVE * MAX_LANES];
    for (uint32_t i = 0; i < count; i++)
        lane_of[i] = i % stride < access->count ? i / stride : e->lanes;
    *mask = stride == 1 ? e->active : shuffle(e, e->active, LLVMConstNull(e->mask_type), lane_of, count);

    LLVMValueRef offset = get(e, access->args[ARG_OFFSET]);
    if (access->args[ARG_BOUND]) {
        LLVMValueRef offsets = emit_binary(e, IR_ADD, splat(e, offset, count),
                                           constant_ramp(LLVMTypeOf(offset), count, 0, scalar_size_B(access)));
        LLVMValueRef limit = splat(e, offset_limit(e, access, get(e, access->args[ARG_BOUND])), count);
        *mask = emit_binary(e, IR_AND, *mask, emit_binary(e, IR_ULT, offsets, limit));
    }
    return at_offset(e, to_pointer(e, get(e, access->args[ARG_BASE])), offset);
}

/* No processor gathers or scatters 8 and 16 bits, so LLVM spells such an access out lane by lane, and takes quadratic
 * time over hundreds of them. After the first few, each kind shares one function. */
static LLVMValueRef masked_access(struct emitter *e, const char *name, LLVMTypeRef type, LLVMValueRef address,
                                  LLVMValueRef *args)
{
    LLVMTypeRef types[] = {type, LLVMTypeOf(address)}, scalar = LLVMGetElementType(type);
    bool is_narrow =
        scalar == scalar_type(e, IR_I8) || scalar == scalar_type(e, IR_I16) || scalar == scalar_type(e, IR_F16);
    bool is_spelled_out = is_narrow && (types[1] != e->pointer_type || e->lanes < MAX_LANES);
    if (is_spelled_out && ++e->spelled_out_count > MAX_SPELLED_OUT)
        return shared_intrinsic(e, name, types, ARRAY_LEN(types), args, 4);
    return intrinsic(e, name, types, ARRAY_LEN(types), args, 4);
}

/* With a vector of addresses these gather and scatter. */
static LLVMValueRef masked_load(struct emitter *e, LLVMTypeRef type, LLVMValueRef address, LLVMValueRef mask)
{
    const char *name = LLVMTypeOf(address) == e->pointer_type ? "llvm.masked.load" : "llvm.masked.gather";
    return masked_access(e, name, type, address,
                         (LLVMValueRef[]){address, constant_i32(e, 1), mask, LLVMConstNull(type)});
}

static void masked_store(struct emitter *e, LLVMValueRef value, LLVMValueRef address, LLVMValueRef mask)
{
    const char *name = LLVMTypeOf(address) == e->pointer_type ? "llvm.masked.store" : "llvm.masked.scatter";
    masked_access(e, name, LLVMTypeOf(value), address, (LLVMValueRef[]){value, address, constant_i32(e, 1), mask});
}

static LLVMValueRef aligned_to(LLVMValueRef instruction, uint32_t alignment_B)
{
    LLVMSetAlignment(instruction, alignment_B);
    return instruction;
}

/* Before AVX-512 a masked store is slow, and a load of its bytes must wait for it. Most masks are full. */
static void store_run(struct emitter *e, LLVMValueRef value, LLVMValueRef address, LLVMValueRef mask)
{
    if (e->lanes == MAX_LANES || LLVMIsConstant(mask) || ++e->shortcut_count > MAX_SHORTCUTS) {
        masked_store(e, value, address, mask);
        return;
    }
    LLVMBasicBlockRef whole = new_block(e), part = new_block(e), after = new_block(e);
    mask = LLVMBuildFreeze(e->builder, mask, "");
    LLVMBuildCondBr(e->builder, simple_intrinsic(e, "llvm.vector.reduce.and", &mask, 1), whole, part);
    LLVMPositionBuilderAtEnd(e->builder, whole);
    aligned_to(LLVMBuildStore(e->builder, value, address), 1);
    LLVMBuildBr(e->builder, after);
    LLVMPositionBuilderAtEnd(e->builder, part);
    masked_store(e, value, address, mask);
    LLVMBuildBr(e->builder, after);
    LLVMPositionBuilderAtEnd(e->builder, after);
}

/* Each scalar of a private variable is a vector, so a uniform index reaches all lanes at once. An index past the end
 * is clamped, which keeps the stack safe. */
static LLVMValueRef private_address(struct emitter *e, const struct ir_value *access)
{
    const struct ir_value *offset = access->args[ARG_OFFSET];
    uint32_t size_B = scalar_size_B(access);
    LLVMValueRef at = ir_is_uniform(offset) ? get(e, offset) : get_vector(e, offset);
    at = emit_binary(e, IR_UMIN, at, constant_like(LLVMTypeOf(at), access->variable->size_B - size_B));
    at = emit_binary(e, IR_MUL, at, constant_like(LLVMTypeOf(at), e->lanes));
    if (!ir_is_uniform(offset))
        at = emit_binary(e, IR_ADD, at, constant_ramp(scalar_type(e, IR_I32), e->lanes, 0, size_B));
    return at_offset(e, access->variable->address, at);
}

/* A vector that only this subgroup reaches needs no mask. So LLVM can keep a private variable in registers once a loop
 * is unrolled. */
static LLVMValueRef load_own(struct emitter *e, const struct ir_value *access, LLVMValueRef address)
{
    return aligned_to(LLVMBuildLoad2(e->builder, vector_type(e, access->type), address, ""), scalar_size_B(access));
}

static void store_own(struct emitter *e, const struct ir_value *store, LLVMValueRef address)
{
    LLVMValueRef value = get_vector(e, store->args[ARG_VALUES]);
    if (e->active != e->all_lanes)
        value = LLVMBuildSelect(e->builder, e->active, value, load_own(e, store, address), "");
    aligned_to(LLVMBuildStore(e->builder, value, address), scalar_size_B(store));
}

static bool is_own_vector(const struct ir_value *access)
{
    return access->space == SPACE_PRIVATE ? ir_is_uniform(access->args[ARG_OFFSET])
                                          : access->space == SPACE_ROWS && interleave(access) == 1;
}

static LLVMValueRef own_address(struct emitter *e, const struct ir_value *access)
{
    return access->space == SPACE_PRIVATE ? private_address(e, access) : uniform_address(e, access, 0, e->sink);
}

static LLVMValueRef load_uniform(struct emitter *e, const struct ir_value *load, uint32_t component)
{
    LLVMValueRef value = aligned_to(
        LLVMBuildLoad2(e->builder, scalar_type(e, load->type), uniform_address(e, load, component, e->zeroes), ""), 1);
    if (load->space == SPACE_CONSTANT) {
        static const char invariant[] = "invariant.load";
        LLVMSetMetadata(value, LLVMGetMDKindIDInContext(e->context, invariant, sizeof(invariant) - 1),
                        LLVMMetadataAsValue(e->context, LLVMMDNodeInContext2(e->context, NULL, 0)));
    }
    return value;
}

LLVMValueRef emit_load(struct emitter *e, const struct ir_value *load)
{
    if (is_own_vector(load))
        return load_own(e, load, own_address(e, load));
    if (load->space == SPACE_PRIVATE)
        return masked_load(e, vector_type(e, load->type), private_address(e, load), e->active);

    uint32_t stride = interleave(load);
    LLVMValueRef mask, wide = NULL, results = LLVMGetPoison(LLVMArrayType2(value_type(e, load), load->count));
    if (stride) {
        LLVMValueRef address = wide_address(e, load, stride, &mask);
        wide = masked_load(e, LLVMVectorType(scalar_type(e, load->type), stride * e->lanes), address, mask);
    }
    for (uint32_t i = 0; i < load->count; i++) {
        LLVMValueRef value;
        if (wide) {
            value = LLVMBuildShuffleVector(e->builder, wide, wide,
                                           constant_ramp(scalar_type(e, IR_I32), e->lanes, i, stride), "");
        } else if (has_uniform_address(load)) {
            value = load_uniform(e, load, i);
            value = ir_is_varying(load) ? splat(e, value, e->lanes) : value;
        } else {
            LLVMValueRef addresses = lane_addresses(e, load, i, &mask);
            value = masked_load(e, vector_type(e, load->type), addresses, mask);
        }
        if (load->count == 1)
            return value;
        results = LLVMBuildInsertValue(e->builder, results, value, i, "");
    }
    return results;
}

static void store_wide(struct emitter *e, const struct ir_value *store, uint32_t stride)
{
    LLVMValueRef parts[MAX_INTERLEAVE], mask, address = wide_address(e, store, stride, &mask);
    uint32_t order[MAX_INTERLEAVE * MAX_LANES];
    for (uint32_t i = 0; i < MAX_INTERLEAVE; i++)
        parts[i] = i == 0 || i < store->count ? get_vector(e, store->args[ARG_VALUES + i]) : parts[0];
    if (stride == 1) {
        store_run(e, parts[0], address, mask);
        return;
    }
    LLVMValueRef both = constant_ramp(scalar_type(e, IR_I32), 2 * e->lanes, 0, 1);
    for (uint32_t i = 0; i < stride * e->lanes; i++)
        order[i] = i % stride * e->lanes + i / stride;
    store_run(e,
              shuffle(e, LLVMBuildShuffleVector(e->builder, parts[0], parts[1], both, ""),
                      LLVMBuildShuffleVector(e->builder, parts[2], parts[3], both, ""), order, stride * e->lanes),
              address, mask);
}

/* Where lanes store to one place, any may win. */
static LLVMValueRef from_an_active_lane(struct emitter *e, const struct ir_value *value)
{
    if (ir_is_uniform(value))
        return get(e, value);
    LLVMValueRef lane = simple_intrinsic(
        e, "llvm.cttz", (LLVMValueRef[]){mask_bits(e, e->active), constant_like(scalar_type(e, IR_BOOL), 1)}, 2);
    return LLVMBuildExtractElement(e->builder, get_vector(e, value), lane, "");
}

void emit_store(struct emitter *e, const struct ir_value *store)
{
    if (is_own_vector(store)) {
        store_own(e, store, own_address(e, store));
        return;
    }
    if (store->space == SPACE_PRIVATE) {
        masked_store(e, get_vector(e, store->args[ARG_VALUES]), private_address(e, store), e->active);
        return;
    }
    if (interleave(store)) {
        store_wide(e, store, interleave(store));
        return;
    }
    for (uint32_t i = 0; i < store->count; i++) {
        const struct ir_value *value = store->args[ARG_VALUES + i];
        if (has_uniform_address(store)) {
            aligned_to(LLVMBuildStore(e->builder, from_an_active_lane(e, value), uniform_address(e, store, i, e->sink)),
                       1);
        } else {
            LLVMValueRef mask, addresses = lane_addresses(e, store, i, &mask);
            masked_store(e, get_vector(e, value), addresses, mask);
        }
    }
}
