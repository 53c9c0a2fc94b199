/* The loops around the shader: over workgroups, over the stretches between barriers, and over subgroups.
 *
 * At a barrier a subgroup saves what it needs in its frame, notes where to resume, and yields to the next one. Rounds
 * go on until all have finished. The scratch memory is the shared variables, then the frames. */
#include <llvm-c/Target.h>

#include "shader/codegen/emitter.h"

/* A private variable up to this size stays on the stack, where LLVM may turn it into registers. */
#define MAX_STACK_VARIABLE_B 256
#define FINISHED UINT32_MAX

struct loops {
    uint32_t subgroup_count;
    bool has_barriers;
    uint64_t saves_offset_B, frame_B;
    LLVMValueRef frame_size_slot; /* the size is known only once all barriers are emitted */
    LLVMValueRef resume_switch, is_unfinished;
    LLVMBasicBlockRef next_subgroup;
};

/* A loop that runs at least once. */
struct counted_loop {
    LLVMValueRef counter, index;
    LLVMBasicBlockRef body;
};

static struct counted_loop begin_loop(struct emitter *e)
{
    struct counted_loop loop = {stack_slot(e, scalar_type(e, IR_I32)), NULL, new_block(e)};
    LLVMBuildStore(e->builder, constant_i32(e, 0), loop.counter);
    LLVMBuildBr(e->builder, loop.body);
    LLVMPositionBuilderAtEnd(e->builder, loop.body);
    loop.index = LLVMBuildLoad2(e->builder, scalar_type(e, IR_I32), loop.counter, "");
    return loop;
}

static void end_loop_unless(struct emitter *e, const struct counted_loop *loop, LLVMValueRef next, LLVMValueRef goes_on)
{
    LLVMBasicBlockRef after = new_block(e);
    LLVMBuildStore(e->builder, next, loop->counter);
    LLVMBuildCondBr(e->builder, goes_on, loop->body, after);
    LLVMPositionBuilderAtEnd(e->builder, after);
}

static void end_loop(struct emitter *e, const struct counted_loop *loop, LLVMValueRef count)
{
    LLVMValueRef next = emit_binary(e, IR_ADD, loop->index, constant_i32(e, 1));
    end_loop_unless(e, loop, next, emit_binary(e, IR_ULT, next, count));
}

static bool is_on_stack(const struct ir_variable *variable)
{
    return variable->is_in_memory && variable->size_B <= MAX_STACK_VARIABLE_B;
}

/* Moves a subgroup's state to or from its frame. */
struct frame_cursor {
    bool is_saving;
    uint64_t offset_B;
};

static LLVMValueRef take_place(struct emitter *e, struct frame_cursor *cursor, uint64_t size_B, uint32_t *alignment_B)
{
    *alignment_B = is_power_of_two(size_B) ? MIN(size_B, SCRATCH_ALIGNMENT_B) : SCRATCH_ALIGNMENT_B;
    uint64_t offset_B = size_align(cursor->offset_B, *alignment_B);
    cursor->offset_B = offset_B + size_B;
    return at_offset(e, e->frame, constant_i32(e, offset_B));
}

/* Stores the value, or loads one of its type. */
static LLVMValueRef move_value(struct emitter *e, struct frame_cursor *cursor, LLVMValueRef value)
{
    uint32_t alignment_B;
    LLVMValueRef place =
        take_place(e, cursor, LLVMStoreSizeOfType(LLVMGetModuleDataLayout(e->module), LLVMTypeOf(value)), &alignment_B);
    LLVMValueRef access = cursor->is_saving ? LLVMBuildStore(e->builder, value, place)
                                            : LLVMBuildLoad2(e->builder, LLVMTypeOf(value), place, "");
    LLVMSetAlignment(access, alignment_B);
    return cursor->is_saving ? value : access;
}

static void move_stack_variable(struct emitter *e, struct frame_cursor *cursor, const struct ir_variable *variable)
{
    uint32_t alignment_B, size_B = variable->size_B * e->lanes;
    LLVMValueRef place = take_place(e, cursor, size_B, &alignment_B);
    LLVMBuildMemCpy(e->builder, cursor->is_saving ? place : variable->address, alignment_B,
                    cursor->is_saving ? variable->address : place, alignment_B, constant_i32(e, size_B));
}

