#include "robustness/workloads.h"

#include "rays/tracer.h"
#include "robustness/objects.h"
#include "tensors/accessor.h"
#include "wsi/fixture.h"

#include "doubling.h"

static void small_objects(void)
{
    VkSamplerYcbcrConversionInfo conversion = {STYPE(SAMPLER_YCBCR_CONVERSION_INFO), NULL,
                                               NEW(SamplerYcbcrConversion, SAMPLER_YCBCR_CONVERSION, .format = NV12)};
    const VkSamplerAddressMode clamp = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    VkSampler sampler = NEW(Sampler, SAMPLER, &conversion, .addressModeU = clamp, clamp, clamp);
    VkDescriptorUpdateTemplateEntry entry = {.descriptorCount = 1, TYPE(COMBINED_IMAGE_SAMPLER)};
    VkDescriptorSetLayout layout = lone_binding(0, entry.descriptorType, &sampler);
    NEW(DescriptorUpdateTemplate, DESCRIPTOR_UPDATE_TEMPLATE, NULL, 0, 1, &entry, .descriptorSetLayout = layout);
    kernel_set(layout, 0);
    VkBuffer buffer = gpu_buffer(PAGE).handle;
    NEW(BufferView, BUFFER_VIEW, .buffer = buffer, FORMAT(R32_UINT), 0, VK_WHOLE_SIZE);
    give_name(VK_OBJECT_TYPE_BUFFER, buffer, "name");

    VkPrivateDataSlot slot = NEW(PrivateDataSlot, PRIVATE_DATA_SLOT, NULL);
    uint64_t value = 0;
    MUST(vkSetPrivateData(gpu.device, VK_OBJECT_TYPE_BUFFER, (uintptr_t)buffer, slot, 7));
    vkGetPrivateData(gpu.device, VK_OBJECT_TYPE_BUFFER, (uintptr_t)buffer, slot, &value);
    assert_int_equal(value, 7);
}

static void transfers(void)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, 256, 256);
    info.mipLevels = 2;
    struct gpu_image image = gpu_image(info);
    struct gpu_buffer cached = gpu_buffer_in(4 * BLOCK, NON_COHERENT_TYPE);
    memset(cached.data, 0x55, cached.size);
    flush_all(cached.memory);
    VkBufferImageCopy upper = gpu_whole_level(&image, COLOR, 0), lower = gpu_whole_level(&image, COLOR, 1);
    VkImageBlit blit = {upper.imageSubresource, {{0}, {256, 256, 1}}, lower.imageSubresource, {{0}, {128, 128, 1}}};
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBufferToImage(commands, cached.handle, image.handle, GENERAL, 1, &upper);
    gpu_barrier(commands);
    vkCmdBlitImage(commands, image.handle, GENERAL, image.handle, GENERAL, 1, &blit, VK_FILTER_LINEAR);
    vkCmdFillBuffer(commands, cached.handle, 0, VK_WHOLE_SIZE, 0);
    gpu_barrier(commands);
    lower.bufferOffset = 4;
    vkCmdCopyImageToBuffer(commands, image.handle, GENERAL, cached.handle, 1, &lower);
    gpu_run(commands);
    invalidate_all(cached.memory);
    assert_memory_equal(cached.data + BLOCK, "\x55\x55\x55\x55\0\0\0\0", 8);
}

