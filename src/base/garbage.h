/* What undefined bytes hold. The pattern depends on the offset in an allocation, which `base` is the start of, so that
 * garbage which is copied elsewhere no longer passes for it. Thread-safe. */
#pragma once

#include <pthread.h>

#include "base/interval.h"

#define GARBAGE_WORD_B 4
/* The alignment of a vector in a shader's block. */
#define GARBAGE_PADDING_B 16

/* A byte or two of the host's equal the pattern by chance too often, and padding may leave them alone in their word.
 * They count as written where other data lies this near. The result may pass the end of the allocation. */
static inline struct interval garbage_surroundings(struct interval words)
{
    return (struct interval){words.start - MIN(words.start, GARBAGE_PADDING_B), words.end + GARBAGE_PADDING_B};
}

void garbage_fill(uint8_t *base, struct interval bytes);

/* Whether the first word of `run` holds the pattern. Shortens the run to the words that are alike in that. The
 * allocation is `size_B` long, in whole words. A lone match among random data is taken for chance. */
bool garbage_test(const uint8_t *base, uint64_t size_B, struct interval *run);

/* A file of the pattern. Private mappings of it hold garbage, but take memory only where they are written. */
struct garbage_file {
    pthread_mutex_t mutex;
    int fd; /* negative until it is needed */
};

void garbage_file_init(struct garbage_file *file);
void garbage_file_finish(struct garbage_file *file);

/* Makes a whole block of pages_alloc() hold garbage. Returns whether it now maps the file. */
bool garbage_cover(struct garbage_file *file, uint8_t *pages, uint64_t size_B);
