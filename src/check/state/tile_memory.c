#include "check/state/tile_memory.h"

#include <string.h>

#include "check/state/contents.h"
#include "check/wording.h"

/* Never stops the search. */
static bool lose_image(struct interval_node *node, void *loss)
{
    struct storage *storage = CONTAINER_OF(node, struct storage, bound);
    if (!storage->is_linear && storage->lost)
        FOR_EACH_PART (part, storage)
            contents_lose(storage, part_bytes(part), loss, REACH_DEFINED);
    return false;
}

static void lose_contents(struct tracker *tracker, const struct origin *at, const char *reason)
{
    struct object_ref ref = tracker->tile_memory.in_use;
    tracker->tile_memory.in_use = (struct object_ref){0};
    if (!ref.object || !object_is_alive(ref) || !tracker->checker->follows_contents)
        return;
    const struct memory *memory = (const struct memory *)ref.object;
    const struct loss *loss =
        loss_create(tracker->checker, LOSS_TILE_MEMORY, at, "%s is tile memory, and %s", NAMED(memory), reason);
    struct storage bytes = storage_of_bytes(memory->shadow);
    struct interval all = {0, memory_backing_B(memory)};
    contents_lose(&bytes, all, loss, REACH_DEFINED);
    interval_tree_find(&memory->shadow->bound, all, lose_image, (void *)loss);
}

static bool runs_shaders(const char *command)
{
    return command && (strstr(command, "Draw") || strstr(command, "Dispatch"));
}

void tile_memory_access(struct tracker *tracker, struct object_ref memory, const struct object *resource)
{
    if (tracker->engine == ENGINE_TRANSITION)
        return;
    if (runs_shaders(tracker->at.command) && tracker->tile_memory.bound != memory.object) {
        struct finding finding = {.severity = SEVERITY_ERROR, .at = tracker->at, .objects = {resource, memory.object}};
        report_finding(tracker->checker->device, &finding, SCOPED_ID(tracker->at.command, "commandBuffer-10746"),
                       "%s lies in tile memory, but vkCmdBindTileMemoryQCOM has not bound %s",
                       object_text(resource).text, object_text(memory.object).text);
    }
    if (tracker->tile_memory.in_use.object != memory.object)
        lose_contents(tracker, &tracker->at, "another allocation of that took its place");
    tracker->tile_memory.in_use = memory;
    tracker->tile_memory.used_at = tracker->at;
}

void tile_memory_end_batch(struct tracker *tracker)
{
    lose_contents(tracker, &tracker->tile_memory.used_at, "the batch of this command has ended");
}
