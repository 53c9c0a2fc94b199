/* The commands of this engine, as a queue or the host carries them out. */
#pragma once

#include "accel/build.h"
#include "accel/reach.h"

struct accel_command {
    const char *name;
    /* One of those below. */
    VkResult (*run)(const struct accel_run *run, const struct accel_command *command);
    struct object_ref src, dst;
    uint64_t address; /* of serialised data */
    bool compacts;
    uint32_t build_count;
    const struct accel_build *builds;
    VkQueryType query;
    uint64_t *answer;
};

/* `tracker` is NULL while checks are off. What would not stay inside its memory is left out, and makes the result
 * VK_ERROR_VALIDATION_FAILED. */
VkResult accel_execute(struct device *device, struct tracker *tracker, const struct accel_command *command);

/* run_builds.c */
VkResult run_builds(const struct accel_run *run, const struct accel_command *command);

/* commands.c. A copy also takes a micromap, as do the others. */
VkResult run_copy(const struct accel_run *run, const struct accel_command *command);
VkResult run_serialise(const struct accel_run *run, const struct accel_command *command);
VkResult run_deserialise(const struct accel_run *run, const struct accel_command *command);
VkResult run_query(const struct accel_run *run, const struct accel_command *command);
