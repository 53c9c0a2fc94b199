/* Fences and semaphores as file descriptors, within a device and between processes. */
#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "support/rule_test.h"

#define BRIEFLY_NS UINT64_C(2000000)
#define ROUNDS UINT64_C(200)
#define BINARY VK_SEMAPHORE_TYPE_BINARY
#define TIMELINE VK_SEMAPHORE_TYPE_TIMELINE
#define OPAQUE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT
#define SYNC_FILE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT
#define FENCE_OPAQUE VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT
#define FENCE_SYNC_FILE VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT
#define PERMANENT 0
#define TEMPORARY 1
#define REFUSED VK_ERROR_INVALID_EXTERNAL_HANDLE

static VkFence new_fence(VkExternalFenceHandleTypeFlags types)
{
    VkExportFenceCreateInfo export = {STYPE(EXPORT_FENCE_CREATE_INFO), NULL, types};
    VkFence fence;
    MUST(vkCreateFence(gpu.device, &(VkFenceCreateInfo){STYPE(FENCE_CREATE_INFO), &export}, NULL, &fence));
    gpu_own(VK_OBJECT_TYPE_FENCE, fence);
    return fence;
}

static VkSemaphore new_semaphore(VkSemaphoreType type, VkExternalSemaphoreHandleTypeFlags types)
{
    VkExportSemaphoreCreateInfo export = {STYPE(EXPORT_SEMAPHORE_CREATE_INFO), NULL, types};
    VkSemaphoreTypeCreateInfo kind = {STYPE(SEMAPHORE_TYPE_CREATE_INFO), &export, type};
    VkSemaphore semaphore;
    MUST(
        vkCreateSemaphore(gpu.device, &(VkSemaphoreCreateInfo){STYPE(SEMAPHORE_CREATE_INFO), &kind}, NULL, &semaphore));
    gpu_own(VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    return semaphore;
}

/* -2 where it fails. */
static int semaphore_fd(VkSemaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type)
{
    VkSemaphoreGetFdInfoKHR info = {STYPE(SEMAPHORE_GET_FD_INFO_KHR), NULL, semaphore, type};
    int fd;
    return vkGetSemaphoreFdKHR(gpu.device, &info, &fd) == VK_SUCCESS ? fd : -2;
}

static int fence_fd(VkFence fence, VkExternalFenceHandleTypeFlagBits type)
{
    VkFenceGetFdInfoKHR info = {STYPE(FENCE_GET_FD_INFO_KHR), NULL, fence, type};
    int fd;
    return vkGetFenceFdKHR(gpu.device, &info, &fd) == VK_SUCCESS ? fd : -2;
}

static VkResult import_semaphore(VkSemaphore semaphore, VkFlags flags, VkExternalSemaphoreHandleTypeFlagBits type,
                                 int fd)
{
    return vkImportSemaphoreFdKHR(gpu.device, &(VkImportSemaphoreFdInfoKHR){STYPE(IMPORT_SEMAPHORE_FD_INFO_KHR), NULL,
                                                                            semaphore, flags, type, fd});
}

static VkResult import_fence(VkFence fence, VkFlags flags, VkExternalFenceHandleTypeFlagBits type, int fd)
{
    return vkImportFenceFdKHR(gpu.device,
                              &(VkImportFenceFdInfoKHR){STYPE(IMPORT_FENCE_FD_INFO_KHR), NULL, fence, flags, type, fd});
}

static VkSemaphore imported_semaphore(VkSemaphoreType type, int fd)
{
    VkSemaphore semaphore = new_semaphore(type, 0);
    MUST(import_semaphore(semaphore, PERMANENT, OPAQUE, fd));
    return semaphore;
}

/* Any member may be left out. */
struct batch {
    uint32_t family;
    VkSemaphore wait, signal;
    uint64_t wait_value, signal_value;
    VkCommandBuffer commands;
    VkFence fence;
};

static void submit(struct batch batch)
{
    const VkPipelineStageFlags2 all = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    VkSemaphoreSubmitInfo wait = {STYPE(SEMAPHORE_SUBMIT_INFO), NULL, batch.wait, batch.wait_value, all};
    VkSemaphoreSubmitInfo signal = {STYPE(SEMAPHORE_SUBMIT_INFO), NULL, batch.signal, batch.signal_value, all};
    VkCommandBufferSubmitInfo commands = {STYPE(COMMAND_BUFFER_SUBMIT_INFO), NULL, batch.commands};
    VkSubmitInfo2 info = {STYPE(SUBMIT_INFO_2), NULL,   0, !!batch.wait, &wait, !!batch.commands, &commands,
                          !!batch.signal,       &signal};
    MUST(vkQueueSubmit2(gpu.queues[batch.family], 1, &info, batch.fence));
}

static void signal_on_host(VkSemaphore timeline, uint64_t value)
{
    MUST(vkSignalSemaphore(gpu.device, &(VkSemaphoreSignalInfo){STYPE(SEMAPHORE_SIGNAL_INFO), NULL, timeline, value}));
}

static VkResult wait_for_fence(VkFence fence, uint64_t timeout_ns)
{
    return vkWaitForFences(gpu.device, 1, &fence, true, timeout_ns);
}

static void wait_for_value(VkSemaphore timeline, uint64_t value)
{
    MUST(vkWaitSemaphores(gpu.device, &(VkSemaphoreWaitInfo){STYPE(SEMAPHORE_WAIT_INFO), NULL, 0, 1, &timeline, &value},
                          UINT64_MAX));
}

/* The other process: its queue answers each odd value with the next, and then signals the fence. */
static int answer(int timeline_fd, int done_fd)
{
    open_plain(NULL);
    VkSemaphore timeline = imported_semaphore(TIMELINE, timeline_fd);
    VkFence done = new_fence(0);
    MUST(import_fence(done, PERMANENT, FENCE_OPAQUE, done_fd));
    for (uint64_t value = 1; value < 2 * ROUNDS; value += 2)
        submit((struct batch){0, timeline, timeline, value, value + 1});
    submit((struct batch){.fence = done});
    MUST(vkDeviceWaitIdle(gpu.device));
    return close_without_findings(NULL) != 0;
}

static pid_t start_answerer(int timeline_fd, int done_fd)
{
    char texts[2][16];
    snprintf(texts[0], sizeof(texts[0]), "%d", timeline_fd);
    snprintf(texts[1], sizeof(texts[1]), "%d", done_fd);
    assert_true(fcntl(timeline_fd, F_GETFD) & fcntl(done_fd, F_GETFD) & FD_CLOEXEC);
    pid_t child = fork();
    if (child == 0) {
        fcntl(timeline_fd, F_SETFD, 0);
        fcntl(done_fd, F_SETFD, 0);
        execl("/proc/self/exe", "answer", texts[0], texts[1], NULL);
        _exit(127);
    }
    close(timeline_fd);
    close(done_fd);
    return child;
}

static void two_processes_take_turns_on_a_timeline(void **state)
{
    VkSemaphore timeline = new_semaphore(TIMELINE, OPAQUE);
    VkFence fences[] = {new_fence(0), new_fence(FENCE_OPAQUE)};
    pid_t child = start_answerer(semaphore_fd(timeline, OPAQUE), fence_fd(fences[1], FENCE_OPAQUE));
    for (uint64_t value = 1; value < 2 * ROUNDS - 1; value += 2) {
        signal_on_host(timeline, value);
        wait_for_value(timeline, value + 1);
    }
    assert_int_equal(vkWaitForFences(gpu.device, 2, fences, false, BRIEFLY_NS), VK_TIMEOUT);
    submit((struct batch){.signal = timeline, .signal_value = 2 * ROUNDS - 1});
    MUST(vkWaitForFences(gpu.device, 2, fences, false, UINT64_MAX));
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void a_binary_semaphore_is_shared_with_a_signal_pending(void **state)
{
    VkSemaphore gate = new_semaphore(TIMELINE, 0), first = new_semaphore(BINARY, OPAQUE);
    submit((struct batch){1, gate, first, 1});
    VkSemaphore both[] = {imported_semaphore(BINARY, semaphore_fd(first, OPAQUE)), first};
    for (uint64_t round = 1; round <= 4; round++) {
        VkFence fence = new_fence(0);
        if (round > 1)
            submit((struct batch){1, gate, both[round % 2], round});
        submit((struct batch){.wait = both[1 - round % 2], .fence = fence});
        assert_int_equal(wait_for_fence(fence, BRIEFLY_NS), VK_TIMEOUT);
        signal_on_host(gate, round);
        MUST(wait_for_fence(fence, UINT64_MAX));
    }
}

static void a_temporary_import_ends_at_the_next_wait_or_reset(void **state)
{
    VkSemaphore gate = new_semaphore(TIMELINE, 0), semaphore = new_semaphore(BINARY, 0);
    VkFence shared = new_fence(FENCE_OPAQUE), fence = new_fence(0);
    MUST(import_fence(fence, TEMPORARY, FENCE_OPAQUE, fence_fd(shared, FENCE_OPAQUE)));
    submit((struct batch){1, gate, semaphore, 1});
    MUST(import_semaphore(semaphore, TEMPORARY, SYNC_FILE, -1));
    submit((struct batch){.wait = semaphore, .fence = shared});
    MUST(wait_for_fence(fence, UINT64_MAX));

    MUST(vkResetFences(gpu.device, 1, &fence));
    MUST(vkGetFenceStatus(gpu.device, shared));
    submit((struct batch){.wait = semaphore, .fence = fence});
    assert_int_equal(wait_for_fence(fence, BRIEFLY_NS), VK_TIMEOUT);
    signal_on_host(gate, 1);
    MUST(wait_for_fence(fence, UINT64_MAX));
}

static void a_sync_file_is_waited_for(void **state)
{
    int file = eventfd(0, EFD_CLOEXEC);
    VkSemaphore semaphore = new_semaphore(BINARY, 0);
    VkFence imported = new_fence(0), after = new_fence(FENCE_SYNC_FILE);
    MUST(import_fence(imported, TEMPORARY, FENCE_SYNC_FILE, dup(file)));
    MUST(import_semaphore(semaphore, TEMPORARY, SYNC_FILE, fence_fd(imported, FENCE_SYNC_FILE)));
    MUST(import_fence(imported, TEMPORARY, FENCE_SYNC_FILE, dup(file)));
    submit((struct batch){.wait = semaphore, .fence = after});
    assert_int_equal(wait_for_fence(after, BRIEFLY_NS), VK_TIMEOUT);
    assert_int_equal(wait_for_fence(imported, BRIEFLY_NS), VK_TIMEOUT);
    eventfd_write(file, 1);
    close(file);
    MUST(wait_for_fence(imported, UINT64_MAX));
    assert_int_equal(fence_fd(after, FENCE_SYNC_FILE), -1);
    assert_int_equal(vkGetFenceStatus(gpu.device, after), VK_NOT_READY);
}

static void a_wait_takes_no_processor_time(void **state)
{
    VkFence fence = new_fence(FENCE_OPAQUE);
    close(fence_fd(fence, FENCE_OPAQUE));
    struct rusage before, after;
    getrusage(RUSAGE_SELF, &before);
    clock_t start = clock();
    assert_int_equal(wait_for_fence(fence, 100 * BRIEFLY_NS), VK_TIMEOUT);
    getrusage(RUSAGE_SELF, &after);
    assert_in_range(clock() - start, 0, CLOCKS_PER_SEC / 20);
    assert_in_range(after.ru_nvcsw - before.ru_nvcsw, 0, 20);
}

static void a_wait_for_the_other_handle_counts_as_a_wait_for_the_work(void **state)
{
    VkSemaphore own = new_semaphore(TIMELINE, OPAQUE), other = imported_semaphore(TIMELINE, semaphore_fd(own, OPAQUE));
    VkBuffer buffer;
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), .size = 256, .usage = BUFFER_USAGE(TRANSFER_DST)};
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    MUST(vkBindBufferMemory(gpu.device, buffer, gpu_allocate(256, 0), 0));
    VkCommandBuffer commands = gpu_begin();
    vkCmdFillBuffer(commands, buffer, 0, 256, 0);
    MUST(vkEndCommandBuffer(commands));
    submit((struct batch){.commands = commands, .signal = own, .signal_value = 1});
    wait_for_value(other, 1);
    KEEPS(vkDestroyBuffer(gpu.device, buffer, NULL));
    MUST(vkDeviceWaitIdle(gpu.device));
}

