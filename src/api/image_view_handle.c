/* VK_NVX_image_view_handle. No shader instruction takes these handles, so they only tell views and samplers apart. */
#include "api/api.h"
#include "check/rules.h"
#include "resource/image.h"
#include "resource/sampler.h"

/* The rest of a 32-bit handle is the sampler's. */
#define NARROW_VIEW_INDEX_BITS 20

/* Objects are numbered when they are first asked for, so that few numbers are used and creation costs nothing. */
static uint32_t handle_index(atomic_uint *index, atomic_uint *last_index)
{
    unsigned unset = 0;
    if (!atomic_load(index))
        atomic_compare_exchange_strong(index, &unset, atomic_fetch_add(last_index, 1) + 1);
    return atomic_load(index);
}

uint64_t tuff_GetDeviceCombinedImageSamplerIndexNVX(VkDevice device, uint64_t imageViewIndex, uint64_t samplerIndex)
{
    return samplerIndex << 32 | (uint32_t)imageViewIndex;
}

uint64_t tuff_GetImageViewHandle64NVX(VkDevice device, const VkImageViewHandleInfoNVX *pInfo)
{
    if (is_checked(device))
        check_image_view_handle_info(CALL_ABOUT(device, "vkGetImageViewHandleNVX", pInfo->imageView,
                                                image_view_from_handle(pInfo->imageView)->image),
                                     pInfo);
    struct device *parent = device_from_handle(device);
    uint32_t view = handle_index(&image_view_from_handle(pInfo->imageView)->handle_index, &parent->last_view_index);
    uint32_t sampler = 0;
    if (pInfo->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && pInfo->sampler)
        sampler = handle_index(&sampler_from_handle(pInfo->sampler)->handle_index, &parent->last_sampler_index);
    return tuff_GetDeviceCombinedImageSamplerIndexNVX(device, view, sampler);
}

uint32_t tuff_GetImageViewHandleNVX(VkDevice device, const VkImageViewHandleInfoNVX *pInfo)
{
    uint64_t wide = tuff_GetImageViewHandle64NVX(device, pInfo);
    return (uint32_t)(wide >> 32 << NARROW_VIEW_INDEX_BITS | (wide & ((1u << NARROW_VIEW_INDEX_BITS) - 1)));
}

VkResult tuff_GetImageViewAddressNVX(VkDevice device, VkImageView imageView,
                                     VkImageViewAddressPropertiesNVX *pProperties)
{
    const struct image_view *view = image_view_from_handle(imageView);
    const struct shader_view *shader = &view->shader;
    pProperties->deviceAddress = pProperties->size = 0;
    if (!shader->level_count)
        return VK_ERROR_UNKNOWN;

    /* Planes in separate bindings form no range, so the first stands for them all. */
    uint32_t plane_count = view->image->layout.shape.is_disjoint ? 1 : shader->plane_count;
    const struct surface *last = &shader->levels[shader->level_count * plane_count - 1].surface;
    pProperties->deviceAddress = (uintptr_t)shader->levels[0].surface.data;
    pProperties->size =
        (uintptr_t)last->data + last->layout.slice_count * last->layout.slice_pitch_B - pProperties->deviceAddress;
    return VK_SUCCESS;
}
