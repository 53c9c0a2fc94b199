/* Shaders that reach tensors. They are assembled at run time, for any type and rank. */
#pragma once

#include "tensors/tensor_test.h"

#define ACCESSOR_LANES 16
/* With `has_substitute`, what a read outside the tensor gives: this number, or true. */
#define SUBSTITUTE 1

/* The code lasts until the next call but one. */
struct spirv assemble(const char *text);

/* Each invocation reads or writes `length` elements of one of two tensors, at its own coordinates. */
struct accessor {
    VkFormat format; /* chooses the type */
    uint32_t rank;
    uint32_t length; /* 0 for a scalar */
    bool writes, has_substitute;
    bool gives_sizes;         /* in place of elements, `rank` of them */
    bool is_in_rows;          /* a workgroup takes its first lane's coordinates, and counts up the innermost */
    bool takes_turns;         /* odd invocations take the second tensor */
    uint32_t unused_count;    /* of the last elements that it reads, which it drops */
    uint32_t coordinate_bits; /* they are signed; 0 for 32 bits without a sign */
    VkDescriptorSetLayoutCreateFlags set_flags;
    VkDescriptorBindingFlags binding_flags;

    VkDescriptorSetLayout tensor_set;
    struct kernel kernel;
};

static inline uint32_t accessor_length(const struct accessor *accessor)
{
    return accessor->length ? accessor->length : 1;
}

/* Fills in the last two members. */
void accessor_compile(struct accessor *accessor);
/* With its tensors in pushed descriptors. */
struct accessor pushing_accessor(struct accessor accessor);

/* Records a dispatch for `count` invocations, a multiple of ACCESSOR_LANES, with MAX_RANK coordinates each. The caller
 * has bound the tensors. Returns their elements, which follow one another: to be filled in, or to be read later. */
uint8_t *accessor_dispatch(VkCommandBuffer commands, const struct accessor *accessor, const int64_t *coordinates,
                           uint32_t count);
void push_tensors(VkCommandBuffer commands, const struct accessor *accessor, VkTensorViewARM first,
                  VkTensorViewARM second);

/* Has all lanes reach the same place. The view counts only for a pushing accessor. */
uint8_t *reach(VkCommandBuffer commands, const struct accessor *accessor, VkTensorViewARM view,
               const int64_t coordinates[MAX_RANK]);
#define AT(...) ((int64_t[MAX_RANK]){__VA_ARGS__})
