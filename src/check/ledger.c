#include "check/ledger.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "check/journal.h"
#include "check/ledger_file.h"
#include "check/state/storage.h"

#define FIRST_CAPACITY 64

/* Like the heaps, it is one for all devices of the process. */
static struct ledger {
    struct ledger_file *file; /* NULL where nothing is followed */
    char path[PATH_MAX];
    bool has_tried;
    uint32_t capacity;
    uint32_t first_free;
    uint32_t first_kept, last_kept; /* of the entries that have died, but belong to the peak */
    uint64_t tick, allocated_B, bound_B, peak_bound_B;
} ledger;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static size_t file_size_B(uint32_t capacity)
{
    return sizeof(struct ledger_file) + capacity * sizeof(struct ledger_entry);
}

static void unmap(void)
{
    if (ledger.file)
        munmap(ledger.file, file_size_B(ledger.capacity));
    ledger.file = NULL;
}

LAST_DESTRUCTOR static void close_ledger(void)
{
    pthread_mutex_lock(&mutex);
    unmap();
    pthread_mutex_unlock(&mutex);
}

/* The child of a fork() must not write to its parent's file. */
static void forget_parent(void)
{
    unmap();
    ledger = (struct ledger){0};
    pthread_mutex_init(&mutex, NULL);
}

static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, forget_parent);
}

/* Closes `fd`. The room is reserved, since a store to a hole on a full disk would raise SIGBUS. */
static bool map_file(int fd, uint32_t capacity)
{
    if (fd < 0)
        return false;
    int error;
    while ((error = posix_fallocate(fd, 0, (off_t)file_size_B(capacity))) == EINTR)
        continue;
    void *file = error ? MAP_FAILED : mmap(NULL, file_size_B(capacity), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
    if (file == MAP_FAILED)
        return false;
    unmap();
    ledger.file = file;
    ledger.capacity = capacity;
    return true;
}

static void open_ledger(const struct memory_model *model)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_forks);
    ledger.has_tried = true;
    if (!map_file(details_create_file(LEDGER_PREFIX, ledger.path), FIRST_CAPACITY))
        return;
    struct ledger_header *header = &ledger.file->header;
    *header = (struct ledger_header){.entry_count = 1, .pid = getpid(), .heap_count = model->heap_count};
    memcpy(header->heaps, model->heaps, sizeof(header->heaps));
    snprintf(header->program, sizeof(header->program), "%s", program_invocation_short_name);
}

/* 0 where there is no room, which ends the ledger. Else the entries may have moved. */
static uint32_t take_slot(void)
{
    uint32_t slot = ledger.first_free;
    if (slot) {
        ledger.first_free = ledger.file->entries[slot].next;
        return slot;
    }
    if (ledger.file->header.entry_count < ledger.capacity ||
        (ledger.capacity < MAX_LEDGER_ENTRIES && map_file(open(ledger.path, O_RDWR | O_CLOEXEC), 2 * ledger.capacity)))
        return ledger.file->header.entry_count++;
    ledger.file->header.has_stopped = true;
    unmap();
    return 0;
}

static void look_for_peak(void)
{
    struct ledger_header *header = &ledger.file->header;
    if (ledger.allocated_B < header->peak_B ||
        (ledger.allocated_B == header->peak_B && ledger.bound_B <= ledger.peak_bound_B))
        return;
    header->peak_tick = ledger.tick;
    header->peak_B = ledger.allocated_B;
    ledger.peak_bound_B = ledger.bound_B;
    if (ledger.first_kept) {
        ledger.file->entries[ledger.last_kept].next = ledger.first_free;
        ledger.first_free = ledger.first_kept;
        ledger.first_kept = 0;
    }
}

/* NULL also for an object that the process has inherited. */
static struct ledger_entry *entry_of(const struct object *object)
{
    if (!ledger.file || !object->ledger_slot || object->ledger_slot >= ledger.file->header.entry_count)
        return NULL;
    struct ledger_entry *entry = &ledger.file->entries[object->ledger_slot];
    return entry->object == (uintptr_t)object && !entry->died ? entry : NULL;
}

