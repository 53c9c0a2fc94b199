/* Finds the place in the program that called Vulkan. Thread-safe. */
#pragma once

#include "check/finding.h"

/* The return address of the innermost frame outside Tuff, the loader and layers, or NULL. */
const void *call_site_capture(void);

/* Slow: reads the module's symbols and debug information. */
void call_site_resolve(struct call_site *site, const void *return_address);

/* Whether a function of the program on this thread's stack matches a pattern for fnmatch(). Inlined ones count. */
bool call_stack_has_function(const char *pattern);
