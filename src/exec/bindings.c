#include "exec/bindings.h"

#include <string.h>

#include "exec/replay.h"

struct set_command {
    VkShaderStageFlags stages;
    struct bound_set set;
};

struct stored_set_command {
    VkShaderStageFlags stages;
    uint32_t index;
    union descriptor range;
};

struct pushed_constants {
    VkShaderStageFlags stages;
    uint32_t offset_B, size_B;
    uint8_t values[MAX_PUSH_CONSTANTS_B];
};

static void bind_compute_pipeline(struct replay *replay, const void *arguments)
{
    replay->compute.pipeline = *(const struct pipeline *const *)arguments;
}

static void bind_graphics_pipeline(struct replay *replay, const void *arguments)
{
    struct draw_bindings *bindings = &replay->graphics;
    bindings->pipeline = *(const struct pipeline *const *)arguments;
    bindings->has_new_state = true;
    const struct graphics_state *fixed = bindings->pipeline->graphics;
    for (const struct state_part *part = fixed->static_parts; part < fixed->static_parts + fixed->static_count; part++)
        memcpy((uint8_t *)&bindings->state + part->offset_B, (const uint8_t *)&fixed->values + part->offset_B,
               part->size_B);
}

void record_bind_pipeline(struct command_buffer *buffer, VkPipelineBindPoint point, const struct pipeline *pipeline)
{
    if (pipeline && pipeline->bind_point == point)
        RECORD(buffer, point == VK_PIPELINE_BIND_POINT_COMPUTE ? bind_compute_pipeline : bind_graphics_pipeline,
               &pipeline);
}

/* For a change. Takes one bind point's stages out of `*stages`, and gives NULL when none are left. */
static struct shader_environment *take_environment(struct replay *replay, VkShaderStageFlags *stages)
{
    if (*stages & VK_SHADER_STAGE_COMPUTE_BIT) {
        *stages &= ~VK_SHADER_STAGE_COMPUTE_BIT;
        return &replay->compute.environment;
    }
    if (!(*stages & VK_SHADER_STAGE_ALL_GRAPHICS))
        return NULL;
    *stages = 0;
    replay->graphics.has_new_environment = true;
    return &replay->graphics.environment;
}

static void bind_set(struct replay *replay, const void *arguments)
{
    const struct set_command *command = arguments;
    const struct bound_set *set = &command->set;
    VkShaderStageFlags stages = command->stages;
    for (struct shader_environment *environment; (environment = take_environment(replay, &stages));) {
        environment->stored_sets[set->index] = (union descriptor){0};
        environment->sets[set->index] = set->descriptors;
        environment->set_sizes_B[set->index] = set->descriptor_count * sizeof(union descriptor);
        memcpy(environment->dynamic_offsets[set->index], set->dynamic_offsets, sizeof(set->dynamic_offsets));
    }
}

void record_bind_set(struct command_buffer *buffer, VkShaderStageFlags stages, const struct bound_set *set)
{
    struct set_command command = {stages, *set};
    RECORD(buffer, bind_set, &command);
}

static void bind_stored_set(struct replay *replay, const void *arguments)
{
    const struct stored_set_command *command = arguments;
    VkShaderStageFlags stages = command->stages;
    for (struct shader_environment *environment; (environment = take_environment(replay, &stages));) {
        environment->stored_sets[command->index] = command->range;
        environment->set_sizes_B[command->index] = 0;
    }
}

void record_bind_stored_set(struct command_buffer *buffer, VkShaderStageFlags stages, uint32_t index,
                            const union descriptor *range)
{
    struct stored_set_command command = {stages, index, *range};
    RECORD(buffer, bind_stored_set, &command);
}

static void push_constants(struct replay *replay, const void *arguments)
{
    const struct pushed_constants *pushed = arguments;
    VkShaderStageFlags stages = pushed->stages;
    for (struct shader_environment *environment; (environment = take_environment(replay, &stages));)
        memcpy(environment->push_constants + pushed->offset_B, pushed->values, pushed->size_B);
}

void record_push_constants(struct command_buffer *buffer, VkShaderStageFlags stages, uint32_t offset_B, uint32_t size_B,
                           const void *values)
{
    struct pushed_constants pushed = {stages, offset_B, size_B};
    if (offset_B > MAX_PUSH_CONSTANTS_B || size_B > MAX_PUSH_CONSTANTS_B - offset_B)
        return;
    memcpy(pushed.values, values, size_B);
    command_buffer_add(buffer, push_constants, &pushed, offsetof(struct pushed_constants, values) + size_B);
}
