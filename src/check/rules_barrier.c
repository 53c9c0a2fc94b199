#include <string.h>

#include "check/image_region.h"
#include "check/range.h"
#include "check/state/barrier.h"
#include "check/wording.h"
#include "device/image_support.h"

#define ID(rest) SCOPED_ID(scope, rest)
#define LAYOUT(name) VK_IMAGE_LAYOUT_##name
#define USAGE(name) VK_IMAGE_USAGE_##name##_BIT
#define READ_USAGE (USAGE(SAMPLED) | USAGE(INPUT_ATTACHMENT))
#define TARGET_USAGE (USAGE(COLOR_ATTACHMENT) | USAGE(DEPTH_STENCIL_ATTACHMENT))
#define FEEDBACK_LOOP LAYOUT(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT)

struct family_ids {
    const char *src, *dst;
    const char *one_ignored, *src_ignored, *dst_ignored; /* of shared resources, without synchronization2 */
};

static void check_families(const struct call *call, const char *scope, const struct family_ids *ids, bool is_concurrent,
                           uint32_t src, uint32_t dst)
{
    uint32_t count = call->device->description->queues.family_count;
    if (!is_concurrent && src != dst) {
        RULE(src < count || family_is_outside(src), ID(ids->src),
             "the queue families differ, but srcQueueFamilyIndex, %d, is none of the device's %u", (int)src, count);
        RULE(dst < count || family_is_outside(dst), ID(ids->dst),
             "the queue families differ, but dstQueueFamilyIndex, %d, is none of the device's %u", (int)dst, count);
    }
    if (!call->device->extensions[EXTENSION_EXT_queue_family_foreign]) {
        RULE(src != VK_QUEUE_FAMILY_FOREIGN_EXT, ID("srcQueueFamilyIndex-09099"),
             "srcQueueFamilyIndex is VK_QUEUE_FAMILY_FOREIGN_EXT, but its extension is not enabled");
        RULE(dst != VK_QUEUE_FAMILY_FOREIGN_EXT, ID("dstQueueFamilyIndex-09100"),
             "dstQueueFamilyIndex is VK_QUEUE_FAMILY_FOREIGN_EXT, but its extension is not enabled");
    }
    bool is_first_form = !strchr(scope, '2');
    if (!is_concurrent || !is_first_form || call->device->features.synchronization2)
        return;
    RULE(src == VK_QUEUE_FAMILY_IGNORED || dst == VK_QUEUE_FAMILY_IGNORED, ID(ids->one_ignored),
         "a concurrent resource has no owner, so one queue family must be VK_QUEUE_FAMILY_IGNORED");
    RULE(src == VK_QUEUE_FAMILY_IGNORED || src == VK_QUEUE_FAMILY_EXTERNAL, ID(ids->src_ignored),
         "a concurrent resource has no owner, but srcQueueFamilyIndex is %u", src);
    RULE(dst == VK_QUEUE_FAMILY_IGNORED || dst == VK_QUEUE_FAMILY_EXTERNAL, ID(ids->dst_ignored),
         "a concurrent resource has no owner, but dstQueueFamilyIndex is %u", dst);
}

void check_buffer_barrier(const struct call *whole, const char *scope, const VkBufferMemoryBarrier2 *barrier)
{
    static const struct family_ids ids = {"buffer-09095", "buffer-09096", "None-09049", "None-09050", "None-09051"};
    const struct buffer *buffer = buffer_from_handle(barrier->buffer);
    const struct call about = call_about(whole, buffer, NULL), *call = &about;
    RULE(buffer->binding.memory, ID("buffer-01931"), "%s is not bound to memory", NAMED(buffer));
    RULE(barrier->size, ID("size-01188"), "size is 0");
    check_range(call, scope, (struct range_ids){"offset-01187", "size-01189"}, &buffer->base, buffer->size_B,
                barrier->offset, buffer_range_B(buffer, barrier->offset, barrier->size));
    check_families(call, scope, &ids, buffer->is_concurrent, barrier->srcQueueFamilyIndex,
                   barrier->dstQueueFamilyIndex);
}

