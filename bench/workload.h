/* The workloads of the benchmark. Each runs on whichever driver the loader was given. */
#pragma once

#include "support/gpu.h"

struct workload {
    const char *name, *family;
    /* Prepares, times and checks the work. Returns the seconds of one run, or a negative value for a wrong result. */
    double (*measure)(void);
};

/* Each list ends with a null name. */
extern const struct workload transfer_workloads[], kernel_workloads[], scene_workloads[];

/* Whether the arguments name a workload, or name none. */
bool is_wanted(const char *name, int argc, char **argv);

double now_s(void);
/* The best of several runs, after one to warm up. */
double best_time_s(void (*run)(void *context), void *context);
/* Ends a command buffer, and times it from submission to the end of the wait. */
double time_commands_s(VkCommandBuffer commands);

/* An RGBA8 picture for which the right result of a filter is easy to say: red follows x, green y, blue is a checker. */
#define PICTURE_SIDE 4096
#define PICTURE_SIZE ((size_t)PICTURE_SIDE * PICTURE_SIDE * 4)
struct gpu_buffer picture_buffer(void);
struct gpu_image picture_image(uint32_t levels);
struct gpu_image square_image(VkFormat format, uint32_t side, uint32_t levels);
/* `time_s` where the texel three quarters across and a quarter down is as expected, within rounding. Else -1. */
double picture_checked(double time_s, const struct gpu_image *image, uint32_t level, const uint8_t expected[4]);
