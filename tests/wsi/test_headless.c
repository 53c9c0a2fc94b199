/* Swapchains as a program sees them, and the findings of a present. */
#include <time.h>

#include "support/compute.h"
#include "wsi/fixture.h"

#include "fill.h"

/* Not a whole number of tiles, so the images have padding that nothing writes. */
#define WIDTH 72
#define HEIGHT 40
#define MS 1000000
#define FIRST_IMAGE "image \"swapchain[0]\" (level 0, layer 0)"

static struct chain plain_chain(void)
{
    return chain_create(chain_info(headless_surface(), WIDTH, HEIGHT));
}

static void submit(uint32_t family, VkCommandBuffer commands, VkSemaphore wait, VkSemaphore signal, VkFence fence)
{
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    MUST(vkEndCommandBuffer(commands));
    VkSubmitInfo info = {STYPE(SUBMIT_INFO), NULL, wait != NULL, &wait, &stage, 1, &commands, signal != NULL, &signal};
    MUST(vkQueueSubmit(gpu.queues[family], 1, &info, fence));
}

static void present_after(const struct chain *chain, uint32_t index, VkSemaphore wait)
{
    VkPresentInfoKHR info = {STYPE(PRESENT_INFO_KHR), NULL, 1, &wait, 1, &chain->handle, &index};
    MUST(vkQueuePresentKHR(gpu.queues[0], &info));
}

static void assert_holds_picture(VkImage image, uint32_t seed)
{
    gpu_transition(image, BGRA8, PRESENT_SRC);
    struct gpu_image whole = {image, .info = gpu_image_info(BGRA8, WIDTH, HEIGHT)};
    uint8_t *bytes = gpu_download(&whole, gpu_whole_level(&whole, COLOR, 0), (size_t)WIDTH * HEIGHT * 4);
    assert_picture((const uint32_t *)bytes, (VkExtent2D){WIDTH, HEIGHT}, seed, UINT32_MAX);
}

static void the_surface_describes_itself(void **state)
{
    VkPhysicalDeviceSurfaceInfo2KHR info = {STYPE(PHYSICAL_DEVICE_SURFACE_INFO_2_KHR), .surface = headless_surface()};
    VkSurfaceCapabilities2KHR capabilities = {STYPE(SURFACE_CAPABILITIES_2_KHR)};
    MUST(vkGetPhysicalDeviceSurfaceCapabilities2KHR(gpu.physical, &info, &capabilities));
    assert_int_equal(capabilities.surfaceCapabilities.currentExtent.width, UINT32_MAX);
    assert_int_equal(capabilities.surfaceCapabilities.maxImageExtent.width, gpu.properties.limits.maxImageDimension2D);

    uint32_t count;
    VkSurfaceFormat2KHR format = {STYPE(SURFACE_FORMAT_2_KHR)};
    MUST(vkGetPhysicalDeviceSurfaceFormatsKHR(gpu.physical, info.surface, &count, NULL));
    assert_int_equal(count, 4);
    assert_int_equal(vkGetPhysicalDeviceSurfaceFormats2KHR(gpu.physical, &info, &(uint32_t){1}, &format),
                     VK_INCOMPLETE);
    assert_int_equal(format.surfaceFormat.format, VK_FORMAT_B8G8R8A8_SRGB);
    MUST(vkGetPhysicalDeviceSurfacePresentModesKHR(gpu.physical, info.surface, &count, NULL));
    assert_int_equal(count, 3);

    for (uint32_t family = 0; family < gpu.family_count; family++) {
        VkBool32 is_supported;
        MUST(vkGetPhysicalDeviceSurfaceSupportKHR(gpu.physical, family, info.surface, &is_supported));
        assert_int_equal(is_supported, family < 2);
    }
}

static void a_group_of_one_presents_locally(void **state)
{
    VkSurfaceKHR surface = headless_surface();
    VkDeviceGroupPresentCapabilitiesKHR group = {STYPE(DEVICE_GROUP_PRESENT_CAPABILITIES_KHR), .presentMask = {0, 7}};
    VkDeviceGroupPresentModeFlagsKHR modes;
    uint32_t count;
    MUST(vkGetDeviceGroupPresentCapabilitiesKHR(gpu.device, &group));
    MUST(vkGetDeviceGroupSurfacePresentModesKHR(gpu.device, surface, &modes));
    MUST(vkGetPhysicalDevicePresentRectanglesKHR(gpu.physical, surface, &count, NULL));
    assert_true(group.presentMask[0] == 1 && group.presentMask[1] == 0 && count == 1);
    assert_true(modes == VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR && group.modes == modes);
}

