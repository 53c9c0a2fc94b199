/* A copy of a whole tensor, as copies between surfaces. */
#pragma once

#include "layout/tensor_layout.h"
#include "transfer/tracked.h"

struct tensor_operand {
    uint8_t *data;
    struct tensor_layout layout;
};

/* The two have the same sizes, and elements of one size. */
struct tensor_copy {
    struct tensor_operand dst, src;
};

DECLARE_TRACKED(tracked_copy_tensor, tensor_copy);