static struct ledger_entry *next_plane(const struct ledger_entry *entry)
{
    return entry->next ? &ledger.file->entries[entry->next] : NULL;
}

static void copy_name(struct ledger_entry *entry, const struct object *object)
{
    snprintf(entry->name, sizeof(entry->name), "%s", object->name ? object->name : "");
}

static bool add_entry(struct object *object, struct ledger_entry entry)
{
    entry.object = (uintptr_t)object;
    entry.next = entry_of(object) ? object->ledger_slot : 0;
    copy_name(&entry, object);
    uint32_t slot = take_slot();
    if (!slot)
        return false;
    /* The process may be killed between any two stores, and half an entry must not count. */
    struct ledger_entry *place = &ledger.file->entries[slot];
    place->born = 0;
    atomic_signal_fence(memory_order_seq_cst);
    *place = entry;
    atomic_signal_fence(memory_order_seq_cst);
    place->born = ++ledger.tick;
    atomic_signal_fence(memory_order_seq_cst);
    object->ledger_slot = slot;
    return true;
}

static uint32_t traits_of(const struct memory *memory)
{
    return (memory->dedicated_type ? TRAIT_DEDICATED : 0) | (memory->import_type ? TRAIT_IMPORTED : 0) |
           (memory->export_types ? TRAIT_EXPORTED : 0) | (memory->is_of_swapchain ? TRAIT_SWAPCHAIN : 0) |
           (memory->instance_B ? TRAIT_MULTI_INSTANCE : 0);
}

void ledger_add_memory(const struct device *device, struct memory *memory)
{
    if (!details_are_wanted())
        return;
    const struct memory_model *model = &device->description->memory;
    struct ledger_entry entry = {.size_B = memory->size_B,
                                 .kind = ENTRY_MEMORY,
                                 .memory = {.type_index = memory->type - model->types,
                                            .heap = memory->type->heap,
                                            .properties = memory->type->flags,
                                            .traits = traits_of(memory)}};
    pthread_mutex_lock(&mutex);
    if (!ledger.has_tried)
        open_ledger(model);
    if (ledger.file && add_entry(&memory->base, entry)) {
        ledger.allocated_B += entry.size_B;
        look_for_peak();
    }
    pthread_mutex_unlock(&mutex);
}

static uint64_t texels_size_B(const struct image_layout *layout, uint32_t plane)
{
    uint64_t size_B = 0;
    for (uint32_t level = 0; level < layout->shape.level_count; level++) {
        struct surface_layout surface;
        image_level_surface(&surface, layout, plane, level);
        size_B += (uint64_t)surface.width_el * surface.height_el * surface.slice_count * surface.sample_count *
                  surface.tiling.block_B;
    }
    return size_B;
}

static VkMemoryRequirements describe_image(struct ledger_entry *entry, const struct image *image, uint32_t plane,
                                           const struct device_description *description)
{
    const struct image_shape *shape = &image->layout.shape;
    entry->kind = shape->is_linear ? ENTRY_LINEAR_IMAGE : ENTRY_OPTIMAL_IMAGE;
    entry->binding = (struct ledger_binding){.format = shape->format->id,
                                             .extent_px = shape->extent_px,
                                             .layer_count = shape->layer_count,
                                             .level_count = shape->level_count,
                                             .sample_count = shape->sample_count,
                                             .plane = plane};
    for (uint32_t i = 0; i < shape->format->plane_count; i++)
        entry->binding.data_B += !shape->is_disjoint || i == plane ? texels_size_B(&image->layout, i) : 0;
    return image_memory_requirements(image, description, format_plane_aspect(shape->format, plane));
}

static VkMemoryRequirements describe(struct ledger_entry *entry, const struct object *resource, uint32_t plane,
                                     const struct device_description *description)
{
    if (resource->type == VK_OBJECT_TYPE_IMAGE)
        return describe_image(entry, (const struct image *)resource, plane, description);
    if (resource->type == VK_OBJECT_TYPE_BUFFER) {
        const struct buffer *buffer = (const struct buffer *)resource;
        entry->kind = ENTRY_BUFFER;
        entry->binding = (struct ledger_binding){.data_B = buffer->size_B};
        return buffer_memory_requirements(buffer, description);
    }
    const struct tensor *tensor = (const struct tensor *)resource;
    entry->kind = ENTRY_TENSOR;
    entry->binding = (struct ledger_binding){.data_B = tensor->layout.element_B, .format = tensor->format->id};
    for (uint32_t i = 0; i < tensor->layout.rank; i++)
        entry->binding.data_B *= tensor->layout.sizes[i];
    return tensor_memory_requirements(tensor, description);
}

