/* Destroying what work still uses. */
#include <sched.h>

#include "contents/contents_test.h"

#include "loads.h"

enum victim {
    BUFFER,
    BUFFER_VIEW,
    IMAGE,
    IMAGE_VIEW,
    MEMORY,
    VICTIM_COUNT
};

static const char *const rules[VICTIM_COUNT] = {
    "VUID-vkDestroyBuffer-buffer-00922", "VUID-vkDestroyBufferView-bufferView-00936", "VUID-vkDestroyImage-image-01000",
    "VUID-vkDestroyImageView-imageView-01026", "VUID-vkFreeMemory-memory-00677"};

struct scene {
    VkDeviceMemory memory;
    VkBuffer buffer;
    VkBufferView texels;
    VkImage image;
    VkImageView view;
    VkCommandBuffer commands;
    struct gpu_buffer progress; /* is 1 once all else has run */
};

static void record(struct scene *scene)
{
    struct gpu_buffer sum = gpu_buffer(4);
    memset(sum.data, 0, 4);
    struct kernel kernel =
        kernel_bind(3, (struct kernel_binding[]){kernel_buffer(&sum),
                                                 kernel_buffer(&sum),
                                                 {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, .texels = scene->texels}});
    VkSpecializationInfo as_texels = {1, &(VkSpecializationMapEntry){0, 0, 4}, 4, &(uint32_t){4}};
    MUST(kernel_compile(&kernel, SPIRV(loads), &(struct kernel_options){&as_texels}));
    VkRenderingAttachmentInfo color = {STYPE(RENDERING_ATTACHMENT_INFO), NULL, scene->view, GENERAL,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};

    VkCommandBuffer commands = scene->commands = gpu_begin();
    vkCmdFillBuffer(commands, scene->buffer, 0, 256, 1);
    transition(commands, scene->image, 0, LAYOUT(UNDEFINED), GENERAL);
    kernel_use(commands, &kernel);
    vkCmdPushConstants(commands, kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 16, (uint32_t[]){0, 0, 0, 1});
    vkCmdDispatch(commands, 1, 1, 1);
    vkCmdBeginRendering(commands, &(VkRenderingInfo){STYPE(RENDERING_INFO), .renderArea = WHOLE_IMAGE, .layerCount = 1,
                                                     .colorAttachmentCount = 1, .pColorAttachments = &color});
    vkCmdEndRendering(commands);
    vkCmdFillBuffer(commands, scene->progress.handle, 0, 4, 1);
    MUST(vkEndCommandBuffer(commands));
}

static struct scene new_scene(void)
{
    struct scene scene = {.progress = gpu_buffer(4)};
    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkImageCreateInfo info = small_image();
    info.usage |= USAGE(COLOR_ATTACHMENT);
    MUST(vkAllocateMemory(gpu.device, &(VkMemoryAllocateInfo){STYPE(MEMORY_ALLOCATE_INFO), &flags, 2 * GRANULARITY},
                          NULL, &scene.memory));
    scene.buffer = buffer_at(scene.memory, 0, 256);
    scene.image = image_at(scene.memory, GRANULARITY, info);
    MUST(vkCreateBufferView(
        gpu.device,
        &(VkBufferViewCreateInfo){STYPE(BUFFER_VIEW_CREATE_INFO), NULL, 0, scene.buffer, info.format, 0, 256}, NULL,
        &scene.texels));
    MUST(vkCreateImageView(gpu.device,
                           &(VkImageViewCreateInfo){STYPE(IMAGE_VIEW_CREATE_INFO), NULL, 0, scene.image,
                                                    VK_IMAGE_VIEW_TYPE_2D, info.format,
                                                    .subresourceRange = {COLOR, 0, 1, 0, 1}},
                           NULL, &scene.view));
    record(&scene);
    return scene;
}

static void destroy(struct scene *scene, enum victim victim)
{
    vkDestroyBuffer(gpu.device, victim == BUFFER ? scene->buffer : NULL, NULL);
    vkDestroyBufferView(gpu.device, victim == BUFFER_VIEW ? scene->texels : NULL, NULL);
    vkDestroyImage(gpu.device, victim == IMAGE ? scene->image : NULL, NULL);
    vkDestroyImageView(gpu.device, victim == IMAGE_VIEW ? scene->view : NULL, NULL);
    vkFreeMemory(gpu.device, victim == MEMORY ? scene->memory : NULL, NULL);
}

