/* A VkSurfaceKHR, and what each window system does for one. A `struct surface` is the engines' word for texels. */
#pragma once

#include "device/device.h"

#define MIN_SWAPCHAIN_IMAGES 2
#define MAX_SWAPCHAIN_IMAGES 8
/* The extent of a window that takes the size of what is presented to it. */
#define ANY_EXTENT_PX UINT32_MAX

struct window {
    struct object base;
    const struct window_system *system;
    void *connection;
    uintptr_t id; /* within the connection */
    VkAllocationCallbacks allocator;
    /* Guarded by the mutex of window.c. */
    struct list link;
    uint32_t swapchain_count;
    const void *current_swapchain; /* the one that is not retired; only for comparing */
};

DEFINE_HANDLE_CASTS(window, VkSurfaceKHR, SURFACE_KHR)

struct window_state {
    VkExtent2D extent_px;
    bool is_supported; /* it can show the pixels of a canvas */
    bool has_alpha;
};

#define CANVAS_PIXEL_B 4

/* A swapchain's way to its window. Each window system extends it. Not thread-safe. */
struct canvas {
    const struct window *window;
    VkExtent2D extent_px;
    bool is_opaque;
    bool needs_full_alpha; /* the window system may heed it, although the canvas is opaque */
    uint8_t *pixels;       /* of the next frame: packed rows of B, G, R, A. NULL where it will not be seen */
};

/* The functions on canvases may be NULL. */
struct window_system {
    VkPresentModeKHR modes[3];
    uint32_t mode_count;
    size_t canvas_B;
    /* `show` must come within vkQueuePresentKHR, which therefore waits for the queue. Else the queue calls it. */
    bool shows_within_call;

    VkResult (*query)(const struct window *window, struct window_state *state);
    /* Takes a canvas that is zeroed but for its first three members. It needs `close` even after a failure. */
    VkResult (*open)(struct canvas *canvas, VkPresentModeKHR mode);
    void (*close)(struct canvas *canvas);
    /* Sets `pixels`. Only with `shows_within_call`. */
    void (*begin_frame)(struct canvas *canvas);
    void (*show)(struct canvas *canvas);
};

extern const struct window_system headless_system, wayland_system, x11_system;

/* A window without a connection is like no other. */
VkResult window_create(const VkAllocationCallbacks *allocator, const struct window_system *system, void *connection,
                       uintptr_t id, VkSurfaceKHR *handle);
/* A window that still has swapchains is only marked, and goes with the last of them. Accepts NULL. */
void window_destroy(struct window *window);

/* Makes a swapchain the current one. False where the native window has one, also through another VkSurfaceKHR. */
bool window_add_swapchain(struct window *window, const void *swapchain);
void window_retire_swapchain(struct window *window, const void *swapchain);
void window_remove_swapchain(struct window *window, const void *swapchain);

bool windows_are_same(const struct window *a, const struct window *b);

static inline uint64_t canvas_frame_B(const struct canvas *canvas)
{
    return (uint64_t)canvas->extent_px.width * canvas->extent_px.height * CANVAS_PIXEL_B;
}
