/* The cache on disk: what it gives back, what it refuses, and what it drops. */
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/disk_cache.h"
#include "unit/scratch_folder.h"

static uint8_t data[DISK_CACHE_SHELF_B];

/* All on one shelf. */
static XXH128_hash_t key_of(uint8_t number)
{
    return (XXH128_hash_t){.high64 = number};
}

static void add(const char *folder, uint8_t number, size_t size_B)
{
    disk_cache_add(folder, key_of(number), memset(data, number, size_B), size_B);
}

/* Ends the process where it finds other bytes. */
static bool has(const char *folder, uint8_t number, size_t size_B)
{
    void *found = disk_cache_find(folder, key_of(number));
    if (!found)
        return false;
    if (memcmp(found, memset(data, number, size_B), size_B) != 0)
        abort();
    free(found);
    return true;
}

static const char *path_of(const char *folder, uint8_t number)
{
    static char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/00/%016x%016x.tuff-shader", folder, number, 0);
    return path;
}

static void each_damage_is_a_miss_until_the_entry_is_written_again(void **state)
{
    for (off_t at_B = 0; at_B < 40 + (off_t)sizeof(XXH128_hash_t); at_B++) {
        for (int cuts = 0; cuts < 2; cuts++) {
            add(*state, 1, 40);
            assert_true(has(*state, 1, 40));
            uint8_t byte;
            int fd = open(path_of(*state, 1), O_RDWR);
            assert_int_equal(pread(fd, &byte, 1, at_B), 1);
            byte ^= 4;
            assert_true(cuts ? ftruncate(fd, at_B) == 0 : pwrite(fd, &byte, 1, at_B) == 1);
            close(fd);
            assert_false(has(*state, 1, 40));
        }
    }
}

static void only_its_own_private_file_is_an_entry(void **state)
{
    char first[PATH_MAX];
    add(*state, 1, 40);
    snprintf(first, sizeof(first), "%s", path_of(*state, 1));
    assert_int_equal(link(first, path_of(*state, 2)), 0);
    assert_false(has(*state, 2, 40));
    assert_int_equal(mkfifo(path_of(*state, 3), S_IRWXU), 0);
    assert_false(has(*state, 3, 40));
    assert_int_equal(chmod(first, 0666), 0);
    assert_false(has(*state, 1, 40));
}

static void a_full_shelf_drops_what_was_used_longest_ago(void **state)
{
    const size_t size_B = DISK_CACHE_SHELF_B / 4;
    for (uint8_t number = 1; number <= 3; number++) {
        add(*state, number, size_B);
        assert_int_equal(utimensat(AT_FDCWD, path_of(*state, number), (struct timespec[]){{number}, {number}}, 0), 0);
    }
    assert_true(has(*state, 1, size_B));
    add(*state, 4, size_B);
    add(*state, 5, DISK_CACHE_SHELF_B);
    for (uint8_t number = 1; number <= 5; number++)
        assert_int_equal(has(*state, number, size_B), number != 2 && number != 5);
}

static void processes_share_a_folder(void **state)
{
    const size_t size_B = DISK_CACHE_SHELF_B / 16;
    for (uint32_t child = 0; child < 4; child++) {
        if (fork())
            continue;
        struct random random = {child + 1};
        for (int step = 0; step < 100; step++) {
            uint8_t number = random_word(&random) % 24;
            if (!has(*state, number, size_B))
                add(*state, number, size_B);
        }
        _exit(0);
    }
    for (int status; wait(&status) > 0;)
        assert_int_equal(status, 0);
    uint32_t count = 0;
    for (uint8_t number = 0; number < 24; number++)
        count += has(*state, number, size_B);
    assert_in_range(count, 8, 16 + 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_A_FOLDER(each_damage_is_a_miss_until_the_entry_is_written_again),
        IN_A_FOLDER(only_its_own_private_file_is_an_entry),
        IN_A_FOLDER(a_full_shelf_drops_what_was_used_longest_ago),
        IN_A_FOLDER(processes_share_a_folder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