static void host_copies(void)
{
    VkImageCreateInfo info = gpu_image_info(FORMAT(R32_UINT), 1, 1);
    info.usage |= USAGE(HOST_TRANSFER);
    VkImage image = gpu_image(info).handle;
    uint32_t word = 0;
    VkMemoryToImageCopy in = {STYPE(MEMORY_TO_IMAGE_COPY), NULL, &(uint32_t){7}, .imageSubresource = {COLOR, 0, 0, 1},
                              .imageExtent = info.extent};
    VkImageToMemoryCopy out = {STYPE(IMAGE_TO_MEMORY_COPY), NULL, &word, .imageSubresource = in.imageSubresource,
                               .imageExtent = info.extent};
    MUST(vkCopyMemoryToImage(
        gpu.device, &(VkCopyMemoryToImageInfo){STYPE(COPY_MEMORY_TO_IMAGE_INFO), NULL, 0, image, GENERAL, 1, &in}));
    MUST(vkCopyImageToMemory(
        gpu.device, &(VkCopyImageToMemoryInfo){STYPE(COPY_IMAGE_TO_MEMORY_INFO), NULL, 0, image, GENERAL, 1, &out}));
    assert_int_equal(word, 7);
}

/* Enough commands for a second chunk of each buffer's memory, and a transfer of ownership. */
static void recording_and_submission(void)
{
    struct gpu_buffer buffer = gpu_buffer(PAGE);
    VkEvent event = NEW(Event, EVENT, NULL);
    VkQueryPool queries = NEW(QueryPool, QUERY_POOL, NULL, 0, VK_QUERY_TYPE_TIMESTAMP, 1);
    VkCommandBuffer inner[2];
    MUST(vkAllocateCommandBuffers(gpu.device,
                                  &(VkCommandBufferAllocateInfo){STYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL,
                                                                 gpu.pools[0], VK_COMMAND_BUFFER_LEVEL_SECONDARY, 2},
                                  inner));
    VkCommandBufferInheritanceInfo inherited = {STYPE(COMMAND_BUFFER_INHERITANCE_INFO)};
    MUST(vkBeginCommandBuffer(inner[0],
                              &(VkCommandBufferBeginInfo){STYPE(COMMAND_BUFFER_BEGIN_INFO), NULL, 0, &inherited}));
    for (uint32_t i = 0; i < 40; i++)
        vkCmdUpdateBuffer(inner[0], buffer.handle, i * sizeof(i), sizeof(i), &i);
    MUST(vkEndCommandBuffer(inner[0]));

    VkCommandBuffer commands = gpu_begin();
    vkCmdBeginDebugUtilsLabelEXT(commands, &(VkDebugUtilsLabelEXT){STYPE(DEBUG_UTILS_LABEL_EXT), NULL, "label"});
    vkCmdResetQueryPool(commands, queries, 0, 1);
    vkCmdExecuteCommands(commands, 1, inner);
    vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_TRANSFER_BIT);
    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, NULL, 0,
                    NULL, 0, NULL);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, queries, 0);
    hand_over_buffer(commands, buffer.handle, 0, VK_WHOLE_SIZE, 0, 1);
    vkCmdEndDebugUtilsLabelEXT(commands);
    MUST(vkEndCommandBuffer(commands));
    VkSemaphore semaphore = new_semaphore();
    VkFence fence = new_fence();
    VkSubmitInfo first = {STYPE(SUBMIT_INFO), .commandBufferCount = 1, &commands, 1, &semaphore};
    VkSemaphoreSubmitInfo wait = {STYPE(SEMAPHORE_SUBMIT_INFO), NULL, semaphore, 0, ALL_STAGES};
    MUST(vkQueueSubmit(gpu.queues[0], 1, &first, NULL));
    MUST(vkQueueSubmit2(gpu.queues[1], 1, &(VkSubmitInfo2){STYPE(SUBMIT_INFO_2), NULL, 0, 1, &wait}, fence));
    MUST(vkWaitForFences(gpu.device, 1, &fence, true, UINT64_MAX));
    commands = gpu_begin_on(1);
    hand_over_buffer(commands, buffer.handle, 0, VK_WHOLE_SIZE, 0, 1);
    vkCmdCopyBuffer(commands, buffer.handle, buffer.handle, 1, &(VkBufferCopy){39 * sizeof(uint32_t), 0, 4});
    run_on(1, commands);
    assert_int_equal(*buffer.data, 39);
}

