/* Acceleration structures and micromaps. Either is a range of a buffer, and all that it holds lies there. */
#pragma once

#include <string.h>

#include "base/interval_tree.h"
#include "check/origin.h"
#include "resource/buffer.h"

#define CAPTURES_DESCRIPTORS VK_ACCELERATION_STRUCTURE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT
#define STRUCTURE_ALIGNMENT_B 256
/* Of the buffers that have that alignment. */
#define STRUCTURE_USAGES                                                                                     \
    (VK_BUFFER_USAGE_2_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR | VK_BUFFER_USAGE_2_MICROMAP_STORAGE_BIT_EXT | \
     VK_BUFFER_USAGE_2_MICROMAP_BUILD_INPUT_READ_ONLY_BIT_EXT)

struct structure {
    struct object base;
    const struct buffer *buffer;
    struct object_ref buffer_ref;
    uint64_t offset_B, size_B;
    uint32_t type, flags;           /* as it was created */
    _Atomic uint64_t given_address; /* 0 until it is known; unlike structure_address(), it outlasts the buffer */

    /* For check/state/structures.h */
    struct interval_node place; /* its addresses; empty until they are known */
    uint64_t built_tick, verified_tick;
    struct origin written_at; /* the last command since then that may have written to it; else all zero */
};

static inline struct structure *structure_from_handle(const void *handle)
{
    return (struct structure *)handle;
}

static inline bool structure_is_micromap(const struct structure *structure)
{
    return structure->base.type == VK_OBJECT_TYPE_MICROMAP_EXT;
}

/* 0 while its buffer has no memory. */
static inline uint64_t structure_address(const struct structure *structure)
{
    const uint8_t *data = structure->buffer->binding.data;
    return data ? (uintptr_t)data + structure->offset_B : 0;
}

/* The program gives the elements of some lists either in an array or through an array of pointers. */
#define LISTED(array, pointers, index) ((array) ? &(array)[index] : (pointers)[index])

/* The bytes of an index of this type, or 0 for none and for a type that builds do not take. */
static inline uint32_t build_index_B(VkIndexType type)
{
    return type == VK_INDEX_TYPE_UINT16 ? 2 : type == VK_INDEX_TYPE_UINT32 ? 4 : 0;
}

/* Of a component, or of the whole where that is packed. */
static inline uint32_t build_vertex_alignment_B(const struct format *format)
{
    return strstr(format->name, "_PACK") ? format->block_B : format->channels[0].bits / 8u;
}
