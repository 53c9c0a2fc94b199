#include "base/thread.h"

#include <fenv.h>
#include <signal.h>

#include "base/util.h"

bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument)
{
    /* A fault in a blocked signal would kill the process without the program's crash handler. */
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    sigset_t blocked, callers_signals;
    sigfillset(&blocked);
    for (size_t i = 0; i < ARRAY_LEN(faults); i++)
        sigdelset(&blocked, faults[i]);

    /* A thread inherits both from its creator. */
    fenv_t callers_modes;
    fegetenv(&callers_modes);
    fesetenv(FE_DFL_ENV);
    pthread_sigmask(SIG_SETMASK, &blocked, &callers_signals);
    bool started = pthread_create(thread, NULL, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &callers_signals, NULL);
    fesetenv(&callers_modes);

    if (started)
        pthread_setname_np(*thread, name);
    return started;
}
