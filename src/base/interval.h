/* Ranges of bytes. */
#pragma once

#include "base/util.h"

/* `end` is the first byte after it. */
struct interval {
    uint64_t start, end;
};

static inline uint64_t interval_size_B(struct interval bytes)
{
    return bytes.end - bytes.start;
}

static inline bool interval_is_empty(struct interval bytes)
{
    return bytes.start >= bytes.end;
}

static inline struct interval interval_common(struct interval a, struct interval b)
{
    return (struct interval){MAX(a.start, b.start), MIN(a.end, b.end)};
}

static inline bool intervals_overlap(struct interval a, struct interval b)
{
    return !interval_is_empty(interval_common(a, b));
}

static inline bool interval_contains(struct interval outer, struct interval inner)
{
    return outer.start <= inner.start && inner.end <= outer.end;
}

/* The least interval that holds both. */
static inline struct interval interval_hull(struct interval a, struct interval b)
{
    return interval_is_empty(a) ? b : (struct interval){MIN(a.start, b.start), MAX(a.end, b.end)};
}

/* To multiples of a power of two. */
static inline struct interval interval_widen(struct interval bytes, uint64_t unit_B)
{
    return (struct interval){bytes.start & -unit_B, (bytes.end + unit_B - 1) & -unit_B};
}

/* Walks over `bytes`. `run` begins as all that is left, and the body may shorten it. */
#define FOR_EACH_RUN(run, bytes)                                                          \
    for (struct interval run##_all = (bytes), (run) = run##_all; !interval_is_empty(run); \
         (run) = (struct interval){(run).end, run##_all.end})
