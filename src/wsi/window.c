#include "wsi/window.h"

/* Those of all instances, since they share the native windows. */
static struct list windows = {&windows, &windows};
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

VkResult window_create(const VkAllocationCallbacks *allocator, const struct window_system *system, void *connection,
                       uintptr_t id, VkSurfaceKHR *handle)
{
    struct window *window = host_alloc(allocator, sizeof(*window), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!window)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *window = (struct window){.system = system, .connection = connection, .id = id, .allocator = *allocator};
    object_init(&window->base, VK_OBJECT_TYPE_SURFACE_KHR);
    pthread_mutex_lock(&mutex);
    list_append(&windows, &window->link);
    pthread_mutex_unlock(&mutex);
    *handle = window_handle(window);
    return VK_SUCCESS;
}

static void free_window(struct window *window)
{
    VkAllocationCallbacks allocator = window->allocator;
    host_free(&allocator, window);
}

void window_destroy(struct window *window)
{
    if (!window)
        return;
    pthread_mutex_lock(&mutex);
    list_remove(&window->link);
    window->base.is_destroyed = true;
    bool is_unused = !window->swapchain_count;
    pthread_mutex_unlock(&mutex);
    if (is_unused)
        free_window(window);
}

bool windows_are_same(const struct window *a, const struct window *b)
{
    return a == b || (a->connection && a->connection == b->connection && a->id == b->id);
}

static bool is_in_use(const struct window *window)
{
    for (const struct list *link = windows.next; link != &windows; link = link->next) {
        const struct window *other = CONTAINER_OF(link, struct window, link);
        if (other->current_swapchain && windows_are_same(window, other))
            return true;
    }
    return false;
}

bool window_add_swapchain(struct window *window, const void *swapchain)
{
    pthread_mutex_lock(&mutex);
    bool is_free = !is_in_use(window);
    if (is_free) {
        window->current_swapchain = swapchain;
        window->swapchain_count++;
    }
    pthread_mutex_unlock(&mutex);
    return is_free;
}

void window_retire_swapchain(struct window *window, const void *swapchain)
{
    pthread_mutex_lock(&mutex);
    if (window->current_swapchain == swapchain)
        window->current_swapchain = NULL;
    pthread_mutex_unlock(&mutex);
}

void window_remove_swapchain(struct window *window, const void *swapchain)
{
    window_retire_swapchain(window, swapchain);
    pthread_mutex_lock(&mutex);
    bool is_gone = --window->swapchain_count == 0 && window->base.is_destroyed;
    pthread_mutex_unlock(&mutex);
    if (is_gone)
        free_window(window);
}
