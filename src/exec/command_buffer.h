/* Command pools and command buffers. A recorded command is a function and its arguments, which queues replay. */
#pragma once

#include <stdalign.h>

#include "check/origin.h"
#include "resource/descriptor.h"

struct replay;

typedef void command_function(struct replay *replay, const void *arguments);

struct command {
    struct command *next;
    command_function *function;
    const char *name;
    const struct call_stack *stack;
    uint32_t device_mask;
    bool joins_devices; /* it runs once for a group, after all have come this far; then it may lack a function */
    alignas(max_align_t) uint8_t arguments[];
};

struct command_pool {
    struct object base;
    VkAllocationCallbacks allocator;
    const VkQueueFamilyProperties *family;
    bool is_protected;
    struct list buffers;
};

/* The render pass instance that is being recorded. */
struct pass_recording {
    const struct render_pass *pass;
    uint32_t subpass;
    VkRect2D area;
    uint32_t layer_count;
    struct pass_attachment *attachments; /* in the arena */
    struct dynamic_stores *stores;       /* of dynamic rendering; in the arena */
    uint32_t device_mask;                /* 0 outside an instance */
    uint32_t device_area_count;          /* 0 where all devices have `area` */
    VkRect2D device_areas[MAX_GROUP_SIZE];
};

/* Where a block of conditional rendering began. */
struct condition_recording {
    bool is_active, is_in_pass;
    uint32_t subpass;
};

struct command_buffer {
    struct object base;
    struct device *device;
    const VkQueueFamilyProperties *family;
    bool is_protected;
    struct list link; /* in the pool */
    struct arena arena;
    struct command *first, **end;
    VkResult result;           /* of recording so far */
    struct origin origin;      /* of the call that is being recorded */
    struct label_stack labels; /* as far as this one shows them */
    uint32_t device_mask, first_device_mask;
    struct pass_recording pass;
    bool is_rendering; /* it has begun a render pass instance, and not ended it */
    struct condition_recording condition;
    struct pushed_descriptors {
        const union descriptor *descriptors; /* in the arena */
        uint32_t count;
    } pushed[2];                                                 /* the last, by bind point */
    union descriptor descriptor_buffers[MAX_DESCRIPTOR_BUFFERS]; /* the bound ranges */
};

DEFINE_HANDLE_CASTS(command_pool, VkCommandPool, COMMAND_POOL)
DEFINE_HANDLE_CASTS(command_buffer, VkCommandBuffer, COMMAND_BUFFER)

/* NULL where memory ran out. */
struct command_buffer *command_buffer_create(struct device *device, struct command_pool *pool);
void command_buffer_destroy(struct command_buffer *buffer);
void command_buffer_reset(struct command_buffer *buffer, bool release_memory);

/* Zeroed memory that lasts until the reset. NULL where memory ran out, which vkEndCommandBuffer then reports. */
void *command_buffer_alloc(struct command_buffer *buffer, size_t size_B);

/* Names the call that the next commands come from. Those that access memory need it. */
void command_buffer_begin_call(struct command_buffer *buffer, const char *command);

/* Appends a command with a copy of its arguments. */
void command_buffer_add(struct command_buffer *buffer, command_function *function, const void *arguments,
                        size_t arguments_B);
#define RECORD(buffer, function, arguments) command_buffer_add(buffer, function, arguments, sizeof(*(arguments)))

/* In a group, makes all devices run the commands so far before any goes on. Then the function, which may be NULL, runs
 * once with the first replay. On a single device it is a command like any other. */
void command_buffer_join_devices(struct command_buffer *buffer, command_function *function, const void *arguments,
                                 size_t arguments_B);
/* For the commands that follow. One that names no device of the group is ignored. */
void command_buffer_set_device_mask(struct command_buffer *buffer, uint32_t device_mask);

void command_run(const struct command *command, struct replay *replay);
void command_buffer_replay(const struct command_buffer *buffer, struct replay *replay);
