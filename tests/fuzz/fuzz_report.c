#include <stdlib.h>
#include <string.h>

#include "cli/report/reader.h"
#include "fuzz/fuzz.h"

static size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static void render(const struct report *report)
{
    FOR_EACH_ELEMENT (finding, report->findings)
        finding_print(stderr, finding);
    report_print_table(report);
    report_print_summary(report);

    char *sarif = report_render_sarif(report), *html = report_render_html(report);
    FUZZ_CHECK(sarif && html && count_of(html, "</script") == 2 && !strstr(html, "<!--"));
    free(sarif);
    free(html);
}

/* What Tuff writes, it reads back as the same. */
static void write_and_read(const struct report *report)
{
    struct report again;
    report_init(&again);
    char *first = report_render_json(report);
    FUZZ_CHECK(first && !strstr(first, "\033") && report_read_text(&again, first, strlen(first), "first"));
    char *second = report_render_json(&again);
    FUZZ_CHECK(second && strcmp(first, second) == 0);
    free(first);
    free(second);
    report_finish(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    struct report report;
    report_init(&report);
    if (report_read_text(&report, (const char *)data, size_B, "input")) {
        render(&report);
        FUZZ_CHECK(report_read_text(&report, (const char *)data, size_B, "again"));
        render(&report);
        write_and_read(&report);
    }
    report_finish(&report);
    return 0;
}
