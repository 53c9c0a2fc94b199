#include "check/state/layouts.h"

#include "check/state/aliases.h"
#include "check/state/contents.h"
#include "check/state/ownership.h"
#include "check/wording.h"

#define LAYOUT(name) VK_IMAGE_LAYOUT_##name

/* One name for all the layouts that mean the same for an aspect. */
static VkImageLayout layout_of_aspect(VkImageLayout layout, VkImageAspectFlags aspect)
{
    bool is_stencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
    switch (layout) {
    case LAYOUT(COLOR_ATTACHMENT_OPTIMAL):
    case LAYOUT(DEPTH_STENCIL_ATTACHMENT_OPTIMAL):
    case LAYOUT(DEPTH_ATTACHMENT_OPTIMAL):
    case LAYOUT(STENCIL_ATTACHMENT_OPTIMAL):
        return LAYOUT(ATTACHMENT_OPTIMAL);
    case LAYOUT(DEPTH_STENCIL_READ_ONLY_OPTIMAL):
    case LAYOUT(DEPTH_READ_ONLY_OPTIMAL):
    case LAYOUT(STENCIL_READ_ONLY_OPTIMAL):
        return LAYOUT(READ_ONLY_OPTIMAL);
    case LAYOUT(DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL):
        return is_stencil ? LAYOUT(ATTACHMENT_OPTIMAL) : LAYOUT(READ_ONLY_OPTIMAL);
    case LAYOUT(DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL):
        return is_stencil ? LAYOUT(READ_ONLY_OPTIMAL) : LAYOUT(ATTACHMENT_OPTIMAL);
    default:
        return layout;
    }
}

static bool layouts_match(VkImageLayout a, VkImageLayout b, VkImageAspectFlags aspect)
{
    /* The generic layout stands for the shaders' one too, which for depth differs from the attachments'. */
    bool is_generic = a == LAYOUT(READ_ONLY_OPTIMAL) || b == LAYOUT(READ_ONLY_OPTIMAL);
    bool is_for_shaders = a == LAYOUT(SHADER_READ_ONLY_OPTIMAL) || b == LAYOUT(SHADER_READ_ONLY_OPTIMAL);
    return (is_generic && is_for_shaders) || layout_of_aspect(a, aspect) == layout_of_aspect(b, aspect);
}

bool layouts_allow(const struct object *image, struct part part, VkImageLayout named)
{
    const struct subresource *state = part_state(part);
    /* Whether a transition of one twin counts for the other is left open. */
    return named == ANY_LAYOUT || (const struct object *)state->changed_through != image ||
           layouts_match(state->layout, named, part.level->aspect);
}

static void report_layout(struct tracker *tracker, const struct object *image, struct part part, VkImageLayout named)
{
    const struct subresource *state = part_state(part);
    bool is_transition = tracker->engine == ENGINE_TRANSITION, is_initial = !state->changed_at.command;
    if (tracker->layout_tick == tracker->tick)
        return;
    tracker->layout_tick = tracker->tick;
    struct finding finding = {
        .severity = SEVERITY_ERROR,
        .at = tracker->at,
        .objects = {image},
        .cause = {"changed", state->changed_at},
        .fix = is_transition ? "name the current layout as the old one, or UNDEFINED where the contents are not needed"
                             : "transition it before this command, or name the layout that it is in",
    };
    if (is_initial)
        finding.cause = (struct cause){"bound", part.storage->bound_at, "it has had no transition since"};
    report_finding(tracker->checker->device, &finding, "wrong-layout", "%s is in %s, but the %s names %s",
                   part_text(image, part).text, LAYOUT_TEXT(state->layout), is_transition ? "transition" : "access",
                   LAYOUT_TEXT(named));
}

void layouts_access(struct tracker *tracker, const struct object *image, struct part part, VkImageLayout named)
{
    /* A tensor names no layout, and has owners of its own. */
    if (image->type == VK_OBJECT_TYPE_TENSOR_ARM)
        return;
    /* Between a release and its acquire, the lost contents are the finding. */
    if (part_state(part)->released_to == NO_FAMILY && !layouts_allow(image, part, named))
        report_layout(tracker, image, part, named);
    ownership_take_part(tracker, image, part);
}

bool layouts_range_has(const VkImageSubresourceRange *range, const struct image *image, struct part part)
{
    const struct storage_level *level = part.level;
    const struct image_shape *shape = &image->layout.shape;
    VkImageAspectFlags aspect = level->aspect;
    /* A twin may know the plane under another number. */
    for (uint32_t plane = 0; shape->is_disjoint && plane < MAX_PLANES; plane++)
        if (binding_storage(&image->bindings[plane], &image->base) == part.storage)
            aspect = VK_IMAGE_ASPECT_PLANE_0_BIT << plane;
    if (aspect & PLANE_ASPECTS)
        aspect |= VK_IMAGE_ASPECT_COLOR_BIT;
    bool has_layer = level->count == 1 ||
                     (part.index >= range->baseArrayLayer && part.index - range->baseArrayLayer < range->layerCount);
    return (range->aspectMask & aspect) && level->level >= range->baseMipLevel &&
           level->level - range->baseMipLevel < range->levelCount && has_layer;
}

static bool keeps_bytes(VkImageLayout old_layout)
{
    return old_layout == LAYOUT(PREINITIALIZED) || old_layout == LAYOUT(ZERO_INITIALIZED_EXT);
}

