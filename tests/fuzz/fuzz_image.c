/* The create-infos of images and their views. */
#include "fuzz/device.h"

#define MAX_LISTED 3
#define BY_MODIFIER VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT

struct input {
    uint32_t flags, type, format;
    VkExtent3D extent;
    uint32_t levels, layers, samples, tiling, usage, layout, sharing, family_count, families[MAX_LISTED];
    uint32_t links, format_count, formats[MAX_LISTED], stencil_usage, handle_types, alignment_B, compression;
    uint32_t listed_count, memory_type;
    uint64_t modifiers[MAX_LISTED];
    VkSubresourceLayout planes[MAX_LISTED];
    struct {
        uint32_t flags, type, format;
        VkImageSubresourceRange range;
        uint32_t swizzles[4], links, usage, first_slice, slice_count, decode_format;
        float min_lod;
    } view;
};

static struct gpu_buffer staging;

static void add_seed(VkFormat format, VkImageType type, VkImageCreateFlags flags, VkImageTiling tiling, uint32_t links)
{
    VkImageAspectFlags aspects = format == VK_FORMAT_D32_SFLOAT_S8_UINT ? DEPTH : COLOR;
    bool is_plain = tiling != VK_IMAGE_TILING_OPTIMAL || format == VK_FORMAT_G8_B8R8_2PLANE_420_UNORM;
    bool is_3d = type == VK_IMAGE_TYPE_3D;
    struct input input = {
        flags,
        type,
        format,
        {36, 36, is_3d ? 5 : 1},
        is_plain ? 1 : 3,
        is_plain || is_3d ? 1 : 6,
        1,
        tiling,
        .usage = TRANSFER_USAGE | VK_IMAGE_USAGE_SAMPLED_BIT,
        .links = links,
        1,
        {format},
        VK_IMAGE_USAGE_SAMPLED_BIT,
        .listed_count = 1,
        .planes = {{.rowPitch = 256}},
        .view = {0,
                 (uint32_t)type,
                 format,
                 {aspects, 0, VK_REMAINING_MIP_LEVELS, 0, 1},
                 .usage = VK_IMAGE_USAGE_SAMPLED_BIT},
    };
    fuzz_add_seed(&input, sizeof(input));
}

void fuzz_set_up(void)
{
    const VkImageCreateFlags reinterpreted = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
    const VkImageCreateFlags sparse = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
    fuzz_open_device();
    staging = gpu_buffer(4 * MAX_BOUND_B);
    add_seed(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D, reinterpreted | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT, 0, 1);
    add_seed(VK_FORMAT_R16_SFLOAT, VK_IMAGE_TYPE_3D, VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT, 0, 0);
    add_seed(VK_FORMAT_R32_UINT, VK_IMAGE_TYPE_3D, sparse, 0, 0);
    add_seed(VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D, VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV, 0, 0);
    add_seed(VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_TYPE_2D, 0, 0, 2);
    add_seed(VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_TYPE_2D,
             reinterpreted | VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT, 0, 0);
    add_seed(VK_FORMAT_ASTC_5x4_UNORM_BLOCK, VK_IMAGE_TYPE_2D, sparse, 0, 0);
    add_seed(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, VK_IMAGE_TYPE_2D, reinterpreted, 0, 0);
    add_seed(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D, 0, VK_IMAGE_TILING_LINEAR, 4);
    add_seed(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D, 0, BY_MODIFIER, 32);
    add_seed(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D, 0, BY_MODIFIER, 64);
}

static void try_view(VkImage image, struct input *in)
{
    const uint32_t *swizzles = in->view.swizzles;
    VkImageViewCreateInfo info = {STYPE(IMAGE_VIEW_CREATE_INFO),
                                  NULL,
                                  in->view.flags,
                                  image,
                                  in->view.type,
                                  in->view.format,
                                  {swizzles[0], swizzles[1], swizzles[2], swizzles[3]},
                                  in->view.range};
    VkImageViewUsageCreateInfo usage = {STYPE(IMAGE_VIEW_USAGE_CREATE_INFO), NULL, in->view.usage};
    VkImageViewSlicedCreateInfoEXT slices = {STYPE(IMAGE_VIEW_SLICED_CREATE_INFO_EXT), NULL, in->view.first_slice,
                                             in->view.slice_count};
    VkImageViewMinLodCreateInfoEXT min_lod = {STYPE(IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT), NULL, in->view.min_lod};
    VkImageViewASTCDecodeModeEXT decoding = {STYPE(IMAGE_VIEW_ASTC_DECODE_MODE_EXT), NULL, in->view.decode_format};
    void *structures[] = {&usage, &slices, &min_lod, &decoding};
    for (size_t i = 0; i < COUNT(structures); i++)
        fuzz_link(&info.pNext, structures[i], &in->view.links);
    VkImageView view;
    if (fuzz_succeeded(vkCreateImageView(gpu.device, &info, NULL, &view)))
        vkDestroyImageView(gpu.device, view, NULL);
}

