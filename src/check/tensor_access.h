/* How watched shaders reach tensors. */
#pragma once

#include "check/watch.h"
#include "resource/tensor.h"

/* The type of a shader's variable. */
struct tensor_type {
    uint32_t rank, element_B;
    enum element_kind kind;
};

/* As watch_descriptor(). Also NULL where the descriptor, which may be NULL itself, has no tensor of the type. That is
 * a finding if `is_use`. */
struct touch *watch_tensor(struct watch *watch, const union descriptor *descriptor, struct tensor_type type,
                           uint32_t mode, bool is_use);
