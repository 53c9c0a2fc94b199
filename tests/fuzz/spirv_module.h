/* As much understanding of SPIR-V as it takes to get past the validator often. The words may be anything. */
#pragma once

#include "resource/descriptor.h"

struct spirv_module {
    const uint32_t *words;
    size_t word_count;
};

/* That of the first entry point. */
VkShaderStageFlagBits spirv_module_stage(struct spirv_module module);
/* One that suits the module's variables, for the caller to free. */
struct set_layout *spirv_module_set_layout(struct spirv_module module);

/* Changes one instruction, and returns the new number of words. */
size_t spirv_module_mutate(uint32_t *words, size_t word_count, size_t capacity, unsigned seed);
