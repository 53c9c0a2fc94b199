#include "resource/aperture.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/mapping_budget.h"
#include "base/pages.h"
#include "base/replayable_pages.h"
#include "base/text.h"
#include "device/messages.h"

#define FOR_EACH_APERTURE(aperture, head)                                                  \
    for (struct aperture * (aperture) = CONTAINER_OF((head)->next, struct aperture, link); \
         &(aperture)->link != (head); (aperture) = CONTAINER_OF((aperture)->link.next, struct aperture, link))

void apertures_init(struct apertures *all, const struct device *device)
{
    /* Queues share the tile memory too, of which each is to have its own. */
    *all = (struct apertures){.takes_turns = device->group_size > 1 || device->features.tileMemoryHeap};
    pthread_rwlockattr_t fair;
    pthread_rwlockattr_init(&fair);
    pthread_rwlockattr_setkind_np(&fair, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
    pthread_rwlock_init(&all->gate, &fair);
    pthread_rwlockattr_destroy(&fair);
    pthread_mutex_init(&all->mutex, NULL);
    list_init(&all->holed_buffers);
    list_init(&all->others);
}

void apertures_finish(struct apertures *all)
{
    shared_file_release(all->pool);
    pthread_mutex_destroy(&all->mutex);
    pthread_rwlock_destroy(&all->gate);
}

static bool follows(const struct aperture *aperture, const struct backing *before, const struct backing *after)
{
    return before->file == after->file &&
           (!before->file || before->file_offset_B + aperture->block_B == after->file_offset_B);
}

static bool show(struct aperture *aperture, struct interval blocks, const struct backing *first)
{
    return shared_file_map(first->file, first->file_offset_B,
                           aperture->stand_in.data + blocks.start * aperture->block_B,
                           interval_size_B(blocks) * aperture->block_B);
}

static bool differs(const struct backing *a, const struct backing *b)
{
    return a->file != b->file || a->file_offset_B != b->file_offset_B;
}

static void show_device(struct aperture *aperture, uint32_t device_index)
{
    const struct backing *old = aperture->blocks[aperture->all->device_index], *new = aperture->blocks[device_index];
    FOR_EACH_RUN (run, aperture->ever_bound) {
        bool changes = differs(&old[run.start], &new[run.start]);
        uint64_t end = run.start + 1;
        while (changes && end < run.end && follows(aperture, &new[end - 1], &new[end]))
            end++;
        run.end = end;
        if (changes && !show(aperture, run, &new[run.start]))
            log_line("cannot map the memory of device %u of the group: %s", device_index, strerror(errno));
    }
}

void apertures_select(struct apertures *all, uint32_t device_index)
{
    if (device_index == all->device_index)
        return;
    pthread_mutex_lock(&all->mutex);
    FOR_EACH_APERTURE (aperture, &all->holed_buffers)
        show_device(aperture, device_index);
    FOR_EACH_APERTURE (aperture, &all->others)
        show_device(aperture, device_index);
    all->device_index = device_index;
    pthread_mutex_unlock(&all->mutex);
}

void apertures_enter(struct apertures *all, uint32_t device_index)
{
    if (all->takes_turns)
        apertures_pause(all);
    else
        pthread_rwlock_rdlock(&all->gate);
    apertures_select(all, device_index);
}

void apertures_pause(struct apertures *all)
{
    pthread_rwlock_wrlock(&all->gate);
}

void apertures_leave(struct apertures *all)
{
    pthread_rwlock_unlock(&all->gate);
}

void *apertures_take_replayable_pages(struct apertures *all, uint64_t address, uint64_t size_B)
{
    void *pages = replayable_pages_alloc(address, size_B);
    if (pages || !address)
        return pages;
    apertures_pause(all);
    apertures_leave(all);
    return replayable_pages_alloc(address, size_B);
}

static uint64_t pages_size_B(const struct aperture *aperture)
{
    return MAX(aperture->stand_in.size_B, PAGES_SMALLEST_MAPPING_B);
}

static VkResult take_pages(struct aperture *aperture, struct device *device, uint32_t flags, uint64_t address)
{
    bool has_tables = true;
    for (uint32_t i = 0; i < device->group_size; i++) {
        aperture->blocks[i] = pages_reserve(aperture->block_count * sizeof(struct backing));
        has_tables &= aperture->blocks[i] != NULL;
    }
    if (!has_tables)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (!mappings_promise(2))
        return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                               "no addresses for another resource: the process is near its %" PRIu64
                               " mappings (vm.max_map_count)",
                               mappings_limit());
    aperture->stand_in.data = flags & APERTURE_IS_REPLAYABLE
                                  ? apertures_take_replayable_pages(aperture->all, address, pages_size_B(aperture))
                                  : pages_reserve(pages_size_B(aperture));
    mappings_settle(2);
    if (aperture->stand_in.data)
        return VK_SUCCESS;
    if (address && (flags & APERTURE_IS_REPLAYABLE))
        return explain_failure(device->instance, VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
                               "the address %#" PRIx64 " is in use, or is not one that Tuff gave", address);
    return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "the host has no addresses for a resource of %s", size_text(aperture->stand_in.size_B).text);
}

