/* Optimal tensors that alias optimal images. Linear ones share the record of their memory, as buffers do.
 *
 * Such a tensor has a storage of its own. But while an image that it agrees with holds the memory, in a layout for
 * aliasing, the tensor's accesses count as accesses to that image's storage. All these need the mutex. */
#pragma once

#include "check/state/storage.h"
#include "check/state/tracker.h"

/* The storage that the accesses of a tensor reach now. */
struct storage *tensors_storage_in_use(struct storage *own);

/* Comes before an access to a tensor's own storage, once that is prepared. Says why an image that has the memory does
 * not share its contents. */
void tensors_begin_access(const struct tracker *tracker, struct storage *own);

/* For a storage that has just ceased to hold its memory, since its last resource is gone. The tensors that shared its
 * contents keep them. */
void tensors_inherit(struct checker *checker, struct storage *gone);

/* Accepts the storage of any resource. */
static inline bool storage_is_of_tensor(const struct storage *storage)
{
    return storage->resource && storage->resource->type == VK_OBJECT_TYPE_TENSOR_ARM;
}

struct element_text {
    char text[MAX_TENSOR_RANK * sizeof("4294967295, ")];
};

/* `0, 17, 3` for the element that holds a byte. */
struct element_text element_text(const struct object *tensor, uint64_t offset_B);
