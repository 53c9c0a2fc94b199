/* Each way in which a tensor view gets to a shader, and the rules on the way. */
#include "tensors/accessor.h"

#define SET_FLAG(name) VK_DESCRIPTOR_SET_LAYOUT_CREATE_##name
#define COMPUTE VK_PIPELINE_BIND_POINT_COMPUTE
#define DESCRIPTOR_B 32
#define CAPTURED_VIEW VK_TENSOR_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_ARM

static struct tensor tensor_of(uint32_t word)
{
    struct tensor tensor = new_tensor(SHAPE(R32_UINT, OPTIMAL, 1));
    upload(&tensor, &word);
    return tensor;
}

/* Reads both tensors, in turns. */
static struct accessor reader_for(VkDescriptorSetLayoutCreateFlags set_flags, VkDescriptorBindingFlags binding_flags)
{
    struct accessor reader = {FORMAT(R32_UINT),       1,
                              .has_substitute = true, .takes_turns = true,
                              .set_flags = set_flags, .binding_flags = binding_flags};
    accessor_compile(&reader);
    return reader;
}

static VkDescriptorSet set_for(const struct accessor *accessor)
{
    VkDescriptorPoolCreateInfo pool = {
        STYPE(DESCRIPTOR_POOL_CREATE_INFO),           NULL, VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT, 1, 1,
        &(VkDescriptorPoolSize){TENSOR_DESCRIPTOR, 2}};
    VkDescriptorSetAllocateInfo info = {STYPE(DESCRIPTOR_SET_ALLOCATE_INFO), NULL, NULL, 1, &accessor->tensor_set};
    VkDescriptorSet set;
    MUST(vkCreateDescriptorPool(gpu.device, &pool, NULL, &info.descriptorPool));
    gpu_own(VK_OBJECT_TYPE_DESCRIPTOR_POOL, info.descriptorPool);
    MUST(vkAllocateDescriptorSets(gpu.device, &info, &set));
    return set;
}

static void write_chain(VkDescriptorSet set, uint32_t element, const void *chain)
{
    vkUpdateDescriptorSets(
        gpu.device, 1,
        &(VkWriteDescriptorSet){STYPE(WRITE_DESCRIPTOR_SET), chain, set, 0, element, 1, TENSOR_DESCRIPTOR}, 0, NULL);
}

static void write_view(VkDescriptorSet set, uint32_t element, VkTensorViewARM view)
{
    write_chain(set, element, &(VkWriteDescriptorSetTensorARM){STYPE(WRITE_DESCRIPTOR_SET_TENSOR_ARM), NULL, 1, &view});
}

static const uint8_t *dispatch(VkCommandBuffer commands, const struct accessor *accessor)
{
    static const int64_t origin[ACCESSOR_LANES * MAX_RANK];
    return accessor_dispatch(commands, accessor, origin, ACCESSOR_LANES);
}

static void expect_words(VkCommandBuffer commands, const uint8_t *results, uint32_t even, uint32_t odd)
{
    gpu_run(commands);
    for (size_t lane = 0; lane < ACCESSOR_LANES; lane++)
        assert_memory_equal(results + lane * sizeof(uint32_t), lane % 2 ? &odd : &even, sizeof(uint32_t));
}

static void expect_read(VkCommandBuffer commands, const struct accessor *reader, uint32_t even, uint32_t odd)
{
    expect_words(commands, dispatch(commands, reader), even, odd);
}

static void sets_are_written_copied_and_updated_after_binding(void **state)
{
    struct accessor reader =
        reader_for(SET_FLAG(UPDATE_AFTER_BIND_POOL_BIT), VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT);
    VkDescriptorSet other = set_for(&reader);
    reader.kernel.set = set_for(&reader);
    write_view(other, 0, tensor_of(20).view);
    vkUpdateDescriptorSets(
        gpu.device, 0, NULL, 1,
        &(VkCopyDescriptorSet){STYPE(COPY_DESCRIPTOR_SET), NULL, other, 0, 0, reader.kernel.set, 0, 1, 1});
    write_view(reader.kernel.set, 0, tensor_of(10).view);
    expect_read(gpu_begin(), &reader, 10, 20);

    struct tensor late = tensor_of(30);
    VkCommandBuffer commands = gpu_begin();
    const uint8_t *results = dispatch(commands, &reader);
    write_view(reader.kernel.set, 0, late.view);
    expect_words(commands, results, 30, 20);
}

