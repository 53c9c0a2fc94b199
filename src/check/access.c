#include "check/access.h"

#include <string.h>

#include "check/state/aliases.h"
#include "check/state/blocks.h"
#include "check/state/layouts.h"
#include "check/state/mapping.h"
#include "check/state/ownership.h"
#include "check/state/tile_memory.h"
#include "check/wording.h"

void tracker_init(struct tracker *tracker, struct checker *checker, uint8_t family, uint32_t queue_index)
{
    *tracker = (struct tracker){.checker = checker, .family = family, .slot = queue_index % CLOCK_SLOT_COUNT};
}

void tracker_read_clock(const struct tracker *tracker, struct clock *clock)
{
    clock_join(clock, &tracker->known);
    clock_advance(clock, tracker->slot, tracker->tick);
}

uint64_t access_tick(struct checker *checker)
{
    pthread_mutex_lock(&checker->mutex);
    uint64_t tick = ++checker->tick;
    pthread_mutex_unlock(&checker->mutex);
    return tick;
}

static void begin_command(struct tracker *tracker, enum engine engine)
{
    pthread_mutex_lock(&tracker->checker->mutex);
    lifetime_begin_command(tracker, engine);
}

static void end_command(struct tracker *tracker)
{
    lifetime_end_command(tracker);
    pthread_mutex_unlock(&tracker->checker->mutex);
}

static bool is_followed(const struct region *region)
{
    return region->storage && region->storage->lost && !interval_is_empty(region->hull);
}

/* False where the operand is gone. */
static bool find_region(struct tracker *tracker, const struct operand *operand, struct region *region)
{
    const struct object *resource = operand->use.ref.object ? lifetime_reach(tracker, operand->use.ref) : NULL;
    if (operand->use.ref.object && !resource)
        return false;
    struct storage *storage =
        resource ? storage_at(resource, operand->surface ? operand->surface->data : operand->data) : NULL;
    if (storage)
        contents_begin_access(tracker, storage, resource);
    ptrdiff_t shift_B = storage ? storage_shift_B(storage, resource) : 0;
    if (operand->surface) {
        struct surface shifted = *operand->surface;
        shifted.data += shift_B;
        *region = region_of_box(resource, storage, &shifted, operand->box);
        region->shifted = shifted;
        region->surface = &region->shifted;
    } else if (storage) {
        *region =
            region_of_bytes(resource, storage, shadow_bytes(storage->shadow, operand->data + shift_B, operand->size_B));
    } else {
        *region = (struct region){0};
    }
    if (!storage || interval_is_empty(region->hull))
        return true;
    /* No rule looks at render areas. */
    return interval_contains(storage->bound.bytes, region->hull) &&
           (!storage->aperture || blocks_reach(tracker, region));
}

static void begin_access(struct tracker *tracker, const struct region *region, VkImageLayout layout, bool is_write)
{
    struct storage *storage = region->storage;
    if (storage && is_write)
        structures_note_write(tracker, region->resource, storage, region->hull);
    if (!is_followed(region))
        return;
    for (struct part part = storage->levels ? part_at(storage, region->hull.start) : (struct part){0};
         part.level && part_bytes(part).start < region->hull.end; part = part_after(part))
        layouts_access(tracker, region->resource, part, layout);
    (is_write ? ownership_write_buffer : ownership_read_buffer)(tracker, region);
    hazards_note_access(tracker, region, is_write, NULL);
    if (is_write && storage->is_linear)
        aliases_overwrite(tracker, region);
    else if (is_write)
        aliases_take_memory(tracker, region->resource, storage);
}

static struct host_cache *cache_of(const struct region *region)
{
    return region->storage && !interval_is_empty(region->hull) ? region->storage->shadow->memory->host_cache : NULL;
}

/* The host's own copies see memory as if it were coherent. */
static void flush_for_host(const struct tracker *tracker, const struct region *region)
{
    if (cache_of(region) && tracker->family == NO_FAMILY)
        host_cache_flush(cache_of(region), interval_widen(region->hull, GARBAGE_WORD_B),
                         tracker->checker->follows_contents ? &region->storage->shadow->lost : NULL);
}

