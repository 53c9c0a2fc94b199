#include "cli/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/cli.h"

#define POLL_INTERVAL_NS 100000000

/* What the program would have inherited without tuff in between. */
struct inherited_signals {
    sigset_t mask;
    struct sigaction on_child;
};

static int interruption; /* the first signal that asked tuff to end */

static void take_signals(sigset_t *taken, struct inherited_signals *inherited)
{
    /* Job control reaches the whole process group, and tuff must stop with it for the shell to notice. */
    static const int left_alone[] = {SIGTSTP, SIGTTIN, SIGTTOU, SIGCONT};
    sigfillset(taken);
    for (size_t i = 0; i < ARRAY_LEN(left_alone); i++)
        sigdelset(taken, left_alone[i]);
    sigprocmask(SIG_BLOCK, taken, &inherited->mask);
    /* An ignored SIGCHLD would throw the program's status away. */
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, &inherited->on_child);
}

static _Noreturn void become_program(char **argv, const struct inherited_signals *inherited, int error_pipe)
{
    /* SIGKILL cannot be passed on, so the kernel is asked to. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigaction(SIGCHLD, &inherited->on_child, NULL);
    sigprocmask(SIG_SETMASK, &inherited->mask, NULL);
    execvp(argv[0], argv);
    int error = errno;
    _exit(write(error_pipe, &error, sizeof(error)) < 0 ? EXIT_OWN_ERROR : EXIT_CANNOT_RUN);
}

/* The program's pid, or -1 with `*error` set. */
static pid_t start(char **argv, const struct inherited_signals *inherited, int *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        *error = errno;
        return -1;
    }
    pid_t pid = fork();
    if (pid == 0)
        become_program(argv, inherited, ends[1]);
    *error = errno;
    close(ends[1]);
    if (pid > 0 && read(ends[0], error, sizeof(*error)) > 0) {
        waitpid(pid, NULL, 0);
        pid = -1;
    }
    close(ends[0]);
    return pid;
}

/* The terminal sends its signals to the program itself, and those that tuff or the program raised are not news. */
static bool should_pass_on(const siginfo_t *info, pid_t program)
{
    if (info->si_signo == SIGHUP && info->si_code == SI_KERNEL)
        return getsid(0) == getpid(); /* a hang-up reaches only the leader of the session */
    return info->si_code <= 0 && info->si_pid != program && info->si_pid != getpid();
}

static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

/* A blocked signal arrives even where it is ignored, as under nohup. */
static void note_signal(int signal)
{
    struct sigaction action;
    for (size_t i = 0; i < ARRAY_LEN(interrupts) && !interruption; i++)
        if (signal == interrupts[i] && sigaction(signal, NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            interruption = signal;
}

int child_interruption(void)
{
    sigset_t pending;
    sigpending(&pending);
    for (size_t i = 0; i < ARRAY_LEN(interrupts); i++)
        if (sigismember(&pending, interrupts[i]))
            note_signal(interrupts[i]);
    return interruption;
}

struct child_result child_run(char **argv, void (*poll)(void *context), void *context)
{
    static sigset_t taken;
    static struct inherited_signals inherited;
    static bool has_taken_signals;
    if (!has_taken_signals)
        take_signals(&taken, &inherited);
    has_taken_signals = true;
    int error, status = 0;
    pid_t pid = start(argv, &inherited, &error);
    if (pid < 0) {
        log_line("cannot run '%s': %s", argv[0], strerror(error));
        return (struct child_result){.status = error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN};
    }

    while (waitpid(pid, &status, WNOHANG) == 0) {
        siginfo_t info;
        if (sigtimedwait(&taken, &info, &(struct timespec){.tv_nsec = POLL_INTERVAL_NS}) > 0) {
            note_signal(info.si_signo);
            if (should_pass_on(&info, pid))
                kill(pid, info.si_signo);
        }
        poll(context);
    }
    int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    /* As a shell does: the program may have had the terminal to itself. */
    if (signal == SIGINT)
        note_signal(signal);
    return (struct child_result){true, signal ? EXIT_SIGNAL_BASE + signal : WEXITSTATUS(status), signal};
}
