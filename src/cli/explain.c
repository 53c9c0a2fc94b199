#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "cli/cli.h"
#include "cli/finding_pages.h"

#define LONGEST_COMPARED_ID 64

static const char help[] = "Usage: tuff explain [ID]\n"
                           "\n"
                           "Says what a finding means, how it is usually fixed, and what Tuff does not see.\n"
                           "Without an id, lists the ids.\n";

static void list_ids(void)
{
    for (size_t i = 0; i < finding_page_count; i++)
        printf("%-27s %s\n", finding_pages[i].id, finding_pages[i].summary);
    printf("%-27s %s\n", RULE_PREFIX "...", RULE_SUMMARY);
}

static void explain_rule(const char *id)
{
    printf("# %s\n\n" RULE_SUMMARY "\n\n" RULE_HELP "\nIf the id exists, its rule is at\n\n    " RULE_URL "%s\n", id,
           id);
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
    const char *nearest = finding_pages[0].id;
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < finding_page_count; i++) {
        size_t distance = edit_distance(given, finding_pages[i].id) +
                          (strcasestr(finding_pages[i].id, given) ? 0 : LONGEST_COMPARED_ID);
        if (distance < least) {
            least = distance;
            nearest = finding_pages[i].id;
        }
    }
    return nearest;
}

static int explain(const char *id)
{
    if (finding_page(id))
        return fputs(finding_page(id)->text, stdout) == EOF ? EXIT_OWN_ERROR : 0;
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
