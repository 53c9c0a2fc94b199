/* Vulkan's names as people type them: "transfer-src" for VK_IMAGE_USAGE_TRANSFER_SRC_BIT. */
#pragma once

#include "base/enum_names.h"

/* In each of these, `prefix` is what the full names begin with. */
struct enum_text short_name(const char *name, const char *prefix);

/* The short names of the bits, joined by ", ". */
struct enum_text short_flags_text(const struct enum_table *table, const char *prefix, uint64_t flags);

/* Takes a full or a short name in any case, and whatever follows "_BIT". NULL where nothing has it. */
const struct enum_entry *find_short_name(const struct enum_table *table, const char *prefix, const char *name);

/* The same, but false also where the value is not offered. */
bool parse_short_name(const struct enum_table *table, const char *prefix, const char *name, int64_t *value);