static VkDescriptorUpdateTemplate template_for(const struct accessor *accessor)
{
    VkDescriptorUpdateTemplateEntry entry = {0, 0, 2, TENSOR_DESCRIPTOR, sizeof(void *), 2 * sizeof(void *)};
    VkDescriptorUpdateTemplateCreateInfo info = {
        STYPE(DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO),
        .descriptorUpdateEntryCount = 1,
        .pDescriptorUpdateEntries = &entry,
        .templateType = accessor->set_flags ? VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS
                                            : VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET,
        .descriptorSetLayout = accessor->tensor_set,
        .pipelineBindPoint = COMPUTE,
        .pipelineLayout = accessor->kernel.layout,
    };
    VkDescriptorUpdateTemplate template;
    MUST(vkCreateDescriptorUpdateTemplate(gpu.device, &info, NULL, &template));
    gpu_own(VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE, template);
    return template;
}

static void templates_take_the_handles_of_views(void **state)
{
    const VkTensorViewARM data[] = {NULL, tensor_of(10).view, NULL, tensor_of(20).view};
    struct accessor reader = reader_for(0, 0), pusher = reader_for(SET_FLAG(PUSH_DESCRIPTOR_BIT), 0);
    reader.kernel.set = set_for(&reader);
    vkUpdateDescriptorSetWithTemplate(gpu.device, reader.kernel.set, template_for(&reader), data);
    expect_read(gpu_begin(), &reader, 10, 20);
    VkCommandBuffer commands = gpu_begin();
    vkCmdPushDescriptorSetWithTemplate(commands, template_for(&pusher), pusher.kernel.layout, 0, data);
    expect_read(commands, &pusher, 10, 20);
}

static void a_null_descriptor_has_no_elements(void **state)
{
    struct accessor reader = reader_for(SET_FLAG(PUSH_DESCRIPTOR_BIT), 0);
    struct accessor writer = pushing_accessor((struct accessor){FORMAT(R32_UINT), 1, .writes = true});
    struct accessor sizes = pushing_accessor((struct accessor){FORMAT(R32_UINT), 1, .gives_sizes = true});
    VkTensorViewARM view = tensor_of(20).view;
    VkCommandBuffer commands = gpu_begin();
    reach(commands, &writer, NULL, AT(0));
    push_tensors(commands, &reader, NULL, view);
    expect_read(commands, &reader, SUBSTITUTE, 20);
    commands = gpu_begin();
    push_tensors(commands, &sizes, NULL, NULL);
    expect_read(commands, &sizes, 0, 0);
}

static void describe_chain(void *out, const void *chain)
{
    vkGetDescriptorEXT(gpu.device, &(VkDescriptorGetInfoEXT){STYPE(DESCRIPTOR_GET_INFO_EXT), chain, TENSOR_DESCRIPTOR},
                       DESCRIPTOR_B, out);
}

static void describe(void *out, VkTensorViewARM view)
{
    describe_chain(out, &(VkDescriptorGetTensorInfoARM){STYPE(DESCRIPTOR_GET_TENSOR_INFO_ARM), NULL, view});
}

/* Begins commands whose set holds these bytes. */
static VkCommandBuffer begin_with_stored(const struct accessor *accessor, const uint8_t descriptors[2][DESCRIPTOR_B])
{
    const VkBufferUsageFlags usage =
        VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | BUFFER_USAGE(SHADER_DEVICE_ADDRESS);
    VkBuffer buffer = unbound_buffer((VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), .size = 256, .usage = usage});
    VkDeviceMemory memory = gpu_allocate(256, COHERENT_TYPE);
    MUST(vkBindBufferMemory(gpu.device, buffer, memory, 0));
    memcpy(map_all(memory), descriptors, sizeof(uint8_t[2][DESCRIPTOR_B]));
    VkCommandBuffer commands = gpu_begin();
    vkCmdBindDescriptorBuffersEXT(commands, 1,
                                  &(VkDescriptorBufferBindingInfoEXT){STYPE(DESCRIPTOR_BUFFER_BINDING_INFO_EXT), NULL,
                                                                      address_of(buffer), usage});
    vkCmdSetDescriptorBufferOffsetsEXT(commands, COMPUTE, accessor->kernel.layout, 0, 1, &(uint32_t){0},
                                       &(VkDeviceSize){0});
    return commands;
}