VkResult aperture_create(struct device *device, uint32_t flags, uint64_t address, uint64_t size_B,
                         struct aperture **created)
{
    static const struct memory_type unmappable = {VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT};
    struct apertures *all = &device->apertures;
    struct aperture *aperture = calloc(1, sizeof(*aperture));
    if (!aperture)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    size_B = size_align(MAX(size_B, 1), flags & APERTURE_IN_BLOCKS ? SPARSE_BLOCK_B : (uint64_t)getpagesize());
    *aperture = (struct aperture){
        .stand_in = {.base.type = VK_OBJECT_TYPE_DEVICE_MEMORY,
                     .type = &unmappable,
                     .size_B = size_B,
                     .device_mask = 1},
        .all = all,
        .block_B = flags & APERTURE_IN_BLOCKS ? SPARSE_BLOCK_B : size_B,
        .block_count = flags & APERTURE_IN_BLOCKS ? size_B / SPARSE_BLOCK_B : 1,
        .allows_holes = flags & APERTURE_ALLOWS_HOLES,
    };
    list_init(&aperture->link);
    VkResult result = take_pages(aperture, device, flags, address);
    if (result != VK_SUCCESS) {
        aperture_destroy(aperture);
        return result;
    }
    pthread_mutex_lock(&all->mutex);
    list_append(has_all(flags, APERTURE_IS_BUFFER | APERTURE_ALLOWS_HOLES) ? &all->holed_buffers : &all->others,
                &aperture->link);
    pthread_mutex_unlock(&all->mutex);
    aperture->sparse_B = flags & APERTURE_IN_BLOCKS ? size_B : 0;
    all->sparse_B += aperture->sparse_B;
    *created = aperture;
    return VK_SUCCESS;
}

void aperture_retire(struct aperture *aperture)
{
    if (aperture)
        aperture->all->sparse_B -= aperture->sparse_B;
}

void aperture_destroy(struct aperture *aperture)
{
    if (!aperture)
        return;
    pthread_mutex_lock(&aperture->all->mutex);
    list_remove(&aperture->link);
    pthread_mutex_unlock(&aperture->all->mutex);
    pages_free(aperture->stand_in.data, pages_size_B(aperture));
    for (uint32_t i = 0; i < MAX_GROUP_SIZE && aperture->blocks[i]; i++) {
        for (uint64_t block = aperture->ever_bound.start; block < aperture->ever_bound.end; block++)
            shared_file_release(aperture->blocks[i][block].file);
        pages_free(aperture->blocks[i], aperture->block_count * sizeof(struct backing));
    }
    free(aperture);
}

struct backing backing_of(struct memory *memory, uint64_t offset_B)
{
    if (!memory)
        return (struct backing){.file = NULL};
    return (struct backing){memory, memory->base.generation, offset_B, memory->file, memory->file_offset_B + offset_B};
}