/* Returns the end of what is moved. */
static uint64_t move_state(struct emitter *e, struct frame_cursor cursor)
{
    const struct ir_block *barrier = e->block;
    for (uint32_t i = 0; i < barrier->saved.count; i++) {
        const struct ir_value *value = barrier->saved.items[i];
        LLVMValueRef held = LLVMBuildLoad2(e->builder, value_type(e, value), value->slot, "");
        LLVMBuildStore(e->builder, move_value(e, &cursor, held), value->slot);
    }
    if (barrier->pending.count)
        e->active = move_value(e, &cursor, e->active);
    for (uint32_t i = 0; i < barrier->pending.count; i++) {
        struct waiting before = e->pending[i];
        e->pending[i].values = NEW_ARRAY(e->shader->compilation, LLVMValueRef, before.count);
        for (uint32_t k = 0; k < before.count; k++)
            e->pending[i].values[k] = move_value(e, &cursor, before.values[k]);
    }
    for (uint32_t i = 0; i < e->shader->variables.count; i++)
        if (is_on_stack(e->shader->variables.items[i]))
            move_stack_variable(e, &cursor, e->shader->variables.items[i]);
    return cursor.offset_B;
}

static void suspend(struct emitter *e, void *context)
{
    struct loops *loops = context;
    uint64_t end_B = move_state(e, (struct frame_cursor){true, loops->saves_offset_B});
    loops->frame_B = MAX(loops->frame_B, size_align(end_B, SCRATCH_ALIGNMENT_B));
    LLVMBuildStore(e->builder, constant_i32(e, e->block->index), e->frame);
    LLVMBuildStore(e->builder, constant_like(scalar_type(e, IR_BOOL), 1), loops->is_unfinished);
    LLVMBuildBr(e->builder, loops->next_subgroup);

    LLVMBasicBlockRef resume = new_block(e);
    LLVMAddCase(loops->resume_switch, constant_i32(e, e->block->index), resume);
    LLVMPositionBuilderAtEnd(e->builder, resume);
    move_state(e, (struct frame_cursor){false, loops->saves_offset_B});
}

/* A frame is the place to resume, the large private variables, and what the barrier with the most saves. */
static void plan_frames(struct emitter *e, struct loops *loops)
{
    uint64_t end_B = SCRATCH_ALIGNMENT_B;
    for (uint32_t i = 0; i < e->shader->variables.count; i++) {
        struct ir_variable *variable = e->shader->variables.items[i];
        uint64_t size_B = (uint64_t)variable->size_B * e->lanes;
        if (is_on_stack(variable)) {
            variable->address = stack_slot(e, LLVMArrayType2(scalar_type(e, IR_I8), size_B));
            LLVMSetAlignment(variable->address, SCRATCH_ALIGNMENT_B);
        } else if (variable->is_in_memory) {
            variable->frame_offset_B = (uint32_t)end_B;
            end_B = size_align(end_B + size_B, SCRATCH_ALIGNMENT_B);
        }
    }
    loops->saves_offset_B = loops->frame_B = end_B;
    for (uint32_t i = 0; i < e->shader->blocks.count; i++)
        loops->has_barriers |= ir_block_at(e->shader, i)->ends_in_barrier;
}

static uint32_t invocation_count(const struct emitter *e)
{
    const uint32_t *size = e->shader->info->group_size;
    return size[0] * size[1] * size[2];
}

static bool is_compute(const struct emitter *e)
{
    return e->shader->compilation->source->stage == VK_SHADER_STAGE_COMPUTE_BIT;
}

static uint64_t frames_offset_B(const struct emitter *e)
{
    return size_align(e->shader->shared_B, SCRATCH_ALIGNMENT_B);
}

static void begin_subgroup(struct emitter *e, const struct loops *loops, LLVMValueRef index)
{
    e->subgroup_id = index;
    LLVMValueRef frame_B =
        emit_binary(e, IR_MUL, index, LLVMBuildLoad2(e->builder, LLVMTypeOf(index), loops->frame_size_slot, ""));
    e->frame = at_offset(e, e->scratch, emit_binary(e, IR_ADD, frame_B, constant_i32(e, frames_offset_B(e))));
    for (uint32_t i = 0; i < e->shader->variables.count; i++) {
        struct ir_variable *variable = e->shader->variables.items[i];
        if (variable->is_in_memory && !is_on_stack(variable))
            variable->address = at_offset(e, e->frame, constant_i32(e, variable->frame_offset_B));
    }

    LLVMValueRef left = emit_binary(e, IR_SUB, constant_i32(e, invocation_count(e)),
                                    emit_binary(e, IR_MUL, index, constant_i32(e, e->lanes)));
    e->all_lanes =
        invocation_count(e) % e->lanes == 0
            ? LLVMConstAllOnes(e->mask_type)
            : emit_binary(e, IR_ULT, constant_ramp(scalar_type(e, IR_I32), e->lanes, 0, 1), splat(e, left, e->lanes));
    if (!is_compute(e))
        e->all_lanes = mask_of_bits(e, LLVMGetParam(e->function, 2));
    enter_graph(e);
}

