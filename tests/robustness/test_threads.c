/* Threads that create, bind, record and submit at once, each on a queue of its own, with every check on. The results
 * are checked here; `make races` runs the same under ThreadSanitizer. */
#include <pthread.h>
#include <stdatomic.h>

#include "robustness/objects.h"
#include "support/rays.h"

#include "doubling.h"
#include "textured.h"

#define ROUND_COUNT 8
#define SIDE_PX 128
#define IMAGE_B ((VkDeviceSize)SIDE_PX * SIDE_PX * sizeof(uint32_t))
#define TEXTURE_WORD 0x80604020

/* The first two draw. */
static const struct {
    uint32_t family, index;
} seats[] = {{0, 0}, {0, 1}, {1, 0}, {2, 0}};

/* What all threads use. */
static struct {
    struct scene scene;
    struct gpu_image texture;
    struct gpu_buffer quad, structures;
    VkPipelineLayout layout; /* of doubling.comp */
    VkPipelineCache cache;
    VkDeviceMemory images, cached; /* each thread has a part of both */
    uint8_t *cached_data;
    VkSemaphore progress[COUNT(seats)];
    VkPrivateDataSlot slot;
    atomic_uint wrong_count;
} all;

struct worker {
    uint32_t seat, round;
    VkQueue queue;
    VkCommandPool pool;
    VkCommandBuffer commands;
    struct kernel kernel;
    /* New in each round */
    VkBuffer buffer, sparse, unwritten;
    VkImage image;
    VkImageView view;
    VkDeviceMemory own;
    uint32_t *words;
};

static VkDeviceSize part_of(const struct worker *w)
{
    return (VkDeviceSize)w->seat * 4 * BLOCK;
}

static bool draws(const struct worker *w)
{
    return seats[w->seat].family == 0;
}

static bool computes(const struct worker *w)
{
    return seats[w->seat].family == 1;
}

static void create_resources(struct worker *w)
{
    VkImageCreateInfo info = gpu_image_info(RGBA8, SIDE_PX, SIDE_PX);
    info.usage |= USAGE(COLOR_ATTACHMENT);
    MUST(vkCreateImage(gpu.device, &info, NULL, &w->image));
    MUST(vkBindImageMemory(gpu.device, w->image, all.images, part_of(w)));
    VkImageViewCreateInfo view = {STYPE(IMAGE_VIEW_CREATE_INFO), .image = w->image, VK_IMAGE_VIEW_TYPE_2D, RGBA8,
                                  .subresourceRange = {COLOR, 0, 1, 0, 1}};
    MUST(vkCreateImageView(gpu.device, &view, NULL, &w->view));
    w->buffer = buffer_at(all.cached, part_of(w), 2 * IMAGE_B);
    w->words = (uint32_t *)(all.cached_data + part_of(w));
    give_name(VK_OBJECT_TYPE_BUFFER, w->buffer, "words");
    MUST(vkSetPrivateData(gpu.device, VK_OBJECT_TYPE_BUFFER, (uintptr_t)w->buffer, all.slot, w->round));

    VkMemoryAllocateFlagsInfo addressed = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL,
                                           VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    MUST(try_allocate(2 * BLOCK, DEVICE_LOCAL_TYPE, &addressed, &w->own));
    w->unwritten = buffer_at(w->own, BLOCK, PAGE);
    VkBufferCreateInfo sparse = buffer_info(RESIDENT, 2 * BLOCK);
    MUST(vkCreateBuffer(gpu.device, &sparse, NULL, &w->sparse));
    VkSparseBufferMemoryBindInfo bind = {w->sparse, 1, &(VkSparseMemoryBind){0, BLOCK, w->own}};
    MUST(vkQueueBindSparse(w->queue, 1, &(VkBindSparseInfo){STYPE(BIND_SPARSE_INFO), .bufferBindCount = 1, &bind},
                           NULL));
    MUST(vkQueueWaitIdle(w->queue));
}

