/* The subcommands of tuff, and what they share. */
#pragma once

#include <getopt.h>

#include "base/util.h"

enum exit_status {
    EXIT_FINDINGS = 66,
    EXIT_OWN_ERROR = 125,
    EXIT_CANNOT_RUN = 126,
    EXIT_NOT_FOUND = 127,
    EXIT_SIGNAL_BASE = 128,
};

/* Each takes the words from its own name on, and returns the exit status. */
int run_command(int argc, char **argv);
int devices_command(int argc, char **argv);
int explain_command(int argc, char **argv);
int layout_command(int argc, char **argv);
int report_command(int argc, char **argv);

#define OPTION_END (-1)
#define OPTION_WRONG '?'
#define OPTION_HELP 'h'

/* getopt_long() up to the first word that is no option. Explains a wrong one on stderr. */
int next_option(int argc, char **argv, const struct option *options);

/* The index of `optarg` among `words`, or -1 with a line on stderr. */
int option_choice(const char *option, const char *const *words, size_t count);
/* For a command with only --help, and at most one `noun` at `optind`. False where it is to end with `status`. */
bool parse_one_operand(int argc, char **argv, const char *help, const char *noun, int *status);
