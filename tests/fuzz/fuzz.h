/* What a fuzz target defines, and what it may use. It is linked with libFuzzer by `make fuzz`, and else with the
 * seeded mutator of mutate.c. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns 0. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B);

/* Optional. Runs once before any input, and may call fuzz_add_seed() for those that cannot be files in seeds/. */
void fuzz_set_up(void);
void fuzz_add_seed(const void *data, size_t size_B);

/* Optional, for a format in which changes of bytes get nowhere. Changes the input, and returns its new size. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size_B, size_t capacity_B, unsigned seed);

/* For readers that take a path: that of a file in memory, which holds the data until the next call. */
const char *fuzz_file(const void *data, size_t size_B);

/* For what must hold of every input, besides the absence of crashes and leaks. */
#define FUZZ_CHECK(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *condition, const char *file, int line);