static void bind_plane(const struct device *device, struct object *resource, uint32_t plane)
{
    const struct binding *binding = &bindings_of(resource)[plane];
    const struct memory *memory = binding->memory;
    for (const struct ledger_entry *known = entry_of(resource); known; known = next_plane(known))
        if (known->binding.plane == plane)
            return;
    if (!memory || !entry_of(&memory->base))
        return;
    struct ledger_entry entry = {0};
    VkMemoryRequirements needs = describe(&entry, resource, plane, device->description);
    entry.size_B = needs.size;
    entry.binding.alignment_B = needs.alignment;
    entry.binding.offset_B = memory->instance_B ? binding->offsets_B[0] % memory->instance_B : binding->offsets_B[0];
    entry.binding.memory_slot = memory->base.ledger_slot;
    entry.binding.memory_born = entry_of(&memory->base)->born;
    if (!add_entry(resource, entry))
        return;
    ledger.file->entries[entry.binding.memory_slot].memory.bound_B += entry.size_B;
    ledger.bound_B += entry.size_B;
    look_for_peak();
}

void ledger_bind(const struct device *device, struct object *resource)
{
    if (!details_are_wanted())
        return;
    const struct image_shape *shape =
        resource->type == VK_OBJECT_TYPE_IMAGE ? &((const struct image *)resource)->layout.shape : NULL;
    pthread_mutex_lock(&mutex);
    for (uint32_t plane = 0; plane < (shape && shape->is_disjoint ? shape->format->plane_count : 1); plane++)
        bind_plane(device, resource, plane);
    pthread_mutex_unlock(&mutex);
}

void ledger_bind_blocks(const struct block_binds *list)
{
    if (!details_are_wanted())
        return;
    pthread_mutex_lock(&mutex);
    for (size_t i = 0; i < list->count; i++) {
        const struct memory *memory = list->binds[i].first.memory;
        struct ledger_entry *entry = memory ? entry_of(&memory->base) : NULL;
        if (entry)
            entry->memory.traits |= TRAIT_SPARSE;
    }
    pthread_mutex_unlock(&mutex);
}

void ledger_rename(const struct object *object)
{
    if (!object->ledger_slot)
        return;
    pthread_mutex_lock(&mutex);
    for (struct ledger_entry *entry = entry_of(object); entry; entry = next_plane(entry))
        copy_name(entry, object);
    pthread_mutex_unlock(&mutex);
}

static void subtract(const struct ledger_entry *entry)
{
    if (entry->kind == ENTRY_MEMORY) {
        ledger.allocated_B -= entry->size_B;
        ledger.bound_B -= entry->memory.bound_B;
        return;
    }
    struct ledger_entry *memory = &ledger.file->entries[entry->binding.memory_slot];
    if (memory->born == entry->binding.memory_born && !memory->died) {
        memory->memory.bound_B -= entry->size_B;
        ledger.bound_B -= entry->size_B;
    }
}

static void retire(struct ledger_entry *entry)
{
    uint32_t slot = entry - ledger.file->entries;
    entry->died = ++ledger.tick;
    bool is_kept = ledger_entry_is_at_peak(&ledger.file->header, entry);
    if (is_kept && !ledger.first_kept)
        ledger.last_kept = slot;
    uint32_t *first = is_kept ? &ledger.first_kept : &ledger.first_free;
    entry->next = *first;
    *first = slot;
}

void ledger_remove(struct object *object)
{
    if (!object->ledger_slot)
        return;
    pthread_mutex_lock(&mutex);
    for (struct ledger_entry *entry = entry_of(object), *next; entry; entry = next) {
        next = next_plane(entry);
        subtract(entry);
        retire(entry);
    }
    object->ledger_slot = 0;
    pthread_mutex_unlock(&mutex);
}
