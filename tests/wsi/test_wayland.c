/* Each test starts a headless Weston of its own, whose one window fills the screen. */
#include <wayland-client.h>

#include "wsi/fixture.h"
#include "wsi/process.h"
#include "xdg-shell-client.h"

#define WIDTH 200
#define HEIGHT 120
#define QUOTE(word) #word
#define TEXT(number) QUOTE(number)

static pid_t server;
static char folder[32];
static struct client {
    struct wl_display *display;
    struct wl_compositor *compositor;
    struct xdg_wm_base *shell;
    struct wl_surface *surface;
    struct xdg_surface *role;
    struct xdg_toplevel *toplevel;
} client;

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface, uint32_t version)
{
    if (strcmp(interface, wl_compositor_interface.name) == 0)
        client.compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
    if (strcmp(interface, xdg_wm_base_interface.name) == 0)
        client.shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void on_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
}

static bool connect_client(void)
{
    static const struct wl_registry_listener listener = {on_global, on_global_remove};
    client = (struct client){0};
    while (!(client.display = wl_display_connect(NULL))) {
        if (waitpid(server, NULL, WNOHANG))
            return false;
        usleep(10000);
    }
    struct wl_registry *registry = wl_display_get_registry(client.display);
    wl_registry_add_listener(registry, &listener, NULL);
    wl_display_roundtrip(client.display);
    wl_registry_destroy(registry);
    if (!client.compositor || !client.shell)
        return false;
    client.surface = wl_compositor_create_surface(client.compositor);
    return true;
}

static int start(void **state)
{
    snprintf(folder, sizeof(folder), "/tmp/tuff-weston-XXXXXX");
    if (!mkdtemp(folder))
        return -1;
    setenv("XDG_RUNTIME_DIR", folder, 1);
    setenv("XDG_PICTURES_DIR", folder, 1);
    setenv("WAYLAND_DISPLAY", "tuff", 1);
    unsetenv("WAYLAND_SOCKET");
    /* It allows screenshots only with --debug. */
    const char *arguments[] = {"weston",
                               "--backend=headless-backend.so",
                               "--use-pixman",
                               "--debug",
                               "--socket=tuff",
                               "--log=/dev/null",
                               "--config",
                               WESTON_CONFIG,
                               "--width",
                               TEXT(WIDTH),
                               "--height",
                               TEXT(HEIGHT),
                               NULL};
    server = process_start(arguments, -1);
    return connect_client() ? open_with_displays() : -1;
}

static int stop(void **state)
{
    int result = close_without_findings(state);
    if (client.role) {
        xdg_toplevel_destroy(client.toplevel);
        xdg_surface_destroy(client.role);
    }
    wl_surface_destroy(client.surface);
    xdg_wm_base_destroy(client.shell);
    wl_compositor_destroy(client.compositor);
    wl_display_disconnect(client.display);
    process_stop(&server);
    rmdir(folder);
    return result;
}

static void on_configure(void *is_configured, struct xdg_surface *role, uint32_t serial)
{
    xdg_surface_ack_configure(role, serial);
    *(bool *)is_configured = true;
}

static void give_role(void)
{
    static const struct xdg_surface_listener listener = {on_configure};
    static bool is_configured;
    is_configured = false;
    client.role = xdg_wm_base_get_xdg_surface(client.shell, client.surface);
    client.toplevel = xdg_surface_get_toplevel(client.role);
    xdg_toplevel_set_fullscreen(client.toplevel, NULL);
    xdg_surface_add_listener(client.role, &listener, &is_configured);
    wl_surface_commit(client.surface);
    while (!is_configured)
        assert_true(wl_display_dispatch(client.display) >= 0);
}

static VkSwapchainCreateInfoKHR info_for_client(void)
{
    VkWaylandSurfaceCreateInfoKHR info = {STYPE(WAYLAND_SURFACE_CREATE_INFO_KHR), .display = client.display,
                                          .surface = client.surface};
    VkSurfaceKHR surface;
    assert_true(vkGetPhysicalDeviceWaylandPresentationSupportKHR(gpu.physical, 0, client.display));
    MUST(vkCreateWaylandSurfaceKHR(gpu.instance, &info, NULL, &surface));
    gpu_own(VK_OBJECT_TYPE_SURFACE_KHR, surface);
    return chain_info(surface, WIDTH, HEIGHT);
}