static int count_entries(const char *path)
{
    DIR *directory = opendir(path);
    assert_non_null(directory);
    int count = 0;
    while (readdir(directory))
        count++;
    closedir(directory);
    return count;
}

static void descriptors_go_with_their_objects(void **state)
{
    int before = count_entries("/proc/self/fd");
    VkFence first = new_fence(FENCE_OPAQUE), second = new_fence(0);
    for (VkFlags flags = 0; flags < 4; flags++) {
        MUST(import_fence(second, flags % 2, FENCE_OPAQUE, fence_fd(first, FENCE_OPAQUE)));
        assert_int_equal(wait_for_fence(second, BRIEFLY_NS), VK_TIMEOUT);
    }
    MUST(import_fence(first, TEMPORARY, FENCE_SYNC_FILE, eventfd(0, 0)));
    assert_int_equal(wait_for_fence(first, BRIEFLY_NS), VK_TIMEOUT);
    gpu_release_objects();
    assert_int_equal(count_entries("/proc/self/fd"), before);
}

static void a_wrong_descriptor_is_refused_and_stays_open(void **state)
{
    VkSemaphore semaphore = new_semaphore(BINARY, OPAQUE);
    int wrong[] = {open("/dev/null", O_RDWR), memfd_create("empty", 0),
                   fence_fd(new_fence(FENCE_OPAQUE), FENCE_OPAQUE)};
    for (size_t i = 0; i < COUNT(wrong); i++) {
        assert_int_equal(import_semaphore(semaphore, PERMANENT, OPAQUE, wrong[i]), REFUSED);
        assert_int_equal(import_semaphore(semaphore, TEMPORARY, SYNC_FILE, wrong[i]), REFUSED);
        assert_int_equal(close(wrong[i]), 0);
        assert_int_equal(import_semaphore(semaphore, PERMANENT, OPAQUE, wrong[i]), REFUSED);
    }
    assert_int_equal(import_semaphore(semaphore, PERMANENT, OPAQUE, -1), REFUSED);
    int fd = semaphore_fd(semaphore, OPAQUE);
    assert_int_equal(import_fence(new_fence(0), PERMANENT, FENCE_OPAQUE, fd), REFUSED);
    assert_int_equal(ftruncate(fd, 0), -1);
    close(fd);
}

