#include "check/shader_access.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "base/checked.h"
#include "check/rules_protected.h"
#include "check/state/aliases.h"
#include "check/state/blocks.h"
#include "check/state/contents.h"
#include "check/state/layouts.h"
#include "check/state/mapping.h"
#include "check/state/ownership.h"
#include "check/wording.h"
#include "device/lost.h"

/* Of the bytes in a block that count. */
#define MAX_PIECES 4

/* Of a touch, for one storage of its resource. */
struct touched_storage {
    struct storage *storage;
    uint64_t base; /* the address that offset 0 of its memory would have in the resource */
    bool has_claims;
    struct byte_map log;             /* the bytes reached, where aliases need to know them */
    struct byte_map *writers;        /* of the host cache, where there is one and the touch writes */
    atomic_bool *_Atomic is_entered; /* for each subresource */
};

struct touch {
    struct use use;
    uint32_t mode;
    struct shader_run *run;
    const struct object *resource; /* NULL where it is gone, or out of reach by its protection */
    uint32_t quiet_levels;
    uint32_t reported_kinds; /* of losses */
    bool has_met_freed_blocks;
    uint32_t storage_count;
    struct touched_storage storages[MAX_PLANES];
};

struct action shader_run_action(const struct shader_run *run, uint32_t mode)
{
    const char *name = run->pipeline && run->pipeline->name ? run->pipeline->name : run->shader_name;
    mode &= ~TOUCH_BY_VERTICES;
    const char *verb = mode & TOUCH_SAMPLES       ? "sampled"
                       : mode & TOUCH_DESCRIPTORS ? "read a descriptor from"
                       : mode == TOUCH_READS      ? "read"
                       : mode == TOUCH_WRITES     ? "wrote"
                                                  : "updated";
    struct action action;
    if (!run->pipeline) {
        snprintf(action.text, sizeof(action.text), "%s %s", name, verb);
        return action;
    }
    if (mode & (TOUCH_FETCHES | TOUCH_ATTACHMENT)) {
        snprintf(action.text, sizeof(action.text), "a draw%s%.160s%s %s", name ? " with \"" : "", name ? name : "",
                 name ? "\"" : "", mode & TOUCH_FETCHES ? "fetched from" : "blended with or tested against");
        return action;
    }
    snprintf(action.text, sizeof(action.text), "%s%.160s%s %s", name ? "shader \"" : "a shader", name ? name : "",
             name ? "\"" : "", verb);
    return action;
}

static void lock(const struct shader_run *run)
{
    pthread_mutex_lock(&run->tracker->checker->mutex);
}

static void unlock(const struct shader_run *run)
{
    pthread_mutex_unlock(&run->tracker->checker->mutex);
}

static struct touched_storage *touched_at(struct touch *touch, uint64_t address)
{
    struct touched_storage *touched = touch->storages;
    while (touched + 1 < touch->storages + touch->storage_count &&
           touched->storage !=
               storage_at(touch->resource, (const uint8_t *)address)) /* NOLINT(performance-no-int-to-ptr) */
        touched++;
    return touched;
}

/* The bytes from the start of `run` on that an access would leave as they are, with no finding. */
static uint64_t end_of_quiet(const struct touch *touch, struct touched_storage *touched, struct interval bytes)
{
    struct storage *storage = touched->storage;
    const struct tracker *tracker = touch->run->tracker;
    FOR_EACH_RUN (run, bytes) {
        const void *claim = touched->has_claims ? byte_map_get(&storage->claims, &run) : ownership_claim(tracker);
        bool is_quiet = claim == ownership_claim(tracker) || (!claim && !(touch->mode & TOUCH_WRITES));
        is_quiet = is_quiet && (!touched->log.pages || byte_map_get(&touched->log, &run));
        is_quiet = is_quiet && (!touched->writers || byte_map_get(touched->writers, &run) == tracker);
        if (!is_quiet || (storage->lost && contents_at(storage, &run)))
            return run.start;
    }
    return bytes.end;
}

static bool is_part_defined(const struct object *image, struct part part)
{
    struct region region = region_of_part(image, part);
    const struct loss *loss = NULL;
    bool is_defined = part_state(part)->is_known_defined || (contents_are_alike(&region, &loss) && !loss);
    part_state(part)->is_known_defined = is_defined && !part.storage->is_linear;
    return is_defined;
}

