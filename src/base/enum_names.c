#include "base/enum_names.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const struct enum_entry *find_entry(const struct enum_table *table, int64_t value)
{
    for (size_t i = 0; i < table->count; i++)
        if (table->entries[i].value == value)
            return &table->entries[i];
    return NULL;
}

struct enum_text enum_text(const struct enum_table *table, int64_t value)
{
    struct enum_text out;
    const struct enum_entry *entry = find_entry(table, value);
    if (entry)
        snprintf(out.text, sizeof(out.text), "%s", entry->name);
    else
        snprintf(out.text, sizeof(out.text), "%" PRId64, value);
    return out;
}

static void append_flag(struct enum_text *out, const char *name)
{
    size_t length = strlen(out->text);
    snprintf(out->text + length, sizeof(out->text) - length, "%s%s", length ? " | " : "", name);
}

struct enum_text flags_text(const struct enum_table *table, uint64_t flags)
{
    struct enum_text out = {""};
    uint64_t unnamed = flags;
    for (size_t i = 0; i < table->count; i++) {
        uint64_t bit = (uint64_t)table->entries[i].value;
        if (unnamed & bit) {
            append_flag(&out, table->entries[i].name);
            unnamed &= ~bit;
        }
    }
    if (unnamed || !flags) {
        char number[24];
        snprintf(number, sizeof(number), "%#" PRIx64, unnamed);
        append_flag(&out, number);
    }
    return out;
}

bool enum_is_known(const struct enum_table *table, int64_t value)
{
    return find_entry(table, value);
}

bool enum_is_offered(const struct enum_table *table, int64_t value)
{
    const struct enum_entry *entry = find_entry(table, value);
    return entry && entry->is_offered;
}

uint64_t flags_not_offered(const struct enum_table *table, uint64_t flags)
{
    for (size_t i = 0; flags && i < table->count; i++)
        if (table->entries[i].is_offered)
            flags &= ~(uint64_t)table->entries[i].value;
    return flags;
}
