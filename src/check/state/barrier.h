/* One barrier of any kind, as it is recorded. */
#pragma once

#include "base/interval.h"
#include "check/state/tracker.h"

struct barrier {
    VkPipelineStageFlags2 src_stages, dst_stages;
    VkAccessFlags2 src_access, dst_access;
    struct object_ref resource; /* a buffer, an image, a tensor or a view; NULL for all memory */
    uint32_t src_family, dst_family;
    struct interval bytes;         /* of a buffer, from its start */
    VkImageSubresourceRange range; /* of the image; where that has no layers, slices or all of them */
    VkImageLayout old_layout, new_layout;
};

static inline bool barrier_transfers_ownership(const struct barrier *barrier)
{
    return barrier->src_family != barrier->dst_family && barrier->src_family != VK_QUEUE_FAMILY_IGNORED &&
           barrier->dst_family != VK_QUEUE_FAMILY_IGNORED;
}

static inline bool family_is_outside(uint32_t family)
{
    return family == VK_QUEUE_FAMILY_EXTERNAL || family == VK_QUEUE_FAMILY_FOREIGN_EXT;
}

static inline bool barrier_crosses_instances(const struct barrier *barrier)
{
    return family_is_outside(barrier->src_family) || family_is_outside(barrier->dst_family);
}
