/* How watched shaders read descriptor buffers. Nothing in a descriptor is followed before it has been tested. */
#pragma once

#include "check/watch.h"
#include "resource/stored_descriptor.h"

/* The part of a stored descriptor, as a set would hold it, until the end of the run. NULL where it is not valid, which
 * is a finding if `is_use`. */
const union descriptor *watch_stored(struct watch *watch, const struct stored_descriptor *at, enum stored_part part,
                                     bool is_use);

/* A buffer that holds the address, or NULL. Of aliases it prefers one with the usage, and then one with most of the
 * `size_B` bytes from there. Takes the mutex. */
const struct buffer *buffer_at_address(struct checker *checker, uint64_t address, uint64_t size_B,
                                       VkBufferUsageFlags2 usage);
