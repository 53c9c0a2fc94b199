/* Tensors that share their memory with images. */
#include "tensors/accessor.h"

#define MEMORY_B (UINT64_C(4) << 20)

struct aliases {
    struct gpu_image image;
    struct tensor tensor;
};

static VkImageCreateInfo aliasing_image(VkFormat format, uint32_t width, uint32_t height)
{
    VkImageCreateInfo info = gpu_image_info(format, width, height);
    info.usage |= VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM;
    return info;
}

static void relayout(const struct aliases *both, VkImageLayout from, VkImageLayout to)
{
    RUN(0, transition(commands, both->image.handle, 0, from, to));
}

/* The first level of the image is in the general layout. */
static struct aliases bind_both(VkImageCreateInfo info, struct shape shape, VkDeviceSize tensor_offset)
{
    struct aliases both = {{gpu_unbound_image(&info), gpu_allocate(MEMORY_B, DEVICE_LOCAL_TYPE), info}};
    bool is_image_first = random_word(&seeded) % 2;
    if (!is_image_first)
        both.tensor = tensor_at(both.image.memory, tensor_offset, shape);
    MUST(vkBindImageMemory(gpu.device, both.image.handle, both.image.memory, 0));
    if (is_image_first)
        both.tensor = tensor_at(both.image.memory, tensor_offset, shape);
    relayout(&both, LAYOUT(UNDEFINED), GENERAL);
    return both;
}

static VkBufferImageCopy first_layer(const struct gpu_image *image)
{
    return (VkBufferImageCopy){.imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = image->info.extent};
}

/* Elements go from the image to the tensor, and others back. */
static void exchange(const struct aliases *both, VkImageLayout layout)
{
    const struct shape *shape = &both->tensor.shape;
    size_t size_B = element_count(shape) * element_size_B(shape->format);
    uint8_t *texels = random_fill(&seeded, malloc(size_B), size_B);
    gpu_upload(&both->image, first_layer(&both->image), texels, size_B);
    relayout(both, GENERAL, layout);
    assert_memory_equal(download(&both->tensor), texels, size_B);
    free(texels);
    const uint8_t *elements = upload(&both->tensor, NULL);
    relayout(both, layout, GENERAL);
    assert_memory_equal(gpu_download(&both->image, first_layer(&both->image), size_B), elements, size_B);
}

static int open_without_unified_layouts(void **state)
{
    open_with_tensors((struct gpu_options){.without_unified_layouts = true});
    return 0;
}

static void optimal_images_of_any_type_and_texel_agree_with_their_tensors(void **state)
{
    static const struct {
        VkFormat image, tensor;
        uint32_t components;
    } texels[] = {
        {FORMAT(R8_UNORM), FORMAT(R8_BOOL_ARM), 1},           {FORMAT(R8G8_SNORM), FORMAT(R8_SINT), 2},
        {FORMAT(R8G8B8_UNORM), FORMAT(R8_UINT), 3},           {FORMAT(B8G8R8A8_SRGB), FORMAT(R8_UINT), 4},
        {FORMAT(R16G16B16_UINT), FORMAT(R16_UINT), 3},        {FORMAT(R16G16B16A16_SFLOAT), FORMAT(R16_SFLOAT), 4},
        {FORMAT(R32_SFLOAT), FORMAT(R32_SFLOAT), 1},          {FORMAT(R32G32B32_UINT), FORMAT(R32_UINT), 3},
        {FORMAT(R32G32B32A32_SFLOAT), FORMAT(R32_SFLOAT), 4}, {FORMAT(R64G64B64A64_UINT), FORMAT(R64_UINT), 4},
    };
    for (size_t round = 0; round < 9 * COUNT(texels); round++, gpu_release_objects()) {
        VkImageType type = round / COUNT(texels) % 3;
        uint32_t width = random_between(&seeded, 2, 90), height = random_word(&seeded) % 4 ? round % 70 + 1 : 1;
        VkImageCreateInfo info = aliasing_image(texels[round % COUNT(texels)].image, width, type ? height : 1);
        info.imageType = type;
        info.extent.depth = type == VK_IMAGE_TYPE_3D ? random_between(&seeded, 1, 3) : 1;
        info.arrayLayers = type == VK_IMAGE_TYPE_3D ? 1 : random_between(&seeded, 1, 2);
        info.mipLevels = random_between(&seeded, 1, 2);

        struct shape shape = for_aliasing(SHAPE(R8_UINT, OPTIMAL, 1, 1, 1, 1, 1, 1));
        const int64_t sizes[] = {texels[round % COUNT(texels)].components, width, info.extent.height,
                                 info.extent.depth};
        shape.format = texels[round % COUNT(texels)].tensor;
        shape.rank = type + random_between(&seeded, 2, 4);
        for (uint32_t axis = 0; axis < type + 2; axis++)
            shape.sizes[shape.rank - 1 - axis] = sizes[axis];
        struct aliases both = bind_both(info, shape, 0);
        exchange(&both, ALIASING_LAYOUT);
        IS_SILENT();
    }
}

