/* The rules of allocating, mapping and binding memory, and of asking where a resource lies. */
#include "support/rule_test.h"

/* The memory types of the strict device. */
enum {
    DEVICE_LOCAL,
    NON_COHERENT,
    SMALL_HEAP = 4,
    LAZY,
    PROTECTED,
    TYPE_COUNT
};

enum dedication {
    TO_NOTHING,
    TO_ITSELF,
    TO_ANOTHER,
    TO_OTHER_KIND
};

struct bind_case {
    VkBufferCreateInfo buffer;
    VkImageCreateInfo image;
    VkMemoryAllocateInfo memory;
    enum dedication dedication;
    VkDeviceSize offset;
    const void *chain;
    bool binds_twice, is_null;
};

static struct bind_case plain_bind(void)
{
    return (struct bind_case){
        .buffer = {STYPE(BUFFER_CREATE_INFO), .size = 4096, .usage = BUFFER_USAGE(TRANSFER_DST)},
        .image = gpu_image_info(RGBA8, 32, 32),
        .memory = {STYPE(MEMORY_ALLOCATE_INFO), .allocationSize = 8192},
    };
}

static VkDeviceMemory allocate_for(const struct bind_case *c, VkBuffer buffer, VkImage image)
{
    VkMemoryDedicatedAllocateInfo dedicated = {STYPE(MEMORY_DEDICATED_ALLOCATE_INFO), NULL, image, buffer};
    VkMemoryAllocateInfo info = c->memory;
    if (c->dedication == TO_ANOTHER || c->dedication == TO_OTHER_KIND) {
        bool to_buffer = (c->dedication == TO_ANOTHER) == (buffer != VK_NULL_HANDLE);
        dedicated.buffer = to_buffer ? rule_buffer(&c->buffer, false) : VK_NULL_HANDLE;
        dedicated.image = to_buffer ? VK_NULL_HANDLE : rule_image(&c->image, false);
    }
    if (c->dedication != TO_NOTHING)
        info.pNext = &dedicated;
    VkDeviceMemory memory;
    MUST(vkAllocateMemory(gpu.device, &info, NULL, &memory));
    gpu_own(VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    return c->is_null ? VK_NULL_HANDLE : memory;
}

static void try_buffer(const struct bind_case *c, const char *id, bool is_broken, int line)
{
    for (int form = c->chain ? 1 : 0; form < 2; form++) {
        VkBuffer buffer = rule_buffer(&c->buffer, c->binds_twice);
        VkBindBufferMemoryInfo info = {STYPE(BIND_BUFFER_MEMORY_INFO), c->chain, buffer,
                                       allocate_for(c, buffer, VK_NULL_HANDLE), c->offset};
        VkResult result = form ? vkBindBufferMemory2(gpu.device, 1, &info)
                               : vkBindBufferMemory(gpu.device, buffer, info.memory, c->offset);
        assert_true(is_broken || result == VK_SUCCESS);
        expect_scoped_rule(c->chain ? "VkBindBufferMemoryDeviceGroupInfo"
                           : form   ? "VkBindBufferMemoryInfo"
                                    : "vkBindBufferMemory",
                           id, form, is_broken, line);
    }
}

static void try_image(const struct bind_case *c, const char *id, bool is_broken, int line)
{
    for (int form = c->chain ? 1 : 0; form < 2; form++) {
        VkImage image = rule_image(&c->image, c->binds_twice);
        VkBindImageMemoryInfo info = {STYPE(BIND_IMAGE_MEMORY_INFO), c->chain, image,
                                      allocate_for(c, VK_NULL_HANDLE, image), c->offset};
        VkResult result = form ? vkBindImageMemory2(gpu.device, 1, &info)
                               : vkBindImageMemory(gpu.device, image, info.memory, c->offset);
        assert_true(is_broken || result == VK_SUCCESS);
        if (c->chain || strncmp(id, "VUID", 4) == 0)
            expect_rule(id, is_broken, line);
        else
            expect_scoped_rule(form ? "VkBindImageMemoryInfo" : "vkBindImageMemory", id, form, is_broken, line);
    }
}

#define BUFFER(id, twin, bug) CHECK_RULE(try_buffer, plain_bind(), id, twin, bug)
#define IMAGE(id, twin, bug) CHECK_RULE(try_image, plain_bind(), id, twin, bug)

static void buffer_bind_rules(void **state)
{
    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    uint32_t indices[2] = {0};
    VkBindBufferMemoryDeviceGroupInfo group = {STYPE(BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO), NULL, 1, indices};

    BUFFER("buffer-07459", 0, i.binds_twice = true);
    BUFFER("buffer-01030", 0, i.buffer.flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
    BUFFER("None-01898", 0, i.buffer.flags = VK_BUFFER_CREATE_PROTECTED_BIT);
    BUFFER("None-01899", 0, i.memory.memoryTypeIndex = PROTECTED);
    BUFFER("memoryOffset-01031", i.offset = 4096, i.offset = 8192);
    BUFFER("memory-01035", i.memory.memoryTypeIndex = SMALL_HEAP, i.memory.memoryTypeIndex = LAZY);
    BUFFER("None-10739", i.offset = 256, i.offset = 64);
    BUFFER("None-10741", i.offset = 4096, i.offset += 256);
    BUFFER("None-10741", (i.buffer.size = 100, i.memory.allocationSize = 256), i.memory.allocationSize = 100);
    BUFFER("memory-01508", i.dedication = TO_ITSELF, i.dedication = TO_ANOTHER);
    BUFFER("memory-01508", i.dedication = TO_ITSELF, i.offset = 256);
    BUFFER("memory-10925", i.dedication = TO_ITSELF, i.dedication = TO_OTHER_KIND);
    BUFFER("bufferDeviceAddress-03339", (i.buffer.usage = BUFFER_USAGE(SHADER_DEVICE_ADDRESS), i.memory.pNext = &flags),
           i.memory.pNext = NULL);
    BUFFER("memory-parameter", 0, i.is_null = true);
    BUFFER("pDeviceIndices-01607", i.chain = &group, indices[0] = 1);
    BUFFER("deviceIndexCount-01606", (i.chain = &group, indices[0] = 0), group.deviceIndexCount = 2);
}

#define DISJOINT (i.image.format = NV12, i.image.flags = FLAG(DISJOINT))

static void image_bind_rules(void **state)
{
    IMAGE("image-07460", 0, i.binds_twice = true);
    IMAGE("image-01045", 0, i.image.flags = FLAG(SPARSE_BINDING));
    IMAGE("None-01901", 0, i.image.flags = FLAG(PROTECTED));
    IMAGE("None-01902", 0, i.memory.memoryTypeIndex = PROTECTED);
    IMAGE("memoryOffset-01046", i.offset = 4096, i.offset = 8192);
    IMAGE("memory-01047|pNext-01615", 0, i.memory.memoryTypeIndex = NON_COHERENT);
    IMAGE("None-10735|pNext-01616", i.offset = 4096, i.offset = 256);
    IMAGE("None-10737|pNext-01617", i.memory.allocationSize = 4096, i.memory.allocationSize--);
    IMAGE("memory-02628", i.dedication = TO_ITSELF, i.dedication = TO_ANOTHER);
    IMAGE("memory-10926", i.dedication = TO_ITSELF, i.dedication = TO_OTHER_KIND);
    IMAGE("image-01608|image-07736", i.image.format = NV12, DISJOINT);
    IMAGE("memory-parameter|pNext-01632", 0, i.is_null = true);
}

static void image_group_rules(void **state)
{
    uint32_t indices[2] = {0};
    const VkRect2D regions[2] = {{.extent = {32, 32}}};
    const VkBindImageMemoryDeviceGroupInfo plain = {
        STYPE(BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO), NULL, 1, indices, 0, regions};
    VkBindImageMemoryDeviceGroupInfo group;
#define GROUP(id, bug) IMAGE("VUID-" id, (group = plain, indices[0] = 0, i.chain = &group), bug)

    GROUP("VkBindImageMemoryDeviceGroupInfo-deviceIndexCount-01633", group.splitInstanceBindRegionCount = 1);
    GROUP("VkBindImageMemoryDeviceGroupInfo-deviceIndexCount-01634", group.deviceIndexCount = 2);
    GROUP("VkBindImageMemoryDeviceGroupInfo-pDeviceIndices-01635", indices[0] = 1);
    GROUP("VkBindImageMemoryDeviceGroupInfo-splitInstanceBindRegionCount-01636",
          group.splitInstanceBindRegionCount = 2);
    GROUP("VkBindImageMemoryInfo-pNext-01627", group.splitInstanceBindRegionCount = 1);
}

struct plane_case {
    VkImageCreateInfo image;
    uint32_t count, type;
    VkImageAspectFlagBits aspects[3];
    VkDeviceSize offsets[3];
};

static struct plane_case plain_planes(void)
{
    struct plane_case i = {gpu_image_info(NV12, 32, 32), 2, DEVICE_LOCAL, {PLANE(1), PLANE(0), PLANE(1)}, {0, 4096}};
    DISJOINT;
    return i;
}

static void try_planes(const struct plane_case *c, const char *id, bool is_broken, int line)
{
    VkImage image = rule_image(&c->image, false);
    VkDeviceMemory memory = gpu_allocate(8193, c->type);
    VkBindImagePlaneMemoryInfo planes[3];
    VkBindImageMemoryInfo infos[3];
    for (uint32_t i = 0; i < c->count; i++) {
        planes[i] = (VkBindImagePlaneMemoryInfo){STYPE(BIND_IMAGE_PLANE_MEMORY_INFO), NULL, c->aspects[i]};
        infos[i] = (VkBindImageMemoryInfo){STYPE(BIND_IMAGE_MEMORY_INFO), &planes[i], image, memory, c->offsets[i]};
    }
    VkResult result = vkBindImageMemory2(gpu.device, c->count, infos);
    assert_true(is_broken || result == VK_SUCCESS);
    expect_rule(id, is_broken, line);
}

#define PLANES(id, bug) CHECK_RULE(try_planes, plain_planes(), "VUID-" id, 0, bug)

static void plane_bind_rules(void **state)
{
    PLANES("VkBindImageMemoryInfo-pNext-01618", i.image.flags = 0);
    PLANES("VkBindImageMemoryInfo-pNext-01619", i.type = NON_COHERENT);
    PLANES("VkBindImageMemoryInfo-pNext-01620", i.offsets[1] = 2048);
    PLANES("VkBindImageMemoryInfo-pNext-01621", i.offsets[1] = 8192);
    PLANES("VkBindImagePlaneMemoryInfo-planeAspect-02283", i.aspects[0] = PLANE(2));
    CHECK_RULE(try_planes, plain_planes(), "VUID-VkBindImagePlaneMemoryInfo-planeAspect-02283",
               (i.image.format = RGBA8, i.image.flags |= FLAG(ALIAS), i.count = 1, i.aspects[0] = PLANE(0)),
               i.aspects[0] = PLANE(1));
    PLANES("vkBindImageMemory2-pBindInfos-02858", i.count = 1);
    PLANES("vkBindImageMemory2-pBindInfos-04006", i.count = 3);
}

struct query_case {
    VkImageCreateInfo image;
    VkImageSubresource subresource;
};

static struct query_case plain_query(void)
{
    struct query_case plain = {gpu_image_info(RGBA8, 16, 16), {.aspectMask = COLOR}};
    plain.image.tiling = VK_IMAGE_TILING_LINEAR;
    return plain;
}

static void try_layout(const struct query_case *c, const char *id, bool is_broken, int line)
{
    VkImage image = rule_image(&c->image, false);
    VkImageSubresource2 subresource = {STYPE(IMAGE_SUBRESOURCE_2), NULL, c->subresource};
    VkDeviceImageSubresourceInfo info = {STYPE(DEVICE_IMAGE_SUBRESOURCE_INFO), NULL, &c->image, &subresource};
    VkSubresourceLayout2 layout = {STYPE(SUBRESOURCE_LAYOUT_2)};
    if (is_broken || c->image.tiling == VK_IMAGE_TILING_LINEAR) {
        vkGetImageSubresourceLayout(gpu.device, image, &c->subresource, &layout.subresourceLayout);
        expect_scoped_rule("vkGetImageSubresourceLayout", id, 0, is_broken, line);
    }
    is_broken &= strcmp(id, "image-07790") != 0;
    vkGetImageSubresourceLayout2(gpu.device, image, &subresource, &layout);
    expect_scoped_rule("vkGetImageSubresourceLayout2", id, 1, is_broken, line);
    vkGetDeviceImageSubresourceLayout(gpu.device, &info, &layout);
    expect_scoped_rule("VkDeviceImageSubresourceInfo", id, 1, is_broken, line);
}

#define QUERY(id, twin, bug) CHECK_RULE(try_layout, plain_query(), id, twin, bug)
#define ASPECT(aspect) (i.subresource.aspectMask = (aspect))
#define OPTIMAL(format_id) (i.image.tiling = VK_IMAGE_TILING_OPTIMAL, i.image.format = (format_id))

static void layout_query_rules(void **state)
{
    QUERY("image-07790", 0, OPTIMAL(RGBA8));
    QUERY("aspectMask-00997", (OPTIMAL(D32S8), ASPECT(STENCIL)), ASPECT(DEPTH | STENCIL));
    QUERY("mipLevel-01716", 0, i.subresource.mipLevel = UINT32_MAX);
    QUERY("arrayLayer-01717", 0, i.subresource.arrayLayer = 1);
    QUERY("format-08886", 0, ASPECT(PLANE(0)));
    QUERY("format-04462", (OPTIMAL(FORMAT(D16_UNORM)), ASPECT(DEPTH)), ASPECT(STENCIL));
    QUERY("format-04463", (OPTIMAL(FORMAT(S8_UINT)), ASPECT(STENCIL)), ASPECT(DEPTH));
    QUERY("format-04464", 0, ASPECT(DEPTH));
    QUERY("tiling-08717", (i.image.format = NV12, ASPECT(PLANE(1))), ASPECT(COLOR));
}

enum requirement_query {
    OF_IMAGE,
    OF_IMAGE_2,
    OF_INFO
};

static void ask_requirements(enum requirement_query query, VkFormat format, VkImageCreateFlags flags,
                             VkImageAspectFlagBits aspect)
{
    VkImageCreateInfo image = gpu_image_info(format, 16, 16);
    image.flags = flags;
    VkImagePlaneMemoryRequirementsInfo plane = {STYPE(IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO), NULL, aspect};
    VkImageMemoryRequirementsInfo2 of_image = {STYPE(IMAGE_MEMORY_REQUIREMENTS_INFO_2), aspect ? &plane : NULL,
                                               rule_image(&image, false)};
    VkDeviceImageMemoryRequirements of_info = {STYPE(DEVICE_IMAGE_MEMORY_REQUIREMENTS), NULL, &image, aspect};
    VkMemoryRequirements2 out = {STYPE(MEMORY_REQUIREMENTS_2)};
    if (query == OF_IMAGE)
        vkGetImageMemoryRequirements(gpu.device, of_image.image, &out.memoryRequirements);
    else if (query == OF_IMAGE_2)
        vkGetImageMemoryRequirements2(gpu.device, &of_image, &out);
    else
        vkGetDeviceImageMemoryRequirements(gpu.device, &of_info, &out);
}

static void requirement_query_rules(void **state)
{
    for (enum requirement_query query = OF_IMAGE; query <= OF_INFO; query++)
        KEEPS(ask_requirements(query, NV12, 0, 0));
    KEEPS(ask_requirements(OF_IMAGE_2, NV12, FLAG(DISJOINT), PLANE(1)));
    KEEPS(ask_requirements(OF_INFO, NV12, FLAG(DISJOINT), PLANE(1)));
    KEEPS(ask_requirements(OF_INFO, RGBA8, 0, COLOR));
    BREAKS("vkGetImageMemoryRequirements-image-01588", ask_requirements(OF_IMAGE, NV12, FLAG(DISJOINT), 0));
    BREAKS("VkImageMemoryRequirementsInfo2-image-01589", ask_requirements(OF_IMAGE_2, NV12, FLAG(DISJOINT), 0));
    BREAKS("VkImageMemoryRequirementsInfo2-image-01590", ask_requirements(OF_IMAGE_2, NV12, 0, PLANE(0)));
    BREAKS("VkImageMemoryRequirementsInfo2-image-02280", ask_requirements(OF_IMAGE_2, RGBA8, 0, PLANE(0)));
    BREAKS("VkImagePlaneMemoryRequirementsInfo-planeAspect-02281",
           ask_requirements(OF_IMAGE_2, NV12, FLAG(DISJOINT), PLANE(2)));
    BREAKS("VkDeviceImageMemoryRequirements-pCreateInfo-06417", ask_requirements(OF_INFO, NV12, FLAG(DISJOINT), 0));
    BREAKS("VkDeviceImageMemoryRequirements-pCreateInfo-06419", ask_requirements(OF_INFO, NV12, FLAG(DISJOINT), COLOR));
    BREAKS("VkDeviceImageMemoryRequirements-planeAspect-12399", ask_requirements(OF_INFO, RGBA8, 0, COLOR | DEPTH));
}

static VkBufferDeviceAddressInfo address_info(VkBufferUsageFlags usage, bool is_bound)
{
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), .size = 4, .usage = usage};
    return (VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, rule_buffer(&info, is_bound)};
}

