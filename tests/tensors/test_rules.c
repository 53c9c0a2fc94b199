/* The rules of creating, binding, copying and handing over tensors. */
#include <unistd.h>

#include "tensors/tensor_test.h"

#define LIMIT INT64_C(0x7fffffff)
#define PROTECTED_TYPE 6
#define CAPTURED TENSOR_FLAG(DESCRIPTOR_BUFFER_CAPTURE_REPLAY)
#define CAPTURED_VIEW VK_TENSOR_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_ARM
#define EXTERNAL(types) \
    (&(VkExternalMemoryTensorCreateInfoARM){STYPE(EXTERNAL_MEMORY_TENSOR_CREATE_INFO_ARM), NULL, types})
#define DEDICATED(tensor) \
    (&(VkMemoryDedicatedAllocateInfoTensorARM){STYPE(MEMORY_DEDICATED_ALLOCATE_INFO_TENSOR_ARM), NULL, tensor})
#define STRIDES(...) memcpy(i.strides, (int64_t[]){__VA_ARGS__}, sizeof((int64_t[]){__VA_ARGS__}))

static const struct shape plain = {FORMAT(R32_UINT),
                                   LINEAR,
                                   2,
                                   {2, 4},
                                   .usage =
                                       TENSOR_USAGE(SHADER) | TENSOR_USAGE(TRANSFER_SRC) | TENSOR_USAGE(TRANSFER_DST)};

static struct shape plain_shape(void)
{
    return plain;
}

static void try_shape(const struct shape *shape, const char *id, bool is_broken, int line)
{
    VkTensorARM tensor;
    VkResult result = try_tensor(shape, NULL, &tensor);
    assert_true(is_broken || result == VK_SUCCESS);
    vkDestroyTensorARM(gpu.device, tensor, NULL);
    expect_rule(id, is_broken, line);
}

#define DESCRIPTION(id, twin, bug) CHECK_RULE(try_shape, plain_shape(), "VUID-VkTensorDescriptionARM-" id, twin, bug)
#define CREATION(id, twin, bug) CHECK_RULE(try_shape, plain_shape(), "VUID-VkTensorCreateInfoARM-" id, twin, bug)

static void the_limits_are_those_that_the_tests_assume(void **state)
{
    VkPhysicalDeviceTensorPropertiesARM limits = {STYPE(PHYSICAL_DEVICE_TENSOR_PROPERTIES_ARM)};
    vkGetPhysicalDeviceProperties2(gpu.physical,
                                   &(VkPhysicalDeviceProperties2){STYPE(PHYSICAL_DEVICE_PROPERTIES_2), &limits});
    assert_int_equal(limits.maxTensorDimensionCount, MAX_RANK);
    assert_int_equal(limits.maxTensorSize, LIMIT);
}

static void descriptions(void **state)
{
    static const int64_t ones[] = {1, 1, 1, 1, 1, 1, 1, 1, 1};
    DESCRIPTION("dimensionCount-09733", (memcpy(i.sizes, ones, sizeof(ones)), i.rank = MAX_RANK), i.rank++);
    DESCRIPTION("dimensionCount-arraylength", i.rank = 1, i.rank = 0);
    DESCRIPTION("pDimensions-09734", i.sizes[1] = 1, i.sizes[1] = 0);
    DESCRIPTION("pDimensions-09734", 0, i.sizes[0] = INT64_MIN);
    DESCRIPTION("pDimensions-09883", (i = SHAPE(R8_UINT, LINEAR, LIMIT), 0), i.sizes[0]++);
    DESCRIPTION("format-09735", i.format = FORMAT(R16_SFLOAT), i.format = FORMAT(R8G8_UINT));
    DESCRIPTION("format-09735", 0, i.format = VK_FORMAT_UNDEFINED);
    DESCRIPTION("pStrides-09736", STRIDES(32, 4), STRIDES(32, 8));
    DESCRIPTION("pStrides-09737", STRIDES(20, 4), STRIDES(18, 4));
    DESCRIPTION("pStrides-09738", (i = SHAPE(R8_UINT, LINEAR, 1, 1), STRIDES(LIMIT, 1)), i.strides[0]++);
    DESCRIPTION("pStrides-09738", 0, STRIDES(-16, 4));
    DESCRIPTION("pStrides-09884", STRIDES((1 << 30) - 4, 4), STRIDES(1 << 30, 4));
    DESCRIPTION("pStrides-09739", STRIDES(16, 4), STRIDES(12, 4));
    DESCRIPTION("tiling-09741", (i = for_aliasing(SHAPE(R8_UINT, OPTIMAL, 2, 4)), 0), i.sizes[1]++);
    DESCRIPTION("tiling-09742", (i = for_aliasing(SHAPE(R8_UINT, OPTIMAL, 2, 4)), 0), i.tiling = LINEAR);
}

