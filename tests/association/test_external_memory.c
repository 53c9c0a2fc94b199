/* Memory that is exported and imported, as descriptors and as pointers of the host. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "association/association_test.h"

#define DMA_BUF VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT
#define EXTERNAL VK_QUEUE_FAMILY_EXTERNAL
#define EXPORT(types) (&(VkExportMemoryAllocateInfo){STYPE(EXPORT_MEMORY_ALLOCATE_INFO), NULL, types})
#define IMPORT(type, fd) (&(VkImportMemoryFdInfoKHR){STYPE(IMPORT_MEMORY_FD_INFO_KHR), NULL, type, fd})
#define BORROW(pointer) \
    (&(VkImportMemoryHostPointerInfoEXT){STYPE(IMPORT_MEMORY_HOST_POINTER_INFO_EXT), NULL, HOST_POINTER, pointer})

static VkResult try_export(VkDeviceMemory memory, VkExternalMemoryHandleTypeFlagBits type, int *fd)
{
    return vkGetMemoryFdKHR(gpu.device, &(VkMemoryGetFdInfoKHR){STYPE(MEMORY_GET_FD_INFO_KHR), NULL, memory, type}, fd);
}

static int export_fd(VkDeviceMemory memory, VkExternalMemoryHandleTypeFlagBits type)
{
    int fd;
    MUST(try_export(memory, type, &fd));
    assert_true(fcntl(fd, F_GETFD) & FD_CLOEXEC);
    return fd;
}

static VkBuffer external_buffer(VkExternalMemoryHandleTypeFlags types, VkBufferCreateFlags flags)
{
    VkBufferCreateInfo info = buffer_info(flags, BLOCK);
    info.pNext = &(VkExternalMemoryBufferCreateInfo){STYPE(EXTERNAL_MEMORY_BUFFER_CREATE_INFO), NULL, types};
    return unbound_buffer(info);
}

static struct gpu_image external_image(VkExternalMemoryHandleTypeFlags types)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, 8, 8);
    info.pNext = &(VkExternalMemoryImageCreateInfo){STYPE(EXTERNAL_MEMORY_IMAGE_CREATE_INFO), NULL, types};
    info.usage |= USAGE(COLOR_ATTACHMENT);
    return (struct gpu_image){gpu_unbound_image(&info), .info = info};
}

/* Blends over what the other process drew, which reads it, and hands the image back in another layout. */
static int draw_in_other_process(void)
{
    open_strict(NULL);
    struct gpu_image image = external_image(OPAQUE_FD);
    MUST(vkBindImageMemory(gpu.device, image.handle,
                           allocate_with(image_needs(image.handle).size, 0, IMPORT(OPAQUE_FD, 3)), 0));
    RUN(0, hand_over_image(commands, image.handle, 0, GENERAL, GENERAL, EXTERNAL, 0));
    struct scene scene = small_scene(false);
    scene_redirect(&scene, &image);
    uint32_t count = count_white_pixels(&scene);
    scene.drawing.blends[0] = blend_over;
    draw_quad(&scene, RECT(0, 4, 8, 1), 1);
    RUN(0, hand_over_image(commands, image.handle, 0, GENERAL, LAYOUT(TRANSFER_SRC_OPTIMAL), 0, EXTERNAL));
    return close_without_findings(NULL) ? 255 : (int)count;
}

static void two_processes_see_each_others_pixels(void **state)
{
    struct gpu_image image = external_image(OPAQUE_FD);
    VkDeviceMemory memory = allocate_with(image_needs(image.handle).size, 0, EXPORT(OPAQUE_FD));
    MUST(vkBindImageMemory(gpu.device, image.handle, memory, 0));
    gpu_transition(image.handle, RGBA8, LAYOUT(UNDEFINED));
    struct scene scene = small_scene(false);
    scene_redirect(&scene, &image);
    draw_quad(&scene, RECT(0, 0, 8, 3), 1);
    RUN(0, hand_over_image(commands, image.handle, 0, GENERAL, GENERAL, 0, EXTERNAL));

    int fd = export_fd(memory, OPAQUE_FD);
    assert_int_equal(run_again("draw", NULL, fd), 24);
    close(fd);
    RUN(0, hand_over_image(commands, image.handle, 0, LAYOUT(TRANSFER_SRC_OPTIMAL), GENERAL, EXTERNAL, 0));
    assert_int_equal(count_white_pixels(&scene), 32);
    RUN(0, clear_level(commands, image.handle, 0, LAYOUT(TRANSFER_DST_OPTIMAL)));
    RAISES("wrong-layout");
}