static void address_rules(void **state)
{
    VkBufferDeviceAddressInfo good = address_info(BUFFER_USAGE(SHADER_DEVICE_ADDRESS), true);
    VkBufferDeviceAddressInfo unbound = address_info(BUFFER_USAGE(SHADER_DEVICE_ADDRESS), false);
    VkBufferDeviceAddressInfo other = address_info(BUFFER_USAGE(STORAGE_BUFFER), true);
    KEEPS(vkGetBufferDeviceAddress(gpu.device, &good));
    BREAKS("vkGetBufferDeviceAddress-bufferDeviceAddress-03324", vkGetBufferDeviceAddress(gpu.device, &unbound));
    BREAKS("VkBufferDeviceAddressInfo-buffer-02601", vkGetBufferDeviceAddress(gpu.device, &other));
    BREAKS("vkGetBufferOpaqueCaptureAddress-pInfo-10725", vkGetBufferOpaqueCaptureAddress(gpu.device, &good));
}

static void try_allocation(const VkMemoryAllocateInfo *info, const char *id, bool is_broken, int line)
{
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkResult result = vkAllocateMemory(gpu.device, info, NULL, &memory);
    assert_true(is_broken || result == VK_SUCCESS);
    vkFreeMemory(gpu.device, memory, NULL);
    expect_rule(id, is_broken, line);
}

