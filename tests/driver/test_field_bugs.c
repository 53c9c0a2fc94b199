/* Resource bugs that real programs shipped. Each runs once as it was and once fixed. Where the original drew or
 * presented, a compute shader or an indirect dispatch is the reader. */
#include "support/compute.h"
#include "support/rule_test.h"

#include "sum_instances.h"
#include "sum_texels.h"
#include "sum_words.h"
#include "write_ones.h"

#define MIB (UINT64_C(1) << 20)
#define SIDE_PX 24
#define TEXEL_COUNT ((size_t)SIDE_PX * SIDE_PX)
#define WORD_COUNT 64
#define WORDS_B (WORD_COUNT * sizeof(uint32_t))
#define HOST_VISIBLE VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
#define DEVICE_LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define ALL_COMMANDS VK_PIPELINE_STAGE_ALL_COMMANDS_BIT
#define ALL_ACCESS (VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT)
#define COMPUTE_FAMILY 1

/* Every texel and every word that these tests write counts as 1. */
static const VkClearColorValue ones = {.float32 = {1 / 255.0f}};
static const VkImageSubresourceLayers layer = {COLOR, 0, 0, 1};
static const VkExtent3D extent_px = {SIDE_PX, SIDE_PX, 1};

static void name(VkObjectType type, void *handle, const char *text)
{
    MUST(vkSetDebugUtilsObjectNameEXT(gpu.device,
                                      &(VkDebugUtilsObjectNameInfoEXT){STYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), NULL,
                                                                       type, (uintptr_t)handle, text}));
}

static uint64_t round_up(uint64_t value, uint64_t step)
{
    return (value + step - 1) / step * step;
}

/* The caller destroys it. */
static VkBuffer new_buffer(const char *text, VkDeviceSize size_B)
{
    VkBuffer buffer;
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), .size = size_B,
                               .usage = BUFFER_USAGE(TRANSFER_DST) | BUFFER_USAGE(STORAGE_BUFFER) |
                                        BUFFER_USAGE(INDEX_BUFFER) | BUFFER_USAGE(INDIRECT_BUFFER)};
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    name(VK_OBJECT_TYPE_BUFFER, buffer, text);
    return buffer;
}

static VkBuffer unbound_buffer(const char *text, VkDeviceSize size_B)
{
    VkBuffer buffer = new_buffer(text, size_B);
    gpu_own(VK_OBJECT_TYPE_BUFFER, buffer);
    return buffer;
}

static VkMemoryRequirements buffer_needs(VkBuffer buffer)
{
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
    return needs;
}

static VkMemoryRequirements image_needs(VkImage image)
{
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu.device, image, &needs);
    return needs;
}

static VkDeviceMemory allocate_for(VkMemoryRequirements needs, VkMemoryPropertyFlags wanted)
{
    return gpu_allocate(needs.size, gpu_memory_type(needs.memoryTypeBits, wanted, 0));
}

/* In the first host-visible type, as a program gets it that does not insist on coherence. */
static struct gpu_buffer host_buffer(const char *text, VkDeviceSize size_B)
{
    struct gpu_buffer buffer = gpu_buffer_in(size_B, gpu_memory_type(UINT32_MAX, HOST_VISIBLE, 0));
    name(VK_OBJECT_TYPE_BUFFER, buffer.handle, text);
    return buffer;
}

static VkMappedMemoryRange mapped_range(VkDeviceMemory memory, VkDeviceSize size_B)
{
    return (VkMappedMemoryRange){STYPE(MAPPED_MEMORY_RANGE), NULL, memory, 0, size_B};
}

static void flush(VkDeviceMemory memory)
{
    VkMappedMemoryRange range = mapped_range(memory, VK_WHOLE_SIZE);
    MUST(vkFlushMappedMemoryRanges(gpu.device, 1, &range));
}

static void invalidate(VkDeviceMemory memory, VkDeviceSize size_B)
{
    VkMappedMemoryRange range = mapped_range(memory, size_B);
    MUST(vkInvalidateMappedMemoryRanges(gpu.device, 1, &range));
}