static void destroy_resources(const struct worker *w)
{
    vkDestroyImageView(gpu.device, w->view, NULL);
    vkDestroyImage(gpu.device, w->image, NULL);
    vkDestroyBuffer(gpu.device, w->buffer, NULL);
    vkDestroyBuffer(gpu.device, w->sparse, NULL);
    vkDestroyBuffer(gpu.device, w->unwritten, NULL);
    vkFreeMemory(gpu.device, w->own, NULL);
}

static void record_draw(const struct worker *w)
{
    VkRenderingAttachmentInfo color = {STYPE(RENDERING_ATTACHMENT_INFO), NULL, w->view, GENERAL,
                                       .loadOp = LOAD_OP(CLEAR)};
    vkCmdBeginRendering(w->commands,
                        &(VkRenderingInfo){STYPE(RENDERING_INFO), .renderArea = all.scene.area, 1, 0, 1, &color});
    drawing_use(w->commands, &all.scene.kernel);
    bind_vertices(w->commands, all.quad.handle);
    /* Enough triangles for several threads to share the geometry too. */
    vkCmdDraw(w->commands, 3, 1, 3, 0);
    vkCmdDraw(w->commands, 3, 1200, QUAD_VERTICES, 0);
    vkCmdDraw(w->commands, 3, 1, 0, 0);
    vkCmdEndRendering(w->commands);
}

static void record_dispatch(const struct worker *w, VkBuffer buffer)
{
    kernel_use(w->commands, &w->kernel);
    VkWriteDescriptorSet write = {STYPE(WRITE_DESCRIPTOR_SET), .descriptorCount = 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                  NULL, &(VkDescriptorBufferInfo){buffer, 0, VK_WHOLE_SIZE}};
    vkCmdPushDescriptorSet(w->commands, VK_PIPELINE_BIND_POINT_COMPUTE, all.layout, 0, 1, &write);
    vkCmdDispatch(w->commands, 8, 1, 1);
    gpu_barrier(w->commands);
}

/* Leaves the image's texels in the second half of the buffer. */
static void record_round(const struct worker *w)
{
    VkBufferImageCopy region = {0, .imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = {SIDE_PX, SIDE_PX, 1}};
    MUST(vkResetCommandPool(gpu.device, w->pool, 0));
    MUST(vkBeginCommandBuffer(w->commands, &(VkCommandBufferBeginInfo){STYPE(COMMAND_BUFFER_BEGIN_INFO)}));
    vkCmdBeginDebugUtilsLabelEXT(w->commands, &(VkDebugUtilsLabelEXT){STYPE(DEBUG_UTILS_LABEL_EXT), NULL, "round"});
    vkCmdFillBuffer(w->commands, w->sparse, 0, VK_WHOLE_SIZE, 1);
    vkCmdFillBuffer(w->commands, w->unwritten, 0, sizeof(uint32_t), 1);
    transition(w->commands, w->image, 0, LAYOUT(UNDEFINED), GENERAL);
    if (draws(w) || computes(w)) {
        record_dispatch(w, w->buffer);
        record_dispatch(w, w->sparse);
        /* The one misuse, which takes findings through the threads too. */
        record_dispatch(w, w->unwritten);
    }
    if (draws(w))
        record_draw(w);
    else
        vkCmdCopyBufferToImage(w->commands, w->buffer, w->image, GENERAL, 1, &region);
    gpu_barrier(w->commands);
    region.bufferOffset = IMAGE_B;
    vkCmdCopyImageToBuffer(w->commands, w->image, GENERAL, w->buffer, 1, &region);
    gpu_barrier(w->commands);
    vkCmdEndDebugUtilsLabelEXT(w->commands);
    MUST(vkEndCommandBuffer(w->commands));
}

