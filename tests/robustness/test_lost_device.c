/* Shaders that never end, and the device that they lose. */
#include <time.h>

#include "robustness/objects.h"
#include "wsi/fixture.h"

#include "endless_fragments.h"
#include "endless_groups.h"
#include "endless_vertices.h"

#define LOST VK_ERROR_DEVICE_LOST
#define FOREVER UINT64_MAX
#define MOST_GROUPS 65535

/* Of endless_groups.comp. */
enum way {
    EMPTY_LOOP,
    IN_ONE_LANE,
    AROUND_A_BARRIER,
    COUNTING_PAST_THE_END,
    NESTED_CONSTANT_LOOPS,
    COUNTER_HELD_BACK,
    ENDS,
};

static VkResult expected_error;

static bool accept_loss(VkResult result, const char *call)
{
    assert_int_equal(result, expected_error);
    return false;
}

static void open_with_limit(const char *checks, const char *seconds)
{
    setenv("TUFF_SHADER_TIMEOUT", seconds, 1);
    gpu_open(&(struct gpu_options){.device = "strict", .checks = checks});
    gpu.on_error = accept_loss;
    expected_error = VK_SUCCESS;
}

static void close_lost(const char *message)
{
    assert_int_equal(vkDeviceWaitIdle(gpu.device), LOST);
    assert_contains(gpu.notes, "VK_ERROR_DEVICE_LOST: ");
    assert_contains(gpu.notes, message);
    assert_null(strstr(gpu.notes + 1, "VK_ERROR_DEVICE_LOST"));
    expected_error = LOST;
    gpu_close();
    assert_string_equal(gpu.findings, "");
}

static struct kernel kernel_that_goes(uint32_t way)
{
    struct gpu_buffer data = buffer_with((uint32_t[2]){0}, 2 * sizeof(uint32_t));
    struct kernel kernel = kernel_bind(1, (struct kernel_binding[]){kernel_buffer(&data)});
    VkSpecializationInfo constants = {1, &(VkSpecializationMapEntry){.size = sizeof(way)}, sizeof(way), &way};
    MUST(kernel_compile(&kernel, SPIRV(endless_groups), &(struct kernel_options){&constants}));
    return kernel;
}

static void each_kind_of_loop_is_stopped(void **state)
{
    for (enum way way = 0; way < ENDS; way++) {
        open_with_limit(way % 2 ? "off" : "all", "0.02");
        struct kernel kernel = kernel_that_goes(way);
        expected_error = LOST;
        kernel_run(&kernel, MOST_GROUPS, MOST_GROUPS, MOST_GROUPS);
        close_lost("did not end within 0.02 s");
    }
}

static void the_message_names_the_pipeline_and_the_call(void **state)
{
    open_with_limit("all", "0.02");
    struct kernel kernel = kernel_that_goes(EMPTY_LOOP);
    give_name(VK_OBJECT_TYPE_PIPELINE, kernel.pipeline, "spin");
    expected_error = LOST;
    kernel_run(&kernel, 1, 1, 1);
    close_lost("a workgroup of the compute shader of \"spin\" at vkCmdDispatch in kernel_run (compute.c:");
}

static void draws_are_stopped(void **state)
{
    for (int i = 0; i < 4; i++) {
        bool is_in_vertices = i % 2;
        open_with_limit(i / 2 ? "off" : "all", "0.02");
        struct scene scene = scene_create(RGBA8, 256, VK_SAMPLE_COUNT_1_BIT);
        *(is_in_vertices ? &scene.drawing.vertex : &scene.drawing.fragment) =
            is_in_vertices ? STAGE(endless_vertices) : STAGE(endless_fragments);
        VkBuffer quad = whole_quad(&scene).handle;
        expected_error = LOST;
        IN_SCENE(&scene, (bind_vertices(commands, quad), vkCmdDraw(commands, QUAD_VERTICES, 5, 0, 0)));
        close_lost(is_in_vertices ? "the vertex shader" : "the fragment shader");
    }
}