#define ALLOCATE(id, twin, bug) CHECK_RULE(try_allocation, plain_bind().memory, "VUID-" id, twin, bug)

static void allocation_rules(void **state)
{
    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO)};
    VkMemoryOpaqueCaptureAddressAllocateInfo replay = {STYPE(MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO)};
    ALLOCATE("VkMemoryAllocateInfo-allocationSize-07897", i.allocationSize = 1, i.allocationSize = 0);
    ALLOCATE("vkAllocateMemory-pAllocateInfo-01713", (i.memoryTypeIndex = SMALL_HEAP, i.allocationSize = 256 << 20),
             i.allocationSize++);
    ALLOCATE("vkAllocateMemory-pAllocateInfo-01714", i.memoryTypeIndex = LAZY, i.memoryTypeIndex = TYPE_COUNT);
    ALLOCATE("VkMemoryAllocateInfo-flags-03331", i.pNext = &flags, flags.flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
    ALLOCATE("VkMemoryAllocateInfo-flags-03330", (i.pNext = &flags, flags.flags = 0),
             flags.flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT);
    ALLOCATE("VkMemoryAllocateInfo-opaqueCaptureAddress-03329", i.pNext = &replay, replay.opaqueCaptureAddress = 4096);
}

static void dedication_rules(void **state)
{
    struct bind_case c = plain_bind();
    VkBuffer buffer = rule_buffer(&c.buffer, false);
    VkImage image = rule_image(&c.image, false);
    c.buffer.flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
    c.image.flags = FLAG(SPARSE_BINDING);
    struct plane_case planes = plain_planes();
    VkMemoryDedicatedAllocateInfo to = {STYPE(MEMORY_DEDICATED_ALLOCATE_INFO)};
#define DEDICATED(id, own_image, own_buffer, bug) \
    ALLOCATE("VkMemoryDedicatedAllocateInfo-" id, \
             (i.pNext = &to, i.allocationSize = 4096, to.image = (own_image), to.buffer = (own_buffer)), bug)

    DEDICATED("image-01432", image, NULL, to.buffer = buffer);
    DEDICATED("image-02964", image, NULL, i.allocationSize--);
    DEDICATED("buffer-02965", NULL, buffer, i.allocationSize--);
    DEDICATED("image-01434", image, NULL, to.image = rule_image(&c.image, false));
    DEDICATED("buffer-01436", NULL, buffer, to.buffer = rule_buffer(&c.buffer, false));
    DEDICATED("image-01797", image, NULL, to.image = rule_image(&planes.image, false));
}

