/* The registry's names for enumerants and flag bits. */
#pragma once

#include "base/util.h"

struct enum_entry {
    int64_t value;
    const char *name;
    bool is_offered; /* by Vulkan 1.4 or one of Tuff's extensions */
};

struct enum_table {
    const struct enum_entry *entries;
    size_t count;
};

#include "enum_tables.h"

/* Returned by value, so that `enum_text(...).text` can stand in a printf. */
struct enum_text {
    char text[512];
};

/* The name, or the number where the registry has none. */
struct enum_text enum_text(const struct enum_table *table, int64_t value);
/* The names of the bits, joined by " | ". */
struct enum_text flags_text(const struct enum_table *table, uint64_t flags);

bool enum_is_known(const struct enum_table *table, int64_t value);
bool enum_is_offered(const struct enum_table *table, int64_t value);
/* Those of `flags` that nothing offered defines. */
uint64_t flags_not_offered(const struct enum_table *table, uint64_t flags);