/* Reaches the bytes of the view's range, so that a layout that leaves the memory is seen. */
static void write_image(VkImage image, const struct input *in)
{
    VkImageSubresourceRange range = in->view.range;
    VkImageMemoryBarrier barrier = {STYPE(IMAGE_MEMORY_BARRIER), .newLayout = GENERAL, .image = image, range};
    VkBufferImageCopy region =
        gpu_whole_level(&(struct gpu_image){.info = {.extent = in->extent, .arrayLayers = in->layers}},
                        range.aspectMask, range.baseMipLevel % 32);
    VkCommandBuffer commands = gpu_begin();
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         0, NULL, 1, &barrier);
    vkCmdCopyBufferToImage(commands, staging.handle, image, GENERAL, 1, &region);
    if (range.aspectMask == COLOR)
        vkCmdClearColorImage(commands, image, GENERAL, &(VkClearColorValue){0}, 1, &range);
    else
        vkCmdClearDepthStencilImage(commands, image, GENERAL, &(VkClearDepthStencilValue){0}, 1, &range);
    gpu_run(commands);
}

static void try_image(const VkImageCreateInfo *info, struct input *in)
{
    VkDeviceImageMemoryRequirements question = {STYPE(DEVICE_IMAGE_MEMORY_REQUIREMENTS), NULL, info,
                                                VK_IMAGE_ASPECT_PLANE_0_BIT};
    VkMemoryRequirements2 foreseen = {STYPE(MEMORY_REQUIREMENTS_2)};
    vkGetDeviceImageMemoryRequirements(gpu.device, &question, &foreseen);
    bool is_foreseen = !gpu.findings[0];
    gpu_forget_messages();
    VkImage image;
    if (!fuzz_succeeded(vkCreateImage(gpu.device, info, NULL, &image)))
        return;
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu.device, image, &needs);
    FUZZ_CHECK(gpu.findings[0] || !is_foreseen || fuzz_needs_agree(needs, foreseen.memoryRequirements));
    VkDeviceMemory memory = fuzz_allocate(needs, in->memory_type);

    const VkImageSubresourceRange *range = &in->view.range;
    VkSubresourceLayout2 layout = {STYPE(SUBRESOURCE_LAYOUT_2)};
    vkGetImageSubresourceLayout2(
        gpu.device, image,
        &(VkImageSubresource2){
            STYPE(IMAGE_SUBRESOURCE_2), NULL, {range->aspectMask, range->baseMipLevel, range->baseArrayLayer}},
        &layout);
    FUZZ_CHECK(gpu.findings[0] || layout.subresourceLayout.offset + layout.subresourceLayout.size <= needs.size);
    VkSparseImageMemoryRequirements sparse[4];
    vkGetImageSparseMemoryRequirements(gpu.device, image, &(uint32_t){COUNT(sparse)}, sparse);

    if (memory)
        fuzz_succeeded(vkBindImageMemory(gpu.device, image, memory, 0));
    try_view(image, in);
    if (memory)
        write_image(image, in);
    vkDestroyImage(gpu.device, image, NULL);
    vkFreeMemory(gpu.device, memory, NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    struct input in;
    fuzz_read(&in, sizeof(in), data, size_B);
    uint32_t listed_count = in.listed_count % (MAX_LISTED + 1);
    VkImageCreateInfo info = {STYPE(IMAGE_CREATE_INFO),
                              NULL,
                              in.flags,
                              in.type,
                              in.format,
                              in.extent,
                              in.levels,
                              in.layers,
                              in.samples,
                              in.tiling,
                              in.usage,
                              in.sharing,
                              in.family_count % (MAX_LISTED + 1),
                              in.families,
                              in.layout};
    VkImageFormatListCreateInfo formats = {STYPE(IMAGE_FORMAT_LIST_CREATE_INFO), NULL,
                                           in.format_count % (MAX_LISTED + 1), in.formats};
    VkImageStencilUsageCreateInfo stencil = {STYPE(IMAGE_STENCIL_USAGE_CREATE_INFO), NULL, in.stencil_usage};
    VkExternalMemoryImageCreateInfo external = {STYPE(EXTERNAL_MEMORY_IMAGE_CREATE_INFO), NULL, in.handle_types};
    VkImageAlignmentControlCreateInfoMESA alignment = {STYPE(IMAGE_ALIGNMENT_CONTROL_CREATE_INFO_MESA), NULL,
                                                       in.alignment_B};
    VkImageCompressionControlEXT compression = {STYPE(IMAGE_COMPRESSION_CONTROL_EXT), NULL, in.compression,
                                                listed_count, in.formats};
    VkImageDrmFormatModifierListCreateInfoEXT modifiers = {STYPE(IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT), NULL,
                                                           listed_count, in.modifiers};
    VkImageDrmFormatModifierExplicitCreateInfoEXT planes = {STYPE(IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT),
                                                            NULL, in.modifiers[0], listed_count, in.planes};
    void *structures[] = {&formats, &stencil, &external, &alignment, &compression, &modifiers, &planes};
    for (size_t i = 0; i < COUNT(structures); i++)
        fuzz_link(&info.pNext, structures[i], &in.links);
    try_image(&info, &in);
    return 0;
}