static void write_ones(void *data, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ((uint32_t *)data)[i] = 1;
}

static VkImageCreateInfo picture_info(void)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, SIDE_PX, SIDE_PX);
    info.usage |= USAGE(SAMPLED) | USAGE(COLOR_ATTACHMENT);
    return info;
}

/* In the general layout, and never written. */
static struct gpu_image picture(const char *text)
{
    struct gpu_image image = gpu_image(picture_info());
    name(VK_OBJECT_TYPE_IMAGE, image.handle, text);
    return image;
}

/* With no transition yet. */
static struct gpu_image linear_picture(const char *text, VkImageLayout layout, VkMemoryPropertyFlags wanted)
{
    struct gpu_image image = {.info = gpu_image_info(RGBA8, SIDE_PX, SIDE_PX)};
    image.info.usage |= USAGE(SAMPLED);
    image.info.tiling = VK_IMAGE_TILING_LINEAR;
    image.info.initialLayout = layout;
    image.handle = gpu_unbound_image(&image.info);
    name(VK_OBJECT_TYPE_IMAGE, image.handle, text);
    image.memory = allocate_for(image_needs(image.handle), wanted);
    MUST(vkBindImageMemory(gpu.device, image.handle, image.memory, 0));
    return image;
}

static uint8_t *map_rows(const struct gpu_image *image, VkDeviceSize *row_pitch_B)
{
    VkSubresourceLayout layout;
    uint8_t *data;
    vkGetImageSubresourceLayout(gpu.device, image->handle, &(VkImageSubresource){COLOR}, &layout);
    MUST(vkMapMemory(gpu.device, image->memory, 0, VK_WHOLE_SIZE, 0, (void **)&data));
    *row_pitch_B = layout.rowPitch;
    return data + layout.offset;
}

static void clear(VkImage image)
{
    VkCommandBuffer commands = gpu_begin();
    vkCmdClearColorImage(commands, image, GENERAL, &ones, 1, &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1});
    gpu_run(commands);
}

static void fill(VkBuffer buffer)
{
    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 1);
    gpu_run(commands);
}

static void blit(const struct gpu_image *from, const struct gpu_image *to)
{
    const VkImageBlit whole = {layer, {{0}, {SIDE_PX, SIDE_PX, 1}}, layer, {{0}, {SIDE_PX, SIDE_PX, 1}}};
    VkCommandBuffer commands = gpu_begin();
    vkCmdBlitImage(commands, from->handle, GENERAL, to->handle, GENERAL, 1, &whole, VK_FILTER_LINEAR);
    gpu_run(commands);
}

/* A render pass with no draw, over the first `rows` rows. It ends in the general layout. */
static void render(const struct gpu_image *target, VkImageLayout from, VkAttachmentLoadOp load, uint32_t rows)
{
    VkAttachmentDescription attachment = {
        .format = RGBA8, .samples = 1, .loadOp = load, .initialLayout = from, .finalLayout = GENERAL};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                    .pColorAttachments = &(VkAttachmentReference){0, LAYOUT(COLOR_ATTACHMENT_OPTIMAL)}};
    VkRenderPassBeginInfo begin = {STYPE(RENDER_PASS_BEGIN_INFO), .renderArea.extent = {SIDE_PX, rows},
                                   .clearValueCount = 1, .pClearValues = &(VkClearValue){ones}};
    VkRenderPassCreateInfo pass = {STYPE(RENDER_PASS_CREATE_INFO), NULL, 0, 1, &attachment, 1, &subpass};
    MUST(vkCreateRenderPass(gpu.device, &pass, NULL, &begin.renderPass));
    gpu_own(VK_OBJECT_TYPE_RENDER_PASS, begin.renderPass);
    VkImageView view = gpu_view(target, VK_IMAGE_VIEW_TYPE_2D, COLOR);
    VkFramebufferCreateInfo frame = {
        STYPE(FRAMEBUFFER_CREATE_INFO), NULL, 0, begin.renderPass, 1, &view, SIDE_PX, SIDE_PX, 1};
    MUST(vkCreateFramebuffer(gpu.device, &frame, NULL, &begin.framebuffer));
    gpu_own(VK_OBJECT_TYPE_FRAMEBUFFER, begin.framebuffer);

    VkCommandBuffer commands = gpu_begin();
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
    gpu_run(commands);
}

