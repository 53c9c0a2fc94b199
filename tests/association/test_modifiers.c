/* DRM format modifiers. Where each byte lies is compared with the descriptions in the kernel's drm_fourcc.h. */
#include <stdlib.h>

#include "association/association_test.h"

#define LINEAR UINT64_C(0)
#define X_TILED UINT64_C(0x0100000000000001)
#define Y_TILED UINT64_C(0x0100000000000002)
#define UNKNOWN UINT64_C(0x0100000000000004)
#define MEMORY_PLANE(index) ((VkImageAspectFlags)VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT << (index))
#define LIST(...)                                                                                              \
    (&(VkImageDrmFormatModifierListCreateInfoEXT){STYPE(IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT), NULL, \
                                                  COUNT(((uint64_t[]){__VA_ARGS__})), (uint64_t[]){__VA_ARGS__}})
#define EXPLICIT(modifier, count, planes)                                                                              \
    (&(VkImageDrmFormatModifierExplicitCreateInfoEXT){STYPE(IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT), NULL, \
                                                      modifier, count, planes})

static const uint64_t modifiers[] = {LINEAR, X_TILED, Y_TILED};

static uint64_t place_of(uint64_t modifier, const VkSubresourceLayout *plane, uint64_t x_B, uint64_t y)
{
    if (modifier == X_TILED)
        return plane->offset + (y / 8 * (plane->rowPitch / 512) + x_B / 512) * 4096 + y % 8 * 512 + x_B % 512;
    if (modifier == Y_TILED)
        return plane->offset + (y / 32 * (plane->rowPitch / 128) + x_B / 128) * 4096 + x_B % 128 / 16 * 512 +
               y % 32 * 16 + x_B % 16;
    return plane->offset + y * plane->rowPitch + x_B;
}

static VkImageCreateInfo info_with(VkFormat format, uint32_t width, uint32_t height, const void *chain)
{
    VkImageCreateInfo info = gpu_image_info(format, width, height);
    info.tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT;
    info.pNext = chain;
    return info;
}

static struct gpu_image mappable_image(VkImageCreateInfo info)
{
    struct gpu_image image = {gpu_unbound_image(&info), .info = info};
    image.memory = gpu_allocate(image_needs(image.handle).size, COHERENT_TYPE);
    MUST(vkBindImageMemory(gpu.device, image.handle, image.memory, 0));
    gpu_transition(image.handle, info.format, LAYOUT(UNDEFINED));
    return image;
}

static VkSubresourceLayout plane_layout(VkImage image, VkImageAspectFlags aspect)
{
    VkSubresourceLayout layout;
    vkGetImageSubresourceLayout(gpu.device, image, &(VkImageSubresource){aspect}, &layout);
    return layout;
}

static void check_plane_bytes(const struct gpu_image *image, VkImageAspectFlags aspect, VkExtent3D extent,
                              uint32_t texel_B, uint64_t modifier, const VkSubresourceLayout *plane,
                              const uint8_t *data)
{
    size_t row_B = (size_t)extent.width * texel_B, size_B = row_B * extent.height;
    uint8_t *given = calloc(size_B, 1);
    for (size_t i = 0; i < size_B; i++)
        given[i] = (i * 7 + i / 253 + aspect) % 256;
    gpu_upload(image, (VkBufferImageCopy){.imageSubresource = {aspect, 0, 0, 1}, .imageExtent = extent}, given, size_B);
    for (size_t i = 0; i < size_B; i++) {
        uint64_t at_B = place_of(modifier, plane, i % row_B, i / row_B);
        if (data[at_B] != given[i] || at_B >= plane->offset + plane->size)
            fail_msg("modifier %#llx, %u-byte texels: byte %zu is misplaced", (unsigned long long)modifier, texel_B, i);
    }
    free(given);
}