/* Each round waits for the one before it of the next thread. */
static void submit_round(const struct worker *w)
{
    uint64_t done = w->round + 1;
    VkSemaphoreSubmitInfo wait = {STYPE(SEMAPHORE_SUBMIT_INFO), NULL, all.progress[(w->seat + 1) % COUNT(seats)],
                                  w->round, ALL_STAGES};
    VkSemaphoreSubmitInfo signal = {STYPE(SEMAPHORE_SUBMIT_INFO), NULL, all.progress[w->seat], done, ALL_STAGES};
    VkCommandBufferSubmitInfo commands = {STYPE(COMMAND_BUFFER_SUBMIT_INFO), NULL, w->commands};
    MUST(vkQueueSubmit2(w->queue, 1,
                        &(VkSubmitInfo2){STYPE(SUBMIT_INFO_2), NULL, 0, 1, &wait, 1, &commands, 1, &signal}, NULL));
    MUST(vkWaitSemaphores(gpu.device,
                          &(VkSemaphoreWaitInfo){STYPE(SEMAPHORE_WAIT_INFO), NULL, 0, 1, &signal.semaphore, &done},
                          UINT64_MAX));
}

/* Objects that the device keeps tables of, and copies by the host. */
static void use_other_objects(const struct worker *w)
{
    VkSampler sampler;
    uint8_t descriptor[256];
    MUST(vkCreateSampler(gpu.device, &(VkSamplerCreateInfo){STYPE(SAMPLER_CREATE_INFO)}, NULL, &sampler));
    describe(descriptor, TYPE(SAMPLER), &sampler);
    vkDestroySampler(gpu.device, sampler, NULL);
    VkAccelerationStructureKHR structure = structure_at(all.structures, part_of(w), PAGE, BOTTOM_LEVEL).handle;
    vkDestroyAccelerationStructureKHR(gpu.device, structure, NULL);

    uint32_t word = 0;
    VkImageToMemoryCopy region = {STYPE(IMAGE_TO_MEMORY_COPY), NULL, &word, .imageSubresource = {COLOR, 0, 0, 1},
                                  .imageExtent = {1, 1, 1}};
    MUST(vkCopyImageToMemory(gpu.device, &(VkCopyImageToMemoryInfo){STYPE(COPY_IMAGE_TO_MEMORY_INFO), NULL, 0,
                                                                    all.texture.handle, GENERAL, 1, &region}));
    all.wrong_count += word != TEXTURE_WORD;
}

static void run_round(struct worker *w)
{
    const uint32_t count = IMAGE_B / sizeof(uint32_t);
    create_resources(w);
    VkMappedMemoryRange range = {STYPE(MAPPED_MEMORY_RANGE), NULL, all.cached, part_of(w), 2 * IMAGE_B};
    for (uint32_t i = 0; i < count; i++)
        w->words[i] = i ? i + w->round : count - 1;
    MUST(vkFlushMappedMemoryRanges(gpu.device, 1, &range));
    record_round(w);
    use_other_objects(w);
    submit_round(w);
    MUST(vkInvalidateMappedMemoryRanges(gpu.device, 1, &range));
    for (uint32_t i = 1; i < count; i++)
        if (w->words[count + i] != (draws(w) ? TEXTURE_WORD : (i + w->round) << computes(w)))
            all.wrong_count++;
    destroy_resources(w);
}

static void *work(void *argument)
{
    struct worker *w = argument;
    vkGetDeviceQueue(gpu.device, seats[w->seat].family, seats[w->seat].index, &w->queue);
    VkCommandPoolCreateInfo pool = {STYPE(COMMAND_POOL_CREATE_INFO), .queueFamilyIndex = seats[w->seat].family};
    MUST(vkCreateCommandPool(gpu.device, &pool, NULL, &w->pool));
    VkCommandBufferAllocateInfo commands = {STYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL, w->pool,
                                            .commandBufferCount = 1};
    MUST(vkAllocateCommandBuffers(gpu.device, &commands, &w->commands));
    VkShaderModuleCreateInfo code = {STYPE(SHADER_MODULE_CREATE_INFO), .codeSize = sizeof(doubling_spirv),
                                     doubling_spirv};
    VkComputePipelineCreateInfo pipeline = {
        STYPE(COMPUTE_PIPELINE_CREATE_INFO),
        .stage = {STYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), &code, 0, VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"},
        all.layout};
    for (; w->round < ROUND_COUNT; w->round++) {
        MUST(vkCreateComputePipelines(gpu.device, all.cache, 1, &pipeline, NULL, &w->kernel.pipeline));
        run_round(w);
        vkDestroyPipeline(gpu.device, w->kernel.pipeline, NULL);
    }
    vkDestroyCommandPool(gpu.device, w->pool, NULL);
    return NULL;
}

