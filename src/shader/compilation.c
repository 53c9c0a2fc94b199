#include "shader/compilation.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/checked.h"

/* Inlining can blow a small module up without bound. This is room for about a million instructions. */
#define MAX_COMPILATION_B (256 * MIB)

void compilation_fail(struct compilation *compilation, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(compilation->message, SHADER_MESSAGE_B, format, arguments);
    va_end(arguments);
    if (compilation->result == VK_SUCCESS)
        compilation->result = VK_ERROR_UNKNOWN;
    longjmp(compilation->on_failure, 1);
}

void *compilation_alloc(struct compilation *compilation, size_t count, size_t size_B)
{
    compilation->allocated_B = size_add(compilation->allocated_B, size_mul(count, size_B));
    if (compilation->allocated_B > MAX_COMPILATION_B)
        compilation_fail(compilation, "the shader is too large: with its calls inlined it takes more than %d MiB",
                         (int)(MAX_COMPILATION_B / MIB));
    void *memory = arena_alloc(&compilation->arena, count * size_B);
    if (!memory) {
        compilation->result = VK_ERROR_OUT_OF_HOST_MEMORY;
        compilation_fail(compilation, "out of memory");
    }
    return memory;
}

void pointer_list_add(struct compilation *compilation, struct pointer_list *list, void *item)
{
    if (list->count == list->capacity) {
        list->capacity = MAX(2 * list->capacity, 2);
        void **items = NEW_ARRAY(compilation, void *, list->capacity);
        list->items = list->count ? memcpy(items, list->items, list->count * sizeof(void *)) : items;
    }
    list->items[list->count++] = item;
}
