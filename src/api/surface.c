/* The driver creates its own surfaces, so every loader hands it these in place of a VkIcdSurfaceBase. */
#include "api/api.h"
#include "wsi/support.h"
#include "wsi/x11.h"

static const VkAllocationCallbacks *instance_allocator(VkInstance instance, const VkAllocationCallbacks *given)
{
    return given ? given : &instance_from_handle(instance)->allocator;
}

static const struct device_description *description_of(VkPhysicalDevice physical)
{
    return &physical_device_from_handle(physical)->description;
}

static VkResult query(VkSurfaceKHR surface, struct window_state *state)
{
    const struct window *window = window_from_handle(surface);
    return window->system->query(window, state);
}

VkResult tuff_CreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT *pCreateInfo,
                                       const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface)
{
    return window_create(instance_allocator(instance, pAllocator), &headless_system, NULL, 0, pSurface);
}

VkResult tuff_CreateWaylandSurfaceKHR(VkInstance instance, const VkWaylandSurfaceCreateInfoKHR *pCreateInfo,
                                      const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface)
{
    return window_create(instance_allocator(instance, pAllocator), &wayland_system, pCreateInfo->display,
                         (uintptr_t)pCreateInfo->surface, pSurface);
}

VkResult tuff_CreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR *pCreateInfo,
                                  const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface)
{
    return window_create(instance_allocator(instance, pAllocator), &x11_system, pCreateInfo->connection,
                         pCreateInfo->window, pSurface);
}

VkResult tuff_CreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR *pCreateInfo,
                                   const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface)
{
    return window_create(instance_allocator(instance, pAllocator), &x11_system,
                         x11_connection_of_display(pCreateInfo->dpy), pCreateInfo->window, pSurface);
}

void tuff_DestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface, const VkAllocationCallbacks *pAllocator)
{
    window_destroy(window_from_handle(surface));
}

VkBool32 tuff_GetPhysicalDeviceWaylandPresentationSupportKHR(VkPhysicalDevice physicalDevice, uint32_t queueFamilyIndex,
                                                             struct wl_display *display)
{
    return family_can_present(description_of(physicalDevice), queueFamilyIndex);
}

VkBool32 tuff_GetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice physicalDevice, uint32_t queueFamilyIndex,
                                                         xcb_connection_t *connection, xcb_visualid_t visual_id)
{
    return family_can_present(description_of(physicalDevice), queueFamilyIndex) &&
           x11_supports_visual(connection, visual_id);
}

VkBool32 tuff_GetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice physicalDevice, uint32_t queueFamilyIndex,
                                                          Display *dpy, VisualID visualID)
{
    return tuff_GetPhysicalDeviceXcbPresentationSupportKHR(physicalDevice, queueFamilyIndex,
                                                           x11_connection_of_display(dpy), visualID);
}

VkResult tuff_GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice physicalDevice, uint32_t queueFamilyIndex,
                                                 VkSurfaceKHR surface, VkBool32 *pSupported)
{
    struct window_state state;
    VkResult result = query(surface, &state);
    *pSupported = result == VK_SUCCESS && state.is_supported &&
                  family_can_present(description_of(physicalDevice), queueFamilyIndex);
    return result;
}

VkResult tuff_GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                                      VkSurfaceCapabilitiesKHR *pSurfaceCapabilities)
{
    struct window_state state;
    VkResult result = query(surface, &state);
    if (result == VK_SUCCESS)
        *pSurfaceCapabilities = window_capabilities(description_of(physicalDevice), &state);
    return result;
}

VkResult tuff_GetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice physicalDevice,
                                                       const VkPhysicalDeviceSurfaceInfo2KHR *pSurfaceInfo,
                                                       VkSurfaceCapabilities2KHR *pSurfaceCapabilities)
{
    return tuff_GetPhysicalDeviceSurfaceCapabilitiesKHR(physicalDevice, pSurfaceInfo->surface,
                                                        &pSurfaceCapabilities->surfaceCapabilities);
}

VkResult tuff_GetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                                 uint32_t *pSurfaceFormatCount, VkSurfaceFormatKHR *pSurfaceFormats)
{
    VkSurfaceFormatKHR formats[MAX_WINDOW_FORMATS];
    uint32_t count = window_formats(description_of(physicalDevice), formats);
    return enumerate_array(formats, count, sizeof(*formats), pSurfaceFormatCount, pSurfaceFormats);
}

VkResult tuff_GetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice physicalDevice,
                                                  const VkPhysicalDeviceSurfaceInfo2KHR *pSurfaceInfo,
                                                  uint32_t *pSurfaceFormatCount, VkSurfaceFormat2KHR *pSurfaceFormats)
{
    VkSurfaceFormatKHR formats[MAX_WINDOW_FORMATS];
    uint32_t count = window_formats(description_of(physicalDevice), formats);
    VkResult result = enumerate_count(count, pSurfaceFormatCount, pSurfaceFormats);
    for (uint32_t i = 0; pSurfaceFormats && i < *pSurfaceFormatCount; i++)
        pSurfaceFormats[i].surfaceFormat = formats[i];
    return result;
}

VkResult tuff_GetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                                      uint32_t *pPresentModeCount, VkPresentModeKHR *pPresentModes)
{
    const struct window_system *system = window_from_handle(surface)->system;
    return enumerate_array(system->modes, system->mode_count, sizeof(*system->modes), pPresentModeCount, pPresentModes);
}

/* The command cannot report a lost surface, which therefore has no rectangle. */
VkResult tuff_GetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                                    uint32_t *pRectCount, VkRect2D *pRects)
{
    struct window_state state = {0};
    uint32_t count = query(surface, &state) == VK_SUCCESS;
    return enumerate_array(&(VkRect2D){.extent = state.extent_px}, count, sizeof(*pRects), pRectCount, pRects);
}

VkResult tuff_GetDeviceGroupPresentCapabilitiesKHR(VkDevice device,
                                                   VkDeviceGroupPresentCapabilitiesKHR *pDeviceGroupPresentCapabilities)
{
    VkDeviceGroupPresentCapabilitiesKHR *out = pDeviceGroupPresentCapabilities;
    *out = (VkDeviceGroupPresentCapabilitiesKHR){out->sType, out->pNext, .presentMask = {1},
                                                 .modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
    return VK_SUCCESS;
}

VkResult tuff_GetDeviceGroupSurfacePresentModesKHR(VkDevice device, VkSurfaceKHR surface,
                                                   VkDeviceGroupPresentModeFlagsKHR *pModes)
{
    *pModes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}
