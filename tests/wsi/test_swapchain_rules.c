#include "wsi/fixture.h"

#define SIZE 16

static struct chain plain_chain(void)
{
    return chain_create(chain_info(headless_surface(), SIZE, SIZE));
}

static void try_swapchain(const VkSwapchainCreateInfoKHR *info, const char *rest, bool is_broken, int line)
{
    VkSwapchainKHR swapchain = VK_NULL_HANDLE;
    VkResult result = vkCreateSwapchainKHR(gpu.device, info, NULL, &swapchain);
    assert_true(is_broken || result == VK_SUCCESS);
    vkDestroySwapchainKHR(gpu.device, swapchain, NULL);
    expect_scoped_rule("VkSwapchainCreateInfoKHR", rest, 0, is_broken, line);
}

#define SWAPCHAIN(id, twin, bug) CHECK_RULE(try_swapchain, plain, id, twin, bug)

static void creation_rules(void **state)
{
    VkSwapchainCreateInfoKHR plain = chain_info(headless_surface(), SIZE, SIZE);
    SWAPCHAIN("presentMode-02839", i.minImageCount = 2, i.minImageCount = 1);
    SWAPCHAIN("minImageCount-01272", i.minImageCount = 8, i.minImageCount = 9);
    SWAPCHAIN("imageExtent-01689", i.imageExtent.height = 1, i.imageExtent.height = 0);
    SWAPCHAIN("imageArrayLayers-01275", 0, i.imageArrayLayers = 0);
    SWAPCHAIN("imageArrayLayers-01275", 0, i.imageArrayLayers = 2);
    SWAPCHAIN("imageFormat-01273", i.imageFormat = RGBA8, i.imageFormat = FORMAT(R8_UNORM));
    SWAPCHAIN("imageFormat-01778", i.imageUsage = USAGE(STORAGE), i.imageFormat = FORMAT(B8G8R8A8_SRGB));
    SWAPCHAIN("imageFormat-01778", i.imageExtent.width = gpu.properties.limits.maxImageDimension2D,
              i.imageExtent.width++);

    struct chain old = chain_create(plain), other = plain_chain();
    SWAPCHAIN("oldSwapchain-01933", i.oldSwapchain = old.handle, 0);
    SWAPCHAIN("oldSwapchain-01933", 0, i.oldSwapchain = other.handle);
    chain_destroy(&old);
    chain_destroy(&other);
    SWAPCHAIN("oldSwapchain-parameter", 0, i.oldSwapchain = old.handle);
}

static void *allocate(void *user, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    return malloc(size);
}

static void *reallocate(void *user, void *memory, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    return realloc(memory, size);
}

static void release(void *user, void *memory)
{
    free(memory);
}

static void destruction_rules(void **state)
{
    const VkAllocationCallbacks callbacks = {NULL, allocate, reallocate, release};
    struct chain chain = plain_chain();
    BREAKS("vkDestroyImage-image-04882", vkDestroyImage(gpu.device, chain.images[0], NULL));
    KEEPS(show_picture(&chain, 0));
    BREAKS("vkDestroySwapchainKHR-swapchain-01284", vkDestroySwapchainKHR(gpu.device, chain.handle, &callbacks));
    KEEPS(chain_destroy(&chain));
    BREAKS("vkDestroySwapchainKHR-swapchain-parameter", chain_destroy(&chain));
    BREAKS("vkGetSwapchainImagesKHR-swapchain-parameter",
           vkGetSwapchainImagesKHR(gpu.device, chain.handle, &chain.count, NULL));
    BREAKS("vkAcquireNextImageKHR-swapchain-parameter", chain_try_acquire(&chain, 0, &(uint32_t){0}));
    BREAKS("VkPresentInfoKHR-pSwapchains-parameter", chain_present(&chain, 0));

    MUST(vkCreateSwapchainKHR(gpu.device, &chain.info, &callbacks, &chain.handle));
    BREAKS("vkDestroySwapchainKHR-swapchain-01283", chain_destroy(&chain));
    KEEPS(vkDestroySwapchainKHR(gpu.device, chain.handle, &callbacks));

    VkSurfaceKHR surface;
    MUST(vkCreateHeadlessSurfaceEXT(
        gpu.instance, &(VkHeadlessSurfaceCreateInfoEXT){STYPE(HEADLESS_SURFACE_CREATE_INFO_EXT)}, NULL, &surface));
    chain = chain_create(chain_info(surface, SIZE, SIZE));
    vkDestroySurfaceKHR(gpu.instance, surface, NULL);
    BREAKS("vkDestroySurfaceKHR-surface-01266", chain_destroy(&chain));
}