/* Work on the second queue waits for a signal that never comes, and the first never ends. */
static void block_two_queues(VkSemaphore timeline, VkBuffer written_after)
{
    struct kernel kernel = kernel_that_goes(EMPTY_LOOP);
    VkSemaphoreSubmitInfo wait = {STYPE(SEMAPHORE_SUBMIT_INFO), NULL, timeline, 1, ALL_STAGES};
    MUST(vkQueueSubmit2(gpu.queues[1], 1, &(VkSubmitInfo2){STYPE(SUBMIT_INFO_2), NULL, 0, 1, &wait}, NULL));
    VkCommandBuffer commands = gpu_begin();
    kernel_use(commands, &kernel);
    vkCmdDispatch(commands, 1, 1, 1);
    vkCmdFillBuffer(commands, written_after, 0, VK_WHOLE_SIZE, 1);
    MUST(vkEndCommandBuffer(commands));
    expected_error = LOST;
    MUST(
        vkQueueSubmit(gpu.queues[0], 1, &(VkSubmitInfo){STYPE(SUBMIT_INFO), .commandBufferCount = 1, &commands}, NULL));
}

static void every_wait_ends_with_the_loss(void **state)
{
    open_with_limit("all", "0.1");
    VkSemaphore timeline = new_timeline();
    VkFence fence = new_fence();
    VkEvent event = NEW(Event, EVENT, NULL);
    VkQueryPool pool = NEW(QueryPool, QUERY_POOL, NULL, 0, VK_QUERY_TYPE_TIMESTAMP, 1);
    struct chain chain = chain_create(chain_info(headless_surface(), 8, 8));
    gpu_own(VK_OBJECT_TYPE_SWAPCHAIN_KHR, chain.handle);
    uint32_t index = chain_acquire(&chain);
    clear_frame(chain.images[index]);
    struct gpu_buffer untouched = buffer_with(&(uint32_t){0}, sizeof(uint32_t));
    block_two_queues(timeline, untouched.handle);

    uint64_t value = 1;
    VkSemaphoreWaitInfo wait = {STYPE(SEMAPHORE_WAIT_INFO), NULL, 0, 1, &timeline, &value};
    assert_int_equal(vkWaitSemaphores(gpu.device, &wait, FOREVER), LOST);
    assert_int_equal(vkGetSemaphoreCounterValue(gpu.device, timeline, &value), LOST);
    assert_int_equal(vkWaitForFences(gpu.device, 1, &fence, true, FOREVER), LOST);
    assert_int_equal(vkGetFenceStatus(gpu.device, fence), LOST);
    assert_int_equal(vkGetEventStatus(gpu.device, event), LOST);
    assert_int_equal(vkGetQueryPoolResults(gpu.device, pool, 0, 1, 4, &value, 4, VK_QUERY_RESULT_WAIT_BIT), LOST);
    assert_int_equal(vkQueueWaitIdle(gpu.queues[1]), LOST);
    assert_int_equal(vkQueueSubmit(gpu.queues[2], 0, NULL, NULL), LOST);
    assert_int_equal(vkQueueSubmit2(gpu.queues[0], 0, NULL, NULL), LOST);
    assert_int_equal(vkQueueBindSparse(gpu.queues[0], 0, NULL, NULL), LOST);
    VkResult of_swapchain;
    VkPresentInfoKHR present = {STYPE(PRESENT_INFO_KHR), .swapchainCount = 1, &chain.handle, &index, &of_swapchain};
    assert_int_equal(vkQueuePresentKHR(gpu.queues[0], &present), LOST);
    assert_int_equal(of_swapchain, LOST);
    assert_int_equal(vkAcquireNextImageKHR(gpu.device, chain.handle, FOREVER, NULL, fence, &index), LOST);
    assert_int_equal(vkCreateSwapchainKHR(gpu.device, &chain.info, NULL, &chain.handle), LOST);
    assert_int_equal(*untouched.data, 0);
    close_lost("the compute shader");
}

static double now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static void the_limit_is_for_a_workgroup_and_not_for_its_dispatch(void **state)
{
    open_with_limit("off", "0.5");
    struct kernel kernel = kernel_that_goes(ENDS);
    double took_s = 0;
    for (uint32_t rows = 1; took_s < 0.6; rows = (uint32_t)(rows * 0.8 / (took_s + 0.01)) + 1) {
        double start_s = now_s();
        kernel_run(&kernel, 100, rows, 1);
        took_s = now_s() - start_s;
    }
    gpu_close();
    assert_string_equal(gpu.notes, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_loop_is_stopped),
        cmocka_unit_test(the_message_names_the_pipeline_and_the_call),
        cmocka_unit_test(draws_are_stopped),
        cmocka_unit_test(every_wait_ends_with_the_loss),
        cmocka_unit_test(the_limit_is_for_a_workgroup_and_not_for_its_dispatch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