/* An optimal image that starts from zeroed memory has what the memory has. */
static void adopt_memory(struct checker *checker, const struct object *image, struct storage *storage)
{
    struct storage bytes = storage_of_bytes(storage->shadow);
    FOR_EACH_RUN (run, storage->bound.bytes) {
        const struct loss *loss = contents_at(&bytes, &run);
        byte_map_set(storage->lost, run, loss_as_read(checker, loss, storage, image));
    }
}

struct transition {
    struct tracker *tracker;
    const struct object *image;
    const struct barrier *barrier;
    bool is_aliased;
    const struct loss *discard; /* made when it is first needed */
};

static void discard(struct transition *transition, struct part part)
{
    struct tracker *tracker = transition->tracker;
    struct storage *storage = part.storage;
    if (!transition->discard)
        transition->discard = loss_create(
            tracker->checker,
            transition->is_aliased && storage->is_linear ? LOSS_TRANSITION_OVER_ALIAS : LOSS_TRANSITION, &tracker->at,
            "the transition from UNDEFINED discards the contents of %s", object_text(transition->image).text);
    contents_lose(storage, part_bytes(part), transition->discard, REACH_EVER_WRITTEN);
    /* Its aliases cannot put garbage there when they are read. */
    if (transition->is_aliased)
        contents_spoil(storage, part_bytes(part));
}

static void change_layout(struct transition *transition, struct part part)
{
    const struct barrier *barrier = transition->barrier;
    struct subresource *state = part_state(part);
    bool starts_anew = barrier->old_layout == LAYOUT(UNDEFINED) ||
                       (keeps_bytes(barrier->old_layout) && (state->clobber || transition->is_aliased));
    if (!starts_anew && !layouts_allow(transition->image, part, barrier->old_layout))
        report_layout(transition->tracker, transition->image, part, barrier->old_layout);
    if (barrier->old_layout == LAYOUT(UNDEFINED))
        discard(transition, part);
    if (starts_anew && state->clobber) {
        state->clobber = NULL;
        part.storage->clobbered_count--;
    }
    state->layout = barrier->new_layout;
}

/* The transition of a transfer of ownership is named twice, and happens once. Returns whether it has happened. */
static bool acquire(const struct transition *transition, struct part part)
{
    const struct barrier *barrier = transition->barrier;
    struct subresource *state = part_state(part);
    bool is_from_outside = barrier->src_family >= MAX_QUEUE_FAMILIES;
    bool was_released = state->owner == barrier->src_family && state->released_to == barrier->dst_family;
    if (is_from_outside || was_released) {
        state->owner = transition->tracker->family;
        state->released_to = NO_FAMILY;
    }
    if (is_from_outside && barrier->old_layout != barrier->new_layout)
        state->layout = barrier->old_layout;
    return (was_released || !part.storage->is_exclusive) && state->layout == barrier->new_layout &&
           state->released_from == barrier->old_layout;
}

static void transition_part(struct transition *transition, struct part part)
{
    struct tracker *tracker = transition->tracker;
    const struct barrier *barrier = transition->barrier;
    struct subresource *state = part_state(part);
    bool transfers = barrier_transfers_ownership(barrier);
    /* Whoever else has the memory may transition the image, which only the program's next barrier tells. */
    bool is_shared = barrier_crosses_instances(barrier) && memory_is_external(part.storage->shadow->memory);
    if (is_shared && family_is_outside(barrier->src_family))
        state->changed_through = NULL;
    bool has_happened = transfers && barrier->dst_family == tracker->family && acquire(transition, part);
    ownership_take_part(tracker, transition->image, part);
    if (barrier->old_layout != barrier->new_layout && !has_happened) {
        change_layout(transition, part);
        state->changed_through = (const struct image *)transition->image;
    }
    if (transfers && barrier->src_family == tracker->family) {
        bool stays = barrier->dst_family < MAX_QUEUE_FAMILIES && part.storage->is_exclusive;
        state->released_from = barrier->old_layout;
        state->owner = stays ? tracker->family : NO_FAMILY;
        state->released_to = stays ? barrier->dst_family : NO_FAMILY;
    }
    if (is_shared && family_is_outside(barrier->dst_family))
        state->changed_through = NULL;
    state->changed_at = tracker->at;
}

static void note_write(struct tracker *tracker, const struct object *image, struct storage *storage,
                       struct interval bytes, const struct barrier *barrier)
{
    struct region region = region_of_bytes(image, storage, bytes);
    if (interval_is_empty(bytes))
        return;
    hazards_note_access(tracker, &region, true, barrier);
    if (storage->is_linear)
        aliases_overwrite(tracker, &region);
}

void layouts_transition(struct tracker *tracker, const struct image *image, struct storage *storage,
                        const struct barrier *barrier)
{
    struct transition transition = {tracker, &image->base, barrier, storage_is_aliased(storage, storage->bound.bytes)};
    bool has_begun = false;
    struct interval hull = {0};
    FOR_EACH_PART (part, storage) {
        if (!layouts_range_has(&barrier->range, image, part))
            continue;
        if (!has_begun && !storage->is_linear) {
            if (keeps_bytes(barrier->old_layout) && !storage->is_holder)
                adopt_memory(tracker->checker, &image->base, storage);
            aliases_take_memory(tracker, &image->base, storage);
        }
        has_begun = true;
        /* Neighbouring subresources make one access. */
        if (part_bytes(part).start != hull.end) {
            note_write(tracker, &image->base, storage, hull, barrier);
            hull = (struct interval){0};
        }
        hull = interval_hull(hull, part_bytes(part));
        transition_part(&transition, part);
    }
    note_write(tracker, &image->base, storage, hull, barrier);
}