static void run_doubling(VkCommandBuffer commands, const struct gpu_buffer *words)
{
    memcpy(words->data, (uint32_t[]){2, 10, 21}, 3 * sizeof(uint32_t));
    vkCmdDispatch(commands, 2, 1, 1);
    gpu_run(commands);
    assert_memory_equal(words->data, ((uint32_t[]){2, 20, 42}), 3 * sizeof(uint32_t));
}

static void pipelines_and_caches(void)
{
    static uint8_t data[1 << 16];
    size_t size = sizeof(data);
    struct gpu_buffer words = gpu_buffer(PAGE);
    struct kernel kernel = kernel_bind(1, (struct kernel_binding[]){kernel_buffer(&words)});
    VkPipelineCache first = NEW(PipelineCache, PIPELINE_CACHE, NULL);
    MUST(kernel_compile(&kernel, SPIRV(doubling), &(struct kernel_options){.cache = first}));
    MUST(vkGetPipelineCacheData(gpu.device, first, &size, data));
    VkPipelineCache second = NEW(PipelineCache, PIPELINE_CACHE, NULL, 0, size, data);
    VkPipelineCache third = NEW(PipelineCache, PIPELINE_CACHE, NULL);
    MUST(vkMergePipelineCaches(gpu.device, third, 1, &second));
    MUST(kernel_compile(&kernel, SPIRV(doubling), &(struct kernel_options){.cache = third}));
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &kernel);
    run_doubling(commands, &words);
}

static void pushed_descriptors(void)
{
    struct gpu_buffer words = gpu_buffer(PAGE);
    VkDescriptorSetLayout set =
        lone_binding(VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, TYPE(STORAGE_BUFFER), NULL);
    struct kernel kernel = {kernel_layout(1, &set)};
    MUST(kernel_compile(&kernel, SPIRV(doubling), NULL));
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &kernel);
    VkWriteDescriptorSet write = {STYPE(WRITE_DESCRIPTOR_SET), .descriptorCount = 1, TYPE(STORAGE_BUFFER), NULL,
                                  &(VkDescriptorBufferInfo){words.handle, 0, VK_WHOLE_SIZE}};
    for (int i = 0; i < 40; i++)
        vkCmdPushDescriptorSet(commands, COMPUTE, kernel.layout, 0, 1, &write);
    run_doubling(commands, &words);
}

static void descriptor_buffers(void)
{
    struct gpu_buffer words = gpu_buffer(PAGE), descriptors = addressed_buffer(PAGE, DESCRIPTORS, COHERENT_TYPE, true);
    VkDescriptorSetLayout set = lone_binding(STORED_SET, TYPE(STORAGE_BUFFER), NULL);
    struct kernel kernel = {kernel_layout(1, &set)};
    MUST(kernel_compile(&kernel, SPIRV(doubling),
                        &(struct kernel_options){.flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT}));
    describe_range(descriptors.data, TYPE(STORAGE_BUFFER), address_of(words.handle), PAGE);
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &kernel);
    bind_descriptor_buffer(commands, address_of(descriptors.handle), DESCRIPTORS);
    vkCmdSetDescriptorBufferOffsetsEXT(commands, COMPUTE, kernel.layout, 0, 1, &(uint32_t){0}, &(VkDeviceSize){0});
    run_doubling(commands, &words);
}

static void draws(void)
{
    struct scene scene = scene_create(RGBA8, 96, VK_SAMPLE_COUNT_1_BIT);
    scene.color.loadOp = LOAD_OP(CLEAR);
    draw_quad(&scene, RECT(0, 0, 96, 48), 1);
    assert_int_equal(count_white_pixels(&scene), 96 * 48);
}