/* A shader that adds up what it reads. */
struct reader {
    struct kernel kernel;
    const uint32_t *total;
};

static struct reader reader_of(const uint32_t *code, size_t size, const struct kernel_binding *source)
{
    struct gpu_buffer total = gpu_buffer(sizeof(uint32_t));
    memset(total.data, 0, total.size);
    struct kernel_binding bindings[] = {source ? *source : kernel_buffer(&total), kernel_buffer(&total)};
    return (struct reader){kernel_create(code, size, source ? 2 : 1, bindings), (const uint32_t *)total.data};
}

static struct reader word_reader(VkBuffer buffer)
{
    struct kernel_binding source = kernel_buffer(&(struct gpu_buffer){buffer});
    return reader_of(SPIRV(sum_words), &source);
}

static uint32_t sum_words(VkBuffer buffer)
{
    struct reader reader = word_reader(buffer);
    kernel_run(&reader.kernel, 1, 1, 1);
    return *reader.total;
}

static uint32_t sum_texels(const struct gpu_image *image)
{
    struct kernel_binding source = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                    .image = {NULL, gpu_view(image, VK_IMAGE_VIEW_TYPE_2D, COLOR), GENERAL}};
    MUST(vkCreateSampler(gpu.device, &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO)}, NULL, &source.image.sampler));
    gpu_own(VK_OBJECT_TYPE_SAMPLER, source.image.sampler);
    struct reader reader = reader_of(SPIRV(sum_texels), &source);
    kernel_run(&reader.kernel, SIDE_PX / 8, SIDE_PX / 8, 1);
    return *reader.total;
}

/* The bugs. Each returns whether the program got what it wanted. */

static bool rows_addressed_by_width(bool is_fixed)
{
    struct gpu_image texture = linear_picture("texture", LAYOUT(PREINITIALIZED), COHERENT);
    VkDeviceSize row_pitch_B;
    uint8_t *data = map_rows(&texture, &row_pitch_B);
    for (size_t y = 0; y < SIDE_PX; y++)
        write_ones(data + y * (is_fixed ? row_pitch_B : SIDE_PX * sizeof(uint32_t)), SIDE_PX);
    gpu_transition(texture.handle, RGBA8, LAYOUT(PREINITIALIZED));
    return sum_texels(&texture) == TEXEL_COUNT;
}

static bool coherence_preferred_but_not_granted(bool is_fixed)
{
    struct gpu_buffer staging = host_buffer("staging", TEXEL_COUNT * sizeof(uint32_t));
    struct gpu_image atlas = picture("atlas");
    write_ones(staging.data, TEXEL_COUNT);
    if (is_fixed)
        flush(staging.memory);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBufferToImage(commands, staging.handle, atlas.handle, GENERAL, 1,
                           &(VkBufferImageCopy){.imageSubresource = layer, .imageExtent = extent_px});
    gpu_run(commands);
    return sum_texels(&atlas) == TEXEL_COUNT;
}

static bool host_clear_not_flushed(bool is_fixed)
{
    struct gpu_buffer counters = host_buffer("counters", WORDS_B);
    memset(counters.data, 0, counters.size);
    if (is_fixed)
        flush(counters.memory);
    return sum_words(counters.handle) == 0;
}

static bool screenshot_not_invalidated(bool is_fixed)
{
    struct gpu_image screen = picture("screen"), shot = linear_picture("shot", LAYOUT(UNDEFINED), HOST_VISIBLE);
    clear(screen.handle);
    gpu_transition(shot.handle, RGBA8, LAYOUT(UNDEFINED));
    blit(&screen, &shot);

    VkDeviceSize row_pitch_B;
    const uint8_t *data = map_rows(&shot, &row_pitch_B);
    if (is_fixed)
        invalidate(shot.memory, VK_WHOLE_SIZE);
    uint32_t total = 0;
    for (size_t y = 0; y < SIDE_PX; y++)
        for (size_t x = 0; x < SIDE_PX; x++)
            total += data[y * row_pitch_B + 4 * x];
    vkUnmapMemory(gpu.device, shot.memory);
    return total == TEXEL_COUNT;
}