static void share_through(VkExternalMemoryHandleTypeFlagBits type)
{
    probes_create();
    VkDeviceMemory exported;
    MUST(try_allocate(BLOCK, COHERENT_TYPE, EXPORT(type), &exported));
    VkDeviceMemory imported = allocate_with(BLOCK, COHERENT_TYPE, IMPORT(type, export_fd(exported, type)));
    VkBuffer buffer = external_buffer(type, 0);
    MUST(vkBindBufferMemory(gpu.device, buffer, imported, 0));
    uint8_t *data = map_all(exported);
    data[BLOCK - 1] = 3;
    fill(buffer, 0, 4, 8);
    assert_int_equal(data[0], 8);
    vkFreeMemory(gpu.device, exported, NULL);
    assert_int_equal(read_word(buffer, BLOCK - 4), 3 << 24);
    RUN(0, probe_bytes(commands, buffer, 1000, 64, false));
}

static void an_import_outlives_its_export_and_is_defined(void **state)
{
    share_through(OPAQUE_FD);
}

static void a_dma_buf_is_offered_only_where_the_kernel_makes_one(void **state)
{
    VkExternalBufferProperties properties = {STYPE(EXTERNAL_BUFFER_PROPERTIES)};
    vkGetPhysicalDeviceExternalBufferProperties(
        gpu.physical,
        &(VkPhysicalDeviceExternalBufferInfo){STYPE(PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO),
                                              .usage = BUFFER_USAGE(TRANSFER_DST), DMA_BUF},
        &properties);
    bool has_device = access("/dev/udmabuf", R_OK | W_OK) == 0;
    assert_int_equal(properties.externalMemoryProperties.externalMemoryFeatures != 0, has_device);
    if (has_device)
        share_through(DMA_BUF);
}

static void sparse_blocks_show_exported_memory(void **state)
{
    VkDeviceMemory exported = allocate_with(2 * BLOCK, COHERENT_TYPE, EXPORT(OPAQUE_FD));
    VkDeviceMemory imported =
        allocate_with(2 * BLOCK, COHERENT_TYPE, IMPORT(OPAQUE_FD, export_fd(exported, OPAQUE_FD)));
    VkBuffer buffer = external_buffer(OPAQUE_FD, SPARSE);
    MUST(bind_bytes(buffer, 0, BLOCK, imported, BLOCK));
    fill(buffer, 0, 4, 9);
    assert_int_equal(map_all(exported)[BLOCK], 9);
    BREAKS("VkSparseMemoryBind-memory-02731",
           bind_bytes(unbound_buffer(buffer_info(SPARSE, BLOCK)), 0, BLOCK, imported, 0));
}

static void expect_refusal(int fd, VkDeviceSize size, const char *cause)
{
    assert_int_equal(probe_allocate(size, 0, IMPORT(OPAQUE_FD, fd)), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    assert_contains(gpu.notes, cause);
    gpu_forget_messages();
    assert_true(fd < 0 || close(fd) == 0);
}

static void wrong_descriptors_are_refused_and_stay_open(void **state)
{
    int ends[2], file = memfd_create("other", MFD_ALLOW_SEALING);
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(ftruncate(file, 2 * BLOCK) | fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK), 0);
    const int wrong[] = {-1, ends[0], ends[1], file, open("/dev/zero", O_RDWR)};
    for (size_t i = 0; i < COUNT(wrong); i++)
        expect_refusal(wrong[i], BLOCK, "is not memory that Tuff exported");
    expect_refusal(export_fd(allocate_with(4096, 0, EXPORT(OPAQUE_FD)), OPAQUE_FD), 4097, "has 4096 bytes");

    int fd = export_fd(allocate_with(BLOCK, 0, EXPORT(OPAQUE_FD)), OPAQUE_FD);
    gpu_close();
    open_plain(NULL);
    expect_refusal(fd, BLOCK, "another device");
}

