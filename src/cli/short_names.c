#include "cli/short_names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static struct enum_text shorten(const char *name, const char *prefix)
{
    struct enum_text out;
    snprintf(out.text, sizeof(out.text), "%s", name + (strncasecmp(name, prefix, strlen(prefix)) ? 0 : strlen(prefix)));
    for (char *c = out.text; *c; c++)
        *c = (char)(*c == '_' ? '-' : tolower((unsigned char)*c));
    char *suffix = strstr(out.text, "-bit");
    if (suffix)
        *suffix = '\0';
    return out;
}

struct enum_text short_flags_text(const struct enum_table *table, const char *prefix, uint64_t flags)
{
    struct enum_text out = {""};
    for (size_t i = 0; i < table->count; i++) {
        size_t length = strlen(out.text);
        if (flags & (uint64_t)table->entries[i].value)
            snprintf(out.text + length, sizeof(out.text) - length, "%s%.64s", length ? ", " : "",
                     shorten(table->entries[i].name, prefix).text);
    }
    return out;
}

bool parse_short_name(const struct enum_table *table, const char *prefix, const char *name, int64_t *value)
{
    struct enum_text wanted = shorten(name, prefix);
    for (size_t i = 0; i < table->count; i++) {
        if (table->entries[i].is_offered && strcmp(shorten(table->entries[i].name, prefix).text, wanted.text) == 0) {
            *value = table->entries[i].value;
            return true;
        }
    }
    return false;
}
