/* The rules of sparse resources and their binds. */
#include "association/association_test.h"

#define GIB (UINT64_C(1) << 30)
#define LAZY_TYPE 5

static VkBuffer buffer;
static VkImage image;
static VkDeviceMemory memory;

static void try_range(const VkSparseMemoryBind *bind, const char *id, bool is_broken, int line)
{
    bind_batch((VkBindSparseInfo){.bufferBindCount = 1, &(VkSparseBufferMemoryBindInfo){buffer, 1, bind}});
    expect_scoped_rule("VkSparseMemoryBind", id, 0, is_broken, line);
}

static VkDeviceMemory exported_memory(void)
{
    return allocate_with(8 * BLOCK, 0,
                         &(VkExportMemoryAllocateInfo){STYPE(EXPORT_MEMORY_ALLOCATE_INFO), NULL, OPAQUE_FD});
}

static void rules_of_ranges(void **state)
{
    buffer = unbound_buffer(buffer_info(RESIDENT, 4 * BLOCK - 1));
    memory = gpu_allocate(3 * BLOCK, 0);
#define RANGE_RULE(id, twin, bug) CHECK_RULE(try_range, ((VkSparseMemoryBind){0, BLOCK, memory}), id, twin, bug)
    RANGE_RULE("size-01098", 0, i.size = 0);
    RANGE_RULE("resourceOffset-09491", i.resourceOffset = BLOCK, i.resourceOffset += 4096);
    RANGE_RULE("resourceOffset-09491", i.memoryOffset = BLOCK, i.memoryOffset += 4096);
    RANGE_RULE("resourceOffset-09491", 0, i.size -= 4096);
    RANGE_RULE("resourceOffset-01099", i.resourceOffset = 3 * BLOCK, i.resourceOffset += BLOCK);
    RANGE_RULE("size-01100", i.resourceOffset = 3 * BLOCK, i.size += BLOCK);
    RANGE_RULE("memoryOffset-01101", i.memoryOffset = 2 * BLOCK, i.memoryOffset += BLOCK);
    RANGE_RULE("size-01102", i.memoryOffset = 2 * BLOCK, i.size += BLOCK);
    RANGE_RULE("memory-01096", i.memory = gpu_allocate(BLOCK, COHERENT_TYPE),
               i.memory = gpu_allocate(BLOCK, NON_COHERENT_TYPE));
    RANGE_RULE("memory-01097", 0, i.memory = gpu_allocate(BLOCK, LAZY_TYPE));
    RANGE_RULE("memory-02730", 0, i.memory = exported_memory());
}

static void try_box(const VkSparseImageMemoryBind *bind, const char *id, bool is_broken, int line)
{
    bind_box(image, *bind);
    expect_scoped_rule(strstr(id, "subresource") ? "VkSparseImageMemoryBindInfo" : "VkSparseImageMemoryBind", id, 0,
                       is_broken, line);
}

static void rules_of_boxes(void **state)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, 70, 70);
    info.flags = RESIDENT;
    info.imageType = VK_IMAGE_TYPE_3D;
    info.extent.depth = 40;
    info.mipLevels = 2;
    image = gpu_unbound_image(&info);
    memory = gpu_allocate(3 * BLOCK, 0);
#define BOX_RULE(id, twin, bug) \
    CHECK_RULE(try_box, ((VkSparseImageMemoryBind){{COLOR}, {0}, {32, 32, 16}, memory}), id, twin, bug)
    BOX_RULE("subresource-01722", i.subresource.mipLevel = 1, i.subresource.mipLevel++);
    BOX_RULE("subresource-01723", 0, i.subresource.arrayLayer++);
    BOX_RULE("subresource-01106", 0, i.subresource.aspectMask = DEPTH);
    BOX_RULE("offset-01107", i.offset.x = 32, i.offset.x--);
    BOX_RULE("offset-01109", i.offset.y = 32, i.offset.y--);
    BOX_RULE("offset-01111", i.offset.z = 16, i.offset.z--);
    BOX_RULE("extent-09388", 0, i.extent.width = 0);
    BOX_RULE("extent-09389", 0, i.extent.height = 0);
    BOX_RULE("extent-09390", 0, i.extent.depth = 0);
    BOX_RULE("extent-01108", i.extent.width = 70, i.extent.width--);
    BOX_RULE("extent-01110", i.extent.height = 70, i.extent.height--);
    BOX_RULE("extent-01112", i.extent.depth = 40, i.extent.depth--);
    BOX_RULE("memory-01105", i.memoryOffset = 2 * BLOCK, i.extent.width = 64);
    BOX_RULE("memory-01105", 0, i.memoryOffset = 4096);
    BOX_RULE("memory-02732", 0, i.memory = exported_memory());

    BREAKS("VkSparseMemoryBind-resourceOffset-09492", bind_opaque(image, (VkSparseMemoryBind){4096, BLOCK, memory}));
    BREAKS("VkSparseImageOpaqueMemoryBindInfo-pBinds-01103",
           bind_opaque(image, (VkSparseMemoryBind){0, BLOCK, memory, 0, VK_SPARSE_MEMORY_BIND_METADATA_BIT}));
    info.flags = SPARSE;
    BREAKS("VkSparseImageMemoryBindInfo-image-02901",
           bind_box(gpu_unbound_image(&info), (VkSparseImageMemoryBind){{COLOR}, {0}, {32, 32, 16}, memory}));
}

static void binds_that_would_leave_the_resource_are_refused(void **state)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, 128, 128);
    info.flags = RESIDENT;
    info.mipLevels = 2;
    image = gpu_unbound_image(&info);
    memory = gpu_allocate(4 * BLOCK, 0);
    assert_int_equal(bind_box(image, (VkSparseImageMemoryBind){{COLOR}, {128}, {128, 128, 1}, memory}),
                     VK_ERROR_VALIDATION_FAILED);
    assert_int_equal(bind_box(image, (VkSparseImageMemoryBind){{COLOR}, {-128}, {128, 128, 1}, memory}),
                     VK_ERROR_VALIDATION_FAILED);
    assert_int_equal(bind_box(image, (VkSparseImageMemoryBind){{COLOR, 1}, {0}, {64, 64, 1}, memory}),
                     VK_ERROR_VALIDATION_FAILED);
    assert_contains(gpu.notes, "mip tail");
    assert_int_equal(bind_bytes(unbound_buffer(buffer_info(0, BLOCK)), 0, BLOCK, memory, 0),
                     VK_ERROR_VALIDATION_FAILED);
    assert_contains(gpu.notes, "not sparse");
}

static void sparse_resources_share_an_address_space(void **state)
{
    VkBufferCreateInfo info = buffer_info(RESIDENT, 256 * GIB);
    for (int i = 0; i < 3; i++)
        unbound_buffer(info);
    for (int i = 0; i < 2; i++) {
        KEEPS(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
        vkDestroyBuffer(gpu.device, buffer, NULL);
    }
    unbound_buffer(info);
    BREAKS("vkCreateBuffer-flags-00911", unbound_buffer(buffer_info(RESIDENT, 1)));
    VkImageCreateInfo small = small_image();
    KEEPS(gpu_unbound_image(&small));
    small.flags = SPARSE;
    BREAKS("vkCreateImage-flags-00939", gpu_unbound_image(&small));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(rules_of_ranges),
        ON_STRICT(rules_of_boxes),
        ON_STRICT(binds_that_would_leave_the_resource_are_refused),
        UNCHECKED(binds_that_would_leave_the_resource_are_refused),
        ON_STRICT(sparse_resources_share_an_address_space),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
