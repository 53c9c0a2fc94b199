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