static bool is_level_quiet(struct touch *touch, const struct view_level *level)
{
    const struct surface *surface = &level->surface;
    struct touched_storage *touched = touched_at(touch, (uintptr_t)surface->data);
    struct storage *storage = touched->storage;
    uint64_t start_B = (uintptr_t)surface->data - touched->base;
    struct interval bytes = {start_B, start_B + surface->layout.slice_pitch_B * level->extent_px[2]};
    if (!storage->levels)
        return end_of_quiet(touch, touched, bytes) == bytes.end;
    if (touched->log.pages || touched->writers)
        return false;
    for (struct part part = part_at(storage, bytes.start); part.level && part_bytes(part).start < bytes.end;
         part = part_after(part))
        if (!layouts_allow(touch->resource, part, touch->use.layout) ||
            !ownership_has_part(touch->run->tracker, part) || !is_part_defined(touch->resource, part))
            return false;
    return true;
}

static void begin_storage(struct touch *touch, struct touched_storage *touched)
{
    struct tracker *tracker = touch->run->tracker;
    struct storage *storage = touched->storage;
    struct host_cache *cache = storage->shadow->memory->host_cache;
    bool writes = touch->mode & TOUCH_WRITES;
    touched->writers = cache && writes ? host_cache_writers(cache) : NULL;
    if (writes && tracker->engine != ENGINE_BUILD)
        structures_note_write(tracker, touch->resource, storage, storage->bound.bytes);
    if (!contents_begin_access(tracker, storage, touch->resource))
        return;
    touched->has_claims = ownership_prepare_buffer(tracker->checker, storage);
    if (touched->has_claims && writes)
        ownership_note_claim(tracker, storage);
    bool needs_bytes = storage->is_linear || storage->resource_count > 1;
    if (needs_bytes &&
        (storage_is_aliased(storage, storage->bound.bytes) ||
         (writes && storage->is_linear && aliases_are_near(tracker->checker, storage, storage->bound.bytes))))
        byte_map_init(&touched->log, storage->bound.bytes, NULL);
    struct region whole = region_of_bytes(touch->resource, storage, storage->bound.bytes);
    if (!needs_bytes)
        hazards_note_access(tracker, &whole, writes, NULL);
    if (writes && !storage->is_linear)
        aliases_take_memory(tracker, touch->resource, storage);
}

/* The view that stands for a descriptor of texels belongs to no device, and lives as long as its buffer. */
static struct object_ref ref_with_life(struct object_ref ref)
{
    bool is_stand_in = ref.object->type == VK_OBJECT_TYPE_BUFFER_VIEW && !ref.object->device;
    return is_stand_in ? ((const struct buffer_view *)ref.object)->buffer_ref : ref;
}

static void begin_touch(struct touch *touch)
{
    struct storage *storages[MAX_PLANES];
    touch->resource = lifetime_reach(touch->run->tracker, ref_with_life(touch->use.ref));
    if (touch->resource && !check_protected_access(touch->run->tracker, touch->resource, touch->mode & TOUCH_WRITES,
                                                   touch->mode & TOUCH_BY_VERTICES))
        touch->resource = NULL;
    touch->storage_count = touch->resource ? storages_of(touch->resource, storages) : 0;
    for (uint32_t i = 0; i < touch->storage_count; i++) {
        touch->storages[i].storage = storages[i];
        touch->storages[i].base =
            (uintptr_t)storages[i]->shadow->memory->data - storage_shift_B(storages[i], touch->resource);
        begin_storage(touch, &touch->storages[i]);
    }

    const struct object *named = touch->use.ref.object;
    if (!touch->storage_count || named == touch->resource || named->type == VK_OBJECT_TYPE_TENSOR_VIEW_ARM ||
        (touch->mode & TOUCH_ATTACHMENT))
        return;
    const struct shader_view *view = named->type == VK_OBJECT_TYPE_IMAGE_VIEW
                                         ? &((const struct image_view *)named)->shader
                                         : &((const struct buffer_view *)named)->shader;
    touch->quiet_levels = UINT32_MAX;
    for (uint32_t i = 0; i < view->level_count * view->plane_count; i++)
        touch->quiet_levels &= is_level_quiet(touch, &view->levels[i]) ? UINT32_MAX : ~(1u << i);
}

