/* What a queue or the host knows to be done: for each queue, the last tick of its work that happened before. */
#pragma once

#include <stdatomic.h>

#include "base/util.h"

/* Further queues share entries, which only hides faults. */
#define CLOCK_SLOT_COUNT 8

/* One thread at a time may change it, while any read it. */
struct clock {
    atomic_uint_fast64_t ticks[CLOCK_SLOT_COUNT];
};

static inline bool clock_has_seen(const struct clock *clock, uint32_t slot, uint64_t tick)
{
    return atomic_load_explicit(&clock->ticks[slot], memory_order_relaxed) >= tick;
}

static inline void clock_advance(struct clock *clock, uint32_t slot, uint64_t tick)
{
    if (!clock_has_seen(clock, slot, tick))
        atomic_store_explicit(&clock->ticks[slot], tick, memory_order_relaxed);
}

static inline void clock_join(struct clock *clock, const struct clock *other)
{
    for (uint32_t slot = 0; slot < CLOCK_SLOT_COUNT; slot++)
        clock_advance(clock, slot, atomic_load_explicit(&other->ticks[slot], memory_order_relaxed));
}
