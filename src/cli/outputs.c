#include "cli/outputs.h"

#include <stdlib.h>

#include "base/text.h"
#include "cli/output_file.h"

static const struct {
    const char *option;
    char *(*render)(const struct report *report);
} kinds[OUTPUT_KIND_COUNT] = {
    [OUTPUT_JSON] = {"--json", report_render_json},
    [OUTPUT_SARIF] = {"--sarif", report_render_sarif},
    [OUTPUT_HTML] = {"--html", report_render_html},
};

bool outputs_parse_option(struct outputs *outputs, int option)
{
    static const char *const thresholds[] = {
        [SEVERITY_WARNING] = "warning", [SEVERITY_ERROR] = "error", [SEVERITY_COUNT] = "never"};
    if (option == OPTION_FAIL_ON)
        outputs->fail_on = option_choice("--fail-on", thresholds, ARRAY_LEN(thresholds));
    else if (option > OPTION_FAIL_ON)
        outputs->paths[option - OPTION_FAIL_ON - 1] = optarg;
    return option >= OPTION_FAIL_ON && outputs->fail_on >= 0;
}

bool outputs_probe(const struct outputs *outputs)
{
    for (size_t kind = 0; kind < OUTPUT_KIND_COUNT; kind++) {
        const char *path = outputs->paths[kind];
        if (path && !output_file_probe(path))
            return false;
        for (size_t other = 0; path && other < kind; other++) {
            if (outputs->paths[other] && output_files_collide(outputs->paths[other], path)) {
                log_line("%s and %s both name '%s'", kinds[other].option, kinds[kind].option, path);
                return false;
            }
        }
    }
    return true;
}

bool outputs_write(const struct outputs *outputs, const struct report *report)
{
    bool has_written_all = true;
    for (size_t kind = 0; kind < OUTPUT_KIND_COUNT; kind++) {
        if (!outputs->paths[kind])
            continue;
        char *text = kinds[kind].render(report);
        if (!text)
            log_line("cannot write '%s': out of memory", outputs->paths[kind]);
        has_written_all &= text && output_file_write(outputs->paths[kind], text);
        free(text);
    }
    return has_written_all;
}

int outputs_verdict(const struct outputs *outputs, const struct report *report)
{
    for (int severity = outputs->fail_on; severity < SEVERITY_COUNT; severity++)
        if (report_tally(report, severity).places)
            return EXIT_FINDINGS;
    return 0;
}
