/* Who is accessing memory, and on behalf of which call: a queue, or the host in a copy of its own. */
#pragma once

#include "base/clock.h"
#include "base/list.h"
#include "base/object.h"
#include "check/origin.h"

/* The kinds of access that barriers tell apart. */
enum engine {
    ENGINE_TRANSFER,
    ENGINE_INDIRECT,
    ENGINE_COMPUTE,
    ENGINE_GRAPHICS,
    ENGINE_BUILD, /* and the copies of acceleration structures and micromaps */
    ENGINE_TRANSITION,
    ENGINE_COUNT
};

#define NO_FAMILY UINT8_MAX
#define ANY_LAYOUT VK_IMAGE_LAYOUT_MAX_ENUM

struct tracker {
    struct checker *checker;
    uint8_t family;     /* NO_FAMILY for the host */
    uint32_t slot;      /* in clocks */
    struct clock known; /* the work that happened before, of this queue only through semaphores and the host */
    uint64_t submitted_tick;
    struct label_stack labels;
    bool is_repeating; /* another device of the group has run the same commands */
    struct {
        const struct object *bound; /* only for comparing */
        struct object_ref in_use;   /* it holds contents */
        struct origin used_at;
    } tile_memory;

    /* Of the present command */
    struct origin at;
    bool is_protected; /* its command buffer is */
    enum engine engine;
    uint64_t tick;
    uint64_t hazard_tick, layout_tick; /* when it last had such a finding, so that a command raises one at most */
    struct list link;                  /* in the graveyard, while the command runs */
};

/* A buffer, an image or a view, as a command names it. The object is NULL for the program's own memory. */
struct use {
    struct object_ref ref;
    VkImageLayout layout;
};

static inline struct use use_of(const void *object, VkImageLayout layout)
{
    return (struct use){object_ref(object), layout};
}