static void destroy_rest(struct scene *scene, enum victim victim)
{
    MUST(vkQueueWaitIdle(gpu.queues[0]));
    for (enum victim other = 0; other < VICTIM_COUNT; other++)
        if (other != victim)
            destroy(scene, other);
}

static VkSemaphore new_timeline(void)
{
    VkSemaphoreTypeCreateInfo type = {STYPE(SEMAPHORE_TYPE_CREATE_INFO), .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    VkSemaphore semaphore;
    MUST(
        vkCreateSemaphore(gpu.device, &(VkSemaphoreCreateInfo){STYPE(SEMAPHORE_CREATE_INFO), &type}, NULL, &semaphore));
    gpu_own(VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    return semaphore;
}

/* The work waits for `wait` and then signals 2. */
static void submit(const struct scene *scene, VkSemaphore timeline, uint64_t wait)
{
    VkTimelineSemaphoreSubmitInfo values = {STYPE(TIMELINE_SEMAPHORE_SUBMIT_INFO), NULL, 1, &wait, 1, &(uint64_t){2}};
    MUST(vkQueueSubmit(gpu.queues[0], 1,
                       &(VkSubmitInfo){STYPE(SUBMIT_INFO), &values, 1, &timeline, &(VkPipelineStageFlags){ALL_STAGES},
                                       1, &scene->commands, 1, &timeline},
                       NULL));
}

static void waiting_first_is_valid(void **state)
{
    struct scene scene = new_scene();
    VkSemaphore timeline = new_timeline();
    submit(&scene, timeline, 0);
    MUST(vkWaitSemaphores(gpu.device,
                          &(VkSemaphoreWaitInfo){STYPE(SEMAPHORE_WAIT_INFO), NULL, 0, 1, &timeline, &(uint64_t){2}},
                          UINT64_MAX));
    for (enum victim victim = 0; victim < VICTIM_COUNT; victim++)
        destroy(&scene, victim);
    IS_SILENT();
}

static void destroying_before_queued_work_breaks_the_rule_and_stops_the_access(void **state)
{
    for (enum victim victim = 0; victim < VICTIM_COUNT; victim++) {
        struct scene scene = new_scene();
        VkSemaphore timeline = new_timeline();
        submit(&scene, timeline, 1);
        destroy(&scene, victim);
        MUST(vkSignalSemaphore(gpu.device, &(VkSemaphoreSignalInfo){STYPE(SEMAPHORE_SIGNAL_INFO), NULL, timeline, 1}));
        destroy_rest(&scene, victim);
        assert_contains(gpu.findings, "use-after-free");
        expect_rule(rules[victim], true, __LINE__);
    }
}

static void the_rule_holds_even_where_the_work_happens_to_be_done(void **state)
{
    for (enum victim victim = 0; victim < VICTIM_COUNT; victim++) {
        struct scene scene = new_scene();
        submit(&scene, new_timeline(), 0);
        while (*(volatile uint32_t *)scene.progress.data != 1)
            sched_yield();
        destroy(&scene, victim);
        destroy_rest(&scene, victim);
        RAISES(rules[victim]);
    }
}

static void a_recorded_command_knows_its_buffer_from_a_later_one_in_its_place(void **state)
{
    struct scene scene = new_scene();
    VkDeviceMemory memory = gpu_allocate(256, DEVICE_LOCAL_TYPE);
    destroy(&scene, BUFFER);
    VkBuffer later = NULL;
    for (int i = 0; i < 10000 && later != scene.buffer; i++) {
        vkDestroyBuffer(gpu.device, later, NULL);
        later = buffer_at(memory, 0, 4);
    }
    assert_ptr_equal(later, scene.buffer);
    gpu_submit_and_wait(scene.commands);
    destroy_rest(&scene, VICTIM_COUNT);
    RAISES("use-after-free");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(waiting_first_is_valid),
        ON_STRICT(destroying_before_queued_work_breaks_the_rule_and_stops_the_access),
        ON_STRICT(the_rule_holds_even_where_the_work_happens_to_be_done),
        ON_STRICT(a_recorded_command_knows_its_buffer_from_a_later_one_in_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
