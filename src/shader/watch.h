/* How compiled code reports its accesses to buffers while checks are on.
 *
 * Each instruction has a window in each thread: places at which it needs no report. Outside it, it calls
 * watch_access(), which tells the checks and moves the window. A place is an offset in the descriptor's range, or an
 * address. A tag is the descriptor's own address, or the address that a pointer was formed from. */
#pragma once

#include "check/watch.h"
#include "texture/texture.h"

/* All zero is closed. */
struct watch_window {
    uint64_t first_tag, tag_count;
    uint64_t first_place, place_count;
    uint64_t reach_B; /* how far the next one may extend */
};

/* What is known of an instruction when it is compiled. */
enum watch_key {
    WATCH_MODE_MASK = 3, /* enum touch_mode */
    WATCH_IS_ADDRESS = 1 << 2,
    WATCH_IS_UNIFORM_BUFFER = 1 << 3,
    WATCH_TAGS_VARY = 1 << 4, /* else lane 0 stands for all, as with the next two */
    WATCH_BASES_VARY = 1 << 5,
    WATCH_OFFSETS_VARY = 1 << 6,
    WATCH_SIZE_SHIFT = 8,   /* four bits: the bytes of a component */
    WATCH_COUNT_SHIFT = 12, /* four bits: the components */
    WATCH_USED_SHIFT = 16,  /* a bit for each component that counts */
    /* These are 0 but for a tensor, and come from the `bits` of its load or store. */
    WATCH_RANK_SHIFT = 20,      /* four bits */
    WATCH_ELEMENT_SHIFT = 24,   /* two bits: enum element_kind */
    WATCH_ELEMENT_B_SHIFT = 26, /* four bits; a component may hold several */
    WATCH_TENSOR_MASK = 1023 << WATCH_RANK_SHIFT,
};

struct watch_request {
    alignas(64) uint64_t tags[MAX_LANES];
    uint64_t bases[MAX_LANES]; /* not set for an address */
    union {
        uint32_t offsets[MAX_LANES];
        uint64_t addresses[MAX_LANES];
    };
};

/* Returns the lanes that may go on. */
typedef uint32_t watch_function(struct watch *watch, struct watch_window *window, const struct watch_request *request,
                                uint32_t key, uint32_t lanes);

watch_function watch_access;