static bool invalidated_range_ends_off_the_atom(bool is_fixed)
{
    const VkDeviceSize used_B = 1000;
    struct gpu_buffer readback = host_buffer("readback", 4096);
    fill(readback.handle);
    invalidate(readback.memory, is_fixed ? round_up(used_B, gpu.properties.limits.nonCoherentAtomSize) : used_B);
    return readback.data[used_B - sizeof(uint32_t)] == 1;
}

static bool indices_in_the_last_page_of_an_image(bool is_fixed)
{
    VkImageCreateInfo info = picture_info();
    info.extent = (VkExtent3D){160, 160, 1};
    VkImage target = gpu_unbound_image(&info);
    VkBuffer indices = unbound_buffer("indices", WORDS_B);
    name(VK_OBJECT_TYPE_IMAGE, target, "target");
    VkMemoryRequirements both = image_needs(target), needs = buffer_needs(indices);
    VkDeviceSize offset_B =
        round_up(both.size, is_fixed ? gpu.properties.limits.bufferImageGranularity : needs.alignment);
    both.size = offset_B + needs.size;
    VkDeviceMemory block = allocate_for(both, DEVICE_LOCAL);
    MUST(vkBindImageMemory(gpu.device, target, block, 0));
    MUST(vkBindBufferMemory(gpu.device, indices, block, offset_B));

    /* The image is older than the indices, and is written again in each frame. */
    gpu_transition(target, RGBA8, LAYOUT(UNDEFINED));
    clear(target);
    fill(indices);
    gpu_transition(target, RGBA8, LAYOUT(UNDEFINED));
    clear(target);
    return sum_words(indices) == WORD_COUNT;
}

/* Type 0 of `strict` holds everything, so the constant here is that of the first host-visible type. */
static bool memory_type_bits_ignored(bool is_fixed)
{
    VkImageCreateInfo info = picture_info();
    VkImage image = gpu_unbound_image(&info);
    VkMemoryRequirements needs = image_needs(image);
    uint32_t type = is_fixed ? gpu_memory_type(needs.memoryTypeBits, 0, 0) : 1;
    return vkBindImageMemory(gpu.device, image, gpu_allocate(needs.size, type), 0) == VK_SUCCESS;
}