static void descriptor_buffers_hold_tensors(void **state)
{
    VkPhysicalDeviceDescriptorBufferTensorPropertiesARM sizes = {
        STYPE(PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_TENSOR_PROPERTIES_ARM)};
    vkGetPhysicalDeviceProperties2(gpu.physical,
                                   &(VkPhysicalDeviceProperties2){STYPE(PHYSICAL_DEVICE_PROPERTIES_2), &sizes});
    assert_int_equal(sizes.tensorDescriptorSize, DESCRIPTOR_B);

    struct accessor reader = reader_for(SET_FLAG(DESCRIPTOR_BUFFER_BIT_EXT), 0);
    struct accessor writer = {FORMAT(R32_UINT), 1, .writes = true, .set_flags = reader.set_flags};
    accessor_compile(&writer);
    uint8_t descriptors[2][DESCRIPTOR_B];
    describe(descriptors[0], tensor_of(10).view);
    describe(descriptors[1], tensor_of(20).view);
    expect_read(begin_with_stored(&reader, descriptors), &reader, 10, 20);
    VkCommandBuffer commands = begin_with_stored(&writer, descriptors);
    dispatch(commands, &writer);
    gpu_run(commands);
    describe(descriptors[1], NULL);
    expect_read(begin_with_stored(&reader, descriptors), &reader, 0x55555555, SUBSTITUTE);

    struct accessor pusher = reader_for(SET_FLAG(DESCRIPTOR_BUFFER_BIT_EXT) | SET_FLAG(PUSH_DESCRIPTOR_BIT), 0);
    VkTensorViewARM view = tensor_of(30).view;
    commands = gpu_begin();
    push_tensors(commands, &pusher, view, NULL);
    expect_read(commands, &pusher, 30, SUBSTITUTE);
}

static void damaged_and_stale_bytes_are_not_followed(void **state)
{
    struct accessor reader = reader_for(SET_FLAG(DESCRIPTOR_BUFFER_BIT_EXT), 0);
    struct tensor tensor = tensor_of(10);
    uint8_t descriptors[2][DESCRIPTOR_B];
    describe(descriptors[0], tensor.view);
    describe(descriptors[1], tensor.view);
    descriptors[1][0] ^= 1;
    expect_read(begin_with_stored(&reader, descriptors), &reader, 10, SUBSTITUTE);
    RAISES("VUID-vkCmdDispatch-None-08116");

    VkTensorViewARM view;
    MUST(try_view((VkTensorViewCreateInfoARM){.tensor = tensor.handle, .format = FORMAT(R32_UINT)}, &view));
    describe(descriptors[1], view);
    vkDestroyTensorViewARM(gpu.device, view, NULL);
    expect_read(begin_with_stored(&reader, descriptors), &reader, 10, 0);
    RAISES("use-after-free");
}

static void capture_tensor(VkTensorARM tensor, uint64_t *data)
{
    MUST(vkGetTensorOpaqueCaptureDescriptorDataARM(
        gpu.device,
        &(VkTensorCaptureDescriptorDataInfoARM){STYPE(TENSOR_CAPTURE_DESCRIPTOR_DATA_INFO_ARM), NULL, tensor}, data));
}

static void capture_view(VkTensorViewARM view, uint64_t *data)
{
    MUST(vkGetTensorViewOpaqueCaptureDescriptorDataARM(
        gpu.device,
        &(VkTensorViewCaptureDescriptorDataInfoARM){STYPE(TENSOR_VIEW_CAPTURE_DESCRIPTOR_DATA_INFO_ARM), NULL, view},
        data));
}

static void a_replayed_view_answers_to_the_captured_descriptor(void **state)
{
    struct accessor reader = reader_for(SET_FLAG(DESCRIPTOR_BUFFER_BIT_EXT), 0);
    VkTensorViewCreateInfoARM info = {
        .flags = CAPTURED_VIEW, .tensor = tensor_of(10).handle, .format = FORMAT(R32_UINT)};
    uint8_t descriptors[2][DESCRIPTOR_B];
    uint64_t data;
    VkTensorViewARM view;
    MUST(try_view(info, &view));
    capture_view(view, &data);
    describe(descriptors[0], view);
    vkDestroyTensorViewARM(gpu.device, view, NULL);

    info.pNext = &(VkOpaqueCaptureDescriptorDataCreateInfoEXT){STYPE(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT),
                                                               NULL, &data};
    info.tensor = tensor_of(20).handle;
    MUST(try_view(info, &view));
    gpu_own(VK_OBJECT_TYPE_TENSOR_VIEW_ARM, view);
    describe(descriptors[1], view);
    assert_memory_equal(descriptors[0], descriptors[1], DESCRIPTOR_B);
    expect_read(begin_with_stored(&reader, descriptors), &reader, 20, 20);
}