static void creation(void **state)
{
    const uint32_t families[] = {0, 2, 2}, absent[] = {0, 3};
    const VkOpaqueCaptureDescriptorDataCreateInfoEXT replay = {STYPE(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT),
                                                               NULL, &(uint64_t){0}};
#define SHARED (i.sharing = VK_SHARING_MODE_CONCURRENT, i.family_count = 2, i.families = families)
    CREATION("pDescription-09720", STRIDES(16, 4), i.tiling = OPTIMAL);
    CREATION("tensorElements-09721", (i = SHAPE(R8_UINT, OPTIMAL, 1 << 16, (1 << 15) - 1), 0), i.sizes[1]++);
    CREATION("tensorElements-09721", 0, (i = SHAPE(R8_UINT, OPTIMAL, LIMIT, LIMIT, LIMIT, INT64_MAX), 0));
    CREATION("sharingMode-09722", SHARED, i.families = NULL);
    CREATION("sharingMode-09723", SHARED, i.family_count = 1);
    CREATION("sharingMode-09725", SHARED, i.family_count = 3);
    CREATION("sharingMode-09725", SHARED, i.families = absent);
    CREATION("pNext-09864", i.chain = EXTERNAL(HOST_POINTER), i.chain = EXTERNAL(HOST_POINTER | OPAQUE_FD));
    CREATION("pNext-09727", (i.chain = &replay, i.flags = CAPTURED), i.flags = 0);
    CREATION("pDescription-09728", (i.usage = TENSOR_USAGE(TRANSFER_SRC), i.format = FORMAT(R16_UNORM)),
             i.format = FORMAT(D16_UNORM));

    VkImageCreateInfo image = gpu_image_info(RGBA8, 8, 8);
    image.usage |= VK_IMAGE_USAGE_TENSOR_ALIASING_BIT_ARM;
    KEEPS(probe_image(&image));
    image.tiling = VK_IMAGE_TILING_LINEAR;
    BREAKS("VkImageCreateInfo-tiling-09711", probe_image(&image));
}

