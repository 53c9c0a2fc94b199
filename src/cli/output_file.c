#include "cli/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

struct output {
    char target[PATH_MAX], temporary[PATH_MAX + 16];
    int fd;
};

static bool fail(const char *path)
{
    log_line("cannot write '%s': %s", path, strerror(errno));
    return false;
}

/* A pipe, a device or an open descriptor cannot be replaced. */
static bool is_stream(const char *path)
{
    struct stat status;
    return strncmp(path, "/dev/std", 8) == 0 || strncmp(path, "/dev/fd/", 8) == 0 || strncmp(path, "/proc/", 6) == 0 ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

/* Opens a temporary file beside the one that `path` leads to. */
static bool open_temporary(struct output *output, const char *path)
{
    struct stat status;
    mode_t mask = umask(0), mode = 0666 & ~mask;
    umask(mask);
    if (!realpath(path, output->target))
        snprintf(output->target, sizeof(output->target), "%s", path);
    if (stat(output->target, &status) == 0) {
        mode = status.st_mode & 0777;
        errno = EISDIR;
        if (S_ISDIR(status.st_mode))
            return false;
    } else if (errno != ENOENT || !*path) {
        return false;
    }
    snprintf(output->temporary, sizeof(output->temporary), "%s.XXXXXX", output->target);
    output->fd = mkostemp(output->temporary, O_CLOEXEC);
    if (output->fd >= 0)
        fchmod(output->fd, mode);
    return output->fd >= 0;
}

bool output_file_probe(const char *path)
{
    struct output output;
    if (is_stream(path))
        return access(path, W_OK) == 0 || fail(path);
    if (!open_temporary(&output, path))
        return fail(path);
    close(output.fd);
    unlink(output.temporary);
    return true;
}

/* For a file that need not exist, in a folder that does. */
static void resolve(const char *path, char real[2 * PATH_MAX])
{
    char copy[PATH_MAX], folder[PATH_MAX];
    snprintf(copy, sizeof(copy), "%s", path);
    if (!realpath(path, real))
        snprintf(real, 2 * (size_t)PATH_MAX, "%s/%s", realpath(dirname(copy), folder) ? folder : "",
                 path_base_name(path));
}

bool output_files_collide(const char *first, const char *second)
{
    char real[2][2 * PATH_MAX];
    resolve(first, real[0]);
    resolve(second, real[1]);
    return !is_stream(first) && strcmp(real[0], real[1]) == 0;
}

static bool write_and_close(int fd, const char *text)
{
    bool is_written = fd >= 0 && dprintf(fd, "%s\n", text) >= 0;
    int error = errno;
    if (fd >= 0 && close(fd) != 0)
        return false;
    errno = error;
    return is_written;
}

static bool replace(const char *path, const char *text)
{
    struct output output;
    if (!open_temporary(&output, path))
        return fail(path);
    if (write_and_close(output.fd, text) && rename(output.temporary, output.target) == 0)
        return true;
    fail(path);
    unlink(output.temporary);
    return false;
}

bool output_file_write(const char *path, const char *text)
{
    /* Both come with an error, which can be reported. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (is_stream(path))
        return write_and_close(open(path, O_WRONLY | O_APPEND | O_CLOEXEC), text) || fail(path);
    /* Any other would leave the temporary file behind. */
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    bool is_written = replace(path, text);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return is_written;
}