static void capturing_needs_the_flags(void **state)
{
    struct shape shape = SHAPE(R32_UINT, OPTIMAL, 1);
    struct tensor plain = new_tensor(shape);
    uint64_t data;
    shape.flags = TENSOR_FLAG(DESCRIPTOR_BUFFER_CAPTURE_REPLAY);
    KEEPS(capture_tensor(unbound_tensor(shape).handle, &data));
    BREAKS("VkTensorCaptureDescriptorDataInfoARM-tensor-09705", capture_tensor(plain.handle, &data));
    BREAKS("VkTensorViewCaptureDescriptorDataInfoARM-tensorView-09709", capture_view(plain.view, &data));
}

static void writes_and_queries_need_their_structures_and_live_views(void **state)
{
    struct accessor reader = reader_for(0, 0);
    VkDescriptorSet set = set_for(&reader);
    struct tensor tensor = tensor_of(1);
    uint8_t bytes[DESCRIPTOR_B];
    KEEPS(write_view(set, 0, tensor.view));
    BREAKS("VkWriteDescriptorSet-descriptorType-09945", write_chain(set, 0, NULL));
    BREAKS("VkWriteDescriptorSet-descriptorType-09945",
           write_chain(set, 0, &(VkWriteDescriptorSetTensorARM){STYPE(WRITE_DESCRIPTOR_SET_TENSOR_ARM)}));
    BREAKS("VkDescriptorGetInfoEXT-type-09701", describe_chain(bytes, NULL));

    VkTensorViewARM wrong[] = {(VkTensorViewARM)tensor.handle, NULL};
    MUST(try_view((VkTensorViewCreateInfoARM){.tensor = tensor.handle, .format = FORMAT(R32_UINT)}, &wrong[1]));
    vkDestroyTensorViewARM(gpu.device, wrong[1], NULL);
    for (size_t i = 0; i < COUNT(wrong); i++) {
        BREAKS("VkWriteDescriptorSetTensorARM-pTensorViews-parameter", write_view(set, 0, wrong[i]));
        BREAKS("VkDescriptorGetTensorInfoARM-tensorView-parameter", describe(bytes, wrong[i]));
    }
}

static int open_group(void **state)
{
    open_with_tensors((struct gpu_options){.device = "pair", .as_group = true, .without_features = true});
    return 0;
}

static void capturing_needs_its_features_also_for_a_group(void **state)
{
    struct tensor tensor = new_tensor(SHAPE(R32_UINT, OPTIMAL, 1));
    uint64_t data;
    capture_tensor(tensor.handle, &data);
    assert_contains(gpu.findings, "descriptorBufferCaptureReplay-09702");
    expect_rule("VUID-vkGetTensorOpaqueCaptureDescriptorDataARM-device-09704", true, __LINE__);
    capture_view(tensor.view, &data);
    assert_contains(gpu.findings, "descriptorBufferCaptureReplay-09706");
    expect_rule("VUID-vkGetTensorViewOpaqueCaptureDescriptorDataARM-device-09708", true, __LINE__);
}

