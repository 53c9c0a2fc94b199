/* A file in memory, whose pages can be mapped at several addresses and in several processes. Thread-safe. */
#pragma once

#include <stdatomic.h>

#include "base/util.h"

struct shared_file {
    atomic_uint_fast64_t references;
    int fd;
};

/* It is zeroed, takes memory only where it is touched, and can never change its size. NULL on failure. */
struct shared_file *shared_file_create(const char *name, uint64_t size_B);
/* Takes over the descriptor, unless it returns NULL. */
struct shared_file *shared_file_adopt(int fd);

/* These two accept NULL. */
struct shared_file *shared_file_retain(struct shared_file *file);
void shared_file_release(struct shared_file *file);

/* Replaces the pages at `at`: by those of the file, or without one by private zeroes. */
bool shared_file_map(const struct shared_file *file, uint64_t offset_B, void *at, uint64_t size_B);
/* Gives the memory of a part back. */
void shared_file_erase(const struct shared_file *file, uint64_t offset_B, uint64_t size_B);
