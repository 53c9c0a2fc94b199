/* The rules of the buffers that draws fetch from. */
#include <string.h>

#include "base/checked.h"
#include "check/command_rules.h"
#include "check/wording.h"

#define OWN_ID(id) SCOPED_ID(call->command, id)

static bool check_fetched(const struct call *call, const struct buffer *buffer, VkBufferUsageFlags2 usage,
                          const char *usage_id, const char *bound_id)
{
    RULE(buffer->usage & usage, OWN_ID(usage_id), "%s lacks %s", NAMED(buffer), BUFFER_USAGE_TEXT(usage));
    return RULE(buffer->binding.memory, OWN_ID(bound_id), "%s is not bound to memory", NAMED(buffer));
}

static void check_offset(const struct call *call, const char *id, const struct buffer *buffer, uint64_t offset_B)
{
    RULE(offset_B < buffer->size_B, OWN_ID(id), "the offset is %" PRIu64 ", but %s has %" PRIu64 " bytes", offset_B,
         NAMED(buffer), buffer->size_B);
}

static bool check_end(const struct call *call, const char *id, const struct buffer *buffer, uint64_t offset_B,
                      uint64_t size_B)
{
    return RULE(size_add(offset_B, size_B) <= buffer->size_B, OWN_ID(id),
                "%" PRIu64 " bytes at offset %" PRIu64 " leave %s, which has %" PRIu64, size_B, offset_B, NAMED(buffer),
                buffer->size_B);
}

static void check_multiple(const struct call *call, const char *id, const char *name, uint64_t value, uint32_t unit)
{
    RULE(value % unit == 0, OWN_ID(id), "%s is %" PRIu64 ", which is no multiple of %u", name, value, unit);
}

void check_vertex_buffer(const struct call *call, const struct buffer *buffer, uint64_t offset_B,
                         const uint64_t *size_B)
{
    bool is_first_form = strcmp(call->command, "vkCmdBindVertexBuffers") == 0;
    check_fetched(call, buffer, VK_BUFFER_USAGE_2_VERTEX_BUFFER_BIT,
                  is_first_form ? "pBuffers-00627" : "pBuffers-03359",
                  is_first_form ? "pBuffers-00628" : "pBuffers-03360");
    if (is_first_form || size_B)
        check_offset(call, is_first_form ? "pOffsets-00626" : "pOffsets-03357", buffer, offset_B);
    if (size_B && *size_B != VK_WHOLE_SIZE)
        check_end(call, "pSizes-03358", buffer, offset_B, *size_B);
}

void check_index_buffer(const struct call *call, const struct buffer *buffer, uint64_t offset_B, uint64_t size_B,
                        uint32_t index_B)
{
    check_fetched(call, buffer, VK_BUFFER_USAGE_2_INDEX_BUFFER_BIT, "buffer-08784", "buffer-08785");
    check_offset(call, "offset-08782", buffer, offset_B);
    check_multiple(call, "offset-08783", "offset", offset_B, index_B);
    if (size_B == VK_WHOLE_SIZE)
        return;
    check_multiple(call, "size-08767", "size", size_B, index_B);
    check_end(call, "size-08768", buffer, offset_B, size_B);
}

bool check_indirect_draw(const struct call *call, const struct indirect_draw_info *info)
{
    /* By whether it is indexed: for one draw, for several, and with a count buffer. */
    static const char *const end_ids[2][3] = {{"drawCount-00487", "drawCount-00488", "maxDrawCount-03111"},
                                              {"drawCount-00539", "drawCount-00540", "maxDrawCount-03143"}};
    bool is_safe =
        check_fetched(call, info->buffer, VK_BUFFER_USAGE_2_INDIRECT_BUFFER_BIT, "buffer-02709", "buffer-02708");
    check_multiple(call, "offset-02710", "offset", info->offset_B, 4);
    if (info->count)
        is_safe &= check_end(call, end_ids[info->is_indexed][info->count_buffer ? 2 : info->count > 1], info->buffer,
                             info->offset_B, (uint64_t)info->stride_B * (info->count - 1) + indirect_draw_size_B(info));
    if (!info->count_buffer)
        return is_safe;
    check_multiple(call, "countBufferOffset-02716", "countBufferOffset", info->count_offset_B, 4);
    is_safe &= check_fetched(call, info->count_buffer, VK_BUFFER_USAGE_2_INDIRECT_BUFFER_BIT, "countBuffer-02715",
                             "countBuffer-02714");
    return check_end(call, "countBufferOffset-04129", info->count_buffer, info->count_offset_B, sizeof(uint32_t)) &&
           is_safe;
}

bool check_predicate(const struct call *call, const struct buffer *buffer, uint64_t offset_B)
{
    const char *scope = "VkConditionalRenderingBeginInfoEXT";
    RULE(buffer->usage & VK_BUFFER_USAGE_2_CONDITIONAL_RENDERING_BIT_EXT, SCOPED_ID(scope, "buffer-01982"),
         "%s lacks VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT", NAMED(buffer));
    RULE(offset_B % sizeof(uint32_t) == 0, SCOPED_ID(scope, "offset-01984"),
         "offset is %" PRIu64 ", which is no multiple of 4", offset_B);
    bool is_inside = RULE(size_add(offset_B, sizeof(uint32_t)) <= buffer->size_B, SCOPED_ID(scope, "offset-01983"),
                          "the predicate at offset %" PRIu64 " leaves %s, which has %" PRIu64 " bytes", offset_B,
                          NAMED(buffer), buffer->size_B);
    return RULE(buffer->binding.memory, SCOPED_ID(scope, "buffer-01981"), "%s is not bound to memory", NAMED(buffer)) &&
           is_inside;
}