static void create_scene(void)
{
    struct scene texture = small_scene(true);
    VkImageCreateInfo info = texture.color_image.info;
    info.usage |= USAGE(HOST_TRANSFER);
    all.texture = gpu_image(info);
    scene_redirect(&texture, &all.texture);
    uint32_t texels[64];
    for (size_t i = 0; i < COUNT(texels); i++)
        texels[i] = TEXTURE_WORD;
    gpu_upload(&all.texture, gpu_whole_level(&all.texture, COLOR, 0), texels, sizeof(texels));
    all.scene = scene_create(RGBA8, SIDE_PX, VK_SAMPLE_COUNT_1_BIT);
    all.scene.kernel = kernel_bind_for(DRAWING_STAGES, 1, (struct kernel_binding[]){scene_texture(&texture)});
    struct drawing *drawing = &all.scene.drawing;
    drawing->fragment = STAGE(textured);
    drawing->formats.colorAttachmentCount = 1;
    drawing->formats.pColorAttachmentFormats = &all.scene.color_image.info.format;
    drawing_compile(&all.scene.kernel, drawing);
    struct vertex vertices[2 * QUAD_VERTICES];
    make_quad(vertices, &all.scene, all.scene.area, 0, 1);
    make_quad(vertices + QUAD_VERTICES, &all.scene, RECT(63, 63, 2, 2), 0, 1);
    all.quad = buffer_with(vertices, sizeof(vertices));
}

static void create_shared_objects(void)
{
    create_scene();
    VkDescriptorSetLayout set =
        lone_binding(VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, TYPE(STORAGE_BUFFER), NULL);
    all.layout = kernel_layout(1, &set);
    all.cache = NEW(PipelineCache, PIPELINE_CACHE, NULL);
    all.slot = NEW(PrivateDataSlot, PRIVATE_DATA_SLOT, NULL);
    all.images = gpu_allocate(COUNT(seats) * 4 * BLOCK, DEVICE_LOCAL_TYPE);
    all.cached = gpu_allocate(COUNT(seats) * 4 * BLOCK, NON_COHERENT_TYPE);
    all.structures = rays_buffer(NULL, COUNT(seats) * 4 * BLOCK);
    all.cached_data = map_all(all.cached);
    for (size_t i = 0; i < COUNT(seats); i++)
        all.progress[i] = new_timeline();
}

static void run_workers(const char *checks)
{
    setenv("TUFF_THREADS", "3", 1);
    gpu_open(&(struct gpu_options){.device = "strict", .checks = checks, .with_second_queue = true});
    create_shared_objects();
    pthread_t threads[COUNT(seats)];
    struct worker workers[COUNT(seats)];
    for (uint32_t i = 0; i < COUNT(seats); i++) {
        workers[i] = (struct worker){i};
        assert_int_equal(pthread_create(&threads[i], NULL, work, &workers[i]), 0);
    }
    for (size_t i = 0; i < COUNT(seats); i++)
        pthread_join(threads[i], NULL);
    gpu_close();
    assert_int_equal(all.wrong_count, 0);
}

static void four_queues_with_checks(void **state)
{
    run_workers("all");
    /* The last message may be cut short. */
    strrchr(gpu.findings, '\n')[1] = '\0';
    assert_null(strstr(gpu.findings, "words"));
    RAISES("undefined-read");
}

static void four_queues_without_checks(void **state)
{
    run_workers("off");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(four_queues_with_checks),
        cmocka_unit_test(four_queues_without_checks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
