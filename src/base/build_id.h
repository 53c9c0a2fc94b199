/* Tells builds of Tuff apart. */
#pragma once

#include <stdint.h>

/* A hash of the linker's notes in this binary, which hold its build id. */
uint64_t build_id(void);
