#include "check/state/ownership.h"

#include <stdlib.h>

#include "check/state/contents.h"
#include "check/wording.h"

#define ATTACHMENT_USAGE                                                                 \
    (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | \
     VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |     \
     VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT)

/* Only the addresses count: [owner][the family that it was released to, or else the owner]. */
static const uint16_t claims[MAX_QUEUE_FAMILIES][MAX_QUEUE_FAMILIES];

const void *ownership_claim(const struct tracker *tracker)
{
    return tracker->family == NO_FAMILY ? NULL : &claims[tracker->family][tracker->family];
}

bool ownership_prepare_buffer(struct checker *checker, struct storage *storage)
{
    if (!checker->follows_ownership || !storage->is_exclusive || storage->levels ||
        checker->device->features.maintenance9)
        return false;
    return storage->claims.pages || byte_map_init(&storage->claims, storage->bound.bytes, NULL);
}

void ownership_note_claim(const struct tracker *tracker, struct storage *storage)
{
    if (!storage->claimed_at)
        storage->claimed_at = calloc(MAX_QUEUE_FAMILIES, sizeof(*storage->claimed_at));
    if (storage->claimed_at && tracker->family != NO_FAMILY)
        storage->claimed_at[tracker->family] = tracker->at;
}

static void lose_by_taking(struct tracker *tracker, const struct object *resource, struct storage *storage,
                           struct interval bytes, uint32_t owner, uint32_t released_to)
{
    const struct origin *at = storage->claimed_at ? &storage->claimed_at[owner] : &tracker->at;
    const struct loss *loss;
    if (released_to == owner || released_to == NO_FAMILY) {
        loss = loss_create(tracker->checker, LOSS_NOT_TRANSFERRED, at,
                           "queue family %u had %s, and family %u took it with no release and acquire", owner,
                           object_text(resource).text, tracker->family);
        contents_note_untransferred(tracker, storage, bytes);
    } else {
        loss = loss_create(tracker->checker, LOSS_NOT_ACQUIRED, at,
                           "queue family %u released %s to family %u, and family %u used it with no acquire", owner,
                           object_text(resource).text, released_to, tracker->family);
    }
    contents_lose(storage, bytes, loss, REACH_DEFINED);
}

struct taking {
    struct tracker *tracker;
    const void *rightful; /* a claim that is no obstacle either, or NULL */
};

static bool take_run(const struct region *region, struct interval bytes, void *context)
{
    const struct taking *taking = context;
    struct storage *storage = region->storage;
    FOR_EACH_RUN (run, bytes) {
        const uint16_t *claim = byte_map_get(&storage->claims, &run);
        if (!claim || claim == ownership_claim(taking->tracker) || claim == taking->rightful)
            continue;
        size_t index = ((uintptr_t)claim - (uintptr_t)claims) / sizeof(*claim);
        lose_by_taking(taking->tracker, region->resource, storage, run, index / MAX_QUEUE_FAMILIES,
                       index % MAX_QUEUE_FAMILIES);
        byte_map_set(&storage->claims, run, NULL);
    }
    return true;
}

/* Holes need no claims, and may be vast. */
static bool claim_run(const struct region *region, struct interval bytes, void *claim)
{
    FOR_EACH_RUN (run, bytes)
        if (!aperture_is_hole(region->storage->aperture, &run))
            byte_map_set(&region->storage->claims, run, claim);
    return true;
}

static void set_claims(const struct region *region, const void *claim)
{
    if (region->storage->aperture)
        region_visit(region, claim_run, (void *)claim);
    else
        region_paint(region, &region->storage->claims, claim);
}

void ownership_write_buffer(struct tracker *tracker, const struct region *region)
{
    if (!ownership_prepare_buffer(tracker->checker, region->storage))
        return;
    ownership_note_claim(tracker, region->storage);
    set_claims(region, ownership_claim(tracker));
}

void ownership_forget_bytes(struct storage *storage, struct interval bytes)
{
    if (storage && storage->claims.pages)
        byte_map_set(&storage->claims, interval_common(bytes, storage->bound.bytes), NULL);
}

void ownership_read_buffer(struct tracker *tracker, const struct region *region)
{
    if (tracker->family != NO_FAMILY && ownership_prepare_buffer(tracker->checker, region->storage))
        region_visit(region, take_run, &(struct taking){tracker});
}

void ownership_transfer_buffer(struct tracker *tracker, const struct region *region, const struct barrier *barrier)
{
    struct storage *storage = region->storage;
    uint32_t src = barrier->src_family, dst = barrier->dst_family;
    if (!ownership_prepare_buffer(tracker->checker, storage) || (src != tracker->family && dst != tracker->family))
        return;
    /* What happens outside the device is not known. */
    const void *released = MAX(src, dst) < MAX_QUEUE_FAMILIES ? &claims[src][dst] : NULL;
    if (released)
        region_visit(region, take_run, &(struct taking){tracker, released});
    ownership_note_claim(tracker, storage);
    set_claims(region, src == tracker->family ? released : ownership_claim(tracker));
}

bool ownership_has_part(const struct tracker *tracker, struct part part)
{
    const struct subresource *state = part_state(part);
    return !tracker->checker->follows_ownership || !part.storage->is_exclusive ||
           (state->owner == tracker->family && state->released_to == NO_FAMILY);
}

static bool survives_taking(const struct tracker *tracker, const struct storage *storage, uint32_t owner)
{
    const struct device *device = tracker->checker->device;
    return device->features.maintenance9 &&
           (storage->shape.is_linear ||
            (!(storage->usage & ATTACHMENT_USAGE) &&
             (device->description->queues.optimal_image_takers[owner] >> tracker->family & 1)));
}

void ownership_take_part(struct tracker *tracker, const struct object *image, struct part part)
{
    struct subresource *state = part_state(part);
    if (!tracker->checker->follows_ownership || !part.storage->is_exclusive)
        return;
    if (!ownership_has_part(tracker, part) && state->owner != NO_FAMILY && tracker->family != NO_FAMILY &&
        !survives_taking(tracker, part.storage, state->owner))
        lose_by_taking(tracker, image, part.storage, part_bytes(part), state->owner, state->released_to);
    ownership_note_claim(tracker, part.storage);
    state->owner = tracker->family;
    state->released_to = NO_FAMILY;
}
