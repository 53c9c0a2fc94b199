/* Preloaded, this stops the clocks for a program's own code, so that it draws the same frame on any driver. Its
 * libraries keep the real time, which their waits need. */
#include <dlfcn.h>
#include <link.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))

/* The program is the one object without a name. */
static bool is_in_program(const void *address)
{
    Dl_info info;
    struct link_map *object;
    return dladdr1(address, &info, (void **)&object, RTLD_DL_LINKMAP) && !object->l_name[0];
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
EXPORTED int clock_gettime(clockid_t clock, struct timespec *now)
{
    *now = (struct timespec){1};
    return is_in_program(__builtin_return_address(0)) ? 0 : (int)syscall(SYS_clock_gettime, clock, now);
}

EXPORTED int gettimeofday(struct timeval *now, void *zone)
{
    *now = (struct timeval){1};
    return is_in_program(__builtin_return_address(0)) ? 0 : (int)syscall(SYS_gettimeofday, now, zone);
}

EXPORTED time_t time(time_t *copy)
{
    struct timespec now = {1};
    if (!is_in_program(__builtin_return_address(0)))
        syscall(SYS_clock_gettime, CLOCK_REALTIME, &now);
    if (copy)
        *copy = now.tv_sec;
    return now.tv_sec;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
