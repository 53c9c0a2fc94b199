/* The rules that keep protected contents from unprotected ones. Call these only while checks are on. Work that breaks
 * one is left out, so those that return a bool say whether it may be done. */
#pragma once

#include "check/command_rules.h"
#include "check/state/tracker.h"

/* Takes a buffer, an image or a tensor. */
bool resource_is_protected(const struct object *resource);

void check_protected_queues(const struct call *call, const VkDeviceCreateInfo *info);
void check_protected_allocation(const struct call *call, const VkMemoryAllocateInfo *info);

/* For a copy, a blit, a resolve or a clear. The operands are buffers or images, and `src` may be NULL. */
bool check_protected_transfer(const struct transfer_call *transfer, const void *src, const void *dst);
/* For queries and indirect commands. `id` follows the command's name. */
bool check_unprotected_command(const struct transfer_call *transfer, const char *id);
void check_protected_pipeline(const struct transfer_call *transfer, VkPipelineCreateFlags2 flags);

/* At execution, for the shaders and attachments of the tracker's command. These need the checker's mutex. */
bool check_protected_access(const struct tracker *tracker, const struct object *resource, bool writes,
                            bool is_by_vertices);
bool check_protected_attachment_clear(const struct tracker *tracker, const struct object *image);
