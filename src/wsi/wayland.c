/* Wayland surfaces, through wl_shm. All objects belong to a canvas and its event queue, so the program's own events are
 * never dispatched here, and nothing needs the display once the swapchains are gone. */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>
#include <wayland-client.h>

#include "base/cpu.h"
#include "wsi/shared_memory.h"
#include "wsi/window.h"

/* One on the screen, one that waits for it, and one to fill. */
#define BUFFER_COUNT 3
#define NS_PER_MS UINT64_C(1000000)
/* A hidden surface may never get a frame callback or a buffer back, and a present must return. */
#define PATIENCE_NS (1000 * NS_PER_MS)

struct frame_buffer {
    struct wl_buffer *handle;
    uint8_t *pixels;
    bool is_busy;
};

struct wayland_canvas {
    struct canvas base;
    bool is_paced;
    struct wl_display *display;
    struct wl_event_queue *queue;
    struct wl_surface *surface; /* a wrapper on `queue` */
    struct wl_shm *shm;
    struct wl_callback *frame; /* until the compositor has used the last commit */
    struct shared_memory memory;
    struct frame_buffer buffers[BUFFER_COUNT], *next;
};

static VkResult query(const struct window *window, struct window_state *state)
{
    *state = (struct window_state){{ANY_EXTENT_PX, ANY_EXTENT_PX}, .is_supported = true, .has_alpha = true};
    return wl_display_get_error(window->connection) ? VK_ERROR_SURFACE_LOST_KHR : VK_SUCCESS;
}

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface, uint32_t version)
{
    struct wayland_canvas *canvas = data;
    if (!canvas->shm && strcmp(interface, wl_shm_interface.name) == 0)
        canvas->shm = wl_registry_bind(registry, name, &wl_shm_interface, 1);
}

static void on_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
}

static void on_release(void *data, struct wl_buffer *handle)
{
    struct frame_buffer *buffer = data;
    buffer->is_busy = false;
}

static void forget_frame(struct wayland_canvas *canvas)
{
    if (canvas->frame)
        wl_callback_destroy(canvas->frame);
    canvas->frame = NULL;
}

static void on_frame(void *data, struct wl_callback *callback, uint32_t time_ms)
{
    forget_frame(data);
}

static const struct wl_registry_listener registry_listener = {on_global, on_global_remove};
static const struct wl_buffer_listener buffer_listener = {on_release};
static const struct wl_callback_listener frame_listener = {on_frame};

/* What a wrapper creates is on the queue from the start, before another thread can read its events. */
static void *wrap(void *proxy, struct wl_event_queue *queue)
{
    struct wl_proxy *wrapper = wl_proxy_create_wrapper(proxy);
    if (wrapper)
        wl_proxy_set_queue(wrapper, queue);
    return wrapper;
}

static VkResult bind_shm(struct wayland_canvas *canvas)
{
    struct wl_display *display = wrap(canvas->display, canvas->queue);
    if (!display)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct wl_registry *registry = wl_display_get_registry(display);
    wl_proxy_wrapper_destroy(display);
    if (!registry)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    wl_registry_add_listener(registry, &registry_listener, canvas);
    bool is_connected = wl_display_roundtrip_queue(canvas->display, canvas->queue) >= 0;
    wl_registry_destroy(registry);
    return is_connected && canvas->shm ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
}

static bool create_buffer(struct wayland_canvas *canvas, struct wl_shm_pool *pool, uint32_t index)
{
    struct frame_buffer *buffer = &canvas->buffers[index];
    VkExtent2D size_px = canvas->base.extent_px;
    uint64_t offset_B = index * canvas_frame_B(&canvas->base);
    buffer->pixels = canvas->memory.data + offset_B;
    buffer->handle =
        wl_shm_pool_create_buffer(pool, offset_B, size_px.width, size_px.height, size_px.width * CANVAS_PIXEL_B,
                                  canvas->base.is_opaque ? WL_SHM_FORMAT_XRGB8888 : WL_SHM_FORMAT_ARGB8888);
    if (buffer->handle)
        wl_buffer_add_listener(buffer->handle, &buffer_listener, buffer);
    return buffer->handle;
}

