/* The share of the processors that a container gives a process. */
#pragma once

#include <stdint.h>

/* In whole processors, rounded up: the least quota of the process's control group and those above it, in either version
 * of the kernel's interface. UINT32_MAX without one. `membership` is the file that lists the groups, and `root` the
 * folder in which their hierarchies are mounted. */
uint32_t cgroup_cpu_limit(const char *membership, const char *root);