static void too_many_bytes_are_refused_without_a_finding(void **state)
{
    VkTensorARM tensor;
    assert_int_equal(try_tensor(&SHAPE(R64_UINT, OPTIMAL, 1 << 28), NULL, &tensor), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_null(tensor);
}

static VkMemoryRequirements needs_without_object(const struct shape *shape)
{
    VkTensorDescriptionARM description = {STYPE(TENSOR_DESCRIPTION_ARM),
                                          NULL,
                                          shape->tiling,
                                          shape->format,
                                          shape->rank,
                                          shape->sizes,
                                          NULL,
                                          shape->usage};
    VkTensorCreateInfoARM info = {STYPE(TENSOR_CREATE_INFO_ARM), NULL, shape->flags, &description};
    VkMemoryRequirements2 needs = {STYPE(MEMORY_REQUIREMENTS_2)};
    vkGetDeviceTensorMemoryRequirementsARM(
        gpu.device, &(VkDeviceTensorMemoryRequirementsARM){STYPE(DEVICE_TENSOR_MEMORY_REQUIREMENTS_ARM), NULL, &info},
        &needs);
    return needs.memoryRequirements;
}

static void requirements_keep_the_chapters_promises(void **state)
{
    const struct shape shapes[] = {plain, SHAPE(R16_SFLOAT, OPTIMAL, 9, 9),
                                   for_aliasing(SHAPE(R8_UINT, OPTIMAL, 70, 70, 3)),
                                   for_aliasing(SHAPE(R8_UINT, OPTIMAL, 1 << 28, 1, 1))};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        VkMemoryRequirements needs = tensor_needs(unbound_tensor(shapes[i]).handle),
                             early = needs_without_object(&shapes[i]);
        assert_true(early.size == needs.size && early.alignment == needs.alignment &&
                    early.memoryTypeBits == needs.memoryTypeBits);
        assert_true(needs.size >= element_count(&shapes[i]) * element_size_B(shapes[i].format));
        VkMemoryPropertyFlags flags = 0;
        for (uint32_t type = 0; type < gpu.memory.memoryTypeCount; type++)
            flags |= needs.memoryTypeBits >> type & 1 ? gpu.memory.memoryTypes[type].propertyFlags : 0;
        assert_int_equal(flags & ~VK_MEMORY_PROPERTY_HOST_CACHED_BIT, COHERENT | VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    }
}

static void try_view_info(const VkTensorViewCreateInfoARM *info, const char *id, bool is_broken, int line)
{
    VkTensorViewARM view;
    try_view(*info, &view);
    vkDestroyTensorViewARM(gpu.device, view, NULL);
    expect_rule(id, is_broken, line);
}

static VkTensorARM bound_with(VkFormat format, VkTensorUsageFlagsARM usage, VkTensorCreateFlagsARM flags)
{
    struct tensor tensor = unbound_tensor((struct shape){format, LINEAR, 2, {2, 4}, .usage = usage, .flags = flags});
    MUST(try_bind(tensor.handle, allocate_with(PAGE, 0, NULL), 0));
    gpu_forget_messages();
    return tensor.handle;
}

#define VIEW(id, twin, bug)                                                                                        \
    CHECK_RULE(                                                                                                    \
        try_view_info,                                                                                             \
        ((VkTensorViewCreateInfoARM){.tensor = bound_with(plain.format, plain.usage, 0), .format = plain.format}), \
        "VUID-VkTensorViewCreateInfoARM-" id, twin, bug)

static void views(void **state)
{
    const VkTensorCreateFlagsARM mutable = TENSOR_FLAG(MUTABLE_FORMAT);
    VkTensorViewCreateInfoARM captured = {
        .flags = CAPTURED_VIEW, .tensor = new_tensor(plain).handle, .format = plain.format};
    VkTensorViewARM view;
    uint64_t data;
    MUST(try_view(captured, &view));
    MUST(vkGetTensorViewOpaqueCaptureDescriptorDataARM(
        gpu.device,
        &(VkTensorViewCaptureDescriptorDataInfoARM){STYPE(TENSOR_VIEW_CAPTURE_DESCRIPTOR_DATA_INFO_ARM), NULL, view},
        &data));
    vkDestroyTensorViewARM(gpu.device, view, NULL);
    const VkOpaqueCaptureDescriptorDataCreateInfoEXT replay = {STYPE(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT),
                                                               NULL, &data};
    VIEW("pNext-09746", (i.pNext = &replay, i.flags = CAPTURED_VIEW), i.flags = 0);
    VIEW("tensor-09743", 0, i.format = FORMAT(R32_SINT));
    VIEW("tensor-09744", (i.tensor = bound_with(plain.format, plain.usage, mutable), i.format = FORMAT(R32_SFLOAT)),
         i.format = FORMAT(R64_UINT));
    VIEW("usage-09747", 0, i.tensor = bound_with(plain.format, TENSOR_USAGE(TRANSFER_SRC), 0));
    VIEW("usage-09748", (i.tensor = bound_with(FORMAT(R8_UNORM), plain.usage, mutable), i.format = FORMAT(R8_UINT)),
         i.format = FORMAT(R8_UNORM));
    VIEW("tensor-09749", 0, i.tensor = unbound_tensor(plain).handle);
    VIEW("tensor-parameter", 0, i.tensor = NULL);
}

static void bind_new(struct shape shape, VkDeviceMemory memory, VkDeviceSize offset)
{
    try_bind(unbound_tensor(shape).handle, memory, offset);
}

#define BIND_BREAKS(id, statement) BREAKS("VkBindTensorMemoryInfoARM-" id, statement)

static void binds(void **state)
{
    VkDeviceMemory memory = allocate_with(PAGE, 0, NULL), guarded = allocate_with(PAGE, PROTECTED_TYPE, NULL);
    struct shape shape = plain;
    KEEPS(bind_new(plain, memory, PAGE - 256));
    BIND_BREAKS("tensor-09712", try_bind(new_tensor(plain).handle, memory, 0));
    BIND_BREAKS("memoryOffset-09713", bind_new(plain, memory, PAGE));
    BIND_BREAKS("memory-09714", bind_new(SHAPE(R8_UINT, OPTIMAL, 1), allocate_with(PAGE, NON_COHERENT_TYPE, NULL), 0));
    BIND_BREAKS("memoryOffset-09715", bind_new(plain, memory, 128));
    BIND_BREAKS("size-09716", bind_new(SHAPE(R8_UINT, LINEAR, 257), memory, PAGE - 256));
    BIND_BREAKS("tensor-09719", bind_new(plain, guarded, 0));
    shape.flags = TENSOR_FLAG(PROTECTED);
    KEEPS(bind_new(shape, guarded, 0));
    BIND_BREAKS("tensor-09718", bind_new(shape, memory, 0));

    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL,
                                       VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
                                           VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
    shape.flags = CAPTURED;
    KEEPS(bind_new(shape, allocate_with(PAGE, 0, &flags), 0));
    BIND_BREAKS("tensor-09943", bind_new(shape, memory, 0));
    BIND_BREAKS("tensor-09944", bind_new(shape, gpu_allocate(PAGE, 0), 0));
}

static void dedicated_memory(void **state)
{
    VkTensorARM tensor = unbound_tensor(plain).handle;
    VkDeviceMemory memory = allocate_with(256, 0, DEDICATED(tensor));
    KEEPS(try_bind(tensor, memory, 0));
    BIND_BREAKS("memory-09806", bind_new(plain, memory, 0));
    BREAKS("VkMemoryDedicatedAllocateInfoTensorARM-allocationSize-09710", probe_allocate(512, 0, DEDICATED(tensor)));
}

/* Of a new export, which is dedicated to the tensor unless that is null. */
static VkImportMemoryFdInfoKHR exported(VkTensorARM tensor, VkDeviceMemory *memory)
{
    VkImportMemoryFdInfoKHR import = {STYPE(IMPORT_MEMORY_FD_INFO_KHR), NULL, OPAQUE_FD};
    *memory = allocate_with(256, 0,
                            &(VkExportMemoryAllocateInfo){STYPE(EXPORT_MEMORY_ALLOCATE_INFO),
                                                          tensor ? DEDICATED(tensor) : NULL, OPAQUE_FD});
    MUST(vkGetMemoryFdKHR(gpu.device, &(VkMemoryGetFdInfoKHR){STYPE(MEMORY_GET_FD_INFO_KHR), NULL, *memory, OPAQUE_FD},
                          &import.fd));
    return import;
}

static void external_memory(void **state)
{
    struct shape shape = plain;
    shape.chain = EXTERNAL(OPAQUE_FD);
    VkDeviceMemory memory;
    VkImportMemoryFdInfoKHR import = exported(NULL, &memory);
    VkDeviceMemory imported = allocate_with(256, 0, &import);
    KEEPS((bind_new(shape, memory, 0), bind_new(shape, imported, 0)));
    BIND_BREAKS("memory-09895", bind_new(plain, memory, 0));
    BIND_BREAKS("memory-09896", bind_new(plain, imported, 0));

    for (int is_broken = 0; is_broken < 2; is_broken++) {
        import = exported(is_broken ? NULL : unbound_tensor(shape).handle, &memory);
        import.pNext = DEDICATED(unbound_tensor(shape).handle);
        if (probe_allocate(256, 0, &import) != VK_SUCCESS)
            close(import.fd);
        expect_rule("VUID-VkMemoryDedicatedAllocateInfoTensorARM-tensor-09859", is_broken, __LINE__);
    }
}

struct copy {
    VkTensorARM src, dst;
    uint32_t count;
    VkTensorCopyARM region;
};

static void try_copy(const struct copy *copy, const char *id, bool is_broken, int line)
{
    RUN(0, vkCmdCopyTensorARM(commands,
                              &(VkCopyTensorInfoARM){STYPE(COPY_TENSOR_INFO_ARM), NULL, copy->src, copy->dst,
                                                     copy->count, (VkTensorCopyARM[]){copy->region, copy->region}}));
    expect_rule(id, is_broken, line);
}

static struct copy plain_copy(void)
{
    return (struct copy){new_tensor(plain).handle, new_tensor(plain).handle, 1, {STYPE(TENSOR_COPY_ARM), NULL, 2}};
}

#define COPY(id, twin, bug) CHECK_RULE(try_copy, plain_copy(), "VUID-VkCopyTensorInfoARM-" id, twin, bug)

static void copies(void **state)
{
    const uint64_t zeroes[] = {0, 0}, moved[] = {0, 1}, whole[] = {2, 4}, part[] = {2, 3};
    const VkTensorUsageFlagsARM src = TENSOR_USAGE(TRANSFER_SRC), dst = TENSOR_USAGE(TRANSFER_DST);
    COPY("dimensionCount-09684", 0, i.dst = new_tensor(SHAPE(R32_UINT, LINEAR, 8)).handle);
    COPY("pDimensions-09685", 0, i.dst = new_tensor(SHAPE(R32_UINT, LINEAR, 2, 3)).handle);
    COPY("regionCount-09686", 0, i.count = 2);
    COPY("pRegions-09687", i.region.pSrcOffset = zeroes, i.region.pSrcOffset = moved);
    COPY("pRegions-09688", i.region.pDstOffset = zeroes, i.region.pDstOffset = moved);
    COPY("pRegions-09689", i.region.pExtent = whole, i.region.pExtent = part);
    COPY("pRegions-09954", i.region.dimensionCount = 0, i.region.dimensionCount = 1);
    COPY("srcTensor-09690", 0, i.src = bound_with(FORMAT(D32_SFLOAT), src, 0));
    COPY("srcTensor-09691", i.src = bound_with(FORMAT(R32_SFLOAT), src, 0), i.src = bound_with(plain.format, dst, 0));
    COPY("dstTensor-09692", 0, i.dst = bound_with(FORMAT(D32_SFLOAT), dst, 0));
    COPY("dstTensor-09693", i.dst = bound_with(plain.format, dst, 0), i.dst = bound_with(plain.format, src, 0));
    COPY("srcTensor-09694", 0, i.src = unbound_tensor(plain).handle);
    COPY("dstTensor-09695", 0, i.dst = unbound_tensor(plain).handle);
    CHECK_RULE(try_copy, plain_copy(), "VUID-VkTensorCopyARM-dimensionCount-09955", i.region.pExtent = whole,
               i.region.dimensionCount = 0);
}

static void a_copy_between_elements_of_two_sizes_is_left_out(void **state)
{
    struct tensor src = new_tensor(SHAPE(R64_UINT, LINEAR, 64)), dst = new_tensor(SHAPE(R8_UINT, LINEAR, 64));
    upload(&src, NULL);
    const uint8_t *elements = upload(&dst, NULL);
    RUN(0, copy_tensor(commands, &src, &dst));
    assert_contains(gpu.notes, "differ in size");
    assert_memory_equal(download(&dst), elements, 64);
}

static void hand_over(VkTensorARM tensor, uint32_t src_family, uint32_t dst_family)
{
    RUN(0, hand_over_tensor(commands, tensor, src_family, dst_family));
}

static void barriers(void **state)
{
    struct shape shape = plain;
    shape.sharing = VK_SHARING_MODE_CONCURRENT;
    shape.family_count = 2;
    shape.families = (uint32_t[]){0, 1};
    VkTensorARM exclusive = new_tensor(plain).handle, shared = new_tensor(shape).handle;
    KEEPS((hand_over(shared, IGNORED, IGNORED), hand_over(exclusive, 0, 2), hand_over(exclusive, 2, 0)));
    BREAKS("VkTensorMemoryBarrierARM-tensor-09755", hand_over(shared, 0, 1));
    BREAKS("VkTensorMemoryBarrierARM-tensor-09756", hand_over(exclusive, 0, IGNORED));
    BREAKS("VkTensorMemoryBarrierARM-tensor-09756", hand_over(exclusive, 0, 3));
    BREAKS("VkTensorMemoryBarrierARM-tensor-09757", hand_over(exclusive, 1, 2));
    BREAKS("VkTensorMemoryBarrierARM-tensor-09758", hand_over(unbound_tensor(plain).handle, 0, 1));
    BREAKS("VkTensorMemoryBarrierARM-tensor-parameter", hand_over(NULL, 0, 1));

    VkTensorMemoryBarrierARM one = {STYPE(TENSOR_MEMORY_BARRIER_ARM), .tensor = exclusive};
    VkTensorDependencyInfoARM both = {STYPE(TENSOR_DEPENDENCY_INFO_ARM), &one, 1, &one};
    RUN(0, vkCmdPipelineBarrier2(commands, &(VkDependencyInfo){STYPE(DEPENDENCY_INFO), &both}));
    RAISES("VUID-VkDependencyInfo-pNext-09754");
}

static void *allocate(void *user, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    return aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
}

static void *reallocate(void *user, void *old, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    return realloc(old, size);
}

static void release(void *user, void *memory)
{
    free(memory);
}

static void allocators(void **state)
{
    const VkAllocationCallbacks own = {NULL, allocate, reallocate, release};
    struct tensor owned = new_tensor(plain);
    VkTensorViewCreateInfoARM info = {STYPE(TENSOR_VIEW_CREATE_INFO_ARM), NULL, 0, owned.handle, plain.format};
    VkTensorARM tensor;
    VkTensorViewARM view;
    MUST(try_tensor(&plain, &own, &tensor));
    MUST(vkCreateTensorViewARM(gpu.device, &info, &own, &view));
    BREAKS("vkDestroyTensorARM-tensor-09731", vkDestroyTensorARM(gpu.device, tensor, NULL));
    BREAKS("vkDestroyTensorARM-tensor-09732", vkDestroyTensorARM(gpu.device, owned.handle, &own));
    BREAKS("vkDestroyTensorViewARM-tensorView-09751", vkDestroyTensorViewARM(gpu.device, view, NULL));
    BREAKS("vkDestroyTensorViewARM-tensorView-09752", vkDestroyTensorViewARM(gpu.device, owned.view, &own));
    KEEPS((vkDestroyTensorARM(gpu.device, tensor, &own), vkDestroyTensorViewARM(gpu.device, view, &own)));
}

static int open_with_tensors_alone(void **state)
{
    open_with_tensors((struct gpu_options){.without_features = true});
    return 0;
}

static void further_features(void **state)
{
    DESCRIPTION("None-09740", STRIDES(16, 4), STRIDES(20, 4));
    CREATION("flags-09726", 0, i.flags = CAPTURED);
    CREATION("protectedMemory-09729", 0, i.flags = TENSOR_FLAG(PROTECTED));
    VIEW("flags-09745", 0, i.flags = CAPTURED_VIEW);
}

static void the_feature_itself(void **state)
{
    BREAKS("vkCreateTensorARM-tensors-09832", unbound_tensor(plain));
    BREAKS("vkGetDeviceTensorMemoryRequirementsARM-tensors-09831", needs_without_object(&plain));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_TENSORS(the_limits_are_those_that_the_tests_assume),
        WITH_TENSORS(descriptions),
        WITH_TENSORS(creation),
        WITH_TENSORS(too_many_bytes_are_refused_without_a_finding),
        WITH_TENSORS(requirements_keep_the_chapters_promises),
        WITH(open_tensors_on_plain, requirements_keep_the_chapters_promises),
        WITH_TENSORS(views),
        WITH_TENSORS(binds),
        WITH_TENSORS(dedicated_memory),
        WITH_TENSORS(external_memory),
        WITH_TENSORS(copies),
        WITH_TENSORS(a_copy_between_elements_of_two_sizes_is_left_out),
        WITH_TENSORS(barriers),
        WITH_TENSORS(allocators),
        WITH(open_with_tensors_alone, further_features),
        WITHOUT_FEATURES(the_feature_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
