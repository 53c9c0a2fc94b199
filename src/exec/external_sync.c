#include "exec/external_sync.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <linux/magic.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "base/thread.h"

/* "TuffSyn1". It changes with the layout of a shared payload. */
#define MAGIC UINT64_C(0x316e795366667554)
/* No holder of the descriptor can then take the page away under a mapping. */
#define SEALS (F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL)

const char external_sync_lacks_memory[] = "cannot be mapped, since the host is out of memory";

static struct shared_payload *map_payload(int fd)
{
    void *page = mmap(NULL, sizeof(struct shared_payload), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    return page == MAP_FAILED ? NULL : page;
}

bool external_sync_create(struct external_sync *external, enum sync_kind kind, uint32_t export_types)
{
    int fd = memfd_create("tuff-sync", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd < 0)
        return false;
    if (ftruncate(fd, sizeof(struct shared_payload)) != 0 || fcntl(fd, F_ADD_SEALS, SEALS) != 0 ||
        !(external->shared = map_payload(fd))) {
        int reason = errno;
        close(fd);
        errno = reason;
        return false;
    }
    *external->shared = (struct shared_payload){MAGIC, kind, export_types};
    external->fd = fd;
    return true;
}

static const char *open_shared(struct external_sync *external, int fd)
{
    struct stat status;
    int seals = fcntl(fd, F_GET_SEALS);
    if (seals < 0 || !has_all(seals, SEALS) || fstat(fd, &status) != 0 ||
        status.st_size != sizeof(struct shared_payload))
        return "was not exported from a fence or a semaphore of Tuff";
    if (!(external->shared = map_payload(fd)))
        return errno == ENOMEM ? external_sync_lacks_memory : "cannot be mapped for writing";
    if (external->shared->magic == MAGIC)
        return NULL;
    external_sync_abandon(external);
    return "was not exported from a fence or a semaphore of this version of Tuff";
}

/* Any of the kernel's objects without a name will do, such as an eventfd. A plain file would always seem signalled. */
static bool can_signal(int fd)
{
    struct statfs system;
    return fstatfs(fd, &system) == 0 && system.f_type == ANON_INODE_FS_MAGIC;
}

const char *external_sync_open(struct external_sync *external, int fd, bool is_sync_file)
{
    if (fcntl(fd, F_GETFD) < 0)
        return "is not open";
    external->fd = fd;
    if (is_sync_file)
        return can_signal(fd) ? NULL : "is no sync file";
    return open_shared(external, fd);
}

void external_sync_abandon(struct external_sync *external)
{
    if (external->shared)
        munmap(external->shared, sizeof(*external->shared));
    external->shared = NULL;
}

static void announce_change(struct shared_payload *shared)
{
    shared->changes++;
    syscall(SYS_futex, &shared->changes, FUTEX_WAKE, INT_MAX, NULL, NULL, 0);
}

static void stop_relay(struct external_sync *external)
{
    external->is_stopping = true;
    if (external->shared)
        announce_change(external->shared);
    else
        eventfd_write(external->stop_fd, 1);
    pthread_join(external->relay, NULL);
    if (!external->shared)
        close(external->stop_fd);
}

void external_sync_close(struct external_sync *external)
{
    if (external->has_relay)
        stop_relay(external);
    external_sync_abandon(external);
    close(external->fd);
}

uint64_t external_sync_value(const struct external_sync *external)
{
    /* A sync file that ends in an error has ended too. */
    return external->shared ? external->shared->value : poll(&(struct pollfd){external->fd, POLLIN}, 1, 0) > 0;
}

void external_sync_write(struct external_sync *external, uint64_t value)
{
    external->shared->value = value;
    announce_change(external->shared);
}

static void wake_waiters(const struct external_sync *external)
{
    pthread_mutex_lock(external->mutex);
    pthread_cond_broadcast(external->changed);
    pthread_mutex_unlock(external->mutex);
}

static void *relay_shared(void *argument)
{
    struct external_sync *external = argument;
    for (;;) {
        uint32_t seen = external->shared->changes;
        if (external->is_stopping)
            return NULL;
        wake_waiters(external);
        syscall(SYS_futex, &external->shared->changes, FUTEX_WAIT, seen, NULL, NULL, 0);
    }
}

static void *relay_sync_file(void *argument)
{
    struct external_sync *external = argument;
    struct pollfd both[] = {{external->fd, POLLIN}, {external->stop_fd, POLLIN}};
    while (poll(both, ARRAY_LEN(both), -1) < 0 && errno == EINTR)
        continue;
    wake_waiters(external);
    return NULL;
}

bool external_sync_relay(struct external_sync *external, pthread_mutex_t *mutex, pthread_cond_t *changed)
{
    if (external->has_relay)
        return true;
    external->mutex = mutex;
    external->changed = changed;
    if (!external->shared && (external->stop_fd = eventfd(0, EFD_CLOEXEC)) < 0)
        return false;
    external->has_relay =
        thread_start(&external->relay, "tuff-relay", external->shared ? relay_shared : relay_sync_file, external);
    if (!external->has_relay && !external->shared)
        close(external->stop_fd);
    return external->has_relay;
}
