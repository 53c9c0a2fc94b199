#include "base/cgroup.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

/* Returns how many numbers the file begins with, up to two. */
static int read_numbers(const char *folder, const char *name, long long numbers[2])
{
    char path[PATH_MAX], text[64] = "";
    FILE *file = snprintf(path, sizeof(path), "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
    if (!file)
        return 0;
    char *at = fgets(text, sizeof(text), file);
    fclose(file);
    int count = 0;
    for (char *end; at && count < 2; at = end, count++) {
        numbers[count] = strtoll(at, &end, 10);
        if (end == at)
            break;
    }
    return count;
}

static uint32_t limit_of_group(const char *folder)
{
    long long times_us[3]; /* the quota, and its period */
    bool has_both =
        read_numbers(folder, "cpu.max", times_us) == 2 ||
        (read_numbers(folder, "cpu.cfs_quota_us", times_us) && read_numbers(folder, "cpu.cfs_period_us", times_us + 1));
    if (!has_both || times_us[0] <= 0 || times_us[1] <= 0)
        return UINT32_MAX;
    return (uint32_t)MIN((times_us[0] - 1) / times_us[1] + 1, UINT32_MAX);
}

/* A container may see only the top of its path, so folders that are missing are passed over. */
static uint32_t limit_of_path(const char *root, const char *controllers, const char *group)
{
    char folder[PATH_MAX];
    size_t top = strlen(root) + 1 + strlen(controllers);
    uint32_t least = UINT32_MAX;
    if (snprintf(folder, sizeof(folder), "%s/%s%s/", root, controllers, group) >= PATH_MAX)
        return least;
    for (char *slash; (slash = strrchr(folder + top, '/'));) {
        *slash = '\0';
        uint32_t limit = limit_of_group(folder);
        least = MIN(least, limit);
    }
    return least;
}

uint32_t cgroup_cpu_limit(const char *membership, const char *root)
{
    uint32_t least = UINT32_MAX;
    FILE *file = fopen(membership, "re");
    if (!file)
        return least;
    /* Each line is NUMBER:CONTROLLERS:GROUP. The second version names no controllers. */
    for (char line[PATH_MAX]; fgets(line, sizeof(line), file);) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":"), *group = strsep(&rest, "\n");
        uint32_t limit =
            group && (!*controllers || strstr(controllers, "cpu")) ? limit_of_path(root, controllers, group) : least;
        least = MIN(least, limit);
    }
    fclose(file);
    return least;
}
