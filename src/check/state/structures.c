#include "check/state/structures.h"

#include "check/state/storage.h"
#include "resource/structure.h"

void structures_place(struct checker *checker, struct structure *structure)
{
    if (!checker)
        return;
    pthread_mutex_lock(&checker->mutex);
    uint64_t address = object_is_alive(structure->buffer_ref) ? structure_address(structure) : 0;
    if (address && !structure->place.bytes.start && !structure->base.is_destroyed) {
        structure->place.bytes = (struct interval){address, address + MAX(structure->size_B, 1)};
        interval_tree_add(&checker->structures.placed, &structure->place);
    }
    pthread_mutex_unlock(&checker->mutex);
}

void structures_remove(struct checker *checker, struct structure *structure)
{
    if (!checker)
        return;
    struct structure_index *index = &checker->structures;
    pthread_mutex_lock(&checker->mutex);
    if (structure->place.bytes.start)
        interval_tree_remove(&index->placed, &structure->place);
    if (structure->place.bytes.start && !structure_is_micromap(structure)) {
        uint32_t slot = index->next_destroyed++ % REMEMBERED_STRUCTURE_COUNT;
        index->destroyed[slot].address = structure->place.bytes.start;
        index->destroyed[slot].ref = object_ref(structure);
    }
    pthread_mutex_unlock(&checker->mutex);
}

struct storage *structure_storage(const struct structure *structure)
{
    return binding_storage(&structure->buffer->binding, &structure->buffer->base);
}

struct search {
    uint64_t address;
    const struct structure *best;
    uint32_t usable_count;
};

static bool is_usable(const struct structure *structure)
{
    return !structure->base.is_destroyed && object_is_alive(structure->buffer_ref) &&
           object_is_alive(structure_storage(structure)->memory);
}

static bool is_better(const struct structure *a, const struct structure *b)
{
    if (is_usable(a) != is_usable(b))
        return is_usable(a);
    return a->built_tick != b->built_tick ? a->built_tick > b->built_tick : a->size_B > b->size_B;
}

/* Never stops the search. */
static bool consider(struct interval_node *node, void *context)
{
    struct search *search = context;
    const struct structure *structure = CONTAINER_OF(node, struct structure, place);
    if (node->bytes.start != search->address || structure_is_micromap(structure))
        return false;
    search->usable_count += is_usable(structure);
    if (!search->best || is_better(structure, search->best))
        search->best = structure;
    return false;
}

struct object_ref structures_find(const struct checker *checker, uint64_t address, bool *is_sure)
{
    const struct structure_index *index = &checker->structures;
    struct search search = {address};
    interval_tree_find(&index->placed, (struct interval){address, size_add(address, 1)}, consider, &search);
    *is_sure = search.usable_count <= 1;
    for (uint32_t age = 1; !search.best && age <= REMEMBERED_STRUCTURE_COUNT; age++) {
        uint32_t slot = (index->next_destroyed - age) % REMEMBERED_STRUCTURE_COUNT;
        if (index->destroyed[slot].address == address)
            return index->destroyed[slot].ref;
    }
    return object_ref(search.best);
}

/* Never stops the search. */
static bool note_write(struct interval_node *node, void *at)
{
    CONTAINER_OF(node, struct structure, place)->written_at = *(const struct origin *)at;
    return false;
}

static void note_write_at(const struct tracker *tracker, uint64_t base, struct interval bytes)
{
    interval_tree_find(&tracker->checker->structures.placed, (struct interval){base + bytes.start, base + bytes.end},
                       note_write, (void *)&tracker->at);
}

/* A buffer with an aperture shows the bytes at a second address. */
void structures_note_write(const struct tracker *tracker, const struct object *resource, const struct storage *storage,
                           struct interval bytes)
{
    uint64_t base = (uintptr_t)storage->shadow->memory->data;
    note_write_at(tracker, base, bytes);
    if (resource && resource->type == VK_OBJECT_TYPE_BUFFER && bindings_of(resource)->aperture &&
        binding_storage(bindings_of(resource), resource) == storage)
        note_write_at(tracker, base - storage_shift_B(storage, resource), bytes);
}