/* The usual loop. Only the frames' fences are waited for, also before the swapchain goes. */
static void frames_in_flight_raise_nothing(void **state)
{
    VkSwapchainCreateInfoKHR info = chain_info(headless_surface(), WIDTH, HEIGHT);
    info.minImageCount = 3;
    struct chain chain = chain_create(info);
    VkFence fences[30];
    for (size_t frame = 0; frame < COUNT(fences); frame++) {
        VkSemaphore acquired = new_semaphore(), drawn = new_semaphore();
        VkAcquireNextImageInfoKHR acquire = {STYPE(ACQUIRE_NEXT_IMAGE_INFO_KHR), .swapchain = chain.handle,
                                             .timeout = UINT64_MAX, .semaphore = acquired, .deviceMask = 1};
        uint32_t index;
        MUST(vkAcquireNextImage2KHR(gpu.device, &acquire, &index));
        assert_int_equal(index, frame % chain.count);
        VkCommandBuffer commands = gpu_begin();
        record_frame(commands, chain.images[index]);
        submit(0, commands, acquired, drawn, fences[frame] = new_fence());
        present_after(&chain, index, drawn);
    }
    MUST(vkWaitForFences(gpu.device, COUNT(fences), fences, VK_TRUE, UINT64_MAX));
    chain_destroy(&chain);
}

static void contents_last_until_the_next_acquire(void **state)
{
    struct chain chain = plain_chain();
    show_picture(&chain, 0);
    show_picture(&chain, 1);
    for (uint32_t i = 0; i < chain.count; i++) {
        assert_int_equal(chain_acquire(&chain), i);
        assert_holds_picture(chain.images[i], i);
    }
    chain_destroy(&chain);
}

static double now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e3 + now.tv_nsec * 1e-6;
}

static void acquiring_times_out_while_the_program_has_all_images(void **state)
{
    struct chain chain = plain_chain();
    uint32_t index;
    MUST(chain_try_acquire(&chain, 0, &index));
    MUST(chain_try_acquire(&chain, 0, &index));
    assert_int_equal(chain_try_acquire(&chain, 0, &index), VK_NOT_READY);
    double start_ms = now_ms();
    assert_int_equal(chain_try_acquire(&chain, UINT64_C(20) * MS, &index), VK_TIMEOUT);
    assert_true(now_ms() - start_ms >= 20);
    chain_destroy(&chain);
}

static void an_image_comes_back_only_after_its_present(void **state)
{
    struct chain chain = plain_chain();
    uint32_t first = chain_acquire(&chain), index;
    chain_acquire(&chain);
    VkEvent gate;
    MUST(vkCreateEvent(gpu.device, &(VkEventCreateInfo){STYPE(EVENT_CREATE_INFO)}, NULL, &gate));
    gpu_own(VK_OBJECT_TYPE_EVENT, gate);

    VkSemaphore drawn = new_semaphore();
    VkCommandBuffer commands = gpu_begin();
    vkCmdWaitEvents(commands, 1, &gate, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, NULL, 0,
                    NULL, 0, NULL);
    record_frame(commands, chain.images[first]);
    submit(0, commands, NULL, drawn, NULL);
    present_after(&chain, first, drawn);
    assert_int_equal(chain_try_acquire(&chain, MS, &index), VK_TIMEOUT);
    MUST(vkSetEvent(gpu.device, gate));
    /* The acquire's fence is all that tells the program that the clear is done. */
    assert_int_equal(chain_acquire(&chain), first);
    chain_destroy(&chain);
}

static void destroying_a_swapchain_in_use_is_an_error(void **state)
{
    struct chain chain = plain_chain();
    uint32_t index = chain_acquire(&chain);
    VkSemaphore drawn = new_semaphore();
    VkCommandBuffer commands = gpu_begin();
    record_frame(commands, chain.images[index]);
    submit(0, commands, NULL, drawn, NULL);
    present_after(&chain, index, drawn);
    chain_destroy(&chain);
    assert_null(strstr(gpu.findings, "vkDestroyImage"));
    assert_finding("VUID-vkDestroySwapchainKHR-swapchain-01282");
}

