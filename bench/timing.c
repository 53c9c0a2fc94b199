#include <math.h>
#include <string.h>
#include <time.h>

#include "workload.h"

#define LEAST_RUNS 3
#define LEAST_TOTAL_S 0.25

double now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double best_time_s(void (*run)(void *context), void *context)
{
    run(context);
    double best_s = INFINITY, first_s = now_s();
    for (int runs = 0; runs < LEAST_RUNS || now_s() - first_s < LEAST_TOTAL_S; runs++) {
        double start_s = now_s();
        run(context);
        best_s = fmin(best_s, now_s() - start_s);
    }
    return best_s;
}

static void submit(void *commands)
{
    gpu_submit_and_wait(commands);
}

double time_commands_s(VkCommandBuffer commands)
{
    gpu_barrier(commands);
    MUST(vkEndCommandBuffer(commands));
    return best_time_s(submit, commands);
}

bool is_wanted(const char *name, int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        if (strcmp(argv[i], name) == 0)
            return true;
    return argc == 1;
}
