/* Runs a program as if the shell had run it directly. */
#pragma once

#include "base/util.h"

struct child_result {
    bool has_started;
    int status; /* as a shell gives it; 126 or 127, with a line on stderr, where it did not start */
    int signal; /* that killed it, or 0 */
};

/* Passes signals on to the program, and calls `poll` a few times a second until it ends. Those signals stay blocked
 * afterwards, so that the caller gets to finish its report. */
struct child_result child_run(char **argv, void (*poll)(void *context), void *context);

/* The signal that has asked tuff to end since the first program began, or 0. */
int child_interruption(void);
