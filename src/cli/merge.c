/* tuff report. */
#include <string.h>

#include "base/text.h"
#include "cli/outputs.h"
#include "cli/report/reader.h"

static const char help[] =
    "Usage: tuff report [OPTION...] FILE.json...\n"
    "\n"
    "Merges the reports of 'tuff run --json', such as those of CI shards, and renders them again.\n"
    "Findings go to standard error. A file has at most 256 MiB.\n"
    "\n" OUTPUT_HELP "\n"
    "The exit status is 66 where a finding reaches --fail-on, and 125 for an error of tuff's own.\n";

/* Options may follow files. Moves those to the front, and gives their number; or -1 to end with `status`. */
static int parse_arguments(struct outputs *outputs, int argc, char **argv, int *status)
{
    static const struct option options[] = {OUTPUT_OPTIONS, {"help", no_argument, NULL, OPTION_HELP}, {0}};
    int file_count = 0;
    for (bool has_options = true; optind < argc;) {
        if (has_options && strcmp(argv[optind], "--") == 0) {
            has_options = false;
            optind++;
            continue;
        }
        int option = has_options ? next_option(argc, argv, options) : OPTION_END;
        if (option == OPTION_END) {
            argv[++file_count] = argv[optind++];
        } else if (!outputs_parse_option(outputs, option)) {
            *status = option == OPTION_HELP && fputs(help, stdout) != EOF ? 0 : EXIT_OWN_ERROR;
            return -1;
        }
    }
    return file_count;
}

static int merge_and_render(struct report *report, const struct outputs *outputs, char **paths, int count)
{
    for (int i = 0; i < count; i++)
        if (!report_read_file(report, paths[i]))
            return EXIT_OWN_ERROR;
    FOR_EACH_ELEMENT (finding, report->findings)
        finding_print(stderr, finding);
    report_print_table(report);
    report_print_summary(report);
    return outputs_write(outputs, report) ? outputs_verdict(outputs, report) : EXIT_OWN_ERROR;
}

int report_command(int argc, char **argv)
{
    struct outputs outputs = {0};
    int status = EXIT_OWN_ERROR, count = parse_arguments(&outputs, argc, argv, &status);
    if (count == 0)
        log_line("no report given; the usage is 'tuff report [OPTION...] FILE.json...'");
    if (count <= 0 || !outputs_probe(&outputs))
        return status;
    struct report report;
    report_init(&report);
    status = merge_and_render(&report, &outputs, argv + 1, count);
    report_finish(&report);
    return status;
}