static void an_image_of_a_destroyed_swapchain_is_not_reached(void **state)
{
    struct chain chain = plain_chain();
    VkCommandBuffer commands = gpu_begin();
    record_frame(commands, chain.images[chain_acquire(&chain)]);
    chain_destroy(&chain);
    gpu_run(commands);
    assert_finding("use-after-free: vkCmdClearColorImage: image \"swapchain[0]\"");
}

static void a_window_has_one_swapchain_that_is_not_retired(void **state)
{
    struct chain old = plain_chain();
    uint32_t index = chain_acquire(&old);
    VkSwapchainKHR refused;
    assert_int_equal(vkCreateSwapchainKHR(gpu.device, &old.info, NULL, &refused), VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);

    VkSwapchainCreateInfoKHR info = chain_info(old.info.surface, 2 * WIDTH, HEIGHT);
    info.oldSwapchain = old.handle;
    struct chain chain = chain_create(info);
    clear_frame(old.images[index]);
    MUST(chain_present(&old, index));
    chain_destroy(&old);
    assert_int_equal(vkCreateSwapchainKHR(gpu.device, &old.info, NULL, &refused), VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);
    show_picture(&chain, 0);
    chain_destroy(&chain);
    chain = chain_create(old.info);
    chain_destroy(&chain);
}

static void swapchains_are_not_among_the_allocations(void **state)
{
    struct chain before = plain_chain();
    for (uint32_t i = 0; i < gpu.properties.limits.maxMemoryAllocationCount; i++)
        gpu_allocate(1, 0);
    struct chain after = plain_chain();
    chain_destroy(&before);
    chain_destroy(&after);
    assert_string_equal(gpu.findings, "");
    VkMemoryAllocateInfo info = {STYPE(MEMORY_ALLOCATE_INFO), .allocationSize = 1};
    assert_int_equal(vkAllocateMemory(gpu.device, &info, NULL, &(VkDeviceMemory){0}), VK_ERROR_TOO_MANY_OBJECTS);
    assert_finding("maxMemoryAllocationCount-04101");
}

static void a_shader_writes_through_a_view_of_another_format(void **state)
{
    const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_SRGB, RGBA8};
    VkImageFormatListCreateInfo list = {STYPE(IMAGE_FORMAT_LIST_CREATE_INFO), NULL, COUNT(formats), formats};
    VkSwapchainCreateInfoKHR info = chain_info(headless_surface(), WIDTH, HEIGHT);
    info.pNext = &list;
    info.flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    info.imageFormat = formats[0];
    info.imageUsage = USAGE(STORAGE);
    struct chain chain = chain_create(info);
    uint32_t index = chain_acquire(&chain);

    struct gpu_image as_unorm = {chain.images[index], .info.format = RGBA8};
    struct kernel_binding target = {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                                    .image = {NULL, gpu_view(&as_unorm, VK_IMAGE_VIEW_TYPE_2D, COLOR), GENERAL}};
    struct kernel kernel = kernel_create(SPIRV(fill), 1, &target);
    VkCommandBuffer commands = gpu_begin();
    record_layout(commands, as_unorm.handle, UNDEFINED, GENERAL);
    kernel_use(commands, &kernel);
    vkCmdDispatch(commands, WIDTH / 8, HEIGHT / 8, 1);
    record_layout(commands, as_unorm.handle, GENERAL, PRESENT_SRC);
    gpu_run(commands);
    MUST(chain_present(&chain, index));
    chain_destroy(&chain);
}

static VkImage bound_to_swapchain(const struct chain *chain, uint32_t index)
{
    VkImageCreateInfo info = gpu_image_info(BGRA8, WIDTH, HEIGHT);
    VkImageSwapchainCreateInfoKHR owner = {STYPE(IMAGE_SWAPCHAIN_CREATE_INFO_KHR), NULL, chain->handle};
    info.pNext = &owner;
    VkBindImageMemorySwapchainInfoKHR place = {STYPE(BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR), NULL, chain->handle, index};
    VkBindImageMemoryInfo bind = {STYPE(BIND_IMAGE_MEMORY_INFO), &place, gpu_unbound_image(&info)};
    MUST(vkBindImageMemory2(gpu.device, 1, &bind));
    return bind.image;
}

static void a_bound_image_stands_for_the_swapchains_own(void **state)
{
    struct chain chain = plain_chain();
    const VkImage twins[] = {bound_to_swapchain(&chain, 0), bound_to_swapchain(&chain, 1)};
    for (uint32_t frame = 0; frame < 4; frame++) {
        uint32_t index = chain_acquire(&chain);
        upload_picture(&chain, twins[index], frame);
        MUST(chain_present(&chain, index));
    }
    assert_holds_picture(chain.images[chain_acquire(&chain)], 2);
    chain_destroy(&chain);
    gpu_transition(twins[1], BGRA8, UNDEFINED);
    assert_finding("use-after-free");
}