bool aperture_bind(struct aperture *aperture, uint32_t device_index, struct interval blocks,
                   const struct backing *first)
{
    struct apertures *all = aperture->all;
    pthread_mutex_lock(&all->mutex);
    bool is_shown = device_index != all->device_index || show(aperture, blocks, first);
    struct interval changed = first->file ? blocks : interval_common(blocks, aperture->ever_bound);
    for (uint64_t i = changed.start; is_shown && i < changed.end; i++) {
        struct backing *block = &aperture->blocks[device_index][i];
        uint64_t further_B = first->file ? (i - blocks.start) * aperture->block_B : 0;
        /* The table takes memory only where it is written. */
        if (!block->file && !first->file)
            continue;
        shared_file_release(block->file);
        block->file = shared_file_retain(first->file);
        block->file_offset_B = first->file_offset_B + further_B;
        block->offset_B = first->offset_B + further_B;
        block->generation = first->generation;
        block->memory = first->memory;
    }
    if (is_shown && first->file)
        aperture->ever_bound = interval_hull(aperture->ever_bound, blocks);
    pthread_mutex_unlock(&all->mutex);
    return is_shown;
}

bool aperture_has_seam(struct aperture *aperture, uint32_t device_index, uint64_t block)
{
    const struct backing *blocks = aperture->blocks[device_index];
    pthread_mutex_lock(&aperture->all->mutex);
    bool has_seam = !block || block == aperture->block_count || !follows(aperture, &blocks[block - 1], &blocks[block]);
    pthread_mutex_unlock(&aperture->all->mutex);
    return has_seam;
}

bool aperture_is_hole(const struct aperture *aperture, struct interval *run)
{
    const uint8_t *data = aperture->stand_in.data;
    bool is_hole = aperture_has_hole_at(aperture, data + run->start);
    uint64_t end_B = (run->start | (SPARSE_BLOCK_B - 1)) + 1;
    while (end_B < run->end && aperture_has_hole_at(aperture, data + end_B) == is_hole)
        end_B += SPARSE_BLOCK_B;
    run->end = MIN(run->end, end_B);
    return is_hole;
}

/* The mutex keeps a bind from putting memory there in the meantime. */
static void scrub(const struct aperture *aperture, struct interval bytes)
{
    FOR_EACH_RUN (run, interval_widen(bytes, SPARSE_BLOCK_B))
        if (aperture_is_hole(aperture, &run))
            madvise(aperture->stand_in.data + run.start, interval_size_B(run), MADV_DONTNEED);
}

void aperture_scrub(const struct aperture *aperture, struct interval bytes)
{
    pthread_mutex_lock(&aperture->all->mutex);
    scrub(aperture, bytes);
    pthread_mutex_unlock(&aperture->all->mutex);
}

const struct aperture *apertures_find_holed_buffer(struct apertures *all, uint64_t address, struct interval *around)
{
    const struct aperture *found = NULL;
    pthread_mutex_lock(&all->mutex);
    FOR_EACH_APERTURE (aperture, &all->holed_buffers) {
        uint64_t start = (uintptr_t)aperture->stand_in.data, end = start + aperture->stand_in.size_B;
        if (end <= address)
            around->start = MAX(around->start, end);
        else if (start > address)
            around->end = MIN(around->end, start);
        else
            found = aperture;
    }
    pthread_mutex_unlock(&all->mutex);
    return found;
}

void apertures_scrub_buffers(struct apertures *all)
{
    pthread_mutex_lock(&all->mutex);
    all->is_soiled = false;
    FOR_EACH_APERTURE (aperture, &all->holed_buffers)
        scrub(aperture, (struct interval){0, aperture->stand_in.size_B});
    pthread_mutex_unlock(&all->mutex);
}

/* On a single device the host need not keep queues out. */
void apertures_enter_as_host(struct device *device, uint32_t device_index)
{
    if (device->group_size > 1)
        apertures_enter(&device->apertures, device_index);
}

void apertures_leave_as_host(struct device *device)
{
    if (device->group_size > 1)
        apertures_leave(&device->apertures);
}