static void check_aspects(const struct call *call, const char *scope, const struct image *image,
                          VkImageAspectFlags aspects)
{
    const struct format *format = image->layout.shape.format;
    VkImageAspectFlags own = format->aspects | format_plane_aspects(format);
    RULE(!(aspects & ~own), ID("subresourceRange-09601"), "aspectMask has %s, but %s is of %s",
         ASPECTS_TEXT(aspects & ~own), NAMED(image), format->name);
    if (format_is_multi_planar(format)) {
        /* Naming a plane where the image is not disjoint passes too: docs/rules.md says why. */
        RULE(aspects & own, ID(image->layout.shape.is_disjoint ? "image-01672" : "image-09242"),
             "aspectMask names neither the colour of %s nor a plane", NAMED(image));
    } else if (format->aspects == DEPTH_AND_STENCIL && call->device->features.separateDepthStencilLayouts) {
        RULE(aspects & own, ID("image-03319"), "aspectMask names neither the depth nor the stencil of %s",
             NAMED(image));
    } else if (format->aspects == DEPTH_AND_STENCIL) {
        RULE((aspects & own) == own, ID("image-03320"),
             "without the separateDepthStencilLayouts feature, aspectMask must have both depth and stencil of %s",
             NAMED(image));
    } else {
        const char *id = format->aspects == VK_IMAGE_ASPECT_DEPTH_BIT     ? "image-10749"
                         : format->aspects == VK_IMAGE_ASPECT_STENCIL_BIT ? "image-10750"

                                                                          : "image-09241";
        RULE(aspects == format->aspects, ID(id), "aspectMask is %s, but for %s it must be %s", ASPECTS_TEXT(aspects),
             NAMED(image), ASPECTS_TEXT(format->aspects));
    }
}

static void check_layout_usage(const struct call *call, const char *scope, const struct image *image,
                               VkImageLayout layout)
{
    static const struct {
        VkImageLayout layout;
        VkImageUsageFlags any_of;
        const char *id;
    } needs[] = {
        {LAYOUT(COLOR_ATTACHMENT_OPTIMAL), USAGE(COLOR_ATTACHMENT), "oldLayout-01208"},
        {LAYOUT(DEPTH_STENCIL_ATTACHMENT_OPTIMAL), USAGE(DEPTH_STENCIL_ATTACHMENT), "oldLayout-01209"},
        {LAYOUT(DEPTH_STENCIL_READ_ONLY_OPTIMAL), USAGE(DEPTH_STENCIL_ATTACHMENT), "oldLayout-01210"},
        {LAYOUT(SHADER_READ_ONLY_OPTIMAL), READ_USAGE, "oldLayout-01211"},
        {LAYOUT(TRANSFER_SRC_OPTIMAL), USAGE(TRANSFER_SRC), "oldLayout-01212"},
        {LAYOUT(TRANSFER_DST_OPTIMAL), USAGE(TRANSFER_DST), "oldLayout-01213"},
        {LAYOUT(DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL), USAGE(DEPTH_STENCIL_ATTACHMENT), "oldLayout-01658"},
        {LAYOUT(DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL), USAGE(DEPTH_STENCIL_ATTACHMENT), "oldLayout-01659"},
        {LAYOUT(DEPTH_READ_ONLY_OPTIMAL), USAGE(DEPTH_STENCIL_ATTACHMENT) | READ_USAGE, "srcQueueFamilyIndex-04065"},
        {LAYOUT(DEPTH_ATTACHMENT_OPTIMAL), USAGE(DEPTH_STENCIL_ATTACHMENT), "srcQueueFamilyIndex-04066"},
        {LAYOUT(STENCIL_READ_ONLY_OPTIMAL), USAGE(DEPTH_STENCIL_ATTACHMENT) | READ_USAGE, "srcQueueFamilyIndex-04067"},
        {LAYOUT(STENCIL_ATTACHMENT_OPTIMAL), USAGE(DEPTH_STENCIL_ATTACHMENT), "srcQueueFamilyIndex-04068"},
        {LAYOUT(ATTACHMENT_OPTIMAL), TARGET_USAGE, "srcQueueFamilyIndex-03938"},
        {LAYOUT(READ_ONLY_OPTIMAL), USAGE(DEPTH_STENCIL_ATTACHMENT) | READ_USAGE, "srcQueueFamilyIndex-03939"},
        {FEEDBACK_LOOP, TARGET_USAGE, "srcQueueFamilyIndex-07006"},
        {FEEDBACK_LOOP, READ_USAGE, "srcQueueFamilyIndex-07006"},
        {FEEDBACK_LOOP, VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT, "srcQueueFamilyIndex-07006"},
        {LAYOUT(RENDERING_LOCAL_READ), USAGE(STORAGE) | TARGET_USAGE, "srcQueueFamilyIndex-09550"},
        {LAYOUT(RENDERING_LOCAL_READ), USAGE(STORAGE) | USAGE(INPUT_ATTACHMENT), "srcQueueFamilyIndex-09550"},
    };
    for (size_t i = 0; i < ARRAY_LEN(needs); i++)
        RULE(layout != needs[i].layout || ((image->usage | image->stencil_usage) & needs[i].any_of), ID(needs[i].id),
             "%s is for images with %s%s, which %s lacks", LAYOUT_TEXT(layout),
             is_power_of_two(needs[i].any_of) ? "" : "one of ", IMAGE_USAGE_TEXT(needs[i].any_of), NAMED(image));
}