static void rules_of_exports_and_imports(void **state)
{
    VkSemaphore binary = new_semaphore(BINARY, SYNC_FILE), timeline = new_semaphore(TIMELINE, OPAQUE);
    VkFence fence = new_fence(FENCE_SYNC_FILE);
    submit((struct batch){.signal = binary, .fence = fence});
    KEEPS(semaphore_fd(binary, SYNC_FILE));
    BREAKS("VkSemaphoreGetFdInfoKHR-handleType-01135", semaphore_fd(binary, SYNC_FILE));
    BREAKS("VkSemaphoreGetFdInfoKHR-handleType-01132", close(semaphore_fd(binary, OPAQUE)));
    BREAKS("VkSemaphoreGetFdInfoKHR-handleType-01136",
           semaphore_fd(binary, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT));
    BREAKS("VkSemaphoreGetFdInfoKHR-handleType-03253", semaphore_fd(timeline, SYNC_FILE));
    KEEPS(fence_fd(fence, FENCE_SYNC_FILE));
    BREAKS("VkFenceGetFdInfoKHR-handleType-01454", fence_fd(fence, FENCE_SYNC_FILE));
    BREAKS("VkFenceGetFdInfoKHR-handleType-01453", close(fence_fd(fence, FENCE_OPAQUE)));
    BREAKS("VkFenceGetFdInfoKHR-handleType-01456", fence_fd(fence, VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT));

    int fd = semaphore_fd(timeline, OPAQUE);
    BREAKS("VkImportSemaphoreFdInfoKHR-handleType-01143", import_semaphore(binary, PERMANENT, 0, fd));
    BREAKS("VkImportSemaphoreFdInfoKHR-handleType-03264", import_semaphore(binary, PERMANENT, OPAQUE, fd));
    BREAKS("VkImportSemaphoreFdInfoKHR-handleType-07307", import_semaphore(binary, PERMANENT, SYNC_FILE, -1));
    BREAKS("VkImportSemaphoreFdInfoKHR-flags-03323", import_semaphore(timeline, TEMPORARY, OPAQUE, fd));
    BREAKS("VkImportFenceFdInfoKHR-handleType-01464", import_fence(fence, PERMANENT, 0, fd));
    BREAKS("VkImportFenceFdInfoKHR-handleType-07306", import_fence(fence, PERMANENT, FENCE_SYNC_FILE, -1));
    KEEPS(MUST(import_semaphore(timeline, PERMANENT, OPAQUE, fd)));
    MUST(vkDeviceWaitIdle(gpu.device));
}

int main(int argc, char **argv)
{
    if (argc == 3)
        return answer((int)strtol(argv[1], NULL, 10), (int)strtol(argv[2], NULL, 10));
    const struct CMUnitTest tests[] = {
        ON_PLAIN(two_processes_take_turns_on_a_timeline),
        ON_STRICT(a_binary_semaphore_is_shared_with_a_signal_pending),
        ON_STRICT(a_temporary_import_ends_at_the_next_wait_or_reset),
        ON_STRICT(a_sync_file_is_waited_for),
        ON_STRICT(a_wait_takes_no_processor_time),
        ON_STRICT(a_wait_for_the_other_handle_counts_as_a_wait_for_the_work),
        ON_STRICT(descriptors_go_with_their_objects),
        ON_STRICT(a_wrong_descriptor_is_refused_and_stays_open),
        ON_STRICT(rules_of_exports_and_imports),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
