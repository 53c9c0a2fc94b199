/* What 'tuff run' and 'tuff report' both do with a report: write its files, and judge it. */
#pragma once

#include "cli/cli.h"
#include "cli/report/report.h"

enum output_kind {
    OUTPUT_JSON,
    OUTPUT_SARIF,
    OUTPUT_HTML,
    OUTPUT_KIND_COUNT
};

/* The options of the files follow it, by their kinds. */
#define OPTION_FAIL_ON 256

/* clang-format off */
#define OUTPUT_OPTIONS                                                     \
    {"fail-on", required_argument, NULL, OPTION_FAIL_ON},                  \
    {"json", required_argument, NULL, OPTION_FAIL_ON + 1 + OUTPUT_JSON},   \
    {"sarif", required_argument, NULL, OPTION_FAIL_ON + 1 + OUTPUT_SARIF}, \
    {"html", required_argument, NULL, OPTION_FAIL_ON + 1 + OUTPUT_HTML}
/* clang-format on */

#define OUTPUT_HELP                                                                                  \
    "  --fail-on warning|error|never    the least finding that gives status 66 (default: warning)\n" \
    "  --json FILE                      write the report as JSON, which 'tuff report' merges\n"      \
    "  --sarif FILE                     write it as SARIF 2.1.0, for GitHub code scanning\n"         \
    "  --html FILE                      write it as one page, with source lines, pictures and a memory map\n"

/* All zero is the default. */
struct outputs {
    const char *paths[OUTPUT_KIND_COUNT];
    int fail_on; /* enum severity, or SEVERITY_COUNT for never */
};

/* These three give false with a line on stderr. The first takes what next_option() gave. */
bool outputs_parse_option(struct outputs *outputs, int option);
/* Tries the paths, so that a wrong one costs no time. */
bool outputs_probe(const struct outputs *outputs);
/* Writes as many as it can. */
bool outputs_write(const struct outputs *outputs, const struct report *report);

/* 0, or EXIT_FINDINGS. */
int outputs_verdict(const struct outputs *outputs, const struct report *report);