static void bytes_lie_where_the_modifier_says(void **state)
{
    static const VkFormat formats[] = {FORMAT(R8_UNORM), FORMAT(R5G6B5_UNORM_PACK16), RGBA8,
                                       FORMAT(R16G16B16A16_SFLOAT)};
    for (uint32_t i = 0; i < 4 * COUNT(modifiers); i++) {
        struct gpu_image image = mappable_image(info_with(formats[i % 4], 531, 45, LIST(modifiers[i / 4])));
        VkImageDrmFormatModifierPropertiesEXT chosen = {STYPE(IMAGE_DRM_FORMAT_MODIFIER_PROPERTIES_EXT)};
        MUST(vkGetImageDrmFormatModifierPropertiesEXT(gpu.device, image.handle, &chosen));
        assert_int_equal(chosen.drmFormatModifier, modifiers[i / 4]);
        VkSubresourceLayout plane = plane_layout(image.handle, MEMORY_PLANE(0));
        check_plane_bytes(&image, COLOR, image.info.extent, 1u << i % 4, modifiers[i / 4], &plane,
                          map_all(image.memory));
    }
}

static void planes_follow_an_explicit_layout_in_any_order(void **state)
{
    for (uint32_t i = 0; i < COUNT(modifiers); i++) {
        const VkSubresourceLayout given[] = {{.offset = 20 * PAGE, .rowPitch = i ? 1024 : 101},
                                             {.offset = PAGE, .rowPitch = i ? 512 : 102}};
        struct gpu_image image = mappable_image(info_with(NV12, 100, 70, EXPLICIT(modifiers[i], 2, given)));
        const uint8_t *data = map_all(image.memory);
        for (uint32_t plane = 0; plane < 2; plane++) {
            VkSubresourceLayout layout = plane_layout(image.handle, MEMORY_PLANE(plane));
            assert_int_equal(layout.offset, given[plane].offset);
            assert_int_equal(layout.rowPitch, given[plane].rowPitch);
            check_plane_bytes(&image, PLANE(0) << plane, (VkExtent3D){100 >> plane, 70 >> plane, 1}, 1 + plane,
                              modifiers[i], &layout, data);
        }
    }
}

static void disjoint_memory_planes_are_bound_apart(void **state)
{
    const VkSubresourceLayout given[] = {{.offset = 0, .rowPitch = 128}, {.offset = PAGE, .rowPitch = 256}};
    VkImageCreateInfo info = info_with(NV12, 100, 70, EXPLICIT(Y_TILED, 2, given));
    info.flags = FLAG(DISJOINT);
    struct gpu_image image = {gpu_unbound_image(&info), .info = info};
    VkMemoryRequirements2 needs = {STYPE(MEMORY_REQUIREMENTS_2)};
    VkImagePlaneMemoryRequirementsInfo asked = {STYPE(IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO), NULL, MEMORY_PLANE(2)};
    VkImageMemoryRequirementsInfo2 query = {STYPE(IMAGE_MEMORY_REQUIREMENTS_INFO_2), NULL, image.handle};
    BREAKS("VkImageMemoryRequirementsInfo2-image-02279", vkGetImageMemoryRequirements2(gpu.device, &query, &needs));
    query.pNext = &asked;
    BREAKS("VkImagePlaneMemoryRequirementsInfo-planeAspect-02282",
           vkGetImageMemoryRequirements2(gpu.device, &query, &needs));

    VkBindImagePlaneMemoryInfo planes[2];
    VkBindImageMemoryInfo binds[2];
    for (uint32_t i = 0; i < 2; i++) {
        asked.planeAspect = MEMORY_PLANE(i);
        KEEPS(vkGetImageMemoryRequirements2(gpu.device, &query, &needs));
        planes[i] = (VkBindImagePlaneMemoryInfo){STYPE(BIND_IMAGE_PLANE_MEMORY_INFO), NULL, PLANE(0) << i};
        binds[i] = (VkBindImageMemoryInfo){STYPE(BIND_IMAGE_MEMORY_INFO), &planes[i], image.handle,
                                           gpu_allocate(needs.memoryRequirements.size, COHERENT_TYPE)};
    }
    BREAKS("VkBindImagePlaneMemoryInfo-planeAspect-02284", vkBindImageMemory2(gpu.device, 2, binds));
    planes[0].planeAspect = MEMORY_PLANE(0);
    planes[1].planeAspect = MEMORY_PLANE(1);
    KEEPS(MUST(vkBindImageMemory2(gpu.device, 2, binds)));
    gpu_transition(image.handle, NV12, LAYOUT(UNDEFINED));
    VkSubresourceLayout layout = plane_layout(image.handle, MEMORY_PLANE(1));
    check_plane_bytes(&image, PLANE(1), (VkExtent3D){50, 35, 1}, 2, Y_TILED, &layout, map_all(binds[1].memory));
}

