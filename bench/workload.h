/* The workloads of the benchmark. Each runs on whichever driver the loader was given. */
#pragma once

#include "support/gpu.h"

struct workload {
    const char *name;
    /* Prepares, times and checks the work. Returns the seconds of one run, or a negative value for a wrong result. */
    double (*measure)(void);
};

/* Each list ends with a null name. */
extern const struct workload transfer_workloads[];

double now_s(void);
/* The best of several runs, after one to warm up. */
double best_time_s(void (*run)(void *context), void *context);
/* Ends a command buffer, and times it from submission to the end of the wait. */
double time_commands_s(VkCommandBuffer commands);
