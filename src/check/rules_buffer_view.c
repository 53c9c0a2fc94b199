#include "base/chain.h"
#include "base/checked.h"
#include "check/range.h"
#include "check/rules.h"
#include "check/wording.h"
#include "resource/buffer.h"

#define ID(rest) "VUID-VkBufferViewCreateInfo-" rest
#define UNIFORM VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT
#define STORAGE VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT

static void check_texels(const struct call *call, const VkBufferViewCreateInfo *info, const struct buffer *buffer,
                         const struct format *format)
{
    uint64_t range_B = buffer_range_B(buffer, info->offset, info->range);
    check_range(call, "VkBufferViewCreateInfo", (struct range_ids){"offset-00925", "offset-00931"}, &buffer->base,
                buffer->size_B, info->offset, range_B);

    bool is_whole = info->range == VK_WHOLE_SIZE;
    if (!is_whole) {
        RULE(info->range > 0, ID("range-00928"), "range is 0");
        RULE(info->range % format->block_B == 0, ID("range-00929"),
             "range is %" PRIu64 ", which is no multiple of the %u bytes of %s", info->range, format->block_B,
             format->name);
    }

    uint32_t limit = call->device->description->properties.limits.maxTexelBufferElements;
    uint64_t count = size_mul(range_B / format->block_B, (uint64_t)format->block_width_px * format->block_height_px);
    RULE(count <= limit, is_whole ? ID("range-04059") : ID("range-00930"),
         "the view has %" PRIu64 " texels, but maxTexelBufferElements is %u", count, limit);
}

static void check_usage(const struct call *call, const VkBufferViewCreateInfo *info, const struct buffer *buffer)
{
    RULE(buffer->usage & (UNIFORM | STORAGE), ID("buffer-00932"), "%s has no texel-buffer usage, only %s",
         NAMED(buffer), BUFFER_USAGE_TEXT(buffer->usage));

    VkBufferUsageFlags2 usage = buffer_view_usage(info);
    if (FIND_IN_CHAIN(info, BUFFER_USAGE_FLAGS_2_CREATE_INFO)) {
        usage &= ~flags_not_offered(&VkBufferUsageFlagBits2_names, usage); /* those have had their finding */
        RULE(!(usage & ~(UNIFORM | STORAGE)), ID("pNext-08780"), "a view cannot have %s",
             BUFFER_USAGE_TEXT(usage & ~(UNIFORM | STORAGE)));
        RULE(!(usage & ~buffer->usage), ID("pNext-08781"), "the view has %s, which %s lacks",
             BUFFER_USAGE_TEXT(usage & ~buffer->usage), NAMED(buffer));
    }

    const struct device_description *description = call->device->description;
    VkFormatFeatureFlags2 features = description_format_features(description, info->format).buffer;
    RULE(!(usage & UNIFORM) || (features & VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT), ID("format-08778"),
         "device %s has no uniform texel buffers of %s", description->name, FORMAT_TEXT(info->format));
    RULE(!(usage & STORAGE) || (features & VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT), ID("format-08779"),
         "device %s has no storage texel buffers of %s", description->name, FORMAT_TEXT(info->format));
}

static void check_alignment(const struct call *call, const VkBufferViewCreateInfo *info, const struct buffer *buffer,
                            const struct format *format)
{
    const struct properties *properties = &call->device->description->properties;
    const struct {
        VkBufferUsageFlags2 usage;
        uint64_t alignment_B;
        bool one_texel_will_do;
        const char *id;
    } kinds[] = {
        {STORAGE, properties->storageTexelBufferOffsetAlignmentBytes,
         properties->storageTexelBufferOffsetSingleTexelAlignment, ID("buffer-02750")},
        {UNIFORM, properties->uniformTexelBufferOffsetAlignmentBytes,
         properties->uniformTexelBufferOffsetSingleTexelAlignment, ID("buffer-02751")},
    };
    uint64_t texel_B = format->block_B % 3 ? format->block_B : format->block_B / 3;
    for (size_t i = 0; i < ARRAY_LEN(kinds); i++) {
        uint64_t alignment_B = properties->limits.minTexelBufferOffsetAlignment;
        if (call->device->features.texelBufferAlignment)
            alignment_B = kinds[i].one_texel_will_do ? MIN(kinds[i].alignment_B, texel_B) : kinds[i].alignment_B;
        RULE(!(buffer->usage & kinds[i].usage) || info->offset % alignment_B == 0, kinds[i].id,
             "offset is %" PRIu64 ", but with %s it must be a multiple of %" PRIu64, info->offset,
             BUFFER_USAGE_TEXT(kinds[i].usage), alignment_B);
    }
}

bool check_buffer_view_create_info(const struct call *call, const VkBufferViewCreateInfo *info)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    check_usage(call, info, buffer);
    const struct format *format = format_get(info->format);
    if (format) {
        check_texels(call, info, buffer, format);
        check_alignment(call, info, buffer, format);
    }
    return RULE(buffer->binding.memory, ID("buffer-00935"), "%s is not bound to memory yet", NAMED(buffer));
}