static bool large_allocations_from_the_small_heap(bool is_fixed)
{
    uint32_t type = gpu_memory_type(UINT32_MAX, is_fixed ? DEVICE_LOCAL : DEVICE_LOCAL | HOST_VISIBLE, 0);
    for (int i = 0; i < 3; i++) {
        VkDeviceMemory memory;
        VkMemoryAllocateInfo info = {STYPE(MEMORY_ALLOCATE_INFO), NULL, 100 * MIB, type};
        VkResult result = vkAllocateMemory(gpu.device, &info, NULL, &memory);
        if (result != VK_SUCCESS) {
            assert_int_equal(result, VK_ERROR_OUT_OF_DEVICE_MEMORY);
            return false;
        }
        gpu_own(VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    }
    return true;
}

static bool an_allocation_for_every_object(bool is_fixed)
{
    const uint32_t object_count = 5000, per_block = is_fixed ? 100 : 1;
    VkDeviceMemory block = VK_NULL_HANDLE;
    for (uint32_t i = 0; i < object_count; i++) {
        VkBuffer buffer = unbound_buffer("mesh", WORDS_B);
        VkMemoryRequirements needs = buffer_needs(buffer);
        VkDeviceSize stride_B = round_up(needs.size, needs.alignment);
        if (i % per_block == 0) {
            VkMemoryAllocateInfo info = {STYPE(MEMORY_ALLOCATE_INFO), NULL, per_block * stride_B,
                                         gpu_memory_type(needs.memoryTypeBits, DEVICE_LOCAL, 0)};
            if (vkAllocateMemory(gpu.device, &info, NULL, &block) != VK_SUCCESS)
                return false;
            gpu_own(VK_OBJECT_TYPE_DEVICE_MEMORY, block);
        }
        MUST(vkBindBufferMemory(gpu.device, buffer, block, i % per_block * stride_B));
    }
    return true;
}

static bool suballocated_by_the_descriptor_alignment(bool is_fixed)
{
    VkBuffer first = unbound_buffer("first", 12), second = unbound_buffer("second", 12);
    VkMemoryRequirements needs = buffer_needs(first);
    VkDeviceMemory block = gpu_allocate(MIB, gpu_memory_type(needs.memoryTypeBits, DEVICE_LOCAL, 0));
    VkDeviceSize offset_B = is_fixed ? round_up(needs.size, buffer_needs(second).alignment)
                                     : round_up(12, gpu.properties.limits.minStorageBufferOffsetAlignment);
    MUST(vkBindBufferMemory(gpu.device, first, block, 0));
    return vkBindBufferMemory(gpu.device, second, block, offset_B) == VK_SUCCESS;
}

static bool second_pass_begun_from_undefined(bool is_fixed)
{
    struct gpu_image scene = picture("scene");
    render(&scene, LAYOUT(UNDEFINED), VK_ATTACHMENT_LOAD_OP_CLEAR, SIDE_PX);
    render(&scene, is_fixed ? GENERAL : LAYOUT(UNDEFINED), VK_ATTACHMENT_LOAD_OP_CLEAR, SIDE_PX / 3);
    return sum_texels(&scene) == TEXEL_COUNT;
}

static bool barrier_from_undefined_in_every_frame(bool is_fixed)
{
    struct gpu_image canvas = picture("canvas"), screen = picture("screen");
    clear(canvas.handle);
    bool is_right = true;
    for (int frame = 0; frame < 3; frame++) {
        gpu_transition(canvas.handle, RGBA8, is_fixed ? GENERAL : LAYOUT(UNDEFINED));
        gpu_transition(screen.handle, RGBA8, LAYOUT(UNDEFINED));
        blit(&canvas, &screen);
        is_right &= sum_texels(&screen) == TEXEL_COUNT;
    }
    return is_right;
}

static bool pass_restarted_with_dont_care(bool is_fixed)
{
    struct gpu_image scene = picture("scene");
    render(&scene, LAYOUT(UNDEFINED), VK_ATTACHMENT_LOAD_OP_CLEAR, SIDE_PX);
    render(&scene, GENERAL, is_fixed ? VK_ATTACHMENT_LOAD_OP_LOAD : VK_ATTACHMENT_LOAD_OP_DONT_CARE, SIDE_PX);
    return sum_texels(&scene) == TEXEL_COUNT;
}

static bool placeholder_never_written(bool is_fixed)
{
    struct gpu_image placeholder = picture("placeholder");
    if (is_fixed)
        clear(placeholder.handle);
    return sum_texels(&placeholder) == TEXEL_COUNT;
}

static void hand_over(VkCommandBuffer commands, VkBuffer buffer)
{
    VkBufferMemoryBarrier barrier = {STYPE(BUFFER_MEMORY_BARRIER),
                                     NULL,
                                     VK_ACCESS_MEMORY_WRITE_BIT,
                                     ALL_ACCESS,
                                     COMPUTE_FAMILY,
                                     0,
                                     buffer,
                                     0,
                                     VK_WHOLE_SIZE};
    vkCmdPipelineBarrier(commands, ALL_COMMANDS, ALL_COMMANDS, 0, 0, NULL, 1, &barrier, 0, NULL);
}

static bool particles_read_by_another_family(bool is_fixed)
{
    VkBuffer particles = unbound_buffer("particles", WORDS_B);
    MUST(vkBindBufferMemory(gpu.device, particles, allocate_for(buffer_needs(particles), DEVICE_LOCAL), 0));
    struct kernel_binding target = kernel_buffer(&(struct gpu_buffer){particles});
    struct kernel simulation = kernel_create(SPIRV(write_ones), 1, &target);
    struct reader reader = word_reader(particles);

    VkCommandBuffer commands = gpu_begin_on(COMPUTE_FAMILY);
    kernel_use(commands, &simulation);
    vkCmdDispatch(commands, 1, 1, 1);
    if (is_fixed)
        hand_over(commands, particles);
    gpu_barrier(commands);
    MUST(vkEndCommandBuffer(commands));
    VkSubmitInfo submit = {STYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands};
    MUST(vkQueueSubmit(gpu.queues[COMPUTE_FAMILY], 1, &submit, VK_NULL_HANDLE));
    MUST(vkQueueWaitIdle(gpu.queues[COMPUTE_FAMILY]));

    commands = gpu_begin();
    if (is_fixed)
        hand_over(commands, particles);
    kernel_use(commands, &reader.kernel);
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_run(commands);
    return *reader.total == WORD_COUNT;
}

static bool depth_transition_over_an_indirect_buffer(bool is_fixed)
{
    VkImageCreateInfo info = gpu_image_info(FORMAT(D32_SFLOAT), SIDE_PX, SIDE_PX);
    info.usage = USAGE(DEPTH_STENCIL_ATTACHMENT);
    VkImage depth = gpu_unbound_image(&info);
    VkBuffer arguments = unbound_buffer("arguments", sizeof(VkDispatchIndirectCommand));
    name(VK_OBJECT_TYPE_IMAGE, depth, "depth");
    VkDeviceMemory heap = allocate_for(image_needs(depth), DEVICE_LOCAL);
    MUST(vkBindImageMemory(gpu.device, depth, heap, 0));
    MUST(vkBindBufferMemory(gpu.device, arguments, heap, 0));
    struct gpu_buffer words = gpu_buffer(WORDS_B);
    write_ones(words.data, WORD_COUNT);
    struct reader reader = word_reader(words.handle);

    if (is_fixed)
        gpu_transition(depth, info.format, LAYOUT(UNDEFINED));
    fill(arguments);
    if (!is_fixed)
        gpu_transition(depth, info.format, LAYOUT(UNDEFINED));
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &reader.kernel);
    vkCmdDispatchIndirect(commands, arguments, 0);
    gpu_run(commands);
    return *reader.total == WORD_COUNT;
}