struct acquisition {
    uint32_t held;
    bool is_retired;
    uint64_t timeout;
    bool signals_nothing;
    VkSemaphore timeline;
};

static void acquire_in_form(const struct acquisition *input, int form)
{
    struct chain chain = plain_chain();
    for (uint32_t i = 0; i < input->held; i++)
        chain_acquire(&chain);
    if (input->is_retired) {
        chain.info.oldSwapchain = chain.handle;
        struct chain successor = chain_create(chain.info);
        chain_destroy(&successor);
    }
    uint32_t index;
    VkSemaphore binary = input->signals_nothing ? VK_NULL_HANDLE : new_semaphore();
    VkAcquireNextImageInfoKHR info = {STYPE(ACQUIRE_NEXT_IMAGE_INFO_KHR), .swapchain = chain.handle,
                                      .timeout = input->timeout,
                                      .semaphore = input->timeline ? input->timeline : binary, .deviceMask = 1};
    VkResult result = form
                          ? vkAcquireNextImage2KHR(gpu.device, &info, &index)
                          : vkAcquireNextImageKHR(gpu.device, chain.handle, info.timeout, info.semaphore, NULL, &index);
    assert_int_equal(result == VK_ERROR_OUT_OF_DATE_KHR, input->is_retired);
    chain_destroy(&chain);
}

static void try_acquire(const struct acquisition *input, const char *rest, bool is_broken, int line)
{
    const char *second_scope = strstr(rest, "surface") ? "vkAcquireNextImage2KHR" : "VkAcquireNextImageInfoKHR";
    for (int form = 0; form < 2; form++) {
        acquire_in_form(input, form);
        expect_scoped_rule(form ? second_scope : "vkAcquireNextImageKHR", rest, form, is_broken, line);
    }
}

#define ACQUIRE(id, twin, bug) CHECK_RULE(try_acquire, (struct acquisition){0}, id, twin, bug)