static void end_transfer(struct tracker *tracker, const struct transfer_access *access, const struct region *src,
                         const struct region *dst)
{
    if (access->find_taps && is_followed(dst))
        carry_filter(tracker, src, dst, access->find_taps, access->operation);
    else if (!dst->storage || is_followed(dst))
        carry_copy(tracker, src, dst);
    if (is_followed(dst))
        aliases_keep_clobbered(dst->storage);
    if (!cache_of(dst))
        return;
    mapping_end_device_write(tracker, dst->resource, dst->storage, dst->hull);
    if (tracker->family == NO_FAMILY)
        host_cache_invalidate(cache_of(dst), dst->hull);
}

void access_transfer(struct device *device, struct tracker *tracker, const struct transfer_access *access)
{
    if (!tracker) {
        access->run(device, access->operation);
        return;
    }
    struct region src, dst;
    begin_command(tracker, access->engine);
    if (find_region(tracker, &access->src, &src) && find_region(tracker, &access->dst, &dst)) {
        flush_for_host(tracker, &src);
        flush_for_host(tracker, &dst);
        begin_access(tracker, &src, access->src.use.layout, false);
        begin_access(tracker, &dst, access->dst.use.layout, true);
        if (cache_of(&dst))
            region_paint(&dst, host_cache_writers(cache_of(&dst)), tracker);
        pthread_mutex_unlock(&tracker->checker->mutex);
        access->run(device, access->operation);
        pthread_mutex_lock(&tracker->checker->mutex);
        end_transfer(tracker, access, &src, &dst);
    }
    end_command(tracker);
}

static bool is_defined_for_use(struct tracker *tracker, const struct region *region, const char *action)
{
    FOR_EACH_RUN (run, region->hull) {
        const struct loss *loss = contents_at(region->storage, &run);
        if (loss) {
            loss_report(tracker, loss, region->storage, region->resource, run.start, action);
            return false;
        }
    }
    return true;
}

static bool fetch(struct tracker *tracker, const struct operand *from, void *parameters, const char *action)
{
    bool is_usable = true;
    struct region region;
    if (tracker) {
        begin_command(tracker, ENGINE_INDIRECT);
        is_usable = find_region(tracker, from, &region);
        if (is_usable && is_followed(&region)) {
            begin_access(tracker, &region, ANY_LAYOUT, false);
            is_usable = is_defined_for_use(tracker, &region, action);
        }
    }
    if (is_usable)
        memcpy(parameters, from->data, from->size_B);
    if (tracker)
        end_command(tracker);
    return is_usable;
}

bool access_fetch(struct tracker *tracker, const struct operand *from, void *parameters)
{
    return fetch(tracker, from, parameters, "an indirect command read its parameters from");
}

bool access_predicate(struct tracker *tracker, const struct operand *from, uint32_t *predicate)
{
    return fetch(tracker, from, predicate, "conditional rendering read its predicate from");
}

struct showing {
    struct tracker *tracker;
    bool is_opaque;
};

/* Each presentable format has four bytes, and alpha is the last. */
static bool is_defined_for_window(const struct region *region, struct interval bytes, void *context)
{
    const struct showing *showing = context;
    FOR_EACH_RUN (run, bytes) {
        const struct loss *loss = contents_at(region->storage, &run);
        uint64_t shown_B = run.start + (showing->is_opaque && run.start % 4 == 3);
        if (loss && shown_B < run.end) {
            loss_report(showing->tracker, loss, region->storage, region->resource, shown_B, "a present showed");
            return false;
        }
    }
    return true;
}