static bool instances_past_a_buffer_by_address(bool is_fixed)
{
    const uint32_t instance_count = 50, capacity = is_fixed ? instance_count : instance_count - 1;
    struct gpu_buffer instances = gpu_buffer(capacity * sizeof(uint32_t));
    name(VK_OBJECT_TYPE_BUFFER, instances.handle, "instances");
    write_ones(instances.data, capacity);
    VkDeviceAddress address = vkGetBufferDeviceAddress(
        gpu.device, &(VkBufferDeviceAddressInfo){STYPE(BUFFER_DEVICE_ADDRESS_INFO), .buffer = instances.handle});
    struct reader reader = reader_of(SPIRV(sum_instances), NULL);

    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &reader.kernel);
    vkCmdPushConstants(commands, reader.kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(address), &address);
    vkCmdDispatch(commands, instance_count, 1, 1);
    gpu_run(commands);
    return *reader.total == instance_count;
}

static bool buffer_destroyed_before_queued_work(bool is_fixed)
{
    VkBuffer mesh = new_buffer("mesh", WORDS_B);
    MUST(vkBindBufferMemory(gpu.device, mesh, allocate_for(buffer_needs(mesh), DEVICE_LOCAL), 0));
    fill(mesh);
    struct reader reader = word_reader(mesh);
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &reader.kernel);
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_barrier(commands);
    MUST(vkEndCommandBuffer(commands));

    /* The semaphore stands for the earlier frames that keep the queue busy. */
    VkSemaphore gate;
    VkSemaphoreTypeCreateInfo timeline = {STYPE(SEMAPHORE_TYPE_CREATE_INFO), NULL, VK_SEMAPHORE_TYPE_TIMELINE};
    MUST(vkCreateSemaphore(gpu.device, &(VkSemaphoreCreateInfo){STYPE(SEMAPHORE_CREATE_INFO), &timeline}, NULL, &gate));
    gpu_own(VK_OBJECT_TYPE_SEMAPHORE, gate);
    VkTimelineSemaphoreSubmitInfo values = {STYPE(TIMELINE_SEMAPHORE_SUBMIT_INFO), NULL, 1, &(uint64_t){1}};
    VkSubmitInfo submit = {STYPE(SUBMIT_INFO), &values, 1, &gate, &(VkPipelineStageFlags){ALL_COMMANDS}, 1, &commands};
    MUST(vkQueueSubmit(gpu.queues[0], 1, &submit, VK_NULL_HANDLE));
    if (!is_fixed)
        vkDestroyBuffer(gpu.device, mesh, NULL);
    MUST(vkSignalSemaphore(gpu.device, &(VkSemaphoreSignalInfo){STYPE(SEMAPHORE_SIGNAL_INFO), NULL, gate, 1}));
    MUST(vkQueueWaitIdle(gpu.queues[0]));
    if (is_fixed)
        vkDestroyBuffer(gpu.device, mesh, NULL);
    return *reader.total == WORD_COUNT;
}

