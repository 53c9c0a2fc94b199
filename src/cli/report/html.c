/* The page is the folder page/ with the report as data. Its script makes elements from that, and never markup. */
#include <stdlib.h>
#include <string.h>

#include "cli/finding_pages.h"
#include "cli/report/report.h"

static const struct {
    const char *before_data, *after_data;
} page = {
#include "report_page.inc"
};

static json_t *explanations(const struct report *report)
{
    json_t *by_id = json_object();
    FOR_EACH_ELEMENT (finding, report->findings) {
        const char *id = json_text(finding, "id");
        if (finding_page(id))
            json_object_set_new(by_id, id, json_pack("{s:s}", "summary", finding_page(id)->summary));
        else if (is_rule_id(id))
            json_object_set_new(by_id, id, json_pack("{s:s, s:s+}", "summary", RULE_SUMMARY, "url", RULE_URL, id));
    }
    return by_id;
}

/* Only strings can hold a '<', and without one nothing can end the element that holds the data. */
static int put_data(const char *text, size_t size_B, void *stream)
{
    for (size_t i = 0; i < size_B; i++)
        if ((text[i] == '<' ? fputs("\\u003c", stream) : fputc_unlocked(text[i], stream)) == EOF)
            return -1;
    return 0;
}

char *report_render_html(const struct report *report)
{
    char *text = NULL;
    size_t size_B;
    FILE *stream = open_memstream(&text, &size_B);
    if (!stream)
        return NULL;
    json_t *data = json_pack("{s:o, s:o}", "report", report_to_json(report), "explanations", explanations(report));
    bool is_whole = fputs(page.before_data, stream) != EOF &&
                    json_dump_callback(data, put_data, stream, JSON_COMPACT) == 0 &&
                    fputs(page.after_data, stream) != EOF;
    json_decref(data);
    if (fclose(stream) == 0 && is_whole)
        return text;
    free(text);
    return NULL;
}
