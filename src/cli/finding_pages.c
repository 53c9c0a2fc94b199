#include "cli/finding_pages.h"

#include <ctype.h>
#include <string.h>

const struct finding_page finding_pages[] = {
#include "finding_pages.inc"
};
const size_t finding_page_count = ARRAY_LEN(finding_pages);

const struct finding_page *finding_page(const char *id)
{
    for (size_t i = 0; i < finding_page_count; i++)
        if (strcmp(id, finding_pages[i].id) == 0)
            return &finding_pages[i];
    return NULL;
}

bool is_rule_id(const char *id)
{
    if (strncmp(id, RULE_PREFIX, strlen(RULE_PREFIX)) != 0)
        return false;
    const char *rest = id + strlen(RULE_PREFIX), *end = rest;
    while (isalnum((unsigned char)*end) || (*end && strchr("-_:", *end)))
        end++;
    return end > rest && isalnum((unsigned char)end[-1]) && !*end;
}
