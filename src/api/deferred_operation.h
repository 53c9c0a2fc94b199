/* Where a command on acceleration structures or micromaps goes: into a command buffer, into a deferred operation, or
 * to the calling thread at once. */
#pragma once

#include "accel/commands.h"
#include "api/api.h"
#include "exec/command_buffer.h"

struct destination {
    struct call call;
    struct command_buffer *commands;      /* NULL for the host */
    struct deferred_operation *operation; /* may be NULL */
    struct arena arena;                   /* of a command that runs at once */
    VkResult result;                      /* so far */
    bool is_protected;
};

struct destination to_commands(VkCommandBuffer handle, const char *command);
struct destination to_host(VkDevice device, VkDeferredOperationKHR handle, const char *command);

/* Zeroed memory that lasts until the command has run. NULL where memory ran out. */
void *destination_alloc(struct destination *to, size_t size_B);

static inline void destination_require(struct destination *to, bool is_safe)
{
    if (!is_safe && to->result == VK_SUCCESS)
        to->result = VK_ERROR_VALIDATION_FAILED;
}

/* Ends the call, and gives its result. The command is left out after any failure. */
VkResult destination_send(struct destination *to, struct accel_command command);