static void render_passes(void)
{
    struct scene scene = small_scene(false);
    VkAttachmentDescription attachment = {0, RGBA8, 1, LOAD_OP(CLEAR), STORE_OP(STORE), .finalLayout = GENERAL};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1, &(VkAttachmentReference){0, GENERAL}};
    VkRenderPass pass = NEW(RenderPass, RENDER_PASS, NULL, 0, 1, &attachment, 1, &subpass);
    VkFramebuffer framebuffer = NEW(Framebuffer, FRAMEBUFFER, NULL, 0, pass, 1, &scene.color.imageView, 8, 8, 1);
    VkRenderPassBeginInfo begin = {STYPE(RENDER_PASS_BEGIN_INFO),  NULL, pass, framebuffer, scene.area, 1,
                                   &(VkClearValue){{{1, 1, 1, 1}}}};
    VkCommandBuffer commands = gpu_begin();
    for (int i = 0; i < 10; i++) {
        vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
        vkCmdEndRenderPass(commands);
        gpu_barrier(commands);
    }
    gpu_run(commands);
    assert_int_equal(count_white_pixels(&scene), 64);
}

static void sparse_resources(void)
{
    VkDeviceMemory memory = gpu_allocate(4 * BLOCK, DEVICE_LOCAL_TYPE);
    VkBuffer buffer = unbound_buffer(buffer_info(ALIASED, 4 * BLOCK));
    MUST(bind_bytes(buffer, BLOCK, 2 * BLOCK, memory, 0));
    fill(buffer, 0, VK_WHOLE_SIZE, 7);
    assert_int_equal(read_word(buffer, BLOCK), 7);

    struct gpu_image image = {.info = gpu_image_info(FORMAT(R32_UINT), 256, 128)};
    image.info.flags = FLAG(SPARSE_BINDING) | FLAG(SPARSE_RESIDENCY);
    image.handle = gpu_unbound_image(&image.info);
    MUST(bind_box(image.handle, (VkSparseImageMemoryBind){{COLOR}, {0}, {128, 128, 1}, memory, 3 * BLOCK}));
    gpu_transition(image.handle, image.info.format, UNDEFINED);
    RUN(0, vkCmdClearColorImage(commands, image.handle, GENERAL, &(VkClearColorValue){.uint32 = {9}}, 1,
                                &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1}));
    const uint32_t *texels = (void *)gpu_download(&image, gpu_whole_level(&image, COLOR, 0), 2 * BLOCK);
    assert_memory_equal(&texels[127], ((uint32_t[]){9, 0}), 2 * sizeof(uint32_t));
}

static void external_memory(void)
{
    VkExportMemoryAllocateInfo export = {STYPE(EXPORT_MEMORY_ALLOCATE_INFO), NULL, OPAQUE_FD};
    VkDeviceMemory first = allocate_with(BLOCK, COHERENT_TYPE, &export);
    VkImportMemoryFdInfoKHR import = {STYPE(IMPORT_MEMORY_FD_INFO_KHR), NULL, OPAQUE_FD};
    MUST(vkGetMemoryFdKHR(gpu.device, &(VkMemoryGetFdInfoKHR){STYPE(MEMORY_GET_FD_INFO_KHR), NULL, first, OPAQUE_FD},
                          &import.fd));
    VkDeviceMemory second = allocate_with(BLOCK, COHERENT_TYPE, &import);
    *map_all(first) = 7;
    assert_int_equal(*map_all(second), 7);

    static _Alignas(65536) uint8_t pages[65536];
    VkImportMemoryHostPointerInfoEXT borrow = {STYPE(IMPORT_MEMORY_HOST_POINTER_INFO_EXT), NULL, HOST_POINTER, pages};
    assert_ptr_equal(map_all(allocate_with(sizeof(pages), COHERENT_TYPE, &borrow)), pages);
}

