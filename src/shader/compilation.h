/* One run of the compiler. Its memory is freed as a whole, so any step can fail by leaving at once. */
#pragma once

#include <setjmp.h>

#include "base/alloc.h"
#include "shader/shader.h"

struct compilation {
    const struct shader_source *source;
    uint32_t lanes;
    struct arena arena;
    uint64_t allocated_B;
    jmp_buf on_failure;
    VkResult result;
    char *message;
    void (*clean_up)(void *context); /* of what lies outside the arena; may be NULL */
    void *clean_up_context;
};

_Noreturn void compilation_fail(struct compilation *compilation, const char *format, ...) PRINTF_LIKE(2);

/* Zeroed memory. Never NULL. */
void *compilation_alloc(struct compilation *compilation, size_t count, size_t size_B);
#define NEW_ARRAY(compilation, type, count) ((type *)compilation_alloc(compilation, count, sizeof(type)))

/* A growing array of pointers. All zero is empty. */
struct pointer_list {
    void **items;
    uint32_t count, capacity;
};

void pointer_list_add(struct compilation *compilation, struct pointer_list *list, void *item);

/* All the steps before code generation. */
struct ir_shader *shader_analyse(struct compilation *compilation);
