#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/child.h"
#include "cli/cli.h"
#include "cli/gather.h"
#include "cli/outputs.h"
#include "cli/suppression_file.h"
#include "device/gpu/load.h"
#include "device/settings.h"

#define ALL_DEVICES "all"

static const char help[] =
    "Usage: tuff run [OPTION...] -- PROGRAM [ARG...]\n"
    "\n"
    "Runs a Vulkan program, and all its child processes, on Tuff. Findings go to standard error.\n"
    "\n"
    "  --device NAME|FILE|all           see 'tuff devices'; all runs it on each built-in one (default: " DEFAULT_DEVICE
    ")\n"
    "  --checks off|rules|all           what to check (default: all)\n"
    "  --suppress FILE                  leave out the findings that FILE lists; may be given again\n"
    "  --shader-timeout SECONDS         lose the device where a shader runs longer; 0 for never "
    "(default: " DEFAULT_TIMEOUT ")\n"
    "  --fail-allocation N              fail the Nth allocation of device memory\n" OUTPUT_HELP "\n"
    "The exit status is the program's where that is not 0, else 66 where a finding fails the run.\n"
    "125 is an error of tuff's own; 126 and 127 say that the program could not be run or found.\n";

struct run {
    struct outputs outputs;
    json_t *suppressions;
    struct settings settings;
    char **program;
    struct sources sources;
    struct report report;
};

static bool is_all(const char *device)
{
    return strcmp(device, ALL_DEVICES) == 0;
}

/* The options of the driver go through the environment, where they override what was there. */
static bool parse_option(struct run *run, int option)
{
    switch (option) {
    case 'd':
        return (is_all(optarg) || pass_on_device(optarg)) && setenv(DEVICE_VARIABLE, optarg, 1) == 0;
    case 'c':
        return option_choice("--checks", check_level_names, CHECK_LEVEL_COUNT) >= 0 &&
               setenv(CHECKS_VARIABLE, optarg, 1) == 0;
    case 'a':
        return parse_setting_count("--fail-allocation", optarg, UINT32_MAX) &&
               setenv(FAIL_ALLOCATION_VARIABLE, optarg, 1) == 0;
    case 't':
        return settings_parse_seconds("--shader-timeout", optarg, &(uint64_t){0}) &&
               setenv(TIMEOUT_VARIABLE, optarg, 1) == 0;
    case 's':
        return suppression_file_read(run->suppressions, optarg);
    default:
        return outputs_parse_option(&run->outputs, option);
    }
}

/* The manifest lies beside tuff in a build folder, and under share/ where it is installed. */
static bool find_manifest(char manifest[PATH_MAX])
{
    static const char *const places[] = {"tuff_icd.json", "../share/tuff/tuff_icd.json"};
    char self[PATH_MAX] = "";
    const char *folder = realpath("/proc/self/exe", self) ? dirname(self) : ".";
    for (size_t i = 0; i < ARRAY_LEN(places); i++) {
        char candidate[PATH_MAX + 64];
        snprintf(candidate, sizeof(candidate), "%s/%s", folder, places[i]);
        if (realpath(candidate, manifest))
            return true;
    }
    log_line("cannot find the driver's manifest at %s/%s or %s/%s", folder, places[0], folder, places[1]);
    return false;
}

static bool select_driver(void)
{
    /* Each of these could hide Tuff, or put another driver before it. */
    static const char *const stale[] = {"VK_ADD_DRIVER_FILES",        "VK_LOADER_DRIVERS_SELECT",
                                        "VK_LOADER_DRIVERS_DISABLE",  "VK_LOADER_DEVICE_ID_FILTER",
                                        "VK_LOADER_VENDOR_ID_FILTER", "VK_LOADER_DRIVER_ID_FILTER"};
    char manifest[PATH_MAX];
    if (!find_manifest(manifest))
        return false;
    for (size_t i = 0; i < ARRAY_LEN(stale); i++)
        unsetenv(stale[i]);
    setenv("VK_DRIVER_FILES", manifest, 1);
    setenv("VK_ICD_FILENAMES", manifest, 1); /* its name before loader 1.3.207 */
    /* wgpu hides a driver that has no conformance version, unless it is told not to. */
    setenv("WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER", "1", 0);
    return true;
}