static int compare_touches(const void *left, const void *right)
{
    const struct touch *a = left, *b = right;
    const uint64_t keys[][2] = {{(uintptr_t)a->use.ref.object, (uintptr_t)b->use.ref.object},
                                {a->use.ref.generation, b->use.ref.generation},
                                {a->use.layout, b->use.layout},
                                {a->mode, b->mode}};
    for (size_t i = 0; i < ARRAY_LEN(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

static struct touch *find_touch(struct shader_run *run, struct use use, uint32_t mode)
{
    struct touch key = {use, mode, run}, **found = tfind(&key, &run->touches, compare_touches);
    struct touch *touch = found ? *found : malloc(sizeof(*touch));
    if (!found) {
        if (!touch || !tsearch(memcpy(touch, &key, sizeof(key)), &run->touches, compare_touches)) {
            free(touch);
            run->lacked_memory = true;
            return NULL;
        }
        begin_touch(touch);
    }
    return touch->storage_count ? touch : NULL;
}

struct touch *touch_resource(struct shader_run *run, struct use use, uint32_t mode)
{
    lock(run);
    struct touch *touch = find_touch(run, use, mode);
    unlock(run);
    return touch;
}

uint32_t touch_quiet_levels(const struct touch *touch)
{
    return touch->quiet_levels;
}

bool touch_has_found_loss(struct touch *touch)
{
    lock(touch->run);
    bool has_found = touch->reported_kinds;
    unlock(touch->run);
    return has_found;
}

static void report_bounds(struct shader_run *run, const struct object *buffer, const char *fix, const char *message)
{
    struct storage *storages[MAX_PLANES];
    struct finding finding = {.severity = SEVERITY_ERROR, .at = run->tracker->at, .objects = {buffer}, .fix = fix};
    if (buffer && storages_of(buffer, storages))
        finding.cause = (struct cause){"bound", storages[0]->bound_at};
    if (!run->has_left_bounds)
        report_finding(run->tracker->checker->device, &finding, "out-of-bounds", "%s", message);
    run->has_left_bounds = true;
}

void shader_run_leave_bounds(struct shader_run *run, const struct object *buffer, uint32_t mode, int64_t offset_B,
                             uint64_t size_B)
{
    static const char *const fixes[2][2] = {
        {"check the index, widen the descriptor's range, or enable robust buffer access",
         "write the descriptor, or enable the nullDescriptor feature"},
        {"check the counts, the indices and the stride, or enable robust buffer access",
         "bind a vertex buffer for each binding of the pipeline"},
    };
    bool is_fetch = mode & TOUCH_FETCHES;
    char message[640];
    if (run->has_left_bounds)
        return;
    lock(run);
    if (buffer)
        snprintf(message, sizeof(message), "%s %s at offset %" PRId64 " of a %s that has %" PRIu64 " bytes",
                 shader_run_action(run, mode).text, object_text(buffer).text, offset_B,
                 is_fetch ? "binding" : "descriptor", size_B);
    else
        snprintf(message, sizeof(message), "%s %s that holds no buffer", shader_run_action(run, mode).text,
                 is_fetch ? "a binding" : "through a descriptor");
    report_bounds(run, buffer, fixes[is_fetch][!buffer], message);
    unlock(run);
}

struct address_search {
    uint64_t base;
    struct interval addresses;
    /* Buffers with the base, with the access, with both, and with the access but no memory. */
    struct storage *of_base, *of_access, *of_both, *unbacked;
    struct storage *before_base; /* one that ends there */
};

static bool note_buffer(struct interval_node *node, void *context)
{
    struct address_search *search = context;
    struct storage *storage = CONTAINER_OF(node, struct storage, addressable);
    bool has_access = interval_contains(node->bytes, search->addresses);
    if (!object_is_alive(storage->memory)) {
        search->unbacked = has_access ? storage : search->unbacked;
        return false;
    }
    if (search->base == node->bytes.end)
        search->before_base = storage;
    if (has_access)
        search->of_access = storage;
    if (search->base >= node->bytes.start && search->base < node->bytes.end)
        search->of_base = storage;
    /* A pointer may lie just past its buffer. Of aliases, the smallest is most likely the one that was meant. */
    if (has_access && search->base >= node->bytes.start && search->base <= node->bytes.end &&
        (!search->of_both || interval_size_B(node->bytes) < interval_size_B(search->of_both->addressable.bytes)))
        search->of_both = storage;
    return false;
}

static void report_stray_address(struct shader_run *run, const struct address_search *search, uint32_t mode)
{
    const struct object *buffer = search->of_base ? search->of_base->resource : NULL;
    const struct object *gone = search->unbacked ? search->unbacked->resource : NULL;
    if (!buffer && !gone && !run->has_left_bounds)
        gone = lifetime_find_dead_buffer(run->tracker->checker, search->addresses.start);
    if (!buffer && gone) {
        find_touch(run, use_of(gone, ANY_LAYOUT), mode);
        run->has_left_bounds = true;
        return;
    }
    const struct storage *near = search->of_base ? search->of_base : search->before_base;
    char message[640];
    buffer = near ? near->resource : NULL;
    if (near)
        snprintf(message, sizeof(message),
                 "%s %s through its address at offset %" PRId64 ", but it has %" PRIu64 " bytes",
                 shader_run_action(run, mode).text, object_text(buffer).text,
                 (int64_t)(search->addresses.start - near->addressable.bytes.start),
                 interval_size_B(near->addressable.bytes));
    else
        snprintf(message, sizeof(message), "%s %" PRIu64 " bytes at the address %#" PRIx64 ", which no buffer holds",
                 shader_run_action(run, mode).text, interval_size_B(search->addresses), search->addresses.start);
    report_bounds(run, buffer, "check the index or the address; robust buffer access does not cover addresses",
                  message);
}

struct touch *touch_address(struct shader_run *run, uint64_t base, struct interval addresses, uint32_t mode,
                            struct interval *buffer)
{
    const struct interval_tree *tree = &run->tracker->checker->addressable;
    struct address_search search = {base, addresses};
    lock(run);
    if (!interval_is_empty(addresses))
        interval_tree_find(tree, addresses, note_buffer, &search);
    if (!search.of_both)
        interval_tree_find(tree, (struct interval){base - MIN(base, 1), size_add(base, 1)}, note_buffer, &search);
    if (interval_is_empty(addresses))
        search.of_both = search.of_access = NULL;
    if (!search.of_both && (search.of_base || !search.of_access))
        report_stray_address(run, &search, mode);
    struct storage *storage = search.of_both ? search.of_both : search.of_access;
    struct touch *touch = storage ? find_touch(run, use_of(storage->resource, ANY_LAYOUT), mode) : NULL;
    if (touch)
        *buffer = storage->addressable.bytes;
    unlock(run);
    return touch;
}

/* Returns whether writes take effect there. */
static bool enter_part(struct touch *touch, struct touched_storage *touched, uint64_t at_B)
{
    struct storage *storage = touched->storage;
    struct part part = part_at(storage, at_B);
    size_t index = part_state(part) - storage->levels[0].subresources;
    atomic_bool *is_entered = atomic_load_explicit(&touched->is_entered, memory_order_acquire);
    if (!is_entered || !is_entered[index]) {
        const struct storage_level *last = &storage->levels[storage->level_count - 1];
        lock(touch->run);
        if (!touched->is_entered)
            touched->is_entered =
                calloc(last->subresources + last->count - storage->levels[0].subresources, sizeof(atomic_bool));
        layouts_access(touch->run->tracker, touch->resource, part, touch->use.layout);
        if (touched->is_entered)
            touched->is_entered[index] = true;
        unlock(touch->run);
    }
    return !part_state(part)->clobber;
}

static void read_run(struct touch *touch, struct touched_storage *touched, struct interval bytes)
{
    struct tracker *tracker = touch->run->tracker;
    struct storage *storage = touched->storage;
    struct region region = region_of_bytes(touch->resource, storage, bytes);
    lock(touch->run);
    ownership_read_buffer(tracker, &region);
    FOR_EACH_RUN (run, bytes) {
        const struct loss *loss = contents_at(storage, &run);
        if (loss == &freed_blocks)
            continue;
        if (loss && !(touch->reported_kinds >> loss->kind & 1))
            loss_report(tracker, loss, storage, touch->resource, run.start,
                        shader_run_action(touch->run, touch->mode).text);
        if (loss) {
            touch->reported_kinds |= 1u << loss->kind;
            contents_spoil(storage, run);
        }
    }
    unlock(touch->run);
}

static bool is_readable(const struct touch *touch, const struct touched_storage *touched, struct interval bytes)
{
    struct storage *storage = touched->storage;
    FOR_EACH_RUN (run, bytes) {
        const void *claim = touched->has_claims ? byte_map_get(&storage->claims, &run) : NULL;
        if ((claim && claim != ownership_claim(touch->run->tracker)) || contents_at(storage, &run))
            return false;
    }
    return true;
}

static bool read_runs(struct touch *touch, struct touched_storage *touched, const struct interval *runs, uint32_t count)
{
    struct storage *storage = touched->storage;
    if (!touched->has_claims && contents_are_defined(storage, runs, count))
        return true;
    bool is_quiet = true;
    for (uint32_t i = 0; i < count; i++) {
        if (!is_readable(touch, touched, runs[i])) {
            read_run(touch, touched, runs[i]);
            is_quiet = false;
        }
    }
    return is_quiet;
}

/* The access goes on all the same, since the aperture still has pages there. */
static bool meets_freed_blocks(struct touch *touch, struct storage *storage, const struct interval *runs,
                               uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        FOR_EACH_RUN (run, runs[i]) {
            struct backed backed;
            if (blocks_find(storage, &run, &backed) || !backed.memory.object)
                continue;
            lock(touch->run);
            if (!touch->has_met_freed_blocks)
                lifetime_reach_memory(touch->run->tracker, backed.memory, touch->resource);
            touch->has_met_freed_blocks = true;
            unlock(touch->run);
            return true;
        }
    }
    return false;
}

bool touch_runs(struct touch *touch, struct interval *runs, uint32_t count)
{
    struct touched_storage *touched = touched_at(touch, runs[0].start);
    struct storage *storage = touched->storage;
    struct tracker *tracker = touch->run->tracker;
    for (uint32_t i = 0; i < count; i++)
        runs[i] = (struct interval){runs[i].start - touched->base, runs[i].end - touched->base};

    bool has_changed = touched->log.pages && byte_map_set_each(&touched->log, runs, count, touch);
    has_changed |= storage->aperture && meets_freed_blocks(touch, storage, runs, count);
    if (storage->lost) {
        bool takes_writes = !storage->levels || enter_part(touch, touched, runs[0].start);
        if (touch->mode & TOUCH_READS)
            has_changed |= !read_runs(touch, touched, runs, count);
        if ((touch->mode & TOUCH_WRITES) && takes_writes)
            has_changed |= contents_define(storage, runs, count);
        if ((touch->mode & TOUCH_WRITES) && touched->has_claims)
            has_changed |= byte_map_set_each(&storage->claims, runs, count, ownership_claim(tracker));
    }
    if (touched->writers)
        has_changed |= byte_map_set_each(touched->writers, runs, count, tracker);
    return !has_changed;
}

void touch_blocks(struct touch *touch, const uint64_t *addresses, uint32_t lanes, uint32_t bytes)
{
    struct interval pieces[MAX_PIECES], runs[MAX_PIECES * 32];
    uint32_t piece_count = 0, count = 0;
    for (uint64_t rest = bytes; rest && piece_count < MAX_PIECES; rest &= rest + (rest & -rest))
        pieces[piece_count++] = (struct interval){__builtin_ctzll(rest), __builtin_ctzll(rest + (rest & -rest))};
    FOR_EACH_BIT (lane, lanes) {
        uint64_t block = addresses[log2_floor(lane)];
        for (uint32_t i = 0; i < piece_count; i++) {
            if (count && runs[count - 1].end == block + pieces[i].start)
                runs[count - 1].end = block + pieces[i].end;
            else
                runs[count++] = (struct interval){block + pieces[i].start, block + pieces[i].end};
        }
    }
    if (count)
        touch_runs(touch, runs, count);
}

bool touch_box(struct touch *touch, const struct surface *surface, struct box box)
{
    struct touched_storage *touched = touched_at(touch, (uintptr_t)surface->data);
    struct storage *storage = touched->storage;
    struct surface shifted = *surface;
    shifted.data += storage_shift_B(storage, touch->resource);
    struct region region = region_of_box(touch->resource, storage, &shifted, box);
    const struct loss *loss = NULL;
    if (!storage->lost)
        return !touched->writers;
    lock(touch->run);
    bool is_quiet = !touched->log.pages && !touched->writers;
    /* A subresource that needs entering is entered only where a fragment reaches it. */
    for (struct part part = part_at(storage, region.hull.start);
         is_quiet && part.level && part_bytes(part).start < region.hull.end; part = part_after(part))
        is_quiet =
            layouts_allow(touch->resource, part, touch->use.layout) && ownership_has_part(touch->run->tracker, part);
    is_quiet = is_quiet && contents_are_alike(&region, &loss) && !loss;
    unlock(touch->run);
    return is_quiet;
}

struct interval touch_quiet_around(struct touch *touch, struct interval access, struct interval limits)
{
    struct touched_storage *touched = touch->storages;
    struct storage *storage = touched->storage;
    const struct tracker *tracker = touch->run->tracker;
    uint64_t base = touched->base;
    struct interval before = {limits.start - base, access.start - base};
    if (touched->log.pages)
        byte_map_trim_start(&touched->log, &before, touch);
    if (touched->writers)
        byte_map_trim_start(touched->writers, &before, tracker);
    if (touched->has_claims) {
        struct interval unclaimed = before;
        byte_map_trim_start(&storage->claims, &before, ownership_claim(tracker));
        if (!(touch->mode & TOUCH_WRITES))
            byte_map_trim_start(&storage->claims, &unclaimed, NULL);
        before.start = touch->mode & TOUCH_WRITES ? before.start : MIN(before.start, unclaimed.start);
    }
    if (storage->lost)
        contents_trim_to_defined(storage, &before);
    return (struct interval){before.start + base,
                             end_of_quiet(touch, touched, (struct interval){access.start - base, limits.end - base}) +
                                 base};
}

void shader_run_begin(struct shader_run *run, struct tracker *tracker, enum engine engine,
                      const struct object *pipeline, const char *shader_name)
{
    *run = (struct shader_run){tracker, pipeline, shader_name, .structure_mutex = PTHREAD_MUTEX_INITIALIZER};
    lock(run);
    lifetime_begin_command(tracker, engine);
    unlock(run);
}

static void end_storage(struct touch *touch, struct touched_storage *touched)
{
    struct tracker *tracker = touch->run->tracker;
    struct storage *storage = touched->storage;
    bool writes = touch->mode & TOUCH_WRITES;
    FOR_EACH_RUN (run, touched->log.pages ? storage->bound.bytes : (struct interval){0}) {
        if (!byte_map_get(&touched->log, &run))
            continue;
        struct region region = region_of_bytes(touch->resource, storage, run);
        hazards_note_access(tracker, &region, writes, NULL);
        if (writes && storage->is_linear)
            aliases_overwrite(tracker, &region);
    }
    if (touched->writers)
        mapping_end_device_write(tracker, touch->resource, storage, storage->bound.bytes);
    byte_map_finish(&touched->log);
    free(touched->is_entered);
}

static void end_touch(void *node)
{
    struct touch *touch = node;
    for (uint32_t i = 0; i < touch->storage_count; i++)
        end_storage(touch, &touch->storages[i]);
    free(touch);
}

void shader_run_end(struct shader_run *run)
{
    lock(run);
    tdestroy(run->touches, end_touch);
    tdestroy(run->descriptors, free);
    tdestroy(run->structures, free);
    lifetime_end_command(run->tracker);
    unlock(run);
    if (run->lacked_memory && run->tracker->family != NO_FAMILY)
        device_lose_to_memory(run->tracker->checker->device, run->tracker->at.command);
}
