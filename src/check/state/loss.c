#include "check/state/loss.h"

#include <string.h>

#include "base/text.h"
#include "check/picture.h"
#include "check/state/tensors.h"
#include "check/wording.h"

#define ALIAS_FIX \
    "keep the two apart, or write it anew after its alias; an image first needs a transition from UNDEFINED"
#define FLUSH_FIX "call vkFlushMappedMemoryRanges before submitting, or use host-coherent memory"

static const struct {
    const char *id, *reason, *fix;
} kinds[LOSS_KIND_COUNT] = {
    [LOSS_NEVER_WRITTEN] = {"undefined-read", "nothing has written these contents",
                            "write or clear them first, or do not read them"},
    [LOSS_TRANSITION] = {"undefined-read", "a transition from UNDEFINED discards the contents",
                         "name the image's current layout as the old one"},
    [LOSS_TRANSITION_OVER_ALIAS] = {"alias-clobber", "an alias's transition from UNDEFINED discards the contents",
                                    ALIAS_FIX},
    [LOSS_LOAD_OP] = {"undefined-read", "VK_ATTACHMENT_LOAD_OP_DONT_CARE discards the contents",
                      "load or clear the attachment, or write every pixel of the render area"},
    [LOSS_LOAD_OP_READ_ONLY] = {"undefined-read", "VK_ATTACHMENT_LOAD_OP_DONT_CARE discards the contents",
                                "load the attachment with VK_ATTACHMENT_LOAD_OP_LOAD"},
    [LOSS_STORE_OP] = {"undefined-read", "VK_ATTACHMENT_STORE_OP_DONT_CARE discards the contents",
                       "store the attachment with VK_ATTACHMENT_STORE_OP_STORE"},
    [LOSS_UNFLUSHED] = {"missing-flush", "the host wrote non-coherent memory and did not flush", FLUSH_FIX},
    [LOSS_UNFLUSHED_OVER_OLD] = {"missing-flush", "the host wrote non-coherent memory and did not flush", FLUSH_FIX},
    [LOSS_ALIKE_ALIAS] = {"alias-clobber", "an image that was created alike was written",
                          "keep the two apart, or create both with VK_IMAGE_CREATE_ALIAS_BIT"},
    [LOSS_UNBOUND] = {"undefined-read", "no memory is bound there",
                      "bind all of it before it is used, or create it with sparse residency"},
    [LOSS_TILE_MEMORY] = {"undefined-read", "tile memory did not keep the contents",
                          "write and use them within one batch, or keep them in other memory"},
    [LOSS_NOT_TRANSFERRED] = {"missing-ownership-transfer", "another queue family had not released the contents",
                              "release it on the first family and acquire it on the second, or create it with "
                              "VK_SHARING_MODE_CONCURRENT"},
    [LOSS_NOT_ACQUIRED] = {"missing-ownership-transfer", "the contents were released and not acquired",
                           "record the same barrier on the destination family, before the use"},
    [LOSS_ALIAS] = {"alias-clobber", "an alias was written", ALIAS_FIX},
    [LOSS_TENSOR_LAYOUT] = {"alias-clobber", "an image that is not in the layout for tensors has the memory",
                            "keep the image in VK_IMAGE_LAYOUT_TENSOR_ALIASING_ARM while the tensor is used"},
    [LOSS_GRANULARITY] = {"granularity-conflict", "a neighbour within bufferImageGranularity was written",
                          "keep linear and optimal resources in different pages of bufferImageGranularity"},
    [LOSS_SCRATCH] = {"undefined-read", "a build used these bytes as scratch memory",
                      "write them anew after the build, or keep the data out of its scratch memory"},
};

const struct loss never_written = {LOSS_NEVER_WRITTEN}, unflushed = {LOSS_UNFLUSHED},
                  unflushed_over_old = {LOSS_UNFLUSHED_OVER_OLD};

const struct loss unbound = {LOSS_UNBOUND}, freed_blocks = {LOSS_UNBOUND};

const struct loss *loss_create(struct checker *checker, enum loss_kind kind, const struct origin *at,
                               const char *format, ...)
{
    struct intern_table *table = &checker->origins.table;
    char reason[768];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof(reason), format, arguments);
    va_end(arguments);
    text_sanitize(reason);

    struct loss loss = {kind, *at, intern(table, reason, strlen(reason) + 1, INTERNED_TEXT_LIMIT_B)};
    const struct loss *kept = intern(table, &loss, sizeof(loss), INTERNED_TEXT_LIMIT_B);
    if (!kept)
        kept = intern(table, &(struct loss){kind, {at->command, at->stack}}, sizeof(loss), SIZE_MAX);
    return kept ? kept : &never_written;
}