static void check_layout(const struct call *call, const char *scope, VkImageAspectFlags aspects, VkImageLayout layout,
                         bool is_new)
{
    const struct features *enabled = &call->device->features;
    bool is_stencil_only = layout == LAYOUT(STENCIL_ATTACHMENT_OPTIMAL) || layout == LAYOUT(STENCIL_READ_ONLY_OPTIMAL);
    bool is_depth_only = layout == LAYOUT(DEPTH_ATTACHMENT_OPTIMAL) || layout == LAYOUT(DEPTH_READ_ONLY_OPTIMAL);
    RULE(!is_stencil_only || !(aspects & VK_IMAGE_ASPECT_DEPTH_BIT), ID("aspectMask-08702"),
         "%s is no layout for depth", LAYOUT_TEXT(layout));
    RULE(!is_depth_only || !(aspects & VK_IMAGE_ASPECT_STENCIL_BIT), ID("aspectMask-08703"),
         "%s is no layout for stencil", LAYOUT_TEXT(layout));
    RULE(enabled->synchronization2 || (layout != LAYOUT(ATTACHMENT_OPTIMAL) && layout != LAYOUT(READ_ONLY_OPTIMAL)),
         ID(is_new ? "synchronization2-07794" : "synchronization2-07793"), "%s needs the synchronization2 feature",
         LAYOUT_TEXT(layout));
    RULE(enabled->dynamicRenderingLocalRead || layout != LAYOUT(RENDERING_LOCAL_READ),
         ID(is_new ? "dynamicRenderingLocalRead-09552" : "dynamicRenderingLocalRead-09551"),
         "%s needs the dynamicRenderingLocalRead feature", LAYOUT_TEXT(layout));
    RULE(enabled->attachmentFeedbackLoopLayout || layout != FEEDBACK_LOOP || !is_new,
         ID("attachmentFeedbackLoopLayout-07313"), "%s needs the attachmentFeedbackLoopLayout feature",
         LAYOUT_TEXT(layout));
}

static void check_zero_initialized(const struct call *call, const char *scope, const struct image *image,
                                   const VkImageSubresourceRange *given)
{
    VkImageSubresourceRange range = image_resolve_range(image, given);
    RULE(call->device->features.zeroInitializeDeviceMemory, ID("oldLayout-10767"),
         "VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT needs the zeroInitializeDeviceMemory feature");
    RULE(range.levelCount >= image->layout.shape.level_count && range.layerCount >= image->layout.shape.layer_count,
         ID("oldLayout-10768"), "all of %s must leave VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT at once", NAMED(image));
}

/* With maintenance9, the layers of a barrier on some 3D images are slices. Returns the range without them. */
static VkImageSubresourceRange check_slices(const struct call *call, const char *scope, const struct image *image,
                                            VkImageSubresourceRange range)
{
    const struct image_shape *shape = &image->layout.shape;
    if (!call->device->features.maintenance9 || shape->type != VK_IMAGE_TYPE_3D ||
        !(image->flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT) || range.baseMipLevel >= shape->level_count ||
        !range.layerCount)
        return range;
    uint32_t depth_px = image_level_extent_px(shape, 0, range.baseMipLevel).depth, first = range.baseArrayLayer;
    if (RULE(first < depth_px, ID("maintenance9-10798"), "baseArrayLayer is %u, but that level of %s has %u slices",
             first, NAMED(image), depth_px))
        RULE(remaining_count(range.layerCount, first, depth_px) <= depth_px - first, ID("maintenance9-10800"),
             "%u slices from slice %u leave that level of %s, which has %u", range.layerCount, first, NAMED(image),
             depth_px);
    RULE((!first && range.layerCount == VK_REMAINING_ARRAY_LAYERS) ||
             image_resolve_range(image, &range).levelCount == 1,
         ID("maintenance9-10799"), "a barrier on some of the slices of %s must be for one level", NAMED(image));
    range.baseArrayLayer = 0;
    range.layerCount = 1;
    return range;
}

