#include "base/short_names.h"

#include <stdio.h>
#include <string.h>

/* Not tolower(), which follows the program's locale. */
static char fold(char c)
{
    return (char)(c == '_' ? '-' : c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static bool begins_with(const char *name, const char *start)
{
    for (; *start; name++, start++)
        if (fold(*name) != fold(*start))
            return false;
    return true;
}

static const char *skip_prefix(const char *name, const char *prefix)
{
    return name + (begins_with(name, prefix) ? strlen(prefix) : 0);
}

static bool is_at_end(const char *name)
{
    return !*name || begins_with(name, "_BIT");
}

struct enum_text short_name(const char *name, const char *prefix)
{
    struct enum_text out = {""};
    name = skip_prefix(name, prefix);
    for (size_t i = 0; i + 1 < sizeof(out.text) && !is_at_end(name + i); i++)
        out.text[i] = fold(name[i]);
    return out;
}

struct enum_text short_flags_text(const struct enum_table *table, const char *prefix, uint64_t flags)
{
    struct enum_text out = {""};
    for (size_t i = 0; i < table->count; i++) {
        size_t length = strlen(out.text);
        if (flags & (uint64_t)table->entries[i].value)
            snprintf(out.text + length, sizeof(out.text) - length, "%s%.64s", length ? ", " : "",
                     short_name(table->entries[i].name, prefix).text);
    }
    return out;
}

static bool are_alike(const char *a, const char *b)
{
    for (; fold(*a) == fold(*b) && !is_at_end(a); a++)
        b++;
    return is_at_end(a) && is_at_end(b);
}

const struct enum_entry *find_short_name(const struct enum_table *table, const char *prefix, const char *name)
{
    size_t prefix_length = strlen(prefix);
    const struct enum_entry *found = NULL;
    name = skip_prefix(name, prefix);
    for (const struct enum_entry *entry = table->entries; entry < table->entries + table->count; entry++) {
        if (!are_alike(entry->name + (strncmp(entry->name, prefix, prefix_length) ? 0 : prefix_length), name))
            continue;
        if (entry->is_offered)
            return entry;
        found = entry;
    }
    return found;
}

bool parse_short_name(const struct enum_table *table, const char *prefix, const char *name, int64_t *value)
{
    const struct enum_entry *entry = find_short_name(table, prefix, name);
    if (entry && entry->is_offered)
        *value = entry->value;
    return entry && entry->is_offered;
}