static void external_fences(void)
{
    const VkExternalFenceHandleTypeFlagBits type = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
    VkFence first = NEW(Fence, FENCE, &(VkExportFenceCreateInfo){STYPE(EXPORT_FENCE_CREATE_INFO), NULL, type});
    VkImportFenceFdInfoKHR import = {STYPE(IMPORT_FENCE_FD_INFO_KHR), NULL, new_fence(), 0, type};
    MUST(vkGetFenceFdKHR(gpu.device, &(VkFenceGetFdInfoKHR){STYPE(FENCE_GET_FD_INFO_KHR), NULL, first, type},
                         &import.fd));
    MUST(vkImportFenceFdKHR(gpu.device, &import));
    assert_int_equal(vkWaitForFences(gpu.device, 1, &import.fence, true, 100000), VK_TIMEOUT);
    MUST(vkQueueSubmit(gpu.queues[0], 0, NULL, first));
    MUST(vkWaitForFences(gpu.device, 1, &import.fence, true, UINT64_MAX));
}

static VkResult build_deferred(const struct build *build, VkDeferredOperationKHR operation)
{
    VkResult result = build_run_on_host(build, operation);
    if (result != VK_OPERATION_DEFERRED_KHR)
        return result;
    MUST(vkDeferredOperationJoinKHR(gpu.device, operation));
    return vkGetDeferredOperationResultKHR(gpu.device, operation);
}

static void structures(void)
{
    VkMicromapUsageEXT usage = {1, 0, VK_OPACITY_MICROMAP_FORMAT_2_STATE_EXT};
    struct micromap_build micromap = micromap_prepare(usage, &(uint8_t){1});
    micromap_run(&micromap);
    struct build bottom = build_of_corner();
    build_prepare(&bottom);
    bottom.info.scratchData.hostAddress = rays_buffer(NULL, bottom.sizes.buildScratchSize).data;
    VkDeferredOperationKHR operation;
    MUST(vkCreateDeferredOperationKHR(gpu.device, NULL, &operation));
    gpu_own(VK_OBJECT_TYPE_DEFERRED_OPERATION_KHR, operation);
    MUST(build_run_on_host(&bottom, NULL));
    MUST(build_deferred(&bottom, operation));

    struct gpu_buffer data = rays_buffer(NULL, BLOCK);
    struct structure copy = structure_create(bottom.sizes.accelerationStructureSize, BOTTOM_LEVEL);
    serialise_to(bottom.dst.handle, rays_address(data));
    deserialise(rays_address(data), copy.handle);
    struct structure top = build_now(build_of_top(copy.address));
    tracer_create();
    assert_true(hits_corner(top.handle));
}

static void tensors(void)
{
    const uint32_t words[6] = {1, 2, 3, 4, 5, 6};
    struct tensor tensor = new_tensor(SHAPE(R32_UINT, OPTIMAL, 2, 3));
    upload(&tensor, words);
    struct accessor reader = pushing_accessor((struct accessor){FORMAT(R32_UINT), 2});
    const uint8_t *read;
    RUN(0, read = reach(commands, &reader, tensor.view, AT(1, 1)));
    assert_int_equal(*read, 5);
}

static void swapchains(void)
{
    VkSwapchainCreateInfoKHR info = chain_info(headless_surface(), 64, 64);
    struct chain chain = chain_create(info);
    gpu_own(VK_OBJECT_TYPE_SWAPCHAIN_KHR, chain.handle);
    for (uint32_t frame = 0, index; frame < 2; frame++) {
        MUST(chain_try_acquire(&chain, UINT64_MAX, &index));
        clear_frame(chain.images[index]);
        MUST(chain_present(&chain, index));
    }
}

/* clang-format off */
#define WORKLOAD(name) {#name, name}
/* clang-format on */

const struct workload workloads[] = {
    WORKLOAD(small_objects),        WORKLOAD(transfers),
    WORKLOAD(host_copies),          WORKLOAD(recording_and_submission),
    WORKLOAD(pipelines_and_caches), WORKLOAD(pushed_descriptors),
    WORKLOAD(descriptor_buffers),   WORKLOAD(draws),
    WORKLOAD(render_passes),        WORKLOAD(sparse_resources),
    WORKLOAD(external_memory),      WORKLOAD(external_fences),
    WORKLOAD(structures),           WORKLOAD(tensors),
    WORKLOAD(swapchains),           {0},
};