void access_present(struct tracker *tracker, const struct image *image, bool is_opaque)
{
    struct storage *storage = binding_storage(image->bindings, &image->base);
    begin_command(tracker, ENGINE_TRANSFER);
    if (contents_begin_access(tracker, storage, &image->base)) {
        /* No hazard is noted: a present needs no barrier, and the next acquire orders what follows. */
        struct part part = {storage, storage->levels};
        struct region region = region_of_part(&image->base, part);
        layouts_access(tracker, &image->base, part, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
        if (!region_visit(&region, is_defined_for_window, &(struct showing){tracker, is_opaque}))
            contents_spoil(storage, region.hull);
    }
    end_command(tracker);
}

static bool lose_run(const struct region *region, struct interval run, void *loss)
{
    contents_lose(region->storage, run, loss, REACH_EVER_WRITTEN);
    return true;
}

void access_attachment(struct tracker *tracker, const struct operand *attachment, const enum loss_kind *discard)
{
    struct region region;
    begin_command(tracker, ENGINE_GRAPHICS);
    if (find_region(tracker, attachment, &region) && is_followed(&region)) {
        begin_access(tracker, &region, attachment->use.layout, discard);
        if (discard)
            region_visit(&region, lose_run,
                         (void *)loss_create(tracker->checker, *discard, &tracker->at,
                                             "VK_ATTACHMENT_%s_OP_DONT_CARE discards the contents of %s",
                                             *discard == LOSS_STORE_OP ? "STORE" : "LOAD",
                                             object_text(region.resource).text));
    }
    end_command(tracker);
}

static bool does_work(const struct barrier *barrier)
{
    return barrier->old_layout != barrier->new_layout || barrier_transfers_ownership(barrier) ||
           barrier_crosses_instances(barrier);
}

/* Of an image, the scope is all of it. */
static struct region barrier_region(const struct barrier *barrier, const struct object *resource,
                                    struct storage *storage)
{
    struct interval bytes = storage->bound.bytes;
    if (resource->type == VK_OBJECT_TYPE_BUFFER)
        bytes = (struct interval){bytes.start + barrier->bytes.start, bytes.start + barrier->bytes.end};
    return region_of_bytes(resource, storage, bytes);
}

static void note_dependency(struct tracker *tracker, const struct barrier *barrier)
{
    const struct object *resource = barrier->resource.object;
    struct storage *storages[MAX_PLANES];
    uint32_t count = resource && object_is_alive(barrier->resource) ? storages_of(resource, storages) : 0;
    /* The blocks of a resource may lie anywhere. */
    if (count && storages[0]->aperture)
        count = 0;
    if (!count)
        hazards_note_barrier(tracker, barrier, NULL);
    for (uint32_t i = 0; i < count; i++) {
        struct region scope = barrier_region(barrier, resource, storages[i]);
        hazards_note_barrier(tracker, barrier, &scope);
    }
}

static void carry_out(struct tracker *tracker, const struct barrier *barrier)
{
    const struct object *resource = lifetime_reach(tracker, barrier->resource);
    struct storage *storages[MAX_PLANES];
    for (uint32_t i = 0, count = resource ? storages_of(resource, storages) : 0; i < count; i++) {
        struct region region = barrier_region(barrier, resource, storages[i]);
        if (!contents_begin_access(tracker, storages[i], resource) ||
            (tracker->is_repeating && storage_serves_group(storages[i], resource)))
            continue;
        if (resource->type == VK_OBJECT_TYPE_IMAGE)
            layouts_transition(tracker, (const struct image *)resource, storages[i], barrier);
        else if (barrier_transfers_ownership(barrier))
            ownership_transfer_buffer(tracker, &region, barrier);
    }
}

void access_barriers(struct tracker *tracker, const struct barrier *barriers, uint32_t count)
{
    begin_command(tracker, ENGINE_TRANSITION);
    for (uint32_t i = 0; tracker->checker->hazards.count && tracker->family != NO_FAMILY && i < count; i++)
        note_dependency(tracker, &barriers[i]);
    for (uint32_t i = 0; i < count; i++)
        if (barriers[i].resource.object && does_work(&barriers[i]))
            carry_out(tracker, &barriers[i]);
    end_command(tracker);
}

void access_block_binds(struct tracker *tracker, const struct block_binds *list)
{
    if (tracker)
        begin_command(tracker, ENGINE_TRANSITION);
    for (const struct block_bind *bind = list->binds; bind < list->binds + list->count; bind++) {
        if (!tracker)
            block_bind_apply(bind);
        else if (lifetime_reach(tracker, bind->resource))
            blocks_bind(bind, &tracker->at);
    }
    if (tracker)
        end_command(tracker);
}

void access_end_batch(struct tracker *tracker)
{
    begin_command(tracker, ENGINE_TRANSITION);
    tile_memory_end_batch(tracker);
    end_command(tracker);
}

struct tracker *tracker_of_host(struct tracker *tracker, const struct call *call)
{
    struct checker *checker = call->device->checker;
    if (!checker)
        return NULL;
    tracker_init(tracker, checker, NO_FAMILY, 0);
    tracker->at = origin_here(checker, call->command);
    tracker->submitted_tick = UINT64_MAX;
    return tracker;
}
