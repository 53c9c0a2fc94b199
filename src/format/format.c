#include "format/format.h"

bool format_allows_view(const struct format *format, VkImageCreateFlags flags, const struct format *view)
{
    if (view == format)
        return true;
    if (!(flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT))
        return false;
    if (format_is_multi_planar(format)) {
        for (uint32_t plane = 0; plane < format->plane_count; plane++)
            if (format_get(format->planes[plane].format)->class_id == view->class_id)
                return true;
        return false;
    }
    bool is_block_texel_view = (flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) && !view->is_compressed &&
                               !format_is_depth_or_stencil(view) && view->plane_count == 1 &&
                               view->block_B == format->block_B;
    return view->class_id == format->class_id || is_block_texel_view;
}

uint32_t format_channel_bytes(const struct format *format, uint32_t channels)
{
    bool is_one_field = format->block_width_px > 1 || format->id == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
    uint64_t bytes = 0;
    FOR_EACH_BIT (bit, channels) {
        const struct format_channel *channel = &format->channels[log2_floor(bit)];
        if (channel->numeric == NUMERIC_NONE)
            continue;
        uint32_t end_B = is_one_field ? format->block_B : div_round_up(channel->shift + channel->bits, 8);
        bytes |= (UINT64_C(1) << end_B) - (UINT64_C(1) << (is_one_field ? 0 : channel->shift / 8));
    }
    return (uint32_t)bytes;
}