static void a_present_needs_its_layout(void **state)
{
    struct chain chain = plain_chain();
    uint32_t index = chain_acquire(&chain);
    clear_frame(chain.images[index]);
    gpu_transition(chain.images[index], BGRA8, PRESENT_SRC);
    MUST(chain_present(&chain, index));
    assert_finding("wrong-layout: vkQueuePresentKHR: " FIRST_IMAGE " is in VK_IMAGE_LAYOUT_GENERAL");
    chain_destroy(&chain);
}

/* Blits `width` columns of an image that was cleared once, after a barrier from `source_layout`. */
static void blit_to_the_screen(uint32_t width, VkImageLayout source_layout)
{
    struct chain chain = plain_chain();
    struct gpu_image scene = gpu_image(gpu_image_info(RGBA8, 16, 16));
    VkCommandBuffer commands = gpu_begin();
    record_clear(commands, scene.handle);
    gpu_run(commands);

    uint32_t index = chain_acquire(&chain);
    VkImageBlit blit = {{COLOR, 0, 0, 1}, {{0}, {16, 16, 1}}, {COLOR, 0, 0, 1}, {{0}, {width, HEIGHT, 1}}};
    commands = gpu_begin();
    record_layout(commands, scene.handle, source_layout, LAYOUT(TRANSFER_SRC_OPTIMAL));
    record_layout(commands, chain.images[index], UNDEFINED, GENERAL);
    vkCmdBlitImage(commands, scene.handle, LAYOUT(TRANSFER_SRC_OPTIMAL), chain.images[index], GENERAL, 1, &blit,
                   VK_FILTER_LINEAR);
    record_layout(commands, chain.images[index], GENERAL, PRESENT_SRC);
    gpu_run(commands);
    assert_string_equal(gpu.findings, "");
    MUST(chain_present(&chain, index));
    chain_destroy(&chain);
}

/* A bug that a real program shipped. */
static void a_barrier_from_undefined_before_a_blit_shows_at_the_present(void **state)
{
    KEEPS(blit_to_the_screen(WIDTH, GENERAL));
    blit_to_the_screen(WIDTH, UNDEFINED);
    assert_contains(gpu.findings, "lost at vkCmdPipelineBarrier: the transition from UNDEFINED");
    assert_finding("undefined-read: vkQueuePresentKHR: a present showed " FIRST_IMAGE " at texel (0, 0)");
}

static void one_unwritten_column_shows_at_the_present(void **state)
{
    blit_to_the_screen(WIDTH - 1, GENERAL);
    assert_finding("undefined-read: vkQueuePresentKHR: a present showed " FIRST_IMAGE " at texel (71, 0)");
}

static void present_with_unwritten_alpha(VkCompositeAlphaFlagBitsKHR alpha)
{
    VkSwapchainCreateInfoKHR info = chain_info(headless_surface(), 2, 1);
    info.compositeAlpha = alpha;
    struct chain chain = chain_create(info);
    uint32_t index = chain_acquire(&chain);
    struct gpu_buffer colors = gpu_buffer(8);
    /* In mapped memory, a word that is partly written would pass for the host's. */
    VkBuffer texels =
        rule_buffer(&(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), .size = 8,
                                          .usage = BUFFER_USAGE(TRANSFER_SRC) | BUFFER_USAGE(TRANSFER_DST)},
                    true);
    memset(colors.data, 0x80, colors.size);

    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBuffer(commands, colors.handle, texels, 2, (VkBufferCopy[]){{0, 0, 3}, {4, 4, 3}});
    gpu_barrier(commands);
    record_layout(commands, chain.images[index], UNDEFINED, GENERAL);
    vkCmdCopyBufferToImage(commands, texels, chain.images[index], GENERAL, 1,
                           &(VkBufferImageCopy){.imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = {2, 1, 1}});
    record_layout(commands, chain.images[index], GENERAL, PRESENT_SRC);
    gpu_run(commands);
    MUST(chain_present(&chain, index));
    chain_destroy(&chain);
}

static void alpha_is_used_unless_the_window_is_opaque(void **state)
{
    KEEPS(present_with_unwritten_alpha(VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR));
    present_with_unwritten_alpha(VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR);
    assert_finding("undefined-read");
}