static bool prepare(struct run *run)
{
    if (!run->program[0]) {
        log_line("no program given; the usage is 'tuff run [OPTION...] -- PROGRAM [ARG...]'");
        return false;
    }
    return settings_read(&run->settings) &&
           (is_all(run->settings.device) || pass_on_device_once(run->settings.device)) &&
           outputs_probe(&run->outputs) && suppressions_export(run->suppressions) && select_driver();
}

static void poll_findings(void *gathering)
{
    gathering_poll(gathering);
}

/* The program's arguments are left out, since they may hold secrets. */
static json_t *describe_run(const struct run *run, const char *device)
{
    json_int_t failing = run->settings.failing_allocation;
    return json_pack("{s:o, s:s, s:o*, s:o*}", "device", json_clean_string(device), "checks",
                     check_level_names[run->settings.checks], "program",
                     json_clean_string(path_base_name(run->program[0])), "fail_allocation",
                     failing ? json_pack("{s:I}", "number", failing) : NULL);
}

/* Returns 0 where the program has run, whatever its own status. */
static int run_on(struct run *run, const char *device)
{
    const char *const *paths = run->outputs.paths;
    bool wants_details = paths[OUTPUT_JSON] || paths[OUTPUT_HTML];
    struct gathering gathering = {&run->report, describe_run(run, device),
                                  wants_details || paths[OUTPUT_SARIF] ? &run->sources : NULL, wants_details};
    struct child_result child = {.status = EXIT_OWN_ERROR};
    if (gathering_begin(&gathering)) {
        child = child_run(run->program, poll_findings, &gathering);
        gathering_end(&gathering);
    }
    json_set_number(gathering.run, "program_status", child.status);
    if (child.signal)
        json_set_number(gathering.run, "signal", child.signal);
    if (child.has_started)
        json_array_append(run->report.runs, gathering.run);
    json_decref(gathering.run);
    return child.has_started ? 0 : child.status;
}

/* Returns 0 where the series has come to its end. */
static int run_on_all(struct run *run)
{
    off_t input_position = lseek(STDIN_FILENO, 0, SEEK_CUR);
    int status = 0;
    for (size_t i = 0; status == 0 && builtin_device_name(i); i++) {
        const char *device = builtin_device_name(i);
        if (child_interruption()) {
            log_line("stopped before device %s by signal %d (%s)", device, child_interruption(),
                     strsignal(child_interruption()));
            return EXIT_SIGNAL_BASE + child_interruption();
        }
        log_line("running on device %s", device);
        if (input_position >= 0)
            lseek(STDIN_FILENO, input_position, SEEK_SET);
        status = setenv(DEVICE_VARIABLE, device, 1) == 0 ? run_on(run, device) : EXIT_OWN_ERROR;
    }
    return status;
}

static int run_and_report(struct run *run)
{
    int status = is_all(run->settings.device) ? run_on_all(run) : run_on(run, run->settings.device);
    if (!json_array_size(run->report.runs))
        return status;
    report_print_table(&run->report);
    report_print_summary(&run->report);
    bool is_reported = outputs_write(&run->outputs, &run->report);
    status = status ? status : (int)runs_status(run->report.runs);
    return status ? status : is_reported ? outputs_verdict(&run->outputs, &run->report) : EXIT_OWN_ERROR;
}

static int run_program(struct run *run, int argc, char **argv)
{
    static const struct option options[] = {
        {"device", required_argument, NULL, 'd'},         {"checks", required_argument, NULL, 'c'},
        {"suppress", required_argument, NULL, 's'},       {"fail-allocation", required_argument, NULL, 'a'},
        {"shader-timeout", required_argument, NULL, 't'}, OUTPUT_OPTIONS,
        {"help", no_argument, NULL, OPTION_HELP},         {0},
    };
    for (int option; (option = next_option(argc, argv, options)) != OPTION_END;) {
        if (option == OPTION_HELP)
            return fputs(help, stdout) == EOF ? EXIT_OWN_ERROR : 0;
        if (!parse_option(run, option))
            return EXIT_OWN_ERROR;
    }
    run->program = argv + optind;
    return prepare(run) ? run_and_report(run) : EXIT_OWN_ERROR;
}

int run_command(int argc, char **argv)
{
    struct run run = {.suppressions = json_array()};
    sources_init(&run.sources);
    report_init(&run.report);
    int status = run_program(&run, argc, argv);
    report_finish(&run.report);
    sources_finish(&run.sources);
    json_decref(run.suppressions);
    return status;
}
