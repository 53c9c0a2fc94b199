/* The life of a run and of its touches. */
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "check/rules_protected.h"
#include "check/state/aliases.h"
#include "check/state/contents.h"
#include "check/state/mapping.h"
#include "check/state/ownership.h"
#include "check/touch.h"
#include "device/lost.h"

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
    touch->quiet_levels = touch_find_quiet_levels(touch, named->type == VK_OBJECT_TYPE_IMAGE_VIEW
                                                             ? &((const struct image_view *)named)->shader
                                                             : &((const struct buffer_view *)named)->shader);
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

struct touch *touch_find(struct shader_run *run, struct use use, uint32_t mode)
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
    shader_run_lock(run);
    struct touch *touch = touch_find(run, use, mode);
    shader_run_unlock(run);
    return touch;
}

uint32_t touch_quiet_levels(const struct touch *touch)
{
    return touch->quiet_levels;
}

bool touch_has_found_loss(struct touch *touch)
{
    shader_run_lock(touch->run);
    bool has_found = touch->reported_kinds;
    shader_run_unlock(touch->run);
    return has_found;
}

void shader_run_begin(struct shader_run *run, struct tracker *tracker, enum engine engine,
                      const struct object *pipeline, const char *shader_name)
{
    *run = (struct shader_run){tracker, pipeline, shader_name, .structure_mutex = PTHREAD_MUTEX_INITIALIZER};
    shader_run_lock(run);
    lifetime_begin_command(tracker, engine);
    shader_run_unlock(run);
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
    shader_run_lock(run);
    tdestroy(run->touches, end_touch);
    tdestroy(run->descriptors, free);
    tdestroy(run->structures, free);
    lifetime_end_command(run->tracker);
    shader_run_unlock(run);
    if (run->lacked_memory && run->tracker->family != NO_FAMILY)
        device_lose_to_memory(run->tracker->checker->device, run->tracker->at.command);
}