struct map_case {
    uint32_t type;
    VkDeviceSize offset, size;
    bool maps_twice, skips_mapping;
    VkMappedMemoryRange range;
};

static struct map_case plain_map(void)
{
    return (struct map_case){NON_COHERENT, 256, 512, .range = {STYPE(MAPPED_MEMORY_RANGE), .offset = 256, .size = 512}};
}

static void try_map(const struct map_case *c, const char *id, bool is_broken, int line)
{
    for (int form = 0; form < 2; form++) {
        VkMemoryMapInfo info = {STYPE(MEMORY_MAP_INFO), .memory = gpu_allocate(1000, c->type), c->offset, c->size};
        void *data;
        for (int i = 0; i <= c->maps_twice; i++) {
            VkResult result = form ? vkMapMemory2(gpu.device, &info, &data)
                                   : vkMapMemory(gpu.device, info.memory, c->offset, c->size, 0, &data);
            assert_true(is_broken || result == VK_SUCCESS);
        }
        expect_scoped_rule(form ? "VkMemoryMapInfo" : "vkMapMemory", id, form, is_broken, line);
    }
}

static void try_range(const struct map_case *c, const char *id, bool is_broken, int line)
{
    VkMappedMemoryRange range = c->range;
    range.memory = gpu_allocate(1000, c->type);
    void *data;
    if (!c->skips_mapping)
        MUST(vkMapMemory(gpu.device, range.memory, c->offset, c->size, 0, &data));
    MUST(vkFlushMappedMemoryRanges(gpu.device, 1, &range));
    expect_scoped_rule("VkMappedMemoryRange", id, 0, is_broken, line);
    MUST(vkInvalidateMappedMemoryRanges(gpu.device, 1, &range));
    expect_scoped_rule("VkMappedMemoryRange", id, 0, is_broken, line);
}