static void draws_and_shaders_work_with_each_modifier(void **state)
{
    probes_create();
    for (uint32_t i = 0; i < COUNT(modifiers); i++) {
        VkImageCreateInfo info = info_with(RGBA8, 200, 200, LIST(modifiers[i]));
        info.usage |= USAGE(COLOR_ATTACHMENT);
        struct gpu_image image = mappable_image(info);
        struct scene scene = scene_create(RGBA8, 200, 1);
        scene_redirect(&scene, &image);
        scene.color.loadOp = LOAD_OP(CLEAR);
        draw_quad(&scene, RECT(3, 5, 150, 70), 1);
        VkSubresourceLayout plane = plane_layout(image.handle, MEMORY_PLANE(0));
        const uint8_t *data = map_all(image.memory);
        for (uint32_t at = 0; at < 200 * 200; at++)
            assert_int_equal(data[place_of(modifiers[i], &plane, at % 200 * UINT64_C(4), at / 200)] == 255,
                             at % 200 - 3 < 150 && at / 200 - 5 < 70);

        info.format = FORMAT(R32_UINT);
        info.usage = USAGE(STORAGE);
        VkImage stored = mappable_image(info).handle;
        RUN(0, probe_texels(commands, stored, 0, RECT(126, 30, 8, 8), true));
        RUN(0, probe_texels(commands, stored, 0, RECT(126, 30, 8, 8), false));
        IS_SILENT();
        RUN(0, probe_texels(commands, stored, 0, RECT(134, 33, 1, 1), false));
        assert_contains(gpu.findings, "(134, 33)");
        RAISES("undefined-read");
    }
}

