#include "base/mapping_budget.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#define DEFAULT_LIMIT 65530
#define MARGIN 4096
/* Counting reads a line for each mapping, so it is done only after this many, and near the limit. */
#define RECOUNT_AFTER 2048

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static uint64_t counted, made_since = RECOUNT_AFTER, promised;

uint64_t mappings_limit(void)
{
    char text[32] = "";
    int fd = open("/proc/sys/vm/max_map_count", O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return DEFAULT_LIMIT;
    uint64_t limit = read(fd, text, sizeof(text) - 1) > 0 ? strtoull(text, NULL, 10) : 0;
    close(fd);
    return limit ? limit : DEFAULT_LIMIT;
}

/* Without /proc, the kernel's refusal is the only sign. */
static uint64_t count_mappings(void)
{
    char text[16384];
    uint64_t count = 0;
    int fd = open("/proc/self/maps", O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return 0;
    for (ssize_t length; (length = read(fd, text, sizeof(text))) > 0;)
        for (ssize_t i = 0; i < length; i++)
            count += text[i] == '\n';
    close(fd);
    return count;
}

bool mappings_promise(uint64_t count)
{
    static uint64_t room;
    if (!count)
        return true;
    pthread_mutex_lock(&mutex);
    if (made_since >= RECOUNT_AFTER || counted + made_since + promised + count > room) {
        uint64_t limit = mappings_limit();
        room = limit - MIN(MARGIN, limit / 2);
        counted = count_mappings();
        made_since = 0;
    }
    bool fits = counted + made_since + promised + count <= room;
    promised += fits ? count : 0;
    pthread_mutex_unlock(&mutex);
    return fits;
}

void mappings_settle(uint64_t count)
{
    pthread_mutex_lock(&mutex);
    promised -= count;
    made_since += count;
    pthread_mutex_unlock(&mutex);
}
