/* Fences, semaphores, events and queries, across queues. */
#include "support/driver_test.h"

#define BRIEFLY_NS 2000000

static VkFence new_fence(void)
{
    VkFence fence;
    MUST(vkCreateFence(gpu.device, &(VkFenceCreateInfo){STYPE(FENCE_CREATE_INFO)}, NULL, &fence));
    gpu_own(VK_OBJECT_TYPE_FENCE, fence);
    return fence;
}

static VkSemaphore new_semaphore(VkSemaphoreType type)
{
    VkSemaphoreTypeCreateInfo kind = {STYPE(SEMAPHORE_TYPE_CREATE_INFO), .semaphoreType = type};
    VkSemaphore semaphore;
    MUST(
        vkCreateSemaphore(gpu.device, &(VkSemaphoreCreateInfo){STYPE(SEMAPHORE_CREATE_INFO), &kind}, NULL, &semaphore));
    gpu_own(VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    return semaphore;
}

static VkSemaphoreSubmitInfo point(VkSemaphore semaphore, uint64_t value)
{
    return (VkSemaphoreSubmitInfo){STYPE(SEMAPHORE_SUBMIT_INFO), NULL, semaphore, value,
                                   VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
}

static void submit(uint32_t family, VkSemaphoreSubmitInfo wait, VkSemaphoreSubmitInfo signal, VkFence fence)
{
    VkSubmitInfo2 info = {STYPE(SUBMIT_INFO_2), .waitSemaphoreInfoCount = 1, .pWaitSemaphoreInfos = &wait,
                          .signalSemaphoreInfoCount = 1, .pSignalSemaphoreInfos = &signal};
    MUST(vkQueueSubmit2(gpu.queues[family], 1, &info, fence));
}

static void a_wait_may_come_before_its_signal(void **state)
{
    VkSemaphore timeline = new_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    VkFence fence = new_fence();
    submit(0, point(timeline, 3), point(timeline, 4), fence);
    submit(1, point(timeline, 2), point(timeline, 3), VK_NULL_HANDLE);
    submit(2, point(timeline, 1), point(timeline, 2), VK_NULL_HANDLE);
    assert_int_equal(vkWaitForFences(gpu.device, 1, &fence, true, BRIEFLY_NS), VK_TIMEOUT);
    assert_int_equal(vkGetFenceStatus(gpu.device, fence), VK_NOT_READY);

    uint64_t value;
    MUST(vkSignalSemaphore(gpu.device, &(VkSemaphoreSignalInfo){STYPE(SEMAPHORE_SIGNAL_INFO), NULL, timeline, 1}));
    MUST(vkWaitForFences(gpu.device, 1, &fence, true, UINT64_MAX - 1));
    MUST(vkGetSemaphoreCounterValue(gpu.device, timeline, &value));
    assert_int_equal(value, 4);
    MUST(vkResetFences(gpu.device, 1, &fence));
    assert_int_equal(vkGetFenceStatus(gpu.device, fence), VK_NOT_READY);
}

static void a_binary_semaphore_waits_again_each_time(void **state)
{
    VkSemaphore binary = new_semaphore(VK_SEMAPHORE_TYPE_BINARY);
    VkSemaphore timelines[] = {new_semaphore(VK_SEMAPHORE_TYPE_TIMELINE), new_semaphore(VK_SEMAPHORE_TYPE_TIMELINE)};
    for (uint64_t round = 1; round <= 3; round++) {
        submit(1, point(timelines[0], round), point(binary, 0), VK_NULL_HANDLE);
        submit(0, point(binary, 0), point(timelines[1], round), VK_NULL_HANDLE);
        VkSemaphoreWaitInfo wait = {STYPE(SEMAPHORE_WAIT_INFO), NULL, VK_SEMAPHORE_WAIT_ANY_BIT, 2, timelines,
                                    (uint64_t[]){round, round}};
        assert_int_equal(vkWaitSemaphores(gpu.device, &wait, BRIEFLY_NS), VK_TIMEOUT);
        MUST(vkSignalSemaphore(gpu.device,
                               &(VkSemaphoreSignalInfo){STYPE(SEMAPHORE_SIGNAL_INFO), NULL, timelines[0], round}));
        MUST(vkWaitSemaphores(gpu.device, &wait, 0));
        wait.flags = 0;
        MUST(vkWaitSemaphores(gpu.device, &wait, UINT64_MAX));
    }
}

static void a_queue_waits_for_an_event_from_the_host(void **state)
{
    VkEvent events[2];
    for (int i = 0; i < 2; i++) {
        MUST(vkCreateEvent(gpu.device, &(VkEventCreateInfo){STYPE(EVENT_CREATE_INFO)}, NULL, &events[i]));
        gpu_own(VK_OBJECT_TYPE_EVENT, events[i]);
    }
    VkCommandBuffer commands = gpu_begin();
    vkCmdWaitEvents(commands, 1, &events[0], VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, NULL, 0,
                    NULL, 0, NULL);
    vkCmdSetEvent2(commands, events[1], &(VkDependencyInfo){STYPE(DEPENDENCY_INFO)});
    vkCmdResetEvent2(commands, events[0], VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);
    MUST(vkEndCommandBuffer(commands));
    VkFence fence = new_fence();
    MUST(vkQueueSubmit(gpu.queues[0], 1,
                       &(VkSubmitInfo){STYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands},
                       fence));
    assert_int_equal(vkWaitForFences(gpu.device, 1, &fence, true, BRIEFLY_NS), VK_TIMEOUT);

    MUST(vkSetEvent(gpu.device, events[0]));
    MUST(vkWaitForFences(gpu.device, 1, &fence, true, UINT64_MAX));
    assert_int_equal(vkGetEventStatus(gpu.device, events[0]), VK_EVENT_RESET);
    assert_int_equal(vkGetEventStatus(gpu.device, events[1]), VK_EVENT_SET);
}

static void timestamps_rise_and_say_whether_they_are_there(void **state)
{
    const VkQueryResultFlags flags = VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;
    VkQueryPool pool;
    MUST(vkCreateQueryPool(gpu.device,
                           &(VkQueryPoolCreateInfo){STYPE(QUERY_POOL_CREATE_INFO), NULL, 0, VK_QUERY_TYPE_TIMESTAMP, 3},
                           NULL, &pool));
    gpu_own(VK_OBJECT_TYPE_QUERY_POOL, pool);
    vkResetQueryPool(gpu.device, pool, 0, 3);
    struct gpu_buffer copied = gpu_buffer(1 << 20);
    VkCommandBuffer commands = gpu_begin();
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    vkCmdFillBuffer(commands, copied.handle, 0, VK_WHOLE_SIZE, 0);
    gpu_barrier(commands);
    vkCmdWriteTimestamp2(commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, pool, 1);
    vkCmdCopyQueryPoolResults(commands, pool, 0, 3, copied.handle, 0, 16, flags);
    gpu_run(commands);

    uint64_t results[3][2] = {{0}};
    assert_int_equal(vkGetQueryPoolResults(gpu.device, pool, 0, 3, sizeof(results), results, 16, flags), VK_NOT_READY);
    assert_true(results[0][1] && results[1][1] && !results[2][1] && results[0][0] < results[1][0]);
    assert_memory_equal(copied.data, results, sizeof(results));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(a_wait_may_come_before_its_signal),
        ON_STRICT(a_binary_semaphore_waits_again_each_time),
        ON_STRICT(a_queue_waits_for_an_event_from_the_host),
        ON_STRICT(timestamps_rise_and_say_whether_they_are_there),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