static void present_on_another_family(VkSharingMode sharing, bool transfers)
{
    VkSwapchainCreateInfoKHR info = chain_info(headless_surface(), WIDTH, HEIGHT);
    info.imageSharingMode = sharing;
    info.queueFamilyIndexCount = 2;
    info.pQueueFamilyIndices = (const uint32_t[]){0, 1};
    struct chain chain = chain_create(info);
    for (uint32_t frame = 0; frame < 4; frame++) {
        uint32_t index = chain_acquire(&chain);
        clear_frame(chain.images[index]);
        VkImageMemoryBarrier barrier = layout_barrier(chain.images[index], PRESENT_SRC, PRESENT_SRC);
        barrier.srcQueueFamilyIndex = 0;
        barrier.dstQueueFamilyIndex = 1;
        for (uint32_t family = 0; transfers && family < 2; family++) {
            VkCommandBuffer commands = gpu_begin_on(family);
            record_barrier(commands, barrier);
            submit(family, commands, NULL, NULL, NULL);
            MUST(vkQueueWaitIdle(gpu.queues[family]));
        }
        MUST(chain_present_on(1, &chain, index));
    }
    chain_destroy(&chain);
}

static void the_presenting_family_must_own_the_image(void **state)
{
    KEEPS(present_on_another_family(VK_SHARING_MODE_EXCLUSIVE, true));
    KEEPS(present_on_another_family(VK_SHARING_MODE_CONCURRENT, false));
    present_on_another_family(VK_SHARING_MODE_EXCLUSIVE, false);
    assert_finding("missing-ownership-transfer: vkQueuePresentKHR");
}

static size_t allocations_left, live_allocations;

static void *allocate(void *user, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    if (!allocations_left)
        return NULL;
    allocations_left--;
    live_allocations++;
    return malloc(size);
}

static void *reallocate(void *user, void *memory, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    return NULL;
}

static void release(void *user, void *memory)
{
    live_allocations -= memory != NULL;
    free(memory);
}

static void a_failed_allocation_leaves_nothing(void **state)
{
    const VkAllocationCallbacks callbacks = {NULL, allocate, reallocate, release};
    VkSwapchainCreateInfoKHR info = chain_info(headless_surface(), WIDTH, HEIGHT);
    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    for (size_t limit = 0; result == VK_ERROR_OUT_OF_HOST_MEMORY; limit++) {
        VkSwapchainKHR swapchain = VK_NULL_HANDLE;
        allocations_left = limit;
        result = vkCreateSwapchainKHR(gpu.device, &info, &callbacks, &swapchain);
        vkDestroySwapchainKHR(gpu.device, swapchain, &callbacks);
        assert_int_equal(live_allocations, 0);
    }
    MUST(result);
}

static int open_unchecked(void **state)
{
    gpu_open(&(struct gpu_options){.device = "plain", .checks = "off"});
    return 0;
}

#define UNCHECKED(test) cmocka_unit_test_setup_teardown(test, open_unchecked, close_without_findings)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(the_surface_describes_itself),
        ON_STRICT(a_group_of_one_presents_locally),
        ON_STRICT(frames_in_flight_raise_nothing),
        UNCHECKED(frames_in_flight_raise_nothing),
        ON_STRICT(contents_last_until_the_next_acquire),
        ON_PLAIN(contents_last_until_the_next_acquire),
        ON_STRICT(acquiring_times_out_while_the_program_has_all_images),
        ON_STRICT(an_image_comes_back_only_after_its_present),
        ON_STRICT(destroying_a_swapchain_in_use_is_an_error),
        ON_STRICT(an_image_of_a_destroyed_swapchain_is_not_reached),
        ON_STRICT(a_window_has_one_swapchain_that_is_not_retired),
        ON_STRICT(swapchains_are_not_among_the_allocations),
        ON_STRICT(a_shader_writes_through_a_view_of_another_format),
        ON_STRICT(a_bound_image_stands_for_the_swapchains_own),
        ON_STRICT(a_present_needs_its_layout),
        ON_STRICT(a_barrier_from_undefined_before_a_blit_shows_at_the_present),
        ON_STRICT(one_unwritten_column_shows_at_the_present),
        ON_STRICT(alpha_is_used_unless_the_window_is_opaque),
        ON_STRICT(the_presenting_family_must_own_the_image),
        ON_STRICT(a_failed_allocation_leaves_nothing),
        UNCHECKED(a_failed_allocation_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
