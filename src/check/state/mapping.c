#include "check/state/mapping.h"

#include "check/state/contents.h"
#include "check/wording.h"
#include "device/lost.h"
#include "device/messages.h"

void mapping_begin(const struct call *call, struct memory *memory)
{
    struct checker *checker = call->device->checker;
    if (!checker)
        return;
    struct origin here = origin_here(checker, call->command);
    pthread_mutex_lock(&checker->mutex);
    memory->shadow->mapped_at = here;
    memory->shadow->was_mapped = true;
    pthread_mutex_unlock(&checker->mutex);
}

/* The whole atoms of a range, within the memory. */
static struct interval atoms_of(const struct call *call, const struct memory *memory, struct interval bytes)
{
    struct interval all = {0, memory_backing_B(memory)};
    bytes = interval_common(bytes, all);
    if (interval_is_empty(bytes))
        return (struct interval){0};
    return interval_common(
        interval_widen(bytes, MAX(call->device->description->memory.non_coherent_atom_B, GARBAGE_WORD_B)), all);
}

void mapping_flush(const struct call *call, struct memory *memory, struct interval bytes)
{
    if (memory->host_cache)
        host_cache_flush(memory->host_cache, atoms_of(call, memory, bytes),
                         call->device->checker->follows_contents ? &memory->shadow->lost : NULL);
}

void mapping_end_device_write(struct tracker *tracker, const struct object *resource, const struct storage *storage,
                              struct interval hull)
{
    const struct loss *write = NULL;
    if (tracker->checker->follows_contents && tracker->family != NO_FAMILY && storage->is_linear)
        write = loss_create(tracker->checker, LOSS_STALE, &tracker->at,
                            "the device wrote %s, and nothing invalidated it", object_text(resource).text);
    if (!host_cache_settle(storage->shadow->memory->host_cache, hull, tracker, write))
        device_lose_to_memory(tracker->checker->device, tracker->at.command);
}

static void report_stale_read(struct checker *checker, const char *command, const struct memory *memory)
{
    const struct loss *write = host_cache_take_stale_read(memory->host_cache);
    if (!write)
        return;
    struct finding finding = {
        .severity = SEVERITY_WARNING,
        .at = command ? origin_here(checker, command) : (struct origin){"exit"},
        .objects = {&memory->base},
        .cause = {"lost", write->at, write->reason},
        .fix = "call vkInvalidateMappedMemoryRanges after waiting for the device and before reading, or use "
               "host-coherent memory",
    };
    report_finding(checker->device, &finding, "missing-invalidate",
                   "before this call the host read stale bytes of %s, which is not coherent", NAMED(memory));
}

void mapping_report_stale_reads(const struct call *call, struct memory *memory)
{
    struct checker *checker = call->device->checker;
    if (!memory->host_cache)
        return;
    pthread_mutex_lock(&checker->mutex);
    report_stale_read(checker, call->command, memory);
    pthread_mutex_unlock(&checker->mutex);
    messengers_deliver_waiting(call->device);
}

void mapping_report_all_stale_reads(struct checker *checker, const char *command)
{
    pthread_mutex_lock(&checker->mutex);
    for (struct list *link = checker->cached.next; link != &checker->cached; link = link->next)
        report_stale_read(checker, command, CONTAINER_OF(link, struct shadow, link)->memory);
    pthread_mutex_unlock(&checker->mutex);
}

void mapping_invalidate(const struct call *call, struct memory *memory, struct interval bytes)
{
    struct checker *checker = call->device->checker;
    if (!memory->host_cache)
        return;
    bytes = atoms_of(call, memory, bytes);
    if (checker->follows_contents) {
        struct storage storage = storage_of_bytes(memory->shadow);
        pthread_mutex_lock(&checker->mutex);
        FOR_EACH_RUN (run, bytes)
            if (host_cache_is_stale(memory->host_cache, &run))
                contents_spoil(&storage, run);
        pthread_mutex_unlock(&checker->mutex);
    }
    host_cache_invalidate(memory->host_cache, bytes);
    mapping_report_stale_reads(call, memory);
}
