/* Query pools. */
#pragma once

#include "exec/sync.h"

struct query {
    struct counter is_available;
    atomic_uint_fast64_t value;
};

struct query_pool {
    struct object base;
    VkQueryType type;
    uint32_t count;
    struct query queries[];
};

DEFINE_HANDLE_CASTS(query_pool, VkQueryPool, QUERY_POOL)