static void the_device_works_in_a_pointer_of_the_host(void **state)
{
    probes_create();
    uint32_t *words = aligned_alloc(4096, BLOCK);
    memset(words, 1, BLOCK);
    VkMemoryHostPointerPropertiesEXT properties = {STYPE(MEMORY_HOST_POINTER_PROPERTIES_EXT)};
    MUST(vkGetMemoryHostPointerPropertiesEXT(gpu.device, HOST_POINTER, words, &properties));
    VkBuffer buffer = external_buffer(HOST_POINTER, 0);
    VkDeviceMemory memory;
    MUST(try_allocate(BLOCK, __builtin_ctz(properties.memoryTypeBits & buffer_needs(buffer).memoryTypeBits),
                      BORROW(words), &memory));
    MUST(vkBindBufferMemory(gpu.device, buffer, memory, 0));
    assert_ptr_equal(map_all(memory), words);
    RUN(0, probe_bytes(commands, buffer, 0, 64, false));
    assert_int_equal(read_word(buffer, 8), 0x01010101);
    fill(buffer, 4, 4, 7);
    vkFreeMemory(gpu.device, memory, NULL);
    assert_int_equal(words[1], 7);
    free(words);
}

static void undefined_contents_reach_a_pointer_as_garbage(void **state)
{
    uint32_t *words = memset(aligned_alloc(PAGE, BLOCK), 1, BLOCK);
    VkBuffer buffer = external_buffer(HOST_POINTER, 0), source = unbound_buffer(buffer_info(0, BLOCK));
    VkDeviceMemory memory;
    MUST(try_allocate(BLOCK, COHERENT_TYPE, BORROW(words), &memory));
    MUST(vkBindBufferMemory(gpu.device, buffer, memory, 0));
    MUST(vkBindBufferMemory(gpu.device, source, gpu_allocate(BLOCK, 0), 0));
    fill(source, 0, 4, 7);
    RUN(0, vkCmdCopyBuffer(commands, source, buffer, 1, &(VkBufferCopy){0, 0, 8}));
    vkFreeMemory(gpu.device, memory, NULL);
    assert_int_equal(words[0], 7);
    assert_true(words[1] != 0 && words[1] != 0x01010101);
    assert_int_equal(words[2], 0x01010101);
    free(words);
}

