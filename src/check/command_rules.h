/* The valid-usage rules of transfers, barriers and descriptors, one region or element at a time. Call these only
 * while checks are on. Those that return a bool say whether the work stays inside its resources. */
#pragma once

#include "check/report.h"
#include "check/wording.h"
#include "resource/buffer.h"
#include "resource/image.h"

/* The rules about a whole command that its regions have broken so far. */
struct broken_rules {
    uint32_t count;
    const char *ids[24];
};

/* A command and its successor have the same rules. Their ids differ in the name that follows "VUID-". */
struct transfer_call {
    struct call call;
    const char *info;                      /* the command itself, or the structure that holds its parameters */
    const char *region;                    /* the structure of one region */
    const VkQueueFamilyProperties *family; /* NULL for the host */
    struct broken_rules *broken;           /* shared by the regions; NULL for a command without any */
    bool is_protected;                     /* its command buffer is */
};

/* Whether the command has not broken this rule before. */
bool transfer_note_broken(const struct transfer_call *transfer, const char *id);

/* A RULE about the whole command, which each region tests and only the first reports. Needs a `transfer` in scope. */
#define WHOLE_RULE(holds, scope, id, ...)                                    \
    ({                                                                       \
        const bool rule_holds = (holds);                                     \
        if (!rule_holds && transfer_note_broken(transfer, id))               \
            rule_broken(&transfer->call, SCOPED_ID(scope, id), __VA_ARGS__); \
        rule_holds;                                                          \
    })

static inline bool transfer_is_second_form(const struct transfer_call *transfer)
{
    return transfer->info[0] == 'V';
}

struct image_use {
    const struct image *image;
    VkImageLayout layout;
};

enum copy_direction {
    INTO_IMAGE,
    FROM_IMAGE,
};

bool check_buffer_copy(const struct transfer_call *transfer, const struct buffer *src, const struct buffer *dst,
                       const VkBufferCopy *region);
bool check_buffer_fill(const struct call *call, const struct buffer *dst, uint64_t offset_B, uint64_t size_B);
bool check_buffer_update(const struct call *call, const struct buffer *dst, uint64_t offset_B, uint64_t size_B);

bool check_indirect_dispatch(const struct call *call, const struct buffer *buffer, uint64_t offset_B);

bool check_buffer_image_copy(const struct transfer_call *transfer, enum copy_direction direction,
                             const struct buffer *buffer, struct image_use use, const VkBufferImageCopy2 *region);
/* `region` has the host's row length and image height in place of a buffer's. */
bool check_host_memory_copy(const struct transfer_call *transfer, enum copy_direction direction,
                            VkHostImageCopyFlags flags, const struct image *image, const VkBufferImageCopy2 *region);
bool check_host_image_copy(const struct transfer_call *transfer, VkHostImageCopyFlags flags, const struct image *src,
                           const struct image *dst, const VkImageCopy2 *region);

bool check_image_copy(const struct transfer_call *transfer, struct image_use src, struct image_use dst,
                      const VkImageCopy2 *region);
bool check_resolve(const struct transfer_call *transfer, struct image_use src, struct image_use dst,
                   const VkImageCopy2 *region);
bool check_blit(const struct transfer_call *transfer, struct image_use src, struct image_use dst,
                const VkImageBlit2 *region, VkFilter filter);

bool check_color_clear(const struct transfer_call *transfer, struct image_use use,
                       const VkImageSubresourceRange *range);
bool check_depth_stencil_clear(const struct transfer_call *transfer, struct image_use use, float depth,
                               const VkImageSubresourceRange *range);

/* `scope` is the name of the structure that the program gave. */
void check_buffer_barrier(const struct call *whole, const char *scope, const VkBufferMemoryBarrier2 *barrier);
void check_image_barrier(const struct call *whole, const char *scope, const VkImageMemoryBarrier2 *barrier);
void check_host_transition(const struct call *whole, const VkHostImageLayoutTransitionInfo *info);

void check_buffer_descriptor(const struct call *whole, VkDescriptorType type, const VkDescriptorBufferInfo *info);
void check_texel_buffer_descriptor(const struct call *whole, VkDescriptorType type, const struct buffer_view *view);
void check_image_descriptor(const struct call *whole, VkDescriptorType type, const VkDescriptorImageInfo *info);
/* The part of that which holds for descriptor buffers too. */
void check_described_view(const struct call *call, VkDescriptorType type, const struct image_view *view,
                          VkImageLayout layout);
void check_dynamic_offsets(const struct call *call, const char *scope, const VkBindDescriptorSetsInfo *info);

/* The parameters of the four commands. Those without a count buffer leave it NULL. */
struct indirect_draw_info {
    bool is_indexed;
    const struct buffer *buffer;
    uint64_t offset_B;
    uint32_t count, stride_B;
    const struct buffer *count_buffer;
    uint64_t count_offset_B;
};

static inline uint32_t indirect_draw_size_B(const struct indirect_draw_info *info)
{
    return info->is_indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
}

bool check_indirect_draw(const struct call *call, const struct indirect_draw_info *info);
bool check_predicate(const struct call *call, const struct buffer *buffer, uint64_t offset_B);
/* A draw can use the buffer safely whatever these two find. `size_B` is NULL where the call has no sizes. */
void check_vertex_buffer(const struct call *call, const struct buffer *buffer, uint64_t offset_B,
                         const uint64_t *size_B);
void check_index_buffer(const struct call *call, const struct buffer *buffer, uint64_t offset_B, uint64_t size_B,
                        uint32_t index_B);
