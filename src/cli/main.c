#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "cli/cli.h"

static const char help[] = "Usage: tuff COMMAND [OPTION...]\n"
                           "\n"
                           "Tuff is a Vulkan driver for the CPU that names a program's resource bugs.\n"
                           "\n"
                           "  run [OPTION...] -- PROGRAM [ARG...]   run a Vulkan program on Tuff\n"
                           "  devices [NAME|FILE]                   list the devices, or describe one\n"
                           "  explain [ID]                          say what a finding means, and how to fix it\n"
                           "  layout OPTION...                      show how an image lies in memory\n"
                           "  report [OPTION...] FILE.json...       merge reports, and render them again\n"
                           "\n"
                           "  -h, --help      show this, or after a command its options\n"
                           "      --version   show the version\n";

static int dispatch(int argc, char **argv)
{
    static const struct {
        const char *name;
        int (*run)(int argc, char **argv);
    } commands[] = {{"run", run_command},
                    {"devices", devices_command},
                    {"explain", explain_command},
                    {"layout", layout_command},
                    {"report", report_command}};

    if (argc == 0) {
        log_line("no command given; see 'tuff --help'");
        return EXIT_OWN_ERROR;
    }
    for (size_t i = 0; i < ARRAY_LEN(commands); i++)
        if (strcmp(argv[0], commands[i].name) == 0)
            return commands[i].run(argc, argv);

    if (strcmp(argv[0], "--help") == 0 || strcmp(argv[0], "-h") == 0) {
        fputs(help, stdout);
    } else if (strcmp(argv[0], "--version") == 0) {
        puts("tuff " TUFF_VERSION);
    } else {
        log_line("unknown %s '%s'; see 'tuff --help'", argv[0][0] == '-' ? "option" : "command", argv[0]);
        return EXIT_OWN_ERROR;
    }
    return 0;
}

int main(int argc, char **argv)
{
    int status = dispatch(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        log_line("cannot write to standard output: %s", strerror(errno));
        return EXIT_OWN_ERROR;
    }
    return status;
}
