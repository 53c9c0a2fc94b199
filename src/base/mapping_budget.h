/* The kernel limits the mappings of a process (vm.max_map_count), and past the limit even malloc() fails. So whatever
 * makes mappings in numbers that the program chooses asks here first. Thread-safe. */
#pragma once

#include "base/util.h"

/* Whether the process has room for `count` more, with a margin for the rest of it. If so, they count as promised. */
bool mappings_promise(uint64_t count);
/* The promised ones have been made, or never will be. */
void mappings_settle(uint64_t count);

uint64_t mappings_limit(void);
