#include "check/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define COUNT_DIGITS 20

static int open_locked(void)
{
    const char *path = secure_getenv(JOURNAL_VARIABLE);
    int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    while (fd >= 0 && flock(fd, LOCK_EX) != 0 && errno == EINTR)
        continue;
    return fd;
}

/* A child that another thread forked meanwhile shares the lock, so closing alone might not release it. */
static void close_unlocked(int fd)
{
    flock(fd, LOCK_UN);
    close(fd);
}

off_t journal_append(const json_t *record)
{
    int fd = open_locked();
    if (fd < 0)
        return -1;
    char *json = json_dumps(record, JSON_COMPACT), *line = NULL;
    int length = json ? asprintf(&line, "%0*d %s\n", COUNT_DIGITS, 1, json) : -1;
    off_t position = lseek(fd, 0, SEEK_END);
    bool is_written = length > 0 && write(fd, line, (size_t)length) == length;
    /* Half a line would swallow the next record. */
    while (!is_written && ftruncate(fd, position) != 0 && errno == EINTR)
        continue;
    close_unlocked(fd);
    if (length >= 0)
        free(line);
    free(json);
    return is_written ? position : -1;
}

uint64_t journal_count_repeat(off_t position)
{
    int fd = open_locked();
    if (fd < 0)
        return 0;
    char digits[COUNT_DIGITS + 1] = "";
    uint64_t count = 0;
    if (pread(fd, digits, COUNT_DIGITS, position) == COUNT_DIGITS) {
        count = strtoull(digits, NULL, 10) + 1;
        snprintf(digits, sizeof(digits), "%0*" PRIu64, COUNT_DIGITS, count);
        while (pwrite(fd, digits, COUNT_DIGITS, position) < 0 && errno == EINTR)
            continue;
    }
    close_unlocked(fd);
    return count;
}

off_t journal_read(const char *path, off_t position, journal_visitor *visit, void *context)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return position;
    fseeko(file, position, SEEK_SET);
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, file)) > 0 && line[length - 1] == '\n';) {
        json_t *record = length > COUNT_DIGITS ? json_loads(line + COUNT_DIGITS, 0, NULL) : NULL;
        if (record)
            visit(context, record, strtoull(line, NULL, 10));
        json_decref(record);
        position += length;
    }
    free(line);
    fclose(file);
    return position;
}

static char details_folder[PATH_MAX / 2];

static void read_details_folder(void)
{
    const char *folder = secure_getenv(DETAILS_VARIABLE);
    snprintf(details_folder, sizeof(details_folder), "%s", folder ? folder : "");
}

bool details_are_wanted(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_details_folder);
    return *details_folder;
}

int details_create_file(const char *prefix, char path[PATH_MAX])
{
    if (!details_are_wanted())
        return -1;
    snprintf(path, PATH_MAX, "%s/%sXXXXXX", details_folder, prefix);
    return mkostemp(path, O_CLOEXEC);
}
