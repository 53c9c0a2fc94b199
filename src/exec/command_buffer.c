#include "exec/command_buffer.h"

#include <string.h>

#include "check/checker.h"
#include "device/lost.h"
#include "exec/group_replay.h"
#include "exec/replay.h"

struct command_buffer *command_buffer_create(struct device *device, struct command_pool *pool)
{
    struct command_buffer *buffer =
        device_new_object(device, &pool->allocator, VK_OBJECT_TYPE_COMMAND_BUFFER, sizeof(*buffer));
    if (!buffer)
        return NULL;
    buffer->device = device;
    buffer->family = pool->family;
    buffer->is_protected = pool->is_protected;
    buffer->arena.allocator = &pool->allocator;
    buffer->end = &buffer->first;
    list_append(&pool->buffers, &buffer->link);
    return buffer;
}

void command_buffer_destroy(struct command_buffer *buffer)
{
    if (!buffer)
        return;
    list_remove(&buffer->link);
    arena_release(&buffer->arena);
    device_free_object(buffer->device, buffer->arena.allocator, buffer);
}

void command_buffer_reset(struct command_buffer *buffer, bool release_memory)
{
    if (release_memory)
        arena_release(&buffer->arena);
    else
        arena_reset(&buffer->arena);
    buffer->first = NULL;
    buffer->end = &buffer->first;
    buffer->result = VK_SUCCESS;
    memset(buffer->pushed, 0, sizeof(buffer->pushed));
    memset(buffer->descriptor_buffers, 0, sizeof(buffer->descriptor_buffers));
    buffer->labels = (struct label_stack){0};
    buffer->device_mask = buffer->first_device_mask = device_full_mask(buffer->device);
    buffer->pass = (struct pass_recording){0};
    buffer->is_rendering = buffer->condition.is_active = false;
}

void *command_buffer_alloc(struct command_buffer *buffer, size_t size_B)
{
    void *memory = arena_alloc(&buffer->arena, size_B);
    if (!memory)
        buffer->result = VK_ERROR_OUT_OF_HOST_MEMORY;
    return memory;
}

void command_buffer_begin_call(struct command_buffer *buffer, const char *command)
{
    if (buffer->device->checker)
        buffer->origin = origin_here(buffer->device->checker, command);
}

void command_buffer_add(struct command_buffer *buffer, command_function *function, const void *arguments,
                        size_t arguments_B)
{
    struct command *command = command_buffer_alloc(buffer, sizeof(*command) + arguments_B);
    if (!command)
        return;
    command->function = function;
    command->device_mask = buffer->device_mask;
    command->name = buffer->origin.command;
    command->stack = buffer->origin.stack;
    if (arguments_B)
        memcpy(command->arguments, arguments, arguments_B);
    *buffer->end = command;
    buffer->end = &command->next;
}

void command_buffer_join_devices(struct command_buffer *buffer, command_function *function, const void *arguments,
                                 size_t arguments_B)
{
    struct command **added = buffer->end;
    if (function || buffer->device->group_size > 1)
        command_buffer_add(buffer, function, arguments, arguments_B);
    if (*added)
        (*added)->joins_devices = true;
}

void command_buffer_set_device_mask(struct command_buffer *buffer, uint32_t device_mask)
{
    device_mask &= device_full_mask(buffer->device);
    buffer->device_mask = device_mask ? device_mask : buffer->device_mask;
}

void command_run(const struct command *command, struct replay *replay)
{
    if (device_is_lost(replay->device))
        return;
    struct tracker *tracker = replay->tracker;
    if (tracker)
        tracker->at = (struct origin){command->name, command->stack, tracker->labels.top, tracker->at.queue_label};
    command->function(replay, command->arguments);
    if (replay->device->apertures.is_soiled)
        apertures_scrub_buffers(&replay->device->apertures);
}

void command_buffer_replay(const struct command_buffer *buffer, struct replay *replay)
{
    if (replay->tracker)
        replay->tracker->is_protected = buffer->is_protected;
    if (replay->device->group_size > 1) {
        group_replay(buffer, replay);
        return;
    }
    for (const struct command *command = buffer->first; command; command = command->next)
        command_run(command, replay);
}