static void a_linear_image_agrees_with_a_tensor_of_its_pitches(void **state)
{
    VkImageCreateInfo info = gpu_image_info(FORMAT(R16G16_UINT), 21, 9);
    info.tiling = VK_IMAGE_TILING_LINEAR;
    info.imageType = VK_IMAGE_TYPE_3D;
    info.extent.depth = 3;
    VkSubresourceLayout layout;
    vkGetImageSubresourceLayout(gpu.device, gpu_unbound_image(&info), &(VkImageSubresource){COLOR}, &layout);
    struct shape shape = SHAPE(R16_UINT, LINEAR, 3, 9, 21, 2);
    memcpy(shape.strides, (int64_t[]){(int64_t)layout.depthPitch, (int64_t)layout.rowPitch, 4, 2}, sizeof(int64_t[4]));
    struct aliases both = bind_both(info, shape, layout.offset);
    exchange(&both, GENERAL);
}

static struct shape small_shape(void)
{
    return for_aliasing(SHAPE(R32_UINT, OPTIMAL, 8, 8, 1));
}

static VkImageCreateInfo small_alias(void)
{
    VkImageCreateInfo info = aliasing_image(FORMAT(R32_UINT), 8, 8);
    info.usage |= USAGE(STORAGE);
    return info;
}

/* The image is cleared to 5, and in the layout. */
static struct aliases cleared(VkImageCreateInfo info, struct shape shape, VkDeviceSize offset, VkImageLayout layout)
{
    struct aliases both = bind_both(info, shape, offset);
    RUN(0, clear_level(commands, both.image.handle, 0, GENERAL));
    relayout(&both, GENERAL, layout);
    return both;
}

static struct accessor word_accessor(uint32_t rank, bool writes)
{
    return pushing_accessor((struct accessor){FORMAT(R32_UINT), rank, .writes = writes});
}

static uint32_t read_at(const struct tensor *tensor, const int64_t coordinates[MAX_RANK])
{
    struct accessor reader = pushing_accessor((struct accessor){tensor->shape.format, tensor->shape.rank});
    const uint8_t *result;
    RUN(0, result = reach(commands, &reader, tensor->view, coordinates));
    return result[0];
}

static void with_unified_layouts_any_layout_will_do(void **state)
{
    struct aliases both = bind_both(small_alias(), small_shape(), 0);
    exchange(&both, GENERAL);
    exchange(&both, LAYOUT(TRANSFER_SRC_OPTIMAL));
}

static void a_read_outside_the_layout_is_a_finding_and_harms_no_texel(void **state)
{
    probes_create();
    struct aliases both = cleared(small_alias(), small_shape(), 0, GENERAL);
    read_at(&both.tensor, AT(3, 2, 0));
    assert_contains(gpu.findings, "at element (3, 2, 0)");
    assert_contains(gpu.findings, "is in VK_IMAGE_LAYOUT_GENERAL");
    RAISES("alias-clobber");
    RUN(0, probe_texels(commands, both.image.handle, 0, WHOLE_IMAGE, false));
    relayout(&both, GENERAL, ALIASING_LAYOUT);
    assert_int_equal(read_at(&both.tensor, AT(3, 2, 0)), 5);
}

static void a_write_outside_the_layout_loses_the_image(void **state)
{
    probes_create();
    struct aliases both = cleared(small_alias(), small_shape(), 0, GENERAL);
    const uint8_t *elements = upload(&both.tensor, NULL);
    assert_int_equal(read_at(&both.tensor, AT(0)), elements[0]);
    IS_SILENT();
    RUN(0, probe_texels(commands, both.image.handle, 0, WHOLE_IMAGE, false));
    RAISES("alias-clobber");
}

static void a_late_transition_from_undefined_discards_the_elements(void **state)
{
    struct aliases both = bind_both(small_alias(), small_shape(), 0);
    upload(&both.tensor, NULL);
    relayout(&both, LAYOUT(UNDEFINED), ALIASING_LAYOUT);
    read_at(&both.tensor, AT(0));
    assert_contains(gpu.findings, "tensor");
    RAISES("undefined-read");
}

static void expect_disagreement(VkImageCreateInfo info, struct shape shape, VkDeviceSize offset, const char *reason)
{
    bool has_usage = info.usage & VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM;
    struct aliases both = cleared(info, shape, offset, has_usage ? ALIASING_LAYOUT : GENERAL);
    read_at(&both.tensor, AT(0));
    assert_contains(gpu.findings, reason);
    RAISES("alias-clobber");
}

