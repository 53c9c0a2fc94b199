#include "check/state/tensors.h"

#include <stdio.h>

#include "check/state/loss.h"
#include "check/state/ownership.h"
#include "check/wording.h"

#define ALIASING_LAYOUT VK_IMAGE_LAYOUT_TENSOR_ALIASING_ARM

static const struct tensor *tensor_of(const struct storage *own)
{
    return (const struct tensor *)own->resource;
}

/* The image whose contents the start of the tensor's memory holds, or NULL. */
static struct storage *find_image(const struct storage *own)
{
    struct interval start = {own->bound.bytes.start, own->bound.bytes.start + 1};
    struct interval_node *node = interval_tree_find(&own->shadow->holders, start, NULL, NULL);
    struct storage *holder = node ? CONTAINER_OF(node, struct storage, holder) : NULL;
    return holder && holder->levels ? holder : NULL;
}

/* By the chapter's conditions, other than the layout. Returns NULL, or how the image fails them. */
static const char *find_difference(const struct storage *own, const struct storage *image)
{
    const struct tensor *tensor = tensor_of(own);
    const struct tensor_layout *layout = &tensor->layout;
    const struct image_shape *shape = &image->shape;
    if (!(tensor->usage & VK_TENSOR_USAGE_IMAGE_ALIASING_BIT_ARM))
        return "the tensor lacks VK_TENSOR_USAGE_IMAGE_ALIASING_BIT_ARM";
    if (!(image->usage & VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM))
        return "it lacks VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM";
    if (own->bound.bytes.start != image->bound.bytes.start)
        return "it is bound at another offset";
    if (shape->format->channels[0].bits != 8 * layout->element_B ||
        shape->format->block_B != layout->element_B * tensor_axis_size(layout, TENSOR_COMPONENTS))
        return "its texels are not the tensor's innermost dimension";

    const uint32_t sizes[] = {shape->extent_px.width, shape->extent_px.height, shape->extent_px.depth};
    bool is_alike = tensor_is_tiled(layout) && shape->sample_count == 1 && layout->rank > TENSOR_X + shape->type;
    for (uint32_t axis = TENSOR_X; axis < MAX_TENSOR_RANK; axis++)
        is_alike &= tensor_axis_size(layout, axis) == (axis <= TENSOR_Z ? sizes[axis - TENSOR_X] : 1);
    return is_alike && interval_contains(image->bound.bytes, own->bound.bytes) ? NULL
                                                                               : "its extent is not the tensor's shape";
}

/* The tensor lies over the first subresource. */
static const struct subresource *aliased_state(const struct storage *image)
{
    return image->levels[0].subresources;
}

static bool shares_contents(const struct storage *own, const struct storage *image)
{
    const struct subresource *state = aliased_state(image);
    bool has_layout = state->layout == ALIASING_LAYOUT || own->resource->device->features.unifiedImageLayouts;
    return has_layout && !state->clobber && !find_difference(own, image);
}

struct storage *tensors_storage_in_use(struct storage *own)
{
    struct storage *image = !own->is_linear && object_is_alive(own->memory) ? find_image(own) : NULL;
    return image && shares_contents(own, image) ? image : own;
}

void tensors_begin_access(const struct tracker *tracker, struct storage *own)
{
    const struct storage *image = own->is_linear ? NULL : find_image(own);
    if (!image || aliased_state(image)->clobber)
        return;
    const struct subresource *state = aliased_state(image);
    const char *difference = find_difference(own, image);
    const struct origin *at = state->changed_at.command ? &state->changed_at : &image->bound_at;
    byte_map_set(own->lost, own->bound.bytes,
                 difference ? loss_create(tracker->checker, LOSS_ALIAS, at, "%s has the memory, and %s",
                                          object_text(image->resource).text, difference)
                            : loss_create(tracker->checker, LOSS_TENSOR_LAYOUT, at, "%s has the memory, and is in %s",
                                          object_text(image->resource).text, LAYOUT_TEXT(state->layout)));
}

struct legacy {
    struct checker *checker;
    struct storage *image;
    bool has_holder;
};

/* Never stops the search. */
static bool leave_to(struct interval_node *node, void *context)
{
    struct legacy *legacy = context;
    struct storage *heir = CONTAINER_OF(node, struct storage, bound);
    if (!storage_is_of_tensor(heir) || heir->is_linear || !shares_contents(heir, legacy->image) ||
        !storage_prepare(legacy->checker, heir, heir->resource))
        return false;
    /* A command that is running may still define the tensor's elements in the image's record. */
    bool is_settled = list_is_empty(&legacy->checker->graveyard.running);
    FOR_EACH_RUN (run, node->bytes) {
        const struct loss *loss = is_settled ? byte_map_get(legacy->image->lost, &run) : NULL;
        byte_map_set(heir->lost, run, loss);
    }
    ownership_forget_bytes(heir, node->bytes);
    if (!legacy->has_holder) {
        interval_tree_add(&heir->shadow->holders, &heir->holder);
        heir->is_holder = legacy->has_holder = true;
    }
    return false;
}

void tensors_inherit(struct checker *checker, struct storage *gone)
{
    if (gone->usage & VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM)
        interval_tree_find(&gone->shadow->bound, gone->bound.bytes, leave_to, &(struct legacy){checker, gone});
}

struct element_text element_text(const struct object *tensor, uint64_t offset_B)
{
    const struct tensor_layout *layout = &((const struct tensor *)tensor)->layout;
    uint32_t coordinates[MAX_TENSOR_RANK];
    struct element_text out = {""};
    tensor_coordinates_at(layout, offset_B, coordinates);
    for (size_t i = 0, length = 0; i < layout->rank; i++)
        length += snprintf(out.text + length, sizeof(out.text) - length, "%s%u", i ? ", " : "", coordinates[i]);
    return out;
}
