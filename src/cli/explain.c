#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "cli/cli.h"

#define RULE_PREFIX "VUID-"
#define LONGEST_COMPARED_ID 64

static const char help[] = "Usage: tuff explain [ID]\n"
                           "\n"
                           "Says what a finding means, how it is usually fixed, and what Tuff does not see.\n"
                           "Without an id, lists the ids.\n";

/* Those of docs/findings. */
static const struct page {
    const char *id, *summary, *text;
} pages[] = {
#include "finding_pages.inc"
};

static void list_ids(void)
{
    for (size_t i = 0; i < ARRAY_LEN(pages); i++)
        printf("%-27s %s\n", pages[i].id, pages[i].summary);
    printf("%-27s %s\n", RULE_PREFIX "...", "Error: a call breaks a valid-usage rule of the specification.");
}

static bool is_rule_id(const char *id)
{
    if (strncmp(id, RULE_PREFIX, strlen(RULE_PREFIX)) != 0)
        return false;
    const char *rest = id + strlen(RULE_PREFIX), *end = rest;
    while (isalnum((unsigned char)*end) || (*end && strchr("-_:", *end)))
        end++;
    return end > rest && isalnum((unsigned char)end[-1]) && !*end;
}

static void explain_rule(const char *id)
{
    printf("# %s\n"
           "\n"
           "Error: a call breaks a valid-usage rule of the specification.\n"
           "\n"
           "The id is the specification's. It names the command or structure, and usually the parameter or member.\n"
           "Tuff's message gives the values that break the rule. What such a call does is undefined, even where one\n"
           "driver forgives it. Tuff goes on where that is safe; else the call is skipped, or returns\n"
           "VK_ERROR_VALIDATION_FAILED.\n"
           "\n"
           "If the id exists, its rule is at\n"
           "\n"
           "    https://registry.khronos.org/vulkan/specs/latest/html/vkspec.html#%s\n",
           id, id);
}

/* Levenshtein's, without regard to case. */
static size_t edit_distance(const char *given, const char *id)
{
    size_t length = strnlen(given, LONGEST_COMPARED_ID), row[LONGEST_COMPARED_ID + 1] = {0};
    for (size_t i = 0; i <= length; i++)
        row[i] = i;
    for (; *id; id++) {
        size_t diagonal = row[0]++;
        for (size_t i = 1; i <= length; i++) {
            size_t replaced = diagonal + (tolower((unsigned char)given[i - 1]) != *id);
            diagonal = row[i];
            row[i] = MIN(replaced, MIN(row[i], row[i - 1]) + 1);
        }
    }
    return row[length];
}

/* An id that holds the word, as "missing-flush" holds "flush", is nearer than any that does not. */
static const char *nearest_id(const char *given)
{
    const char *nearest = pages[0].id;
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < ARRAY_LEN(pages); i++) {
        size_t distance =
            edit_distance(given, pages[i].id) + (strcasestr(pages[i].id, given) ? 0 : LONGEST_COMPARED_ID);
        if (distance < least) {
            least = distance;
            nearest = pages[i].id;
        }
    }
    return nearest;
}

static int explain(const char *id)
{
    for (size_t i = 0; i < ARRAY_LEN(pages); i++)
        if (strcmp(id, pages[i].id) == 0)
            return fputs(pages[i].text, stdout) == EOF ? EXIT_OWN_ERROR : 0;
    if (is_rule_id(id)) {
        explain_rule(id);
        return 0;
    }
    if (strncasecmp(id, "VUID", strlen("VUID")) == 0)
        log_line("'%.200s' is not the id of a rule, such as VUID-VkBufferCreateInfo-size-00912", id);
    else
        log_line("no finding has the id '%.200s'; the nearest is '%s', and 'tuff explain' lists all", id,
                 nearest_id(id));
    return EXIT_OWN_ERROR;
}

int explain_command(int argc, char **argv)
{
    int status;
    if (!parse_one_operand(argc, argv, help, "id", &status))
        return status;
    if (optind < argc)
        return explain(argv[optind]);
    list_ids();
    return 0;
}
