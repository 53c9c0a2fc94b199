#include "wsi/swapchain.h"

#include <stdio.h>

#include "base/chain.h"
#include "check/allocation_fault.h"
#include "check/ledger.h"
#include "check/state/storage.h"
#include "device/messages.h"
#include "exec/scheduler.h"
#include "wsi/support.h"

#define IN_USE_RULE "VUID-vkDestroySwapchainKHR-swapchain-01282"

VkImageCreateInfo swapchain_image_info(const VkSwapchainCreateInfoKHR *info)
{
    bool is_mutable = info->flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    return (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = (is_mutable ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT : 0) |
                 (info->flags & VK_SWAPCHAIN_CREATE_PROTECTED_BIT_KHR ? VK_IMAGE_CREATE_PROTECTED_BIT : 0),
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info->imageFormat,
        .extent = {info->imageExtent.width, info->imageExtent.height, 1},
        .mipLevels = 1,
        .arrayLayers = info->imageArrayLayers,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = info->imageUsage,
        .sharingMode = info->imageSharingMode,
        .initialLayout = VK_IMAGE_LAYOUT_UNDEFINED,
    };
}

static void *new_part(struct device *device, const VkAllocationCallbacks *allocator, VkObjectType type, size_t size_B)
{
    void *part = resource_create(device, allocator, type, size_B);
    if (part && device->checker)
        resource_set_in_use_rule(part, IN_USE_RULE);
    return part;
}

static VkResult allocate_memory(const struct call *call, struct swapchain_image *slot,
                                const VkAllocationCallbacks *allocator)
{
    struct device *device = call->device;
    VkMemoryRequirements needs = image_memory_requirements(slot->image, device->description, 0);
    if (allocation_is_to_fail(call, needs.size))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    struct memory *memory = new_part(device, allocator, VK_OBJECT_TYPE_DEVICE_MEMORY, sizeof(*memory));
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    memory->is_of_swapchain = true;
    VkResult result =
        needs.memoryTypeBits
            ? memory_init(memory, device, &(struct memory_request){__builtin_ctz(needs.memoryTypeBits), needs.size})
            : VK_ERROR_INITIALIZATION_FAILED;
    if (result != VK_SUCCESS) {
        resource_destroy(call, allocator, memory);
        return result;
    }
    slot->memory = memory;
    ledger_add_memory(device, memory);
    return shadow_create(device, memory);
}

/* Programs seldom name these images. Without room for a name, one simply has none. */
static void name_image(struct image *image, uint32_t index)
{
    char name[32];
    snprintf(name, sizeof(name), "swapchain[%u]", index);
    image->base.name = strdup(name);
}