static void acquisition_rules(void **state)
{
    VkSemaphoreTypeCreateInfo type = {STYPE(SEMAPHORE_TYPE_CREATE_INFO), .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    VkSemaphore timeline;
    MUST(vkCreateSemaphore(gpu.device, &(VkSemaphoreCreateInfo){STYPE(SEMAPHORE_CREATE_INFO), &type}, NULL, &timeline));
    gpu_own(VK_OBJECT_TYPE_SEMAPHORE, timeline);

    ACQUIRE("swapchain-01285|swapchain-01675", 0, i.is_retired = true);
    ACQUIRE("semaphore-01780|semaphore-01782", 0, i.signals_nothing = true);
    ACQUIRE("semaphore-03265|semaphore-03266", 0, i.timeline = timeline);
    ACQUIRE("surface-07783|surface-07784", i.timeout = UINT64_MAX, i.held = 1);
    ACQUIRE("surface-07783|surface-07784", i.held = 2, i.timeout = UINT64_MAX);
}

static uint32_t cleared_image(const struct chain *chain)
{
    uint32_t index = chain_acquire(chain);
    clear_frame(chain->images[index]);
    return index;
}

static void present_two(const struct chain *first, const struct chain *second, VkResult second_result)
{
    VkResult results[2] = {VK_ERROR_UNKNOWN, VK_ERROR_UNKNOWN};
    VkPresentInfoKHR info = {
        STYPE(PRESENT_INFO_KHR), .swapchainCount = 2, .pSwapchains = (VkSwapchainKHR[]){first->handle, second->handle},
        .pImageIndices = (uint32_t[]){cleared_image(first), cleared_image(second)}, .pResults = results};
    assert_int_equal(vkQueuePresentKHR(gpu.queues[0], &info), second_result);
    assert_true(results[0] == VK_SUCCESS && results[1] == second_result);
    MUST(vkQueueWaitIdle(gpu.queues[0]));
}

static void present_rules(void **state)
{
    VkSwapchainCreateInfoKHR info = chain_info(headless_surface(), SIZE, SIZE);
    info.imageSharingMode = VK_SHARING_MODE_CONCURRENT;
    info.queueFamilyIndexCount = 3;
    info.pQueueFamilyIndices = (const uint32_t[]){0, 1, 2};
    struct chain chain = chain_create(info), other = plain_chain();
    uint32_t index = cleared_image(&chain);
    KEEPS(chain_present(&chain, index));
    BREAKS("VkPresentInfoKHR-pImageIndices-01430", chain_present(&chain, index));
    BREAKS("VkPresentInfoKHR-pImageIndices-01430", chain_present(&chain, UINT32_MAX));
    KEEPS(chain_present_on(1, &chain, cleared_image(&chain)));
    BREAKS("vkQueuePresentKHR-pSwapchains-01292", chain_present_on(2, &chain, cleared_image(&chain)));
    KEEPS(present_two(&chain, &other, VK_SUCCESS));
    BREAKS("VkPresentInfoKHR-pSwapchain-09231", present_two(&chain, &chain, VK_ERROR_VALIDATION_FAILED));
    chain_destroy(&chain);
    chain_destroy(&other);
}

struct twin {
    VkImageCreateInfo info;
    VkSwapchainKHR created_for, bound_to;
    uint32_t index;
    VkDeviceMemory memory;
};

static void try_twin(const struct twin *twin, const char *id, bool is_broken, int line)
{
    VkImageCreateInfo info = twin->info;
    VkImageSwapchainCreateInfoKHR owner = {STYPE(IMAGE_SWAPCHAIN_CREATE_INFO_KHR), NULL, twin->created_for};
    info.pNext = &owner;
    VkBindImageMemorySwapchainInfoKHR place = {STYPE(BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR), NULL, twin->bound_to,
                                               twin->index};
    VkBindImageMemoryInfo bind = {STYPE(BIND_IMAGE_MEMORY_INFO), twin->bound_to ? &place : NULL,
                                  gpu_unbound_image(&info), twin->memory};
    VkResult result = vkBindImageMemory2(gpu.device, 1, &bind);
    assert_true(is_broken || result == VK_SUCCESS);
    expect_rule(id, is_broken, line);
}

#define TWIN(id, twin, bug) CHECK_RULE(try_twin, plain, "VUID-" id, twin, bug)

static void query_requirements(const void *chain)
{
    VkImageCreateInfo image = gpu_image_info(BGRA8, SIZE, SIZE);
    image.pNext = chain;
    VkDeviceImageMemoryRequirements info = {STYPE(DEVICE_IMAGE_MEMORY_REQUIREMENTS), .pCreateInfo = &image};
    vkGetDeviceImageMemoryRequirements(gpu.device, &info, &(VkMemoryRequirements2){STYPE(MEMORY_REQUIREMENTS_2)});
}

static void rules_of_images_for_a_swapchain(void **state)
{
    struct chain chain = plain_chain(), other = plain_chain();
    VkDeviceMemory memory = gpu_allocate(1 << 20, 0);
    struct twin plain = {gpu_image_info(BGRA8, SIZE, SIZE), chain.handle, chain.handle};
    TWIN("VkImageSwapchainCreateInfoKHR-swapchain-00995", 0, i.info.format = RGBA8);
    TWIN("VkImageSwapchainCreateInfoKHR-swapchain-00995", 0, i.info.extent.width = 1000);
    TWIN("VkImageSwapchainCreateInfoKHR-swapchain-00995", 0, i.info.usage |= USAGE(SAMPLED));
    TWIN("VkBindImageMemoryInfo-image-01630", 0, i.bound_to = other.handle);
    TWIN("VkBindImageMemoryInfo-image-01630", (i.created_for = i.bound_to = NULL, i.memory = memory),
         i.created_for = chain.handle);
    TWIN("VkBindImageMemoryInfo-pNext-01631", 0, i.memory = memory);
    TWIN("VkBindImageMemoryInfo-pNext-01632", 0, i.created_for = i.bound_to = NULL);
    TWIN("VkBindImageMemorySwapchainInfoKHR-imageIndex-01644", i.index = chain.count - 1, i.index++);

    KEEPS(query_requirements(NULL));
    BREAKS("VkDeviceImageMemoryRequirements-pCreateInfo-06416",
           query_requirements(&(VkImageSwapchainCreateInfoKHR){STYPE(IMAGE_SWAPCHAIN_CREATE_INFO_KHR)}));
    chain_destroy(&other);
    TWIN("VkBindImageMemorySwapchainInfoKHR-swapchain-parameter", 0, i.bound_to = other.handle);
    chain_destroy(&chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(creation_rules),
        ON_STRICT(destruction_rules),
        ON_STRICT(acquisition_rules),
        ON_STRICT(present_rules),
        ON_STRICT(rules_of_images_for_a_swapchain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
