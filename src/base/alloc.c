#include "base/alloc.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "base/checked.h"

#define ARENA_FIRST_CHUNK_B (4 * KIB)
#define ARENA_LARGEST_CHUNK_B MIB

struct arena_chunk {
    struct arena_chunk *next;
    size_t size_B;
    alignas(max_align_t) uint8_t data[];
};

static void *default_allocate(void *user_data, size_t size_B, size_t alignment, VkSystemAllocationScope scope)
{
    return malloc(size_B);
}

static void default_free(void *user_data, void *memory)
{
    free(memory);
}

const VkAllocationCallbacks default_allocator = {.pfnAllocation = default_allocate, .pfnFree = default_free};

void *host_alloc(const VkAllocationCallbacks *allocator, size_t size_B, VkSystemAllocationScope scope)
{
    void *memory = allocator->pfnAllocation(allocator->pUserData, size_B, alignof(max_align_t), scope);
    return memory ? memset(memory, 0, size_B) : NULL;
}

void host_free(const VkAllocationCallbacks *allocator, void *memory)
{
    if (memory)
        allocator->pfnFree(allocator->pUserData, memory);
}

static bool arena_grow(struct arena *arena, size_t least_B)
{
    size_t doubled_B = arena->chunks ? MIN(2 * arena->chunks->size_B, ARENA_LARGEST_CHUNK_B) : ARENA_FIRST_CHUNK_B;
    size_t size_B = MAX(least_B, doubled_B);
    struct arena_chunk *chunk =
        arena->allocator->pfnAllocation(arena->allocator->pUserData, size_add(sizeof(*chunk), size_B),
                                        alignof(max_align_t), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!chunk)
        return false;
    chunk->next = arena->chunks;
    chunk->size_B = size_B;
    arena->chunks = chunk;
    arena->used_B = 0;
    return true;
}

void *arena_alloc(struct arena *arena, size_t size_B)
{
    size_B = size_align(size_B, alignof(max_align_t));
    if ((!arena->chunks || size_B > arena->chunks->size_B - arena->used_B) && !arena_grow(arena, size_B))
        return NULL;
    void *memory = arena->chunks->data + arena->used_B;
    arena->used_B += size_B;
    return memset(memory, 0, size_B);
}

static void free_chunks(const VkAllocationCallbacks *allocator, struct arena_chunk **first)
{
    while (*first) {
        struct arena_chunk *chunk = *first;
        *first = chunk->next;
        host_free(allocator, chunk);
    }
}

void arena_reset(struct arena *arena)
{
    if (arena->chunks)
        free_chunks(arena->allocator, &arena->chunks->next);
    arena->used_B = 0;
}

void arena_release(struct arena *arena)
{
    free_chunks(arena->allocator, &arena->chunks);
}
