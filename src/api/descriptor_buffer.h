/* What the creation of a view or a sampler owes to descriptor buffers. */
#pragma once

#include "check/report.h"

/* Takes a new object, or NULL, with the chain of its create-info. Destroys it and returns NULL where it gets no id. */
void *with_descriptor_id(const struct call *call, const VkAllocationCallbacks *allocator, void *object,
                         const void *chain, bool is_captured, VkResult *result);
