/* For the targets that go through the loader. Their inputs are structures of plain numbers, and checks are on. */
#pragma once

#include "fuzz/fuzz.h"
#include "support/gpu.h"

/* Larger resources are only created and measured. */
#define MAX_BOUND_B (UINT64_C(1) << 20)

/* With every feature. It closes at exit. */
void fuzz_open_device(void);

/* Fills `out` from the input, and with zeroes where that is too short. Also forgets the findings so far. */
void fuzz_read(void *out, size_t out_B, const uint8_t *data, size_t size_B);

/* Puts a structure at the head of a chain where the lowest bit of `*links` is set, and shifts that bit out. */
void fuzz_link(const void **chain, void *structure, uint32_t *links);

/* Whether a call succeeded. One that did not must have said why. */
bool fuzz_succeeded(VkResult result);

/* Checks what holds of all requirements. Then gives memory that meets them, for the caller to free; or NULL where they
 * are large, or where the type that `choice` picks has no room. */
VkDeviceMemory fuzz_allocate(VkMemoryRequirements needs, uint32_t choice);
bool fuzz_needs_agree(VkMemoryRequirements a, VkMemoryRequirements b);
