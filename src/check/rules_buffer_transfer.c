/* The rules of copies between buffers, of fills and updates, and of the buffer of an indirect dispatch. */
#include "check/command_rules.h"
#include "check/range.h"
#include "check/wording.h"

#define MAX_UPDATE_B 65536

struct buffer_use_ids {
    const char *usage, *bound;
    struct range_ids range;
};

static bool check_use(const struct transfer_call *transfer, const struct buffer_use_ids *ids,
                      const struct buffer *buffer, VkBufferUsageFlags2 usage, uint64_t offset_B, uint64_t size_B)
{
    const char *scope = transfer->info;
    WHOLE_RULE(buffer->usage & usage, scope, ids->usage, "%s lacks %s", NAMED(buffer), BUFFER_USAGE_TEXT(usage));
    bool is_bound = WHOLE_RULE(buffer->binding.memory, scope, ids->bound, "%s is not bound to memory", NAMED(buffer));
    return check_range(&transfer->call, scope, ids->range, &buffer->base, buffer->size_B, offset_B, size_B) && is_bound;
}

#define WITHOUT_REGIONS(call) (&(const struct transfer_call){.call = *(call), .info = (call)->command})

bool check_buffer_copy(const struct transfer_call *transfer, const struct buffer *src, const struct buffer *dst,
                       const VkBufferCopy *region)
{
    static const struct buffer_use_ids src_ids = {
        "srcBuffer-00118", "srcBuffer-00119", {"srcOffset-00113", "size-00115"}};
    static const struct buffer_use_ids dst_ids = {
        "dstBuffer-00120", "dstBuffer-00121", {"dstOffset-00114", "size-00116"}};
    const struct call *call = &transfer->call;
    bool valid = RULE(region->size, SCOPED_ID(transfer->region, "size-01988"), "size is 0");
    valid &= check_use(transfer, &src_ids, src, VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT, region->srcOffset, region->size);
    valid &= check_use(transfer, &dst_ids, dst, VK_BUFFER_USAGE_2_TRANSFER_DST_BIT, region->dstOffset, region->size);
    if (!valid)
        return false;

    uintptr_t from = (uintptr_t)src->binding.data + region->srcOffset,
              to = (uintptr_t)dst->binding.data + region->dstOffset;
    return RULE(MAX(from, to) - MIN(from, to) >= region->size, SCOPED_ID(transfer->info, "pRegions-00117"),
                "the %" PRIu64 " bytes at offset %" PRIu64 " of %s share memory with their destination", region->size,
                region->srcOffset, NAMED(src));
}

bool check_buffer_fill(const struct call *call, const struct buffer *dst, uint64_t offset_B, uint64_t size_B)
{
    static const struct buffer_use_ids ids = {"dstBuffer-00029", "dstBuffer-00031", {"dstOffset-00024", "size-00027"}};
    RULE(size_B, "VUID-vkCmdFillBuffer-size-00026", "size is 0");
    RULE(size_B == VK_WHOLE_SIZE || size_B % 4 == 0, "VUID-vkCmdFillBuffer-size-00028",
         "size is %" PRIu64 ", which is no multiple of 4", size_B);
    bool is_aligned = RULE(offset_B % 4 == 0, "VUID-vkCmdFillBuffer-dstOffset-00025",
                           "dstOffset is %" PRIu64 ", which is no multiple of 4", offset_B);
    return check_use(WITHOUT_REGIONS(call), &ids, dst, VK_BUFFER_USAGE_2_TRANSFER_DST_BIT, offset_B,
                     buffer_range_B(dst, offset_B, size_B)) &&
           is_aligned;
}

bool check_buffer_update(const struct call *call, const struct buffer *dst, uint64_t offset_B, uint64_t size_B)
{
    static const struct buffer_use_ids ids = {
        "dstBuffer-00034", "dstBuffer-00035", {"dstOffset-00032", "dataSize-00033"}};
    RULE(offset_B % 4 == 0, "VUID-vkCmdUpdateBuffer-dstOffset-00036",
         "dstOffset is %" PRIu64 ", which is no multiple of 4", offset_B);
    RULE(size_B % 4 == 0, "VUID-vkCmdUpdateBuffer-dataSize-00038", "dataSize is %" PRIu64 ", which is no multiple of 4",
         size_B);
    RULE(size_B <= MAX_UPDATE_B, "VUID-vkCmdUpdateBuffer-dataSize-00037",
         "dataSize is %" PRIu64 ", but an update takes at most %d bytes", size_B, MAX_UPDATE_B);
    return size_B && check_use(WITHOUT_REGIONS(call), &ids, dst, VK_BUFFER_USAGE_2_TRANSFER_DST_BIT, offset_B, size_B);
}

bool check_indirect_dispatch(const struct call *call, const struct buffer *buffer, uint64_t offset_B)
{
    static const struct buffer_use_ids ids = {"buffer-02709", "buffer-02708", {"offset-00407", "offset-00407"}};
    bool is_aligned = RULE(offset_B % 4 == 0, "VUID-vkCmdDispatchIndirect-offset-02710",
                           "offset is %" PRIu64 ", which is no multiple of 4", offset_B);
    return check_use(WITHOUT_REGIONS(call), &ids, buffer, VK_BUFFER_USAGE_2_INDIRECT_BUFFER_BIT, offset_B,
                     sizeof(VkDispatchIndirectCommand)) &&
           is_aligned;
}