static VkResult create_buffers(struct wayland_canvas *canvas)
{
    uint64_t size_B = BUFFER_COUNT * canvas_frame_B(&canvas->base);
    int fd = size_B <= INT32_MAX ? shared_memory_init(&canvas->memory, size_B) : -1;
    if (fd < 0)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct wl_shm_pool *pool = wl_shm_create_pool(canvas->shm, fd, size_B);
    close(fd);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    uint32_t count = 0;
    while (count < BUFFER_COUNT && create_buffer(canvas, pool, count))
        count++;
    wl_shm_pool_destroy(pool);
    return count == BUFFER_COUNT ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static VkResult open_canvas(struct canvas *base, VkPresentModeKHR mode)
{
    struct wayland_canvas *canvas = CONTAINER_OF(base, struct wayland_canvas, base);
    base->needs_full_alpha = base->is_opaque; /* Weston's screenshots take the spare byte for alpha */
    canvas->is_paced = mode == VK_PRESENT_MODE_FIFO_KHR;
    canvas->display = base->window->connection;
    canvas->queue = wl_display_create_queue(canvas->display);
    if (canvas->queue)
        canvas->surface = wrap((void *)base->window->id, canvas->queue); /* NOLINT(performance-no-int-to-ptr) */
    VkResult result = canvas->surface ? bind_shm(canvas) : VK_ERROR_OUT_OF_HOST_MEMORY;
    return result == VK_SUCCESS ? create_buffers(canvas) : result;
}

static void close_canvas(struct canvas *base)
{
    struct wayland_canvas *canvas = CONTAINER_OF(base, struct wayland_canvas, base);
    forget_frame(canvas);
    for (uint32_t i = 0; i < BUFFER_COUNT && canvas->buffers[i].handle; i++)
        wl_buffer_destroy(canvas->buffers[i].handle);
    if (canvas->shm)
        wl_shm_destroy(canvas->shm);
    if (canvas->surface)
        wl_proxy_wrapper_destroy(canvas->surface);
    if (canvas->queue)
        wl_event_queue_destroy(canvas->queue);
    shared_memory_finish(&canvas->memory);
}

/* Dispatches the next events. False where none came in time, or the connection has failed. */
static bool dispatch(struct wayland_canvas *canvas, uint64_t deadline_ns)
{
    struct wl_display *display = canvas->display;
    if (wl_display_prepare_read_queue(display, canvas->queue) == 0) {
        wl_display_flush(display);
        uint64_t left_ns = deadline_ns - MIN(now_ns(), deadline_ns);
        int ready = poll(&(struct pollfd){wl_display_get_fd(display), POLLIN}, 1, left_ns / NS_PER_MS);
        if (ready <= 0) {
            bool was_interrupted = ready < 0 && errno == EINTR;
            wl_display_cancel_read(display);
            return was_interrupted;
        }
        wl_display_read_events(display);
    }
    return wl_display_dispatch_queue_pending(display, canvas->queue) >= 0 && now_ns() < deadline_ns;
}

static struct frame_buffer *find_idle_buffer(struct wayland_canvas *canvas)
{
    for (uint32_t i = 0; i < BUFFER_COUNT; i++)
        if (!canvas->buffers[i].is_busy)
            return &canvas->buffers[i];
    return NULL;
}

static void begin_frame(struct canvas *base)
{
    struct wayland_canvas *canvas = CONTAINER_OF(base, struct wayland_canvas, base);
    uint64_t deadline_ns = now_ns() + PATIENCE_NS;
    bool may_wait = true;
    while (may_wait && (canvas->frame || !find_idle_buffer(canvas)))
        may_wait = dispatch(canvas, deadline_ns);
    canvas->next = find_idle_buffer(canvas);
    base->pixels = canvas->next ? canvas->next->pixels : NULL;
}

static void show(struct canvas *base)
{
    struct wayland_canvas *canvas = CONTAINER_OF(base, struct wayland_canvas, base);
    if (canvas->is_paced && !canvas->frame) {
        canvas->frame = wl_surface_frame(canvas->surface);
        if (canvas->frame)
            wl_callback_add_listener(canvas->frame, &frame_listener, canvas);
    }
    /* The program counts on a commit for its own changes to the surface, even where the frame is dropped. */
    if (canvas->next) {
        canvas->next->is_busy = true;
        wl_surface_attach(canvas->surface, canvas->next->handle, 0, 0);
        wl_surface_damage(canvas->surface, 0, 0, INT32_MAX, INT32_MAX);
    }
    wl_surface_commit(canvas->surface);
    wl_display_flush(canvas->display);
}

const struct window_system wayland_system = {
    .modes = {VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_MAILBOX_KHR},
    .mode_count = 2,
    .canvas_B = sizeof(struct wayland_canvas),
    .shows_within_call = true,
    .query = query,
    .open = open_canvas,
    .close = close_canvas,
    .begin_frame = begin_frame,
    .show = show,
};