static bool d24s8_assumed(bool is_fixed)
{
    VkImageCreateInfo info = gpu_image_info(FORMAT(D24_UNORM_S8_UINT), SIDE_PX, SIDE_PX);
    info.usage = USAGE(DEPTH_STENCIL_ATTACHMENT);
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(gpu.physical, info.format, &properties);
    if (is_fixed && !(properties.optimalTilingFeatures & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT))
        info.format = D32S8;
    return gpu_unbound_image(&info);
}

static bool disjoint_image_bound_as_a_whole(bool is_fixed)
{
    VkImageCreateInfo info = gpu_image_info(NV12, SIDE_PX, SIDE_PX);
    info.flags = FLAG(DISJOINT);
    VkImage frame = gpu_unbound_image(&info);
    if (!is_fixed)
        return vkBindImageMemory(gpu.device, frame, gpu_allocate(MIB, 0), 0) == VK_SUCCESS;

    VkBindImagePlaneMemoryInfo planes[2];
    VkBindImageMemoryInfo binds[COUNT(planes)];
    for (uint32_t i = 0; i < COUNT(planes); i++) {
        VkImagePlaneMemoryRequirementsInfo plane = {STYPE(IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO), NULL, PLANE(0) << i};
        VkMemoryRequirements2 needs = {STYPE(MEMORY_REQUIREMENTS_2)};
        vkGetImageMemoryRequirements2(
            gpu.device, &(VkImageMemoryRequirementsInfo2){STYPE(IMAGE_MEMORY_REQUIREMENTS_INFO_2), &plane, frame},
            &needs);
        planes[i] = (VkBindImagePlaneMemoryInfo){STYPE(BIND_IMAGE_PLANE_MEMORY_INFO), NULL, plane.planeAspect};
        binds[i] = (VkBindImageMemoryInfo){STYPE(BIND_IMAGE_MEMORY_INFO), &planes[i], frame,
                                           allocate_for(needs.memoryRequirements, DEVICE_LOCAL)};
    }
    return vkBindImageMemory2(gpu.device, COUNT(binds), binds) == VK_SUCCESS;
}

struct field_bug {
    const char *name;
    bool (*run)(bool is_fixed);
    bool spoils_result;
    const char *id;       /* NULL where a note tells, and no finding */
    const char *words[3]; /* that the messages hold */
    const char *other_id; /* which is raised too */
    bool needs_plain;
};

#define SPOILS(function) #function, function, true
#define FORGIVEN(function) #function, function, false

