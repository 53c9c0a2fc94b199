#include "check/access.h"

typedef void cache_operation(struct host_cache *cache, uint64_t offset_B, uint64_t size_B);

/* Applies `operation` to the smallest range of memory that holds the box. */
static void apply_to_box(const struct surface *surface, const struct box *box, cache_operation *operation)
{
    const struct memory *memory = surface->memory;
    if (!memory || !memory->host_cache || box_is_empty(box))
        return;
    const uint8_t *first = surface_at(surface, box->x, box->y, box->z, 0);
    const uint8_t *last = surface_at(surface, box->x + box->width - 1, box->y + box->height - 1,
                                     box->z + box->depth - 1, surface->layout.sample_count - 1);
    operation(memory->host_cache, first - memory->data, last - first + surface->layout.tiling.block_B);
}

void access_wrote_bytes(struct memory *memory, const uint8_t *data, uint64_t size_B)
{
    if (memory && memory->host_cache)
        host_cache_device_wrote(memory->host_cache, data - memory->data, size_B);
}

void access_wrote_box(const struct surface *surface, const struct box *box)
{
    apply_to_box(surface, box, host_cache_device_wrote);
}

void access_shaders_wrote(struct device *device)
{
    pthread_mutex_lock(&device->cached_memory_mutex);
    for (struct list *link = device->cached_memory.next; link != &device->cached_memory; link = link->next) {
        const struct memory *memory = CONTAINER_OF(link, struct memory, link);
        if (memory->storage_end_B)
            host_cache_device_wrote(memory->host_cache, memory->storage_start_B,
                                    memory->storage_end_B - memory->storage_start_B);
    }
    pthread_mutex_unlock(&device->cached_memory_mutex);
}

void access_begin_coherent(const struct surface *surface, const struct box *box)
{
    apply_to_box(surface, box, host_cache_flush);
}

void access_end_coherent(const struct surface *surface, const struct box *box)
{
    apply_to_box(surface, box, host_cache_invalidate);
}