static VkResult add_image(const struct call *call, struct swapchain *swapchain, const VkImageCreateInfo *info,
                          const VkAllocationCallbacks *allocator)
{
    struct device *device = call->device;
    struct image *image = new_part(device, allocator, VK_OBJECT_TYPE_IMAGE, sizeof(*image));
    if (!image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    name_image(image, swapchain->image_count);
    struct swapchain_image *slot = &swapchain->images[swapchain->image_count++];
    *slot = (struct swapchain_image){.swapchain = swapchain, .image = image};

    const char *refusal = image_init(image, device->description, info);
    if (refusal)
        return explain_failure(device->instance, VK_ERROR_INITIALIZATION_FAILED, "%s: %s", call->command, refusal);
    image->is_presentable = true;
    VkResult result = allocate_memory(call, slot, allocator);
    if (result == VK_SUCCESS)
        result = image_bind(device, image, 0, &(struct memory_place){slot->memory});
    return result == VK_SUCCESS ? storage_bind_image(call, image) : result;
}

static VkResult add_images(const struct call *call, struct swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
                           const VkAllocationCallbacks *allocator)
{
    VkImageCreateInfo image_info = swapchain->image_info;
    image_info.pNext = FIND_IN_CHAIN(info, IMAGE_FORMAT_LIST_CREATE_INFO);
    uint32_t count = CLAMP(info->minImageCount, MIN_SWAPCHAIN_IMAGES, MAX_SWAPCHAIN_IMAGES);
    VkResult result = VK_SUCCESS;
    while (result == VK_SUCCESS && swapchain->image_count < count)
        result = add_image(call, swapchain, &image_info, allocator);
    return result;
}

static VkResult open_canvas(struct swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
                            const struct window_state *state, const VkAllocationCallbacks *allocator)
{
    const struct window_system *system = swapchain->window->system;
    struct canvas *canvas = swapchain->canvas =
        host_alloc(device_allocator(swapchain->device, allocator), system->canvas_B, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!canvas)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    canvas->window = swapchain->window;
    canvas->extent_px = info->imageExtent;
    canvas->is_opaque = !state->has_alpha || info->compositeAlpha == VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
    return system->open ? system->open(canvas, info->presentMode) : VK_SUCCESS;
}

static VkResult init(const struct call *call, struct swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
                     const VkAllocationCallbacks *allocator)
{
    struct instance *instance = call->device->instance;
    struct window *window = window_from_handle(info->surface);
    struct window_state state;
    VkResult result = window->system->query(window, &state);
    if (result != VK_SUCCESS)
        return result;
    if (!state.is_supported || !window_raw_format(info->imageFormat))
        return explain_failure(instance, VK_ERROR_INITIALIZATION_FAILED,
                               "%s: both the window and the format must have 8 bits each of red, green and blue",
                               call->command);
    if (!window_add_swapchain(window, swapchain))
        return explain_failure(instance, VK_ERROR_NATIVE_WINDOW_IN_USE_KHR,
                               "%s: the window has a swapchain, and that is not oldSwapchain", call->command);
    swapchain->window = window;
    swapchain->image_info = swapchain_image_info(info);
    result = add_images(call, swapchain, info, allocator);
    return result == VK_SUCCESS ? open_canvas(swapchain, info, &state, allocator) : result;
}

VkResult swapchain_create(const struct call *call, const VkSwapchainCreateInfoKHR *info,
                          const VkAllocationCallbacks *allocator, VkSwapchainKHR *handle)
{
    struct swapchain *swapchain =
        resource_create(call->device, allocator, VK_OBJECT_TYPE_SWAPCHAIN_KHR, sizeof(*swapchain));
    if (!swapchain)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    swapchain->device = call->device;
    pthread_mutex_init(&swapchain->canvas_mutex, NULL);
    VkResult result = init(call, swapchain, info, allocator);
    if (result == VK_SUCCESS)
        *handle = swapchain_handle(swapchain);
    else
        swapchain_destroy(call, swapchain, allocator);
    return result;
}

void swapchain_retire(struct swapchain *swapchain)
{
    swapchain->is_retired = true;
    window_retire_swapchain(swapchain->window, swapchain);
}

static void destroy_image(const struct call *call, struct swapchain_image *slot, const VkAllocationCallbacks *allocator)
{
    /* The wait is the driver's, so it teaches the program nothing. */
    sync_wait_for_work(device_sync(call->device), swapchain_image_idle_point(slot), &(struct clock){0});
    resource_destroy(call, allocator, slot->image);
    if (slot->memory)
        memory_leave_heap(slot->memory, call->device);
    resource_destroy(call, allocator, slot->memory);
}

void swapchain_destroy(const struct call *call, struct swapchain *swapchain, const VkAllocationCallbacks *allocator)
{
    for (uint32_t i = 0; i < swapchain->image_count; i++)
        destroy_image(call, &swapchain->images[i], allocator);
    if (swapchain->canvas && swapchain->window->system->close)
        swapchain->window->system->close(swapchain->canvas);
    host_free(device_allocator(call->device, allocator), swapchain->canvas);
    if (swapchain->window)
        window_remove_swapchain(swapchain->window, swapchain);
    pthread_mutex_destroy(&swapchain->canvas_mutex);
    resource_destroy(call, allocator, swapchain);
}

VkResult swapchain_status(const struct swapchain *swapchain)
{
    struct window_state state;
    VkResult result = swapchain->window->system->query(swapchain->window, &state);
    if (result != VK_SUCCESS || state.extent_px.width == ANY_EXTENT_PX)
        return result;
    VkExtent3D own_px = swapchain->image_info.extent;
    bool fits = state.extent_px.width == own_px.width && state.extent_px.height == own_px.height;
    return fits ? VK_SUCCESS : VK_SUBOPTIMAL_KHR;
}

VkBindImageMemoryInfo swapchain_resolve_bind(const VkBindImageMemoryInfo *info)
{
    const VkBindImageMemorySwapchainInfoKHR *target = FIND_IN_CHAIN(info, BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR);
    VkBindImageMemoryInfo resolved = *info;
    if (target && target->swapchain) {
        resolved.memory = memory_handle(swapchain_from_handle(target->swapchain)->images[target->imageIndex].memory);
        resolved.memoryOffset = 0;
    }
    return resolved;
}