static void rules_of_pointers(void **state)
{
    uint8_t *pages = mmap(NULL, 3 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    munmap(pages + 2 * PAGE, PAGE);
    KEEPS(MUST(probe_allocate(2 * PAGE, COHERENT_TYPE, BORROW(pages))));
    assert_int_equal(probe_allocate(3 * PAGE, COHERENT_TYPE, BORROW(pages)), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    assert_finding("handleType-01750");
    BREAKS("VkImportMemoryHostPointerInfoEXT-pHostPointer-01749",
           probe_allocate(PAGE, COHERENT_TYPE, BORROW(pages + 64)));
    BREAKS("VkMemoryAllocateInfo-allocationSize-01745", probe_allocate(PAGE + 64, COHERENT_TYPE, BORROW(pages)));
    BREAKS("VkMemoryAllocateInfo-memoryTypeIndex-01744", probe_allocate(PAGE, 0, BORROW(pages)));
    VkMemoryHostPointerPropertiesEXT properties = {STYPE(MEMORY_HOST_POINTER_PROPERTIES_EXT)};
    BREAKS("vkGetMemoryHostPointerPropertiesEXT-handleType-01752",
           vkGetMemoryHostPointerPropertiesEXT(gpu.device, OPAQUE_FD, pages, &properties));
    BREAKS("vkGetMemoryHostPointerPropertiesEXT-pHostPointer-01753",
           vkGetMemoryHostPointerPropertiesEXT(gpu.device, HOST_POINTER, pages + 1, &properties));
    munmap(pages, 2 * PAGE);
}

static void rules_of_descriptors(void **state)
{
    VkDeviceMemory exported = allocate_with(BLOCK, 0, EXPORT(OPAQUE_FD));
    int fd;
    BREAKS("VkExportMemoryAllocateInfo-handleTypes-09860", probe_allocate(BLOCK, 0, EXPORT(HOST_POINTER)));
    BREAKS("VkMemoryGetFdInfoKHR-handleType-00671", try_export(gpu_allocate(BLOCK, 0), OPAQUE_FD, &fd));
    BREAKS("VkMemoryGetFdInfoKHR-handleType-00672", try_export(exported, HOST_POINTER, &fd));
    BREAKS("VkImportMemoryFdInfoKHR-handleType-00670", probe_allocate(BLOCK, 0, IMPORT(OPAQUE_FD, -1)));
    BREAKS("VkMemoryAllocateInfo-allocationSize-01742",
           probe_allocate(BLOCK / 2, 0, IMPORT(OPAQUE_FD, export_fd(exported, OPAQUE_FD))));
    BREAKS("VkMemoryAllocateInfo-allocationSize-01742",
           probe_allocate(BLOCK, COHERENT_TYPE, IMPORT(OPAQUE_FD, export_fd(exported, OPAQUE_FD))));
    VkMemoryDedicatedAllocateInfo dedicated = {STYPE(MEMORY_DEDICATED_ALLOCATE_INFO),
                                               IMPORT(OPAQUE_FD, export_fd(exported, OPAQUE_FD)),
                                               .buffer = external_buffer(OPAQUE_FD, 0)};
    BREAKS("VkMemoryDedicatedAllocateInfo-buffer-01879", probe_allocate(BLOCK, 0, &dedicated));
    BREAKS("vkGetMemoryFdPropertiesKHR-handleType-00674",
           vkGetMemoryFdPropertiesKHR(gpu.device, OPAQUE_FD, 0,
                                      &(VkMemoryFdPropertiesKHR){STYPE(MEMORY_FD_PROPERTIES_KHR)}));
}

static void resources_must_be_created_for_the_handle_type(void **state)
{
    VkDeviceMemory exported = allocate_with(BLOCK, 0, EXPORT(OPAQUE_FD));
    VkDeviceMemory imported = allocate_with(BLOCK, 0, IMPORT(OPAQUE_FD, export_fd(exported, OPAQUE_FD)));
    for (int i = 0; i < 8; i++) {
        int form = i % 2, is_import = i / 2 % 2, is_broken = i / 4;
        bind_buffer_in_form(form, external_buffer(is_broken ? 0 : OPAQUE_FD, 0), is_import ? imported : exported, 0);
        expect_scoped_rule(buffer_bind_scope(form), is_import ? "memory-02985" : "memory-02726", form, is_broken,
                           __LINE__);
        bind_image_in_form(form, external_image(is_broken ? 0 : OPAQUE_FD).handle, is_import ? imported : exported, 0);
        expect_scoped_rule(image_bind_scope(form), is_import ? "memory-02989" : "memory-02728", form, is_broken,
                           __LINE__);
    }
}

static void the_foreign_family_needs_its_extension(void **state)
{
    for (int has_extension = 1; has_extension >= 0; has_extension--) {
        gpu_open(&(struct gpu_options){.device = "strict", .checks = "all", .without_extensions = !has_extension});
        VkBuffer buffer = gpu_buffer(64).handle;
        RUN(0, hand_over_buffer(commands, buffer, 0, 64, 0, VK_QUEUE_FAMILY_FOREIGN_EXT));
        expect_rule("VUID-VkBufferMemoryBarrier2-dstQueueFamilyIndex-09100", !has_extension, __LINE__);
        RUN(0, hand_over_buffer(commands, buffer, 0, 64, VK_QUEUE_FAMILY_FOREIGN_EXT, 0));
        expect_rule("VUID-VkBufferMemoryBarrier2-srcQueueFamilyIndex-09099", !has_extension, __LINE__);
        gpu_close();
    }
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return draw_in_other_process();
    const struct CMUnitTest tests[] = {
        ON_STRICT(two_processes_see_each_others_pixels),
        ON_STRICT(an_import_outlives_its_export_and_is_defined),
        ON_STRICT(a_dma_buf_is_offered_only_where_the_kernel_makes_one),
        ON_STRICT(sparse_blocks_show_exported_memory),
        ON_STRICT(wrong_descriptors_are_refused_and_stay_open),
        UNCHECKED(wrong_descriptors_are_refused_and_stay_open),
        ON_STRICT(the_device_works_in_a_pointer_of_the_host),
        ON_STRICT(undefined_contents_reach_a_pointer_as_garbage),
        ON_STRICT(rules_of_pointers),
        ON_STRICT(rules_of_descriptors),
        ON_STRICT(resources_must_be_created_for_the_handle_type),
        cmocka_unit_test(the_foreign_family_needs_its_extension),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