/* What a barrier and a transition by the host have in common. */
static void check_transition(const struct call *call, const char *scope, const struct image *image,
                             const VkImageSubresourceRange *range, VkImageLayout from, VkImageLayout to)
{
    static const struct image_range_ids range_ids = {"subresourceRange-01486", "subresourceRange-01724",
                                                     "subresourceRange-01488", "subresourceRange-01725"};
    RULE(image_is_bound(image), ID("image-01932"), "%s is not bound to memory", NAMED(image));
    VkImageSubresourceRange layers = check_slices(call, scope, image, *range);
    check_image_range(call, scope, &range_ids, image, &layers);
    check_aspects(call, scope, image, range->aspectMask);
    check_layout(call, scope, range->aspectMask, from, false);
    check_layout(call, scope, range->aspectMask, to, true);
    if (from == LAYOUT(ZERO_INITIALIZED_EXT))
        check_zero_initialized(call, scope, image, range);
}

static bool is_initial_layout(VkImageLayout layout)
{
    return layout == LAYOUT(UNDEFINED) || layout == LAYOUT(PREINITIALIZED) || layout == LAYOUT(ZERO_INITIALIZED_EXT);
}

void check_image_barrier(const struct call *whole, const char *scope, const VkImageMemoryBarrier2 *barrier)
{
    static const struct family_ids family_ids = {"image-09117", "image-09118", "None-09052", "None-09053",
                                                 "None-09054"};
    const struct image *image = image_from_handle(barrier->image);
    VkImageLayout from = barrier->oldLayout, to = barrier->newLayout;
    const struct call about = call_about(whole, image, NULL), *call = &about;
    check_transition(call, scope, image, &barrier->subresourceRange, from, to);
    check_families(call, scope, &family_ids, image->is_concurrent, barrier->srcQueueFamilyIndex,
                   barrier->dstQueueFamilyIndex);

    /* With synchronization2, equal layouts mean no layout at all. */
    if (from == to && call->device->features.synchronization2)
        return;
    RULE(!is_initial_layout(to), ID("newLayout-01198"), "newLayout is %s, which an image can only leave",
         LAYOUT_TEXT(to));
    check_layout_usage(call, scope, image, from);
    if (to != from)
        check_layout_usage(call, scope, image, to);
}

static bool is_host_copy_layout(VkImageLayout layout)
{
    for (uint32_t i = 0; i < host_copy_layout_count; i++)
        if (host_copy_layouts[i] == layout)
            return true;
    return false;
}

void check_host_transition(const struct call *whole, const VkHostImageLayoutTransitionInfo *info)
{
    const char *scope = "VkHostImageLayoutTransitionInfo";
    const struct image *image = image_from_handle(info->image);
    VkImageLayout from = info->oldLayout, to = info->newLayout;
    const struct call about = call_about(whole, image, NULL), *call = &about;
    RULE((image->usage | image->stencil_usage) & USAGE(HOST_TRANSFER), ID("image-09055"), "%s lacks %s", NAMED(image),
         IMAGE_USAGE_TEXT(USAGE(HOST_TRANSFER)));
    check_transition(call, scope, image, &info->subresourceRange, from, to);
    RULE(is_initial_layout(from) || is_host_copy_layout(from), ID("oldLayout-09230"),
         "oldLayout is %s, which is not among pCopySrcLayouts", LAYOUT_TEXT(from));
    RULE(is_host_copy_layout(to), ID("newLayout-09057"), "newLayout is %s, which is not among pCopyDstLayouts",
         LAYOUT_TEXT(to));
    check_layout_usage(call, scope, image, from);
    if (to != from)
        check_layout_usage(call, scope, image, to);
}
