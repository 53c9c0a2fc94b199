#include <inttypes.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/child.h"
#include "cli/cli.h"
#include "cli/gather.h"
#include "cli/output_file.h"
#include "cli/suppression_file.h"
#include "device/description.h"
#include "device/settings.h"

#define REPORT_VERSION 1
#define FAIL_NEVER SEVERITY_COUNT

static const char help[] =
    "Usage: tuff run [OPTION...] -- PROGRAM [ARG...]\n"
    "\n"
    "Runs a Vulkan program, and all its child processes, on Tuff. Findings go to standard error.\n"
    "\n"
    "  --device NAME                    see 'tuff devices' (default: " DEFAULT_DEVICE ")\n"
    "  --checks off|rules|all           what to check (default: all)\n"
    "  --fail-on warning|error|never    the least finding that fails the run (default: warning)\n"
    "  --suppress FILE                  leave out the findings that FILE lists; may be given again\n"
    "  --shader-timeout SECONDS         lose the device where a shader runs longer; 0 for never "
    "(default: " DEFAULT_TIMEOUT ")\n"
    "  --json FILE                      write the findings to FILE too\n"
    "\n"
    "The exit status is the program's where that is not 0, else 66 where a finding fails the run.\n"
    "125 is an error of tuff's own; 126 and 127 say that the program could not be run or found.\n";

struct run {
    const char *json_path;
    json_t *suppressions;
    int fail_on; /* enum severity, or FAIL_NEVER */
    struct settings settings;
    char **program;
};

/* The options of the driver go through the environment, where they override what was there. */
static bool parse_option(struct run *run, int option)
{
    static const char *const thresholds[] = {
        [SEVERITY_WARNING] = "warning", [SEVERITY_ERROR] = "error", [FAIL_NEVER] = "never"};
    struct device_description description;
    switch (option) {
    case 'd':
        return description_load(&description, optarg) && setenv(DEVICE_VARIABLE, optarg, 1) == 0;
    case 'c':
        return option_choice("--checks", check_level_names, CHECK_LEVEL_COUNT) >= 0 &&
               setenv(CHECKS_VARIABLE, optarg, 1) == 0;
    case 'f':
        run->fail_on = option_choice("--fail-on", thresholds, ARRAY_LEN(thresholds));
        return run->fail_on >= 0;
    case 't':
        return settings_parse_seconds("--shader-timeout", optarg, &(uint64_t){0}) &&
               setenv(TIMEOUT_VARIABLE, optarg, 1) == 0;
    case 's':
        return suppression_file_read(run->suppressions, optarg);
    case 'j':
        run->json_path = optarg;
        return true;
    default:
        return false;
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
    struct device_description description;
    if (!run->program[0]) {
        log_line("no program given; the usage is 'tuff run [OPTION...] -- PROGRAM [ARG...]'");
        return false;
    }
    return settings_read(&run->settings) && description_load(&description, run->settings.device) &&
           (!run->json_path || output_file_probe(run->json_path)) && suppressions_export(run->suppressions) &&
           select_driver();
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static void print_summary(const struct run *run, const struct gathering *gathering, const struct child_result *child)
{
    struct tally errors = gathering_tally(gathering, SEVERITY_ERROR);
    struct tally warnings = gathering_tally(gathering, SEVERITY_WARNING);
    uint64_t places = errors.places + warnings.places, repeats = errors.repeats + warnings.repeats;
    char found[128] = "no findings", times[64] = "", suppressed[64] = "", death[128] = "";
    if (places)
        snprintf(found, sizeof(found), "%" PRIu64 " error%s and %" PRIu64 " warning%s", errors.places,
                 plural(errors.places), warnings.places, plural(warnings.places));
    if (repeats > places)
        snprintf(times, sizeof(times), ", raised %" PRIu64 " times", repeats);
    if (gathering->suppressed_count)
        snprintf(suppressed, sizeof(suppressed), "; %" PRIu64 " suppressed", gathering->suppressed_count);
    if (child->signal)
        snprintf(death, sizeof(death), "; the program was killed by signal %d (%s)", child->signal,
                 strsignal(child->signal));

    if (!gathering->process_count)
        log_line("no process opened Tuff, so nothing was checked%s", death);
    else if (!gathering->has_device)
        log_line("no process created a device on Tuff, so nothing was checked%s", death);
    else if (run->settings.checks == CHECKS_OFF && !places)
        log_line("checks were off, so nothing was checked (device %s)%s", run->settings.device, death);
    else
        log_line("%s%s%s (device %s)%s", found, times, suppressed, run->settings.device, death);
}

static bool write_report(const struct run *run, const struct gathering *gathering, const struct child_result *child)
{
    json_t *report =
        json_pack("{s:i, s:s, s:s, s:s, s:i, s:i, s:I, s:O}", "version", REPORT_VERSION, "tuff_version", TUFF_VERSION,
                  "device", run->settings.device, "checks", check_level_names[run->settings.checks], "program_status",
                  child->status, "processes", (int)gathering->process_count, "suppressed",
                  (json_int_t)gathering->suppressed_count, "findings", gathering->findings);
    char *text = json_dumps(report, JSON_INDENT(2));
    if (!text)
        log_line("cannot write '%s': out of memory", run->json_path);
    bool is_written = text && output_file_write(run->json_path, text);
    free(text);
    json_decref(report);
    return is_written;
}

static int conclude(const struct run *run, const struct gathering *gathering, const struct child_result *child)
{
    if (!child->has_started)
        return child->status;
    print_summary(run, gathering, child);
    bool is_reported = !run->json_path || write_report(run, gathering, child);
    if (child->status != 0)
        return child->status;
    if (!is_reported)
        return EXIT_OWN_ERROR;
    for (int severity = run->fail_on; severity < SEVERITY_COUNT; severity++)
        if (gathering_tally(gathering, severity).places)
            return EXIT_FINDINGS;
    return 0;
}

static void poll_findings(void *gathering)
{
    gathering_poll(gathering);
}

static int run_program(struct run *run, int argc, char **argv)
{
    static const struct option options[] = {
        {"device", required_argument, NULL, 'd'},         {"checks", required_argument, NULL, 'c'},
        {"fail-on", required_argument, NULL, 'f'},        {"json", required_argument, NULL, 'j'},
        {"shader-timeout", required_argument, NULL, 't'}, {"suppress", required_argument, NULL, 's'},
        {"help", no_argument, NULL, OPTION_HELP},         {0},
    };
    for (int option; (option = next_option(argc, argv, options)) != OPTION_END;) {
        if (option == OPTION_HELP)
            return fputs(help, stdout) == EOF ? EXIT_OWN_ERROR : 0;
        if (!parse_option(run, option))
            return EXIT_OWN_ERROR;
    }
    run->program = argv + optind;

    struct gathering gathering;
    if (!prepare(run) || !gathering_begin(&gathering))
        return EXIT_OWN_ERROR;
    struct child_result child = child_run(run->program, poll_findings, &gathering);
    gathering_end(&gathering);
    int status = conclude(run, &gathering, &child);
    gathering_release(&gathering);
    return status;
}

int run_command(int argc, char **argv)
{
    struct run run = {.fail_on = SEVERITY_WARNING, .suppressions = json_array()};
    int status = run_program(&run, argc, argv);
    json_decref(run.suppressions);
    return status;
}