const struct loss *loss_as_read(struct checker *checker, const struct loss *loss, const struct storage *storage,
                                const struct object *resource)
{
    if (loss == &never_written)
        return loss_create(checker, loss->kind, &storage->bound_at, "%s was bound, and these contents never written",
                           object_text(resource).text);
    if (loss == &unbound)
        return loss_create(checker, loss->kind, &storage->bound_at,
                           "%s is sparse without residency, and no memory is bound to this part",
                           object_text(resource).text);
    if (loss == &unflushed || loss == &unflushed_over_old)
        return loss_create(checker, loss->kind, &storage->shadow->mapped_at,
                           "the host wrote %s through this mapping of non-coherent memory, and did not flush",
                           object_text(resource).text);
    if (loss && loss->kind == LOSS_TRANSITION_OVER_ALIAS)
        return loss_create(checker, storage->levels ? LOSS_TRANSITION : LOSS_ALIAS, &loss->at, "%s",
                           loss->reason ? loss->reason : kinds[loss->kind].reason);
    return loss;
}

/* The inverse of surface_offset_B(), in texels. */
static VkOffset3D texel_at(const struct surface *surface, uint64_t offset_B)
{
    const struct surface_layout *layout = &surface->layout;
    const struct tiling *tiling = &layout->tiling;
    uint64_t slab_B = layout->slice_pitch_B << tiling->depth_log2, slice = offset_B / slab_B << tiling->depth_log2;
    uint64_t in_slice_B = offset_B % slab_B, in_row_B = in_slice_B % layout->tile_row_pitch_B;
    uint64_t x_el = in_row_B / tiling->block_B, y_el = in_slice_B / layout->tile_row_pitch_B << tiling->height_log2;
    if (!tiling_is_linear(tiling)) {
        x_el = (in_row_B / tiling->tile_B << tiling->width_log2) + in_row_B % tiling->row_B / tiling->block_B;
        y_el += in_row_B % tiling->sample_B / tiling->row_B;
        slice += tiling->depth_log2 ? in_row_B % tiling->tile_B / tiling->sample_B : 0;
    }
    return (VkOffset3D){(int32_t)x_el * surface->format->block_width_px,
                        (int32_t)y_el * surface->format->block_height_px, (int32_t)slice};
}

void loss_report(struct tracker *tracker, const struct loss *loss, struct storage *storage,
                 const struct object *resource, uint64_t at_B, const char *action)
{
    struct device *device = tracker->checker->device;
    loss = loss_as_read(tracker->checker, loss, storage, resource);
    struct finding finding = {
        .severity = SEVERITY_WARNING,
        .at = tracker->at,
        .objects = {resource},
        .cause = {"lost", loss->at, loss->reason ? loss->reason : kinds[loss->kind].reason},
        .fix = kinds[loss->kind].fix,
    };
    if (storage->levels && storage->is_linear && storage->shadow->was_mapped && loss->kind == LOSS_NEVER_WRITTEN)
        finding.fix = "write every texel first, with the offset and rowPitch of vkGetImageSubresourceLayout";
    if (resource->type == VK_OBJECT_TYPE_TENSOR_ARM) {
        report_finding(device, &finding, kinds[loss->kind].id, "%s %s at element (%s)", action,
                       object_text(resource).text, element_text(resource, at_B - storage->bound.bytes.start).text);
        return;
    }
    if (!storage->levels) {
        report_finding(device, &finding, kinds[loss->kind].id, "%s %s at byte %" PRIu64, action,
                       object_text(resource).text, at_B - storage->bound.bytes.start);
        return;
    }
    struct part part = part_at(storage, at_B);
    const struct surface *surface = &part.level->surface;
    VkOffset3D at_px = texel_at(surface, storage->shadow->memory->data + at_B - surface->data);
    struct picture_subject subject = {storage, part.level, at_px};
    finding.picture = &subject;
    char z[16] = "";
    if (storage->shape.type == VK_IMAGE_TYPE_3D)
        snprintf(z, sizeof(z), ", %d", at_px.z);
    report_finding(device, &finding, kinds[loss->kind].id, "%s %s at texel (%d, %d%s)", action,
                   part_text(resource, part).text, at_px.x, at_px.y, z);
}