static void each_condition_of_the_chapter_counts(void **state)
{
    expect_disagreement(small_image(), small_shape(), 0, "lacks VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM");
    expect_disagreement(small_alias(), SHAPE(R32_UINT, OPTIMAL, 8, 8, 1), 0, "lacks VK_TENSOR_USAGE_IMAGE_ALIASING");
    expect_disagreement(aliasing_image(FORMAT(R32_UINT), 64, 64), small_shape(), PAGE, "another offset");
    expect_disagreement(small_alias(), for_aliasing(SHAPE(R8_UINT, OPTIMAL, 8, 8, 4)), 0, "innermost dimension");
    expect_disagreement(small_alias(), for_aliasing(SHAPE(R32_UINT, OPTIMAL, 8, 8, 2)), 0, "innermost dimension");
    expect_disagreement(small_alias(), for_aliasing(SHAPE(R32_UINT, OPTIMAL, 2, 1, 8, 8, 1)), 0, "shape");
    expect_disagreement(aliasing_image(FORMAT(R32_UINT), 8, 1), for_aliasing(SHAPE(R32_UINT, OPTIMAL, 8, 1)), 0,
                        "shape");
    expect_disagreement(small_alias(), SHAPE(R32_UINT, LINEAR, 8, 8, 1), 0, "bound to the same memory");
}

static void the_two_share_what_is_undefined(void **state)
{
    probes_create();
    struct aliases both = bind_both(small_alias(), small_shape(), 0);
    struct accessor writer = word_accessor(3, true);
    RUN(0, probe_texels(commands, both.image.handle, 0, RECT(0, 0, 8, 2), true));
    relayout(&both, GENERAL, ALIASING_LAYOUT);
    read_at(&both.tensor, AT(1, 7, 0));
    RUN(0, reach(commands, &writer, both.tensor.view, AT(4, 5, 0)));
    IS_SILENT();
    read_at(&both.tensor, AT(2, 0, 0));
    RAISES("undefined-read");
    relayout(&both, ALIASING_LAYOUT, GENERAL);
    RUN(0, probe_texels(commands, both.image.handle, 0, RECT(5, 4, 1, 1), false));
    IS_SILENT();
    RUN(0, probe_texels(commands, both.image.handle, 0, RECT(4, 5, 1, 1), false));
    RAISES("undefined-read");
}

static void a_tensor_keeps_the_contents_of_a_destroyed_image(void **state)
{
    VkDeviceMemory memory = gpu_allocate(MEMORY_B, DEVICE_LOCAL_TYPE);
    VkImage image = image_at(memory, 0, small_alias());
    struct tensor tensor = tensor_at(memory, 0, small_shape());
    RUN(0, transition(commands, image, 0, LAYOUT(UNDEFINED), GENERAL); clear_level(commands, image, 0, GENERAL);
        transition(commands, image, 0, GENERAL, ALIASING_LAYOUT));
    vkDestroyImage(gpu.device, image, NULL);
    assert_int_equal(read_at(&tensor, AT(7, 7, 0)), 5);
    IS_SILENT();
    fill(owned_buffer_at(memory, 0, 4), 0, 4, 0);
    read_at(&tensor, AT(7, 7, 0));
    RAISES("alias-clobber");
}

static void the_two_need_a_barrier_between_them(void **state)
{
    struct aliases both = cleared(small_alias(), small_shape(), 0, GENERAL);
    struct accessor reader = word_accessor(3, false);
    for (int form = 0; form < 3; form++) {
        VkCommandBuffer commands = gpu_begin();
        clear_level(commands, both.image.handle, 0, GENERAL);
        if (form == 1)
            hand_over_tensor(commands, both.tensor.handle, IGNORED, IGNORED);
        if (form == 2)
            transition(commands, both.image.handle, 0, GENERAL, ALIASING_LAYOUT);
        reach(commands, &reader, both.tensor.view, AT(0));
        gpu_run(commands);
        expect_rule("alias-hazard", form == 0, __LINE__);
    }
}

static void shaders_can_use_the_image_in_the_layout(void **state)
{
    VkImageCreateInfo info = small_alias();
    info.usage |= USAGE(SAMPLED);
    struct aliases both = cleared(info, small_shape(), 0, ALIASING_LAYOUT);
    VkDescriptorImageInfo view = {NULL, gpu_view(&both.image, VK_IMAGE_VIEW_TYPE_2D, COLOR), ALIASING_LAYOUT};
    KEEPS(kernel_bind(2, (struct kernel_binding[]){{VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .image = view},
                                                   {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, .image = view}}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH(open_without_unified_layouts, optimal_images_of_any_type_and_texel_agree_with_their_tensors),
        WITH(open_tensors_on_plain, optimal_images_of_any_type_and_texel_agree_with_their_tensors),
        WITH(open_without_unified_layouts, a_linear_image_agrees_with_a_tensor_of_its_pitches),
        WITH_TENSORS(with_unified_layouts_any_layout_will_do),
        WITH(open_without_unified_layouts, a_read_outside_the_layout_is_a_finding_and_harms_no_texel),
        WITH(open_without_unified_layouts, a_write_outside_the_layout_loses_the_image),
        WITH(open_without_unified_layouts, a_late_transition_from_undefined_discards_the_elements),
        WITH(open_without_unified_layouts, each_condition_of_the_chapter_counts),
        WITH(open_without_unified_layouts, the_two_share_what_is_undefined),
        WITH(open_without_unified_layouts, a_tensor_keeps_the_contents_of_a_destroyed_image),
        WITH_TENSORS(the_two_need_a_barrier_between_them),
        WITH_TENSORS(shaders_can_use_the_image_in_the_layout),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