static void a_view_must_be_of_the_sets_device(void **state)
{
    struct accessor reader = reader_for(0, 0);
    VkDescriptorSet set = set_for(&reader);
    VkPhysicalDeviceTensorFeaturesARM features = {STYPE(PHYSICAL_DEVICE_TENSOR_FEATURES_ARM), .tensors = true};
    VkDeviceQueueCreateInfo queue = {STYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1, .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {STYPE(DEVICE_CREATE_INFO),
                               &features,
                               0,
                               1,
                               &queue,
                               .enabledExtensionCount = 1,
                               .ppEnabledExtensionNames = &(const char *){VK_ARM_TENSORS_EXTENSION_NAME}};
    VkDevice own = gpu.device, other;
    MUST(vkCreateDevice(gpu.physical, &info, NULL, &other));
    gpu.device = other;
    struct tensor foreign = unowned_tensor();
    gpu.device = own;
    BREAKS("vkUpdateDescriptorSets-pDescriptorWrites-12324", write_view(set, 0, foreign.view));
    vkDestroyTensorViewARM(other, foreign.view, NULL);
    vkDestroyTensorARM(other, foreign.handle, NULL);
    vkFreeMemory(other, foreign.memory, NULL);
    vkDestroyDevice(other, NULL);
}

static int open_without_null_descriptors(void **state)
{
    open_with_tensors((struct gpu_options){.without_null_descriptors = true});
    return 0;
}

static void null_descriptors_need_their_feature(void **state)
{
    struct accessor reader = reader_for(0, 0);
    uint8_t bytes[DESCRIPTOR_B];
    reader.kernel.set = set_for(&reader);
    KEEPS(write_view(reader.kernel.set, 0, tensor_of(10).view));
    BREAKS("vkCmdDispatch-None-08114", expect_read(gpu_begin(), &reader, 10, SUBSTITUTE));
    BREAKS("VkWriteDescriptorSetTensorARM-nullDescriptor-09898", write_view(reader.kernel.set, 0, NULL));
    BREAKS("VkDescriptorGetTensorInfoARM-nullDescriptor-09899", describe(bytes, NULL));
}

static void write_as(VkTensorViewARM view, VkFormat format, uint32_t rank)
{
    struct accessor writer = pushing_accessor((struct accessor){format, rank, .writes = true});
    RUN(0, reach(commands, &writer, view, AT(0)));
}

static void a_shader_must_have_the_rank_and_the_type(void **state)
{
    struct tensor tensor = new_tensor(SHAPE(R32_SINT, LINEAR, 1, 1));
    uint8_t *data = memset(map_all(tensor.memory), 0, 8);
    BREAKS("vkCmdDispatch-dimensionCount-09905", write_as(tensor.view, FORMAT(R32_SINT), 1));
    BREAKS("vkCmdDispatch-dimensionCount-09905", write_as(tensor.view, FORMAT(R32_SINT), 3));
    BREAKS("vkCmdDispatch-OpTypeTensorARM-09906", write_as(tensor.view, FORMAT(R32_SFLOAT), 2));
    BREAKS("vkCmdDispatch-OpTypeTensorARM-09906", write_as(tensor.view, FORMAT(R64_SINT), 2));
    assert_memory_equal(data, &(uint64_t){0}, 8);
    KEEPS(write_as(tensor.view, FORMAT(R32_SINT), 2));
    KEEPS(write_as(tensor.view, FORMAT(R32_UINT), 2));
    BREAKS("vkCmdDispatch-OpTypeTensorARM-09906", write_as(tensor_of(1).view, FORMAT(R32_SINT), 1));
    BREAKS("vkCmdDispatch-OpTypeTensorARM-09906",
           write_as(new_tensor(SHAPE(R8_BOOL_ARM, OPTIMAL, 1)).view, FORMAT(R8_UINT), 1));

    struct shape shape = SHAPE(R32_SINT, OPTIMAL, 1);
    shape.usage = TENSOR_USAGE(TRANSFER_SRC);
    VkTensorViewARM view;
    MUST(try_view((VkTensorViewCreateInfoARM){.tensor = new_tensor(shape).handle, .format = shape.format}, &view));
    gpu_own(VK_OBJECT_TYPE_TENSOR_VIEW_ARM, view);
    gpu_forget_messages();
    BREAKS("vkCmdDispatch-pDescription-09900", write_as(view, shape.format, 1));
}

#define EITHER_WAY(test) WITH_TENSORS(test), WITH(open_tensors_unchecked, test)

int main(void)
{
    const struct CMUnitTest tests[] = {
        EITHER_WAY(sets_are_written_copied_and_updated_after_binding),
        WITH_TENSORS(templates_take_the_handles_of_views),
        EITHER_WAY(a_null_descriptor_has_no_elements),
        EITHER_WAY(descriptor_buffers_hold_tensors),
        WITH_TENSORS(damaged_and_stale_bytes_are_not_followed),
        EITHER_WAY(a_replayed_view_answers_to_the_captured_descriptor),
        WITH_TENSORS(capturing_needs_the_flags),
        WITH_TENSORS(writes_and_queries_need_their_structures_and_live_views),
        WITH(open_group, capturing_needs_its_features_also_for_a_group),
        WITH_TENSORS(a_view_must_be_of_the_sets_device),
        WITH(open_without_null_descriptors, null_descriptors_need_their_feature),
        WITH_TENSORS(a_shader_must_have_the_rank_and_the_type),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