static void a_bad_layout_is_refused_with_its_cause(void **state)
{
    static const struct {
        uint64_t modifier;
        VkSubresourceLayout planes[2];
        const char *cause;
    } cases[] = {
        {LINEAR, {{.rowPitch = 99}, {.offset = BLOCK, .rowPitch = 100}}, "less than a row"},
        {LINEAR, {{.rowPitch = 100}, {.offset = BLOCK, .rowPitch = 101}}, "misaligns"},
        {LINEAR, {{.rowPitch = 100}, {.offset = 6998, .rowPitch = 100}}, "overlap"},
        {LINEAR, {{.rowPitch = UINT64_MAX / 3}, {.rowPitch = 100}}, "beyond any memory"},
        {X_TILED, {{.rowPitch = 256}, {.offset = BLOCK, .rowPitch = 512}}, "rowPitch is not whole tiles"},
        {Y_TILED, {{.rowPitch = 128}, {.offset = BLOCK + 512, .rowPitch = 128}}, "offset is not whole tiles"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        VkImageCreateInfo info = info_with(NV12, 100, 70, EXPLICIT(cases[i].modifier, 2, cases[i].planes));
        assert_int_equal(probe_image(&info), VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT);
        assert_contains(gpu.notes, cases[i].cause);
        IS_SILENT();
    }
}

static void try_info(const VkImageCreateInfo *info, const char *id, bool is_broken, int line)
{
    probe_image(info);
    expect_rule(id, is_broken, line);
}

static void rules_of_creation(void **state)
{
    VkSubresourceLayout plane = {.rowPitch = 512};
    VkImageDrmFormatModifierExplicitCreateInfoEXT *given = EXPLICIT(X_TILED, 1, &plane);
    VkImageDrmFormatModifierListCreateInfoEXT *list = LIST(Y_TILED, LINEAR), *wrong = LIST(LINEAR, UNKNOWN);
    VkImageFormatListCreateInfo formats = {STYPE(IMAGE_FORMAT_LIST_CREATE_INFO), list, 1, (VkFormat[]){RGBA8}};
    VkImageCompressionControlEXT compression = {STYPE(IMAGE_COMPRESSION_CONTROL_EXT), list};
#define MODIFIER_RULE(id, twin, bug) CHECK_RULE(try_info, info_with(RGBA8, 8, 8, given), "VUID-" id, twin, bug)
#define EXPLICIT_RULE(id, twin, bug) MODIFIER_RULE("VkImageDrmFormatModifierExplicitCreateInfoEXT-" id, twin, bug)
    MODIFIER_RULE("VkImageCreateInfo-tiling-02261", 0, i.pNext = NULL);
    MODIFIER_RULE("VkImageCreateInfo-pNext-02262", 0, i.tiling = VK_IMAGE_TILING_OPTIMAL);
    MODIFIER_RULE("VkImageCreateInfo-tiling-02353", (i.flags = FLAG(MUTABLE_FORMAT), i.pNext = &formats),
                  i.pNext = list);
    MODIFIER_RULE("VkImageCreateInfo-pNext-06746", i.pNext = &compression, compression.pNext = given);
    MODIFIER_RULE("VkImageDrmFormatModifierListCreateInfoEXT-pDrmFormatModifiers-02263", i.pNext = list,
                  i.pNext = wrong);
    EXPLICIT_RULE("size-02267", 0, plane.size = 4096);
    EXPLICIT_RULE("arrayPitch-02268", plane.size = 0, plane.arrayPitch = 4096);
    EXPLICIT_RULE("depthPitch-02269", plane.arrayPitch = 0, plane.depthPitch = 4096);
    EXPLICIT_RULE("drmFormatModifierPlaneCount-02265", plane.depthPitch = 0, i.format = NV12);
    EXPLICIT_RULE("drmFormatModifier-02264", 0, given->drmFormatModifier = UNKNOWN);
}

static void rules_of_queries(void **state)
{
    VkImageCreateInfo info = info_with(RGBA8, 8, 8, LIST(LINEAR, X_TILED)), optimal = small_image();
    struct gpu_image image = mappable_image(info);
    VkImageDrmFormatModifierPropertiesEXT chosen = {STYPE(IMAGE_DRM_FORMAT_MODIFIER_PROPERTIES_EXT)};
    KEEPS(vkGetImageDrmFormatModifierPropertiesEXT(gpu.device, image.handle, &chosen));
    assert_int_equal(chosen.drmFormatModifier, X_TILED);
    BREAKS("vkGetImageDrmFormatModifierPropertiesEXT-image-02272",
           vkGetImageDrmFormatModifierPropertiesEXT(gpu.device, gpu_unbound_image(&optimal), &chosen));
    BREAKS("vkGetImageSubresourceLayout-tiling-09433", plane_layout(image.handle, COLOR));
    BREAKS("vkGetImageSubresourceLayout-tiling-09433", plane_layout(image.handle, MEMORY_PLANE(1)));
    BREAKS("vkGetImageSubresourceLayout2-tiling-09435",
           vkGetImageSubresourceLayout2(gpu.device, image.handle,
                                        &(VkImageSubresource2){STYPE(IMAGE_SUBRESOURCE_2), NULL, {COLOR}},
                                        &(VkSubresourceLayout2){STYPE(SUBRESOURCE_LAYOUT_2)}));
    BREAKS("VkDeviceImageMemoryRequirements-pCreateInfo-12489",
           vkGetDeviceImageMemoryRequirements(
               gpu.device, &(VkDeviceImageMemoryRequirements){STYPE(DEVICE_IMAGE_MEMORY_REQUIREMENTS), NULL, &info},
               &(VkMemoryRequirements2){STYPE(MEMORY_REQUIREMENTS_2)}));
    RUN(0, vkCmdClearColorImage(commands, image.handle, GENERAL, &(VkClearColorValue){0}, 1,
                                &(VkImageSubresourceRange){MEMORY_PLANE(0), 0, 1, 0, 1}));
    BREAKS("VkImageSubresourceRange-aspectMask-02278", 0);
}

static void the_first_ids_stay_without_the_extension(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "all", .without_extensions = true});
    VkImageCreateInfo info = small_image();
    BREAKS("vkGetImageSubresourceLayout-image-07789", plane_layout(gpu_unbound_image(&info), COLOR));
    gpu_close();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(bytes_lie_where_the_modifier_says),
        ON_STRICT(planes_follow_an_explicit_layout_in_any_order),
        ON_STRICT(disjoint_memory_planes_are_bound_apart),
        ON_STRICT(draws_and_shaders_work_with_each_modifier),
        ON_STRICT(a_bad_layout_is_refused_with_its_cause),
        ON_STRICT(rules_of_creation),
        ON_STRICT(rules_of_queries),
        cmocka_unit_test(the_first_ids_stay_without_the_extension),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
