#include "exec/graphics.h"

#include <string.h>

#include "device/lost.h"
#include "device/messages.h"
#include "exec/replay.h"

struct state_command {
    struct state_part part;
    uint8_t values[sizeof(struct dynamic_state)];
};

struct range_command {
    struct bound_range range;
    uint32_t number; /* the binding, or the size of an index */
};

static void set_state(struct replay *replay, const void *arguments)
{
    const struct state_command *command = arguments;
    uint8_t *state = (uint8_t *)&replay->graphics.state + command->part.offset_B;
    replay->graphics.has_new_state |= memcmp(state, command->values, command->part.size_B) != 0;
    memcpy(state, command->values, command->part.size_B);
}

void record_state(struct command_buffer *buffer, struct state_part part, const void *values)
{
    struct state_command command;
    command.part = part;
    memcpy(command.values, values, part.size_B);
    command_buffer_add(buffer, set_state, &command, offsetof(struct state_command, values) + part.size_B);
}

static void bind_vertex_buffer(struct replay *replay, const void *arguments)
{
    const struct range_command *command = arguments;
    replay->graphics.vertex_buffers[command->number] = command->range;
}

void record_vertex_buffer(struct command_buffer *buffer, uint32_t binding, struct bound_range range)
{
    struct range_command command = {range, binding};
    RECORD(buffer, bind_vertex_buffer, &command);
}

static void bind_index_buffer(struct replay *replay, const void *arguments)
{
    const struct range_command *command = arguments;
    replay->graphics.index_buffer = command->range;
    replay->graphics.index_B = command->number;
}

void record_index_buffer(struct command_buffer *buffer, struct bound_range range, uint32_t index_B)
{
    struct range_command command = {range, index_B};
    RECORD(buffer, bind_index_buffer, &command);
}

/* Returns NULL, or why the draw was left out. */
static const char *try_draw(struct replay *replay, const struct draw_call *call)
{
    struct draw_bindings *bindings = &replay->graphics;
    if (!replay->rendering)
        return "no render pass instance has begun";
    if (!bindings->pipeline)
        return "no graphics pipeline is bound";
    for (size_t i = 0; i < ARRAY_LEN(bindings->pipeline->stages); i++) {
        const char *obstacle =
            stage_find_obstacle(&bindings->pipeline->stages[i], &bindings->environment, replay->tracker);
        if (obstacle)
            return obstacle;
    }
    replay->rasterizer = replay->rasterizer ? replay->rasterizer : rasterizer_create(replay->device);
    if (!replay->rasterizer || !rasterizer_draw(replay->rasterizer, replay->tracker, replay->rendering, bindings, call))
        device_lose_to_memory(replay->device, "a draw");
    return NULL;
}

static void draw(struct replay *replay, const void *arguments)
{
    const char *obstacle = replay->is_discarding ? NULL : try_draw(replay, arguments);
    if (obstacle)
        explain_failure(replay->device->instance, VK_ERROR_VALIDATION_FAILED, "a draw was skipped: %s", obstacle);
}

void record_draw(struct command_buffer *buffer, const struct draw_call *call)
{
    RECORD(buffer, draw, call);
}

static void draw_indirectly(struct replay *replay, const void *arguments)
{
    const struct indirect_draws *draws = arguments;
    struct operand from = draws->first;
    uint32_t count = draws->count;
    if (replay->is_discarding ||
        (draws->stored_count.data && !access_fetch(replay->tracker, &draws->stored_count, &count)))
        return;
    for (uint32_t i = 0; i < MIN(count, draws->count); i++, from.data += draws->stride_B) {
        union {
            VkDrawIndirectCommand plain;
            VkDrawIndexedIndirectCommand indexed;
        } given;
        if (!access_fetch(replay->tracker, &from, &given))
            continue;
        const VkDrawIndexedIndirectCommand *indexed = &given.indexed;
        draw(replay,
             &(struct draw_call){draws->is_indexed, indexed->indexCount, indexed->instanceCount, indexed->firstIndex,
                                 draws->is_indexed ? indexed->firstInstance : given.plain.firstInstance,
                                 draws->is_indexed ? indexed->vertexOffset : 0, i});
    }
}

void record_indirect_draws(struct command_buffer *buffer, const struct indirect_draws *draws)
{
    RECORD(buffer, draw_indirectly, draws);
}

static void flush(struct replay *replay, const void *arguments)
{
    rasterizer_flush(replay->rasterizer);
}

void record_draw_flush(struct command_buffer *buffer)
{
    command_buffer_add(buffer, flush, NULL, 0);
}
