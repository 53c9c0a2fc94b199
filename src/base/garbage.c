#include "base/garbage.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/pages.h"

#define PERIOD_B (64 * KIB)
/* Each mapping of the file counts against vm.max_map_count. */
#define FILE_B (2 * MIB)
#define BLOCK_B 64
#define TOP_BITS 0x80808080u
/* Of the words around a match that look like the pattern, from which on the data counts as random. */
#define RANDOM_LOOKING_COUNT 4

static uint32_t words[PERIOD_B / GARBAGE_WORD_B];

/* No byte is ASCII, 0x80 or 0xff, which real data is full of. */
static void make_pattern(void)
{
    for (uint64_t i = 0; i < ARRAY_LEN(words); i++)
        words[i] = ((uint32_t)((i + 1) * UINT64_C(0x9e3779b97f4a7c15) >> 32) | 0x81818181) & ~0x02020202u;
}

static const uint8_t *pattern_at(uint64_t offset_B)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_pattern);
    return (const uint8_t *)words + offset_B % PERIOD_B;
}

void garbage_fill(uint8_t *base, struct interval bytes)
{
    FOR_EACH_RUN (run, bytes) {
        run.end = MIN(run.end, (run.start | (PERIOD_B - 1)) + 1);
        memcpy(base + run.start, pattern_at(run.start), interval_size_B(run));
    }
}

static uint32_t word_at(const uint8_t *base, uint64_t at_B)
{
    uint32_t word;
    memcpy(&word, base + at_B, sizeof(word));
    return word;
}

static bool matches(const uint8_t *base, uint64_t at_B)
{
    return word_at(base, at_B) == words[at_B % PERIOD_B / GARBAGE_WORD_B];
}

/* Looks within the page only, since touching another might count as a read by the program. */
static bool is_chance(const uint8_t *base, uint64_t size_B, uint64_t at_B)
{
    struct interval page = interval_widen((struct interval){at_B, at_B + 1}, PAGES_ALIGNMENT_B);
    page.end = MIN(page.end, size_B);
    struct interval near = interval_common(page, (struct interval){at_B - MIN(at_B, BLOCK_B), at_B + BLOCK_B});
    for (uint64_t other_B = near.start; other_B < near.end; other_B += GARBAGE_WORD_B)
        if (other_B != at_B && matches(base, other_B))
            return false;
    uint32_t alike_count = 0;
    for (uint64_t other_B = page.start; other_B < page.end; other_B += GARBAGE_WORD_B)
        alike_count += !matches(base, other_B) && (word_at(base, other_B) & TOP_BITS) == TOP_BITS;
    return alike_count >= RANDOM_LOOKING_COUNT;
}

static bool holds_pattern(const uint8_t *base, uint64_t size_B, uint64_t at_B)
{
    return matches(base, at_B) && !is_chance(base, size_B, at_B);
}

static uint32_t count_block_matches(const uint8_t *base, uint64_t at_B)
{
    const uint32_t *expected = &words[at_B % PERIOD_B / GARBAGE_WORD_B];
    uint32_t count = 0;
    for (size_t i = 0; i < BLOCK_B / GARBAGE_WORD_B; i++)
        count += word_at(base + at_B, i * GARBAGE_WORD_B) == expected[i];
    return count;
}

bool garbage_test(const uint8_t *base, uint64_t size_B, struct interval *run)
{
    pattern_at(0);
    uint64_t at_B = run->start & -GARBAGE_WORD_B;
    bool is_garbage = holds_pattern(base, size_B, at_B);
    for (at_B += GARBAGE_WORD_B; at_B < run->end;) {
        if (at_B % BLOCK_B == 0 && at_B + BLOCK_B <= run->end &&
            count_block_matches(base, at_B) == (is_garbage ? BLOCK_B / GARBAGE_WORD_B : 0))
            at_B += BLOCK_B;
        else if (holds_pattern(base, size_B, at_B) == is_garbage)
            at_B += GARBAGE_WORD_B;
        else
            run->end = at_B;
    }
    return is_garbage;
}

void garbage_file_init(struct garbage_file *file)
{
    pthread_mutex_init(&file->mutex, NULL);
    file->fd = -1;
}

void garbage_file_finish(struct garbage_file *file)
{
    if (file->fd >= 0)
        close(file->fd);
    pthread_mutex_destroy(&file->mutex);
}

static int create_file(void)
{
    int fd = memfd_create("tuff-garbage", MFD_CLOEXEC);
    for (uint64_t at_B = 0; fd >= 0 && at_B < FILE_B; at_B += PERIOD_B) {
        if (write(fd, pattern_at(0), PERIOD_B) != PERIOD_B) {
            close(fd);
            return -1;
        }
    }
    return fd;
}

bool garbage_cover(struct garbage_file *file, uint8_t *pages, uint64_t size_B)
{
    uint64_t mapped_B = 0;
    if (size_B >= PAGES_SMALLEST_MAPPING_B) {
        pthread_mutex_lock(&file->mutex);
        int fd = file->fd = file->fd < 0 ? create_file() : file->fd;
        pthread_mutex_unlock(&file->mutex);
        while (mapped_B < size_B && fd >= 0 &&
               mmap(pages + mapped_B, MIN(FILE_B, size_B - mapped_B), PROT_READ | PROT_WRITE,
                    MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE, fd, 0) != MAP_FAILED)
            mapped_B += FILE_B;
    }
    garbage_fill(pages, (struct interval){mapped_B, size_B});
    return mapped_B >= size_B;
}
