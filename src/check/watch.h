/* One thread's view of a shader run. It remembers what the thread has touched, to spare the mutex. */
#pragma once

#include "check/shader_access.h"
#include "resource/descriptor.h"

#define WATCH_CACHE_SIZE 64
#define WATCH_ADDRESS_CACHE_SIZE 8

/* The accesses that a pipeline has asked to have bounded, so that leaving the bounds is no fault. */
enum robustness {
    ROBUST_UNIFORM_BUFFERS = 1,
    ROBUST_STORAGE_BUFFERS = 2,
    ROBUST_NULL_DESCRIPTORS = 4,
    ROBUST_VERTEX_INPUTS = 8,
};

/* All but the first four begin zeroed. */
struct watch {
    struct shader_run *run;
    uint32_t robustness;
    const union descriptor *stored_sets; /* as in the environment of the shader */
    struct apertures *apertures;         /* NULL unless stores must look out for holes */
    const uint32_t *is_alive;            /* for each lane of a fragment shader, or else NULL */
    struct watched_descriptor {
        uintptr_t key;
        struct touch *touch;
    } descriptors[WATCH_CACHE_SIZE];
    struct watched_buffer {
        struct interval addresses;
        uint32_t mode;
        struct touch *touch;
    } buffers[WATCH_ADDRESS_CACHE_SIZE];
    uint32_t next_buffer;
    struct watched_stored {
        uintptr_t key;
        const union descriptor *descriptor;
    } stored[WATCH_CACHE_SIZE / 2];
    struct watched_structure {
        uint64_t address;
        const struct accel_header *header;
    } structures[WATCH_CACHE_SIZE];
};

static inline struct use stored_set_use(const union descriptor *set)
{
    return (struct use){{(const struct object *)set->range.buffer, set->range.generation}, ANY_LAYOUT};
}

/* What helper invocations read is no use. */
static inline uint32_t watch_alive_lanes(const struct watch *watch, uint32_t lane_count)
{
    uint32_t lanes = watch->is_alive ? 0 : UINT32_MAX;
    for (uint32_t lane = 0; watch->is_alive && lane < lane_count; lane++)
        lanes |= (uint32_t)(watch->is_alive[lane] != 0) << lane;
    return lanes;
}

/* The mode of an access, with what the stage adds to it. */
static inline uint32_t watch_mode(const struct watch *watch, uint32_t mode)
{
    const struct tracker *tracker = watch->run->tracker;
    return tracker->is_protected && tracker->engine == ENGINE_GRAPHICS && !watch->is_alive ? mode | TOUCH_BY_VERTICES
                                                                                           : mode;
}

/* As touch_resource(). */
static inline struct touch *watch_descriptor(struct watch *watch, const void *descriptor, struct use use, uint32_t mode)
{
    uintptr_t key = (uintptr_t)descriptor | mode;
    struct watched_descriptor *entry = &watch->descriptors[(key / 16 + mode) % WATCH_CACHE_SIZE];
    if (entry->key != key)
        *entry = (struct watched_descriptor){key, touch_resource(watch->run, use, watch_mode(watch, mode))};
    return entry->touch;
}
