/* An entry is a file: the data, and then a checksum of it and the key. It gets its name only when it is whole. */
#include "base/disk_cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define SUFFIX ".tuff-shader"
#define NAME_B 80
#define FILE_BLOCK_B 4096

static XXH128_hash_t checksum(XXH128_hash_t key, const void *data, size_t size_B)
{
    XXH128_hash_t both[] = {key, XXH3_128bits(data, size_B)};
    return XXH3_128bits(both, sizeof(both));
}

/* The data may be code, which must not come from another user. */
static bool is_private(int fd, struct stat *status)
{
    return fstat(fd, status) == 0 && status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

static void make_folders(char *path)
{
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

/* Negative on failure. */
static int open_shelf(const char *folder, XXH128_hash_t key, bool creates)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof(path), "%s/%02x/", folder, (unsigned)(key.low64 % DISK_CACHE_SHELVES)) >= PATH_MAX)
        return -1;
    if (creates)
        make_folders(path);
    return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static void name_entry(char name[NAME_B], XXH128_hash_t key, int writer)
{
    int length = snprintf(name, NAME_B, "%016" PRIx64 "%016" PRIx64, key.high64, key.low64);
    if (writer)
        length += snprintf(name + length, NAME_B - length, "-%d", writer);
    snprintf(name + length, NAME_B - length, SUFFIX);
}

static void *read_entry(int fd, XXH128_hash_t key)
{
    struct stat status;
    XXH128_hash_t stored;
    if (!is_private(fd, &status) || !S_ISREG(status.st_mode) || status.st_size <= (off_t)sizeof(stored) ||
        status.st_size > (off_t)DISK_CACHE_SHELF_B)
        return NULL;
    size_t size_B = (size_t)status.st_size - sizeof(stored);
    void *data = malloc(size_B);
    if (data && readv(fd, (struct iovec[]){{data, size_B}, {&stored, sizeof(stored)}}, 2) == status.st_size &&
        XXH128_isEqual(stored, checksum(key, data, size_B))) {
        futimens(fd, NULL);
        return data;
    }
    free(data);
    return NULL;
}

void *disk_cache_find(const char *folder, XXH128_hash_t key)
{
    char name[NAME_B];
    name_entry(name, key, 0);
    int shelf = open_shelf(folder, key, false);
    if (shelf < 0)
        return NULL;
    int fd = openat(shelf, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    close(shelf);
    if (fd < 0)
        return NULL;
    void *data = read_entry(fd, key);
    close(fd);
    return data;
}

/* Returns the bytes that the entries take, with those that a writer left unfinished. Other files do not count. */
static uint64_t find_oldest(DIR *shelf, char oldest[NAME_B])
{
    uint64_t total_B = 0;
    double oldest_s = 0;
    rewinddir(shelf);
    for (const struct dirent *entry; (entry = readdir(shelf));) {
        const char *suffix = strrchr(entry->d_name, '.');
        struct stat status;
        if (!suffix || strcmp(suffix, SUFFIX) != 0 || strlen(entry->d_name) >= NAME_B ||
            fstatat(dirfd(shelf), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        double used_s = (double)status.st_mtim.tv_sec + (double)status.st_mtim.tv_nsec * 1e-9;
        if (!total_B || used_s < oldest_s) {
            oldest_s = used_s;
            memcpy(oldest, entry->d_name, strlen(entry->d_name) + 1);
        }
        total_B += MAX((uint64_t)status.st_size, FILE_BLOCK_B);
    }
    return total_B;
}

static bool make_room(DIR *shelf, uint64_t needed_B)
{
    char oldest[NAME_B];
    while (find_oldest(shelf, oldest) + needed_B > DISK_CACHE_SHELF_B)
        if (unlinkat(dirfd(shelf), oldest, 0) != 0)
            return false;
    return true;
}

static void write_entry(int shelf, XXH128_hash_t key, const void *data, size_t size_B)
{
    char draft[NAME_B], name[NAME_B];
    name_entry(draft, key, gettid());
    name_entry(name, key, 0);
    int fd = openat(shelf, draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (fd < 0)
        return;
    XXH128_hash_t sum = checksum(key, data, size_B);
    bool is_whole =
        writev(fd, (struct iovec[]){{(void *)data, size_B}, {&sum, sizeof(sum)}}, 2) == (ssize_t)(size_B + sizeof(sum));
    if (close(fd) != 0 || !is_whole || renameat(shelf, draft, shelf, name) != 0)
        unlinkat(shelf, draft, 0);
}

void disk_cache_add(const char *folder, XXH128_hash_t key, const void *data, size_t size_B)
{
    /* A write past the process's limit would raise a signal. */
    struct rlimit limit;
    uint64_t file_B = size_B + sizeof(XXH128_hash_t);
    if (file_B > DISK_CACHE_SHELF_B || getrlimit(RLIMIT_FSIZE, &limit) != 0 || file_B > limit.rlim_cur)
        return;
    int fd = open_shelf(folder, key, true);
    if (fd < 0)
        return;
    DIR *shelf = fdopendir(fd);
    if (!shelf) {
        close(fd);
        return;
    }
    if (make_room(shelf, file_B))
        write_entry(fd, key, data, size_B);
    closedir(shelf);
}
