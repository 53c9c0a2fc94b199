#include "resource/sharing.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/mapping_budget.h"
#include "base/pages.h"
#include "device/messages.h"
#include "format/sparse_block.h"
#include "resource/aperture.h"

/* One file serves all the memory of a device, since a process has few descriptors. No part is given out twice, so an
 * aperture that still shows freed memory shows no other. */
#define POOL_B (UINT64_C(1) << 62)

void memory_begin_use(struct device *device, struct memory *memory)
{
    if (atomic_load_explicit(&memory->is_in_use, memory_order_acquire))
        return;
    pthread_mutex_lock(&device->apertures.mutex);
    memory->is_in_use = true;
    pthread_mutex_unlock(&device->apertures.mutex);
}

static bool take_part_of_file(struct apertures *all, struct memory *memory)
{
    uint64_t size_B = size_align(memory->pages_B, SPARSE_BLOCK_B);
    if (memory->is_in_use && !(memory->is_in_file = calloc(size_B / SPARSE_BLOCK_B, sizeof(bool))))
        return false;
    if (!all->pool)
        all->pool = shared_file_create("tuff-pool", POOL_B);
    memory->file = all->pool ? shared_file_retain(all->pool) : shared_file_create("tuff-memory", size_B);
    memory->file_offset_B = all->pool_used_B;
    all->pool_used_B += all->pool ? size_B : 0;
    if (memory->file &&
        (memory->is_in_file || shared_file_map(memory->file, memory->file_offset_B, memory->data, memory->pages_B)))
        return true;
    shared_file_release(memory->file);
    free(memory->is_in_file);
    memory->file = NULL;
    memory->is_in_file = NULL;
    return false;
}

/* Whether the first block of `run` is in the file. Shortens the run to the blocks that are alike. */
static bool is_in_file(const struct memory *memory, struct interval *run)
{
    uint64_t end = run->start + 1;
    while (end < run->end && memory->is_in_file[end] == memory->is_in_file[run->start])
        end++;
    run->end = end;
    return memory->is_in_file[run->start];
}

static bool move_into_file(struct memory *memory, struct interval blocks)
{
    uint64_t start_B = blocks.start * SPARSE_BLOCK_B, end_B = MIN(blocks.end * SPARSE_BLOCK_B, memory->pages_B);
    for (uint64_t at_B = start_B; at_B < end_B;) {
        ssize_t done_B =
            pwrite(memory->file->fd, memory->data + at_B, end_B - at_B, (off_t)(memory->file_offset_B + at_B));
        if (done_B <= 0)
            return false;
        at_B += done_B;
    }
    errno = ENOMEM;
    if (!mappings_promise(2))
        return false;
    bool is_moved =
        shared_file_map(memory->file, memory->file_offset_B + start_B, memory->data + start_B, end_B - start_B);
    mappings_settle(2);
    memset(memory->is_in_file + blocks.start, is_moved, interval_size_B(blocks));
    return is_moved;
}

/* A queue that wrote the blocks while they move would lose its writes. */
static bool move_while_paused(struct apertures *all, struct memory *memory, struct interval blocks)
{
    bool is_moved = true;
    apertures_pause(all);
    pthread_mutex_lock(&all->mutex);
    FOR_EACH_RUN (run, blocks)
        is_moved = is_moved && (is_in_file(memory, &run) || move_into_file(memory, run));
    pthread_mutex_unlock(&all->mutex);
    apertures_leave(all);
    return is_moved;
}

VkResult memory_share(struct device *device, struct memory *memory, struct interval bytes)
{
    struct apertures *all = &device->apertures;
    if (memory->pages_B < PAGES_SMALLEST_MAPPING_B)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED, "%s cannot be given a second address",
                               memory->pages_B ? "memory of less than 64 KiB" : "a pointer of the host");
    bytes = interval_widen(bytes, SPARSE_BLOCK_B);
    struct interval blocks = {bytes.start / SPARSE_BLOCK_B, bytes.end / SPARSE_BLOCK_B}, run = blocks;
    pthread_mutex_lock(&all->mutex);
    bool is_shared = memory->file || take_part_of_file(all, memory);
    bool must_move =
        memory->is_in_file && !interval_is_empty(run) && !(is_in_file(memory, &run) && run.end == blocks.end);
    pthread_mutex_unlock(&all->mutex);
    if (is_shared && (!must_move || move_while_paused(all, memory, blocks)))
        return VK_SUCCESS;
    return explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY, "cannot give memory a second address: %s",
                           strerror(errno));
}

void memory_leave_file(struct memory *memory)
{
    if (memory->file && !memory_is_external(memory))
        shared_file_erase(memory->file, memory->file_offset_B, size_align(memory->pages_B, SPARSE_BLOCK_B));
    shared_file_release(memory->file);
    free(memory->is_in_file);
    memory->file = NULL;
    memory->is_in_file = NULL;
}
