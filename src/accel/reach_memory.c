/* The inputs, the scratch memory and the serialised data of commands, which name them by address. */
#include "accel/reach.h"
#include "check/state/contents.h"

struct buffer_search {
    uint64_t base;
    struct interval addresses;
    VkBufferUsageFlags2 usage;
    const struct buffer *of_base, *of_all; /* of aliases, the latter is one with the usage */
    bool has_freed_memory;
};

static bool consider(struct interval_node *node, void *context)
{
    struct buffer_search *search = context;
    const struct storage *storage = CONTAINER_OF(node, struct storage, addressable);
    const struct buffer *buffer = (const struct buffer *)storage->resource;
    search->has_freed_memory |= !object_is_alive(storage->memory);
    if (!object_is_alive(storage->memory))
        return false;
    search->of_base = buffer;
    if (interval_contains(node->bytes, search->addresses))
        search->of_all = buffer;
    return search->of_all && has_all(search->of_all->usage, search->usage);
}

static void report_missing_memory(const struct accel_run *run, const struct memory_rules *rules,
                                  const struct buffer_search *search, enum touch_mode mode)
{
    const struct buffer *buffer = search->of_base;
    const struct call about = call_about(&run->call, buffer, NULL), *call = &about;
    if (buffer && rules->size_id)
        rule_broken(call, rules->size_id, "%s needs %" PRIu64 " bytes, but %s has %" PRIu64 " from there on",
                    rules->name, interval_size_B(search->addresses), NAMED(buffer),
                    (uintptr_t)buffer->binding.data + buffer->size_B - search->base);
    else if (buffer || search->has_freed_memory)
        touch_address(run->checks, search->base, search->addresses, mode, &(struct interval){0});
    else
        rule_broken(call, COMMAND_ID(rules->valid_id), "%s is %#" PRIx64 ", which no buffer holds", rules->name,
                    search->base);
}

bool reach_memory(const struct accel_run *run, const struct memory_rules *rules, uint64_t base,
                  struct interval addresses, enum touch_mode mode, struct reached_memory *reached)
{
    const struct call *call = &run->call;
    struct checker *checker = call->device->checker;
    *reached = (struct reached_memory){0};
    if (!run->checks || addresses.start == addresses.end)
        return true;
    if (run->is_on_host)
        return RULE(base, COMMAND_ID(rules->host_id), "%s is NULL", rules->name);

    struct buffer_search search = {base, addresses, rules->usage};
    pthread_mutex_lock(&checker->mutex);
    interval_tree_find(&checker->addressable, addresses_from(base, 1), consider, &search);
    search.has_freed_memory |= !search.of_base && lifetime_find_dead_buffer(checker, base);
    const struct buffer *buffer = addresses.start < addresses.end ? search.of_all : NULL;
    struct use use = use_of(buffer, ANY_LAYOUT);
    pthread_mutex_unlock(&checker->mutex);
    if (!buffer) {
        report_missing_memory(run, rules, &search, mode);
        return false;
    }
    const struct call about = call_about(call, buffer, NULL);
    if (!has_all(buffer->usage, rules->usage))
        rule_broken(&about, COMMAND_ID(rules->usage_id), "%s lies in %s, which lacks %s", rules->name, NAMED(buffer),
                    BUFFER_USAGE_TEXT(rules->usage));
    *reached = (struct reached_memory){touch_resource(run->checks, use, mode),
                                       binding_storage(&buffer->binding, &buffer->base)};
    return reached->touch;
}

bool read_memory(const struct accel_run *run, const struct memory_rules *rules, uint64_t base,
                 struct interval addresses)
{
    struct reached_memory memory;
    bool is_there = reach_memory(run, rules, base, addresses, TOUCH_READS, &memory);
    if (memory.touch)
        touch_runs(memory.touch, &addresses, 1);
    return is_there;
}

static struct interval bytes_at(const struct storage *storage, struct interval addresses)
{
    return shadow_bytes(storage->shadow, at_address(addresses.start + storage_shift_B(storage, storage->resource)),
                        interval_size_B(addresses));
}

void note_memory_written(const struct accel_run *run, const struct reached_memory *memory, struct interval addresses)
{
    if (!memory->touch)
        return;
    struct tracker *tracker = run->checks->tracker;
    struct interval bytes = bytes_at(memory->storage, addresses);
    touch_runs(memory->touch, &addresses, 1);
    pthread_mutex_lock(&tracker->checker->mutex);
    structures_note_write(tracker, memory->storage->resource, memory->storage, bytes);
    pthread_mutex_unlock(&tracker->checker->mutex);
}

void note_scratch_used(const struct accel_run *run, const struct reached_memory *memory, struct interval addresses)
{
    note_memory_written(run, memory, addresses);
    if (!memory->touch || !memory->storage->lost)
        return;
    struct tracker *tracker = run->checks->tracker;
    struct storage *storage = memory->storage;
    struct region region = region_of_bytes(storage->resource, storage, bytes_at(storage, addresses));
    region.is_scratch = true;
    pthread_mutex_lock(&tracker->checker->mutex);
    hazards_note_access(tracker, &region, true, NULL);
    contents_write(storage, region.hull,
                   loss_create(tracker->checker, LOSS_SCRATCH, &tracker->at, "a build used %s as scratch memory",
                               object_text(storage->resource).text));
    pthread_mutex_unlock(&tracker->checker->mutex);
}