static void assert_screen_shows(uint32_t seed)
{
    static uint32_t pixels[WIDTH * HEIGHT];
    assert_true(wl_display_roundtrip(client.display) >= 0);
    FILE *screenshot = popen("cd \"$XDG_PICTURES_DIR\" && weston-screenshooter && "
                             "ffmpeg -nostdin -v error -i wayland-screenshot*.png -f rawvideo -pix_fmt bgra - && "
                             "rm wayland-screenshot*.png",
                             "r");
    assert_int_equal(fread(pixels, sizeof(pixels), 1, screenshot), 1);
    assert_int_equal(pclose(screenshot), 0);
    assert_picture(pixels, (VkExtent2D){WIDTH, HEIGHT}, seed, RGB_BITS);
}

static void the_last_frame_of_each_mode_is_on_the_screen(void **state)
{
    give_role();
    struct chain fifo = chain_create(info_for_client());
    for (uint32_t seed = 0; seed <= 5; seed++)
        show_picture(&fifo, seed);
    assert_screen_shows(5);

    VkSwapchainCreateInfoKHR info = fifo.info;
    info.oldSwapchain = fifo.handle;
    info.presentMode = VK_PRESENT_MODE_MAILBOX_KHR;
    info.imageFormat = VK_FORMAT_R8G8B8A8_SRGB;
    struct chain mailbox = chain_create(info);
    chain_destroy(&fifo);
    for (uint32_t seed = 6; seed <= 20; seed++)
        show_picture(&mailbox, seed);
    assert_screen_shows(20);
    chain_destroy(&mailbox);
}

static void on_frame(void *count, struct wl_callback *callback, uint32_t time_ms)
{
    ++*(uint32_t *)count;
    wl_callback_destroy(callback);
}

/* The program's own callbacks ride on the driver's commits, and only the program dispatches them. */
static void fifo_waits_for_the_frame_before(void **state)
{
    static const struct wl_callback_listener listener = {on_frame};
    give_role();
    struct chain chain = chain_create(info_for_client());
    uint32_t shown_count = 0, frame_count = 5;
    for (uint32_t frame = 0; frame < frame_count; frame++) {
        uint32_t before = shown_count;
        wl_callback_add_listener(wl_surface_frame(client.surface), &listener, &shown_count);
        show_picture(&chain, frame);
        assert_int_equal(shown_count, before);
        wl_display_dispatch_pending(client.display);
        assert_true(shown_count >= frame);
    }
    while (shown_count < frame_count)
        assert_true(wl_display_dispatch(client.display) >= 0);
    chain_destroy(&chain);
}

static void presents_to_a_hidden_surface_return(void **state)
{
    struct chain chain = chain_create(info_for_client());
    for (uint32_t seed = 0; seed < 2; seed++)
        show_picture(&chain, seed);
    chain_destroy(&chain);
}

static void a_compositor_that_ends_loses_the_surface(void **state)
{
    give_role();
    struct chain chain = chain_create(info_for_client());
    show_picture(&chain, 0);
    process_stop(&server);
    VkResult result = VK_SUCCESS;
    for (uint32_t frame = 0, index; frame < 4 && result == VK_SUCCESS; frame++) {
        result = chain_try_acquire(&chain, UINT64_MAX, &index);
        if (result == VK_SUCCESS) {
            clear_frame(chain.images[index]);
            result = chain_present(&chain, index);
        }
    }
    assert_int_equal(result, VK_ERROR_SURFACE_LOST_KHR);
    chain_destroy(&chain);
}

#define UNDER_WESTON(test) cmocka_unit_test_setup_teardown(test, start, stop)

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNDER_WESTON(the_last_frame_of_each_mode_is_on_the_screen),
        UNDER_WESTON(fifo_waits_for_the_frame_before),
        UNDER_WESTON(presents_to_a_hidden_surface_return),
        UNDER_WESTON(a_compositor_that_ends_loses_the_surface),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