#define MAP(id, twin, bug) CHECK_RULE(try_map, plain_map(), id, twin, bug)
#define RANGE(id, twin, bug) CHECK_RULE(try_range, plain_map(), id, twin, bug)

static void mapping_rules(void **state)
{
    MAP("memory-00678|memory-07958", 0, i.maps_twice = true);
    MAP("offset-00679|offset-07959", (i.offset = 999, i.size = VK_WHOLE_SIZE), i.offset++);
    MAP("size-00680|size-07960", i.size = 1, i.size = 0);
    MAP("size-00681|size-07961", i.size = 744, i.size++);
    MAP("memory-00682|memory-07962", 0, i.type = DEVICE_LOCAL);

    RANGE("memory-00684", 0, i.skips_mapping = true);
    RANGE("size-00685", 0, i.range.offset = 0);
    RANGE("size-00685", 0, i.range.size = UINT64_MAX - 255);
    RANGE("size-00686", (i.range.size = VK_WHOLE_SIZE, i.range.offset = 512), i.range.offset = 768);
    RANGE("offset-00687", i.range.size = 256, i.range.offset = 320);
    RANGE("size-01389", (i.range.size = VK_WHOLE_SIZE, i.size = 744), i.size--);
    RANGE("size-01390", (i.size = 744, i.range.size = 744), i.range.size--);

    VkMemoryUnmapInfo unmap = {STYPE(MEMORY_UNMAP_INFO), .memory = gpu_buffer(4).memory};
    KEEPS(vkUnmapMemory(gpu.device, unmap.memory));
    BREAKS("vkUnmapMemory-memory-00689", vkUnmapMemory(gpu.device, unmap.memory));
    BREAKS("VkMemoryUnmapInfo-memory-07964", vkUnmapMemory2(gpu.device, &unmap));

    VkDeviceSize committed;
    KEEPS(vkGetDeviceMemoryCommitment(gpu.device, gpu_allocate(4, LAZY), &committed));
    BREAKS("vkGetDeviceMemoryCommitment-memory-00690",
           vkGetDeviceMemoryCommitment(gpu.device, unmap.memory, &committed));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(buffer_bind_rules), ON_STRICT(image_bind_rules),        ON_STRICT(image_group_rules),
        ON_STRICT(plane_bind_rules),  ON_STRICT(layout_query_rules),      ON_STRICT(requirement_query_rules),
        ON_STRICT(address_rules),     WITHOUT_FEATURES(allocation_rules), ON_STRICT(dedication_rules),
        ON_STRICT(mapping_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