static void emit_round(struct emitter *e, struct loops *loops, LLVMValueRef round)
{
    struct counted_loop subgroups = begin_loop(e);
    begin_subgroup(e, loops, subgroups.index);
    LLVMBasicBlockRef start = first_block(e);
    struct block_exits exits = {new_block(e), suspend, loops};
    loops->next_subgroup = new_block(e);
    if (loops->has_barriers) {
        LLVMValueRef noted = LLVMBuildLoad2(e->builder, scalar_type(e, IR_I32), e->frame, "");
        LLVMValueRef place =
            LLVMBuildSelect(e->builder, emit_binary(e, IR_EQ, round, constant_i32(e, 0)), round, noted, "");
        loops->resume_switch = LLVMBuildSwitch(e->builder, place, loops->next_subgroup, 1);
        LLVMAddCase(loops->resume_switch, constant_i32(e, 0), start);
    } else {
        LLVMBuildBr(e->builder, start);
    }

    for (uint32_t i = 1; i < e->shader->blocks.count; i++)
        emit_block(e, ir_block_at(e->shader, i), &exits);
    LLVMPositionBuilderAtEnd(e->builder, exits.finished);
    if (loops->has_barriers)
        LLVMBuildStore(e->builder, constant_i32(e, FINISHED), e->frame);
    LLVMBuildBr(e->builder, loops->next_subgroup);
    LLVMPositionBuilderAtEnd(e->builder, loops->next_subgroup);
    end_loop(e, &subgroups, constant_i32(e, loops->subgroup_count));
}

static void emit_workgroup(struct emitter *e, struct loops *loops)
{
    LLVMTypeRef flag = scalar_type(e, IR_BOOL);
    if (e->shader->zeroes_shared)
        LLVMBuildMemSet(e->builder, e->scratch, LLVMConstNull(scalar_type(e, IR_I8)),
                        constant_i32(e, e->shader->shared_B), SCRATCH_ALIGNMENT_B);
    note_deadline(e);
    struct counted_loop rounds = begin_loop(e);
    loops->is_unfinished = stack_slot(e, flag);
    LLVMBuildStore(e->builder, LLVMConstNull(flag), loops->is_unfinished);
    emit_round(e, loops, rounds.index);
    end_loop_unless(e, &rounds, constant_i32(e, 1), LLVMBuildLoad2(e->builder, flag, loops->is_unfinished, ""));
}

uint64_t emit_function(struct emitter *e)
{
    LLVMBasicBlockRef slots = new_block(e), start = new_block(e);
    LLVMPositionBuilderAtEnd(e->entry_builder, slots);
    LLVMPositionBuilderAtEnd(e->builder, start);
    e->environment = LLVMGetParam(e->function, 0);
    e->scratch = LLVMGetParam(e->function, 1);
    e->windows = pointer_in_environment(e, offsetof(struct shader_environment, windows));
    e->zeroes = stack_slot(e, scalar_type(e, IR_I64));
    e->sink = stack_slot(e, scalar_type(e, IR_I64));
    LLVMBuildStore(e->builder, LLVMConstNull(scalar_type(e, IR_I64)), e->zeroes);

    struct loops loops = {.subgroup_count = div_round_up(invocation_count(e), e->lanes)};
    loops.frame_size_slot = stack_slot(e, scalar_type(e, IR_I32));
    prepare_blocks(e);
    prepare_polls(e);
    plan_frames(e, &loops);
    emit_values(e, e->shader->prologue);

    struct counted_loop groups = begin_loop(e);
    for (int axis = 0; axis < 3; axis++)
        e->group_id[axis] = LLVMGetParam(e->function, 2 + axis);
    e->group_id[0] = emit_binary(e, IR_ADD, e->group_id[0], groups.index);
    emit_workgroup(e, &loops);
    end_loop(e, &groups, is_compute(e) ? LLVMGetParam(e->function, 5) : constant_i32(e, 1));
    LLVMBuildRetVoid(e->builder);
    LLVMBuildStore(e->entry_builder, constant_i32(e, loops.has_barriers ? loops.frame_B : 0), loops.frame_size_slot);
    LLVMBuildBr(e->entry_builder, start);
    return frames_offset_B(e) + loops.frame_B * (loops.has_barriers ? loops.subgroup_count : 1);
}
