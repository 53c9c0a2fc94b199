#include "check/state/aliases.h"

#include "check/state/blocks.h"
#include "check/state/contents.h"
#include "check/wording.h"

struct writer {
    struct tracker *tracker;
    const struct object *resource;
    struct storage *storage;
};

static struct interval padded(const struct checker *checker, struct interval bytes)
{
    return interval_widen(bytes, checker->device->description->memory.buffer_image_granularity_B);
}

static const struct loss *loss_of_victim(const struct writer *writer, const struct storage *victim)
{
    struct tracker *tracker = writer->tracker;
    const char *deed = tracker->engine == ENGINE_TRANSITION ? "transitioned, which counts as a write" : "written";
    if (victim != writer->storage && victim->holds_writes && tracker->engine != ENGINE_TRANSITION &&
        !writer->storage->is_linear && victim->levels && storages_are_alike(victim, writer->storage))
        return loss_create(tracker->checker, LOSS_ALIKE_ALIAS, &tracker->at,
                           "%s, which is bound to the same memory, was written", object_text(writer->resource).text);
    if (intervals_overlap(victim->bound.bytes, writer->storage->bound.bytes))
        return loss_create(tracker->checker, LOSS_ALIAS, &tracker->at, "%s, which is bound to the same memory, was %s",
                           object_text(writer->resource).text, deed);
    return loss_create(tracker->checker, LOSS_GRANULARITY, &tracker->at,
                       "%s, which shares a page of %u bytes with it, was %s", object_text(writer->resource).text,
                       tracker->checker->device->description->memory.buffer_image_granularity_B, deed);
}

static void evict_holders(const struct writer *writer, struct interval bytes)
{
    struct interval_tree *holders = &writer->storage->shadow->holders;
    for (struct interval_node *node; (node = interval_tree_find(holders, bytes, NULL, NULL));) {
        struct storage *victim = CONTAINER_OF(node, struct storage, holder);
        const struct loss *loss = loss_of_victim(writer, victim);
        interval_tree_remove(holders, node);
        victim->is_holder = victim->holds_writes = false;
        victim->clobbered_count = 0;
        byte_map_set(victim->lost, victim->bound.bytes, loss);
        FOR_EACH_PART (part, victim) {
            part_state(part)->clobber = loss;
            part_state(part)->is_known_defined = false;
            victim->clobbered_count++;
        }
    }
}

/* Never stops the search. */
static bool harm_linear_neighbour(struct interval_node *node, void *context)
{
    const struct writer *writer = context;
    struct checker *checker = writer->tracker->checker;
    struct storage *victim = CONTAINER_OF(node, struct storage, bound);
    if (!victim->is_linear || interval_contains(writer->storage->bound.bytes, node->bytes))
        return false;
    struct storage as_bytes = storage_of_bytes(victim->shadow); /* the victim may not be prepared */
    struct interval own = writer->storage->bound.bytes, shared = interval_common(node->bytes, padded(checker, own));
    const struct loss *loss = loss_of_victim(writer, victim);
    contents_lose(&as_bytes, (struct interval){shared.start, MIN(shared.end, own.start)}, loss, REACH_DEFINED);
    contents_lose(&as_bytes, (struct interval){MAX(shared.start, own.end), shared.end}, loss, REACH_DEFINED);
    return false;
}

void aliases_take_memory(struct tracker *tracker, const struct object *image, struct storage *storage)
{
    if (!storage->resource_count)
        return;
    struct writer writer = {tracker, image, storage};
    struct shadow *shadow = storage->shadow;
    struct interval own = storage->bound.bytes, wide = padded(tracker->checker, own);
    /* True aliases come first, so that the bytes which they share with mere neighbours get their finding. */
    if (!interval_contains(own, wide)) {
        interval_tree_find(&shadow->bound, own, harm_linear_neighbour, &writer);
        interval_tree_find(&shadow->bound, wide, harm_linear_neighbour, &writer);
    }
    storage->holds_writes |= tracker->engine != ENGINE_TRANSITION;
    if (storage->is_holder)
        return;
    evict_holders(&writer, own);
    byte_map_set(&shadow->lost, own, loss_of_victim(&writer, storage));
    shadow->has_losses = true;
    interval_tree_add(&shadow->holders, &storage->holder);
    storage->is_holder = true;
}

bool aliases_are_near(const struct checker *checker, const struct storage *storage, struct interval bytes)
{
    return interval_tree_find(&storage->shadow->holders, padded(checker, bytes), NULL, NULL);
}

static bool overwrite_run(const struct region *region, struct interval run, void *tracker)
{
    evict_holders(&(struct writer){tracker, region->resource, region->storage},
                  padded(((struct tracker *)tracker)->checker, run));
    return true;
}

void aliases_overwrite(struct tracker *tracker, const struct region *written)
{
    if (written->storage->aperture)
        blocks_visit(written, overwrite_run, tracker);
    else if (aliases_are_near(tracker->checker, written->storage, written->hull))
        region_visit(written, overwrite_run, tracker);
}

void aliases_keep_clobbered(struct storage *storage)
{
    if (!storage->clobbered_count)
        return;
    FOR_EACH_PART (part, storage)
        if (part_state(part)->clobber)
            contents_write(storage, part_bytes(part), part_state(part)->clobber);
}