static struct field_bug bugs[] = {
    {SPOILS(rows_addressed_by_width), "undefined-read", {"sampled image \"texture\"", "never written"}},
    {SPOILS(coherence_preferred_but_not_granted), "missing-flush", {"image \"atlas\"", "wrote buffer \"staging\""}},
    {SPOILS(host_clear_not_flushed), "missing-flush", {"read buffer \"counters\"", "lost at vkMapMemory"}},
    {SPOILS(screenshot_not_invalidated), "missing-invalidate", {"image \"shot\"", "lost at vkCmdBlitImage"}},
    {FORGIVEN(invalidated_range_ends_off_the_atom), "VUID-VkMappedMemoryRange-size-01390", {"1000", "256"}},
    {SPOILS(indices_in_the_last_page_of_an_image), "granularity-conflict", {"buffer \"indices\"", "image \"target\""}},
    {FORGIVEN(memory_type_bits_ignored), "VUID-vkBindImageMemory-memory-01047", {"type 1"}},
    {SPOILS(large_allocations_from_the_small_heap), NULL, {"heap 2, which holds 256 MiB"}},
    {SPOILS(an_allocation_for_every_object), "VUID-vkAllocateMemory-maxMemoryAllocationCount-04101", {"4096"}},
    /* On `strict` the two alignments are equal, which makes this program valid. */
    {FORGIVEN(suballocated_by_the_descriptor_alignment),
     "VUID-vkBindBufferMemory-None-10739",
     {"16", "64"},
     .needs_plain = true},
    {SPOILS(second_pass_begun_from_undefined), "undefined-read", {"lost at vkCmdBeginRenderPass", "from UNDEFINED"}},
    {SPOILS(barrier_from_undefined_in_every_frame),
     "undefined-read",
     {"sampled image \"screen\"", "lost at vkCmdPipelineBarrier", "contents of image \"canvas\""}},
    {SPOILS(pass_restarted_with_dont_care), "undefined-read", {"lost at vkCmdBeginRenderPass", "LOAD_OP_DONT_CARE"}},
    {SPOILS(placeholder_never_written), "undefined-read", {"image \"placeholder\"", "never written"}},
    {FORGIVEN(particles_read_by_another_family), "missing-ownership-transfer", {"buffer \"particles\"", "family 1"}},
    {SPOILS(depth_transition_over_an_indirect_buffer),
     "alias-clobber",
     {"vkCmdDispatchIndirect", "lost at vkCmdPipelineBarrier", "image \"depth\""}},
    {SPOILS(instances_past_a_buffer_by_address), "out-of-bounds", {"buffer \"instances\"", "offset 196"}},
    {SPOILS(buffer_destroyed_before_queued_work),
     "use-after-free",
     {"buffer \"mesh\"", "freed at vkDestroyBuffer"},
     "VUID-vkDestroyBuffer-buffer-00922"},
    {FORGIVEN(d24s8_assumed), "VUID-VkImageCreateInfo-imageCreateMaxMipLevels-02251", {"D24_UNORM_S8_UINT"}},
    {FORGIVEN(disjoint_image_bound_as_a_whole), "VUID-vkBindImageMemory-image-01608"},
};

static bool has_id(const char *line, const char *id)
{
    return id && strncmp(line, id, strlen(id)) == 0 && line[strlen(id)] == ':';
}

static void is_named_and_its_twin_is_silent(void **state)
{
    const struct field_bug *bug = *state;
    bool is_right = bug->run(true);
    gpu_release_objects();
    assert_string_equal(gpu.findings, "");
    assert_string_equal(gpu.notes, "");
    assert_true(is_right);

    is_right = bug->run(false);
    gpu_release_objects();
    for (const char *line = gpu.findings; *line; line += strcspn(line, "\n") + !!strchr(line, '\n'))
        if (!has_id(line, bug->id) && !has_id(line, bug->other_id))
            fail_msg("another finding was raised:\n%s", gpu.findings);
    if (bug->id)
        assert_contains(gpu.findings, bug->id);
    if (bug->other_id)
        assert_contains(gpu.findings, bug->other_id);
    const char *messages = bug->id ? gpu.findings : gpu.notes;
    for (size_t i = 0; i < COUNT(bug->words) && bug->words[i]; i++)
        assert_contains(messages, bug->words[i]);
    if (bug->spoils_result)
        assert_false(is_right);
    gpu_forget_messages();
}

int main(void)
{
    struct CMUnitTest tests[COUNT(bugs)];
    for (size_t i = 0; i < COUNT(bugs); i++)
        tests[i] =
            (struct CMUnitTest){bugs[i].name, is_named_and_its_twin_is_silent,
                                bugs[i].needs_plain ? open_plain : open_strict, close_without_findings, &bugs[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
