/* Each test starts an Xvfb of its own, and reads its windows back. */
#include <X11/Xlib-xcb.h>
#include <X11/Xutil.h>

#include "wsi/fixture.h"
#include "wsi/process.h"

#define WIDTH 75
#define HEIGHT 41

static pid_t server;
static char display_name[16];
static xcb_connection_t *connection;

struct window {
    xcb_window_t id;
    VkExtent2D size;
    VkSurfaceKHR surface;
};

/* The state is the name of an extension to leave out. Requests may be 4 MiB long. */
static int start(void **state)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return -1;
    server = process_start((const char *[]){"Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0",
                                            "1400x1000x24", "-maxbigreqsize", "1", "-extension", "GLX",
                                            *state ? "-extension" : NULL, *state, NULL},
                           ends[1]);
    close(ends[1]);
    FILE *output = fdopen(ends[0], "r");
    char number[8] = "";
    bool is_ready = fgets(number, sizeof(number), output);
    fclose(output);
    if (!is_ready)
        return -1;
    snprintf(display_name, sizeof(display_name), ":%.*s", (int)strcspn(number, "\n"), number);
    connection = xcb_connect(display_name, NULL);
    return xcb_connection_has_error(connection) ? -1 : open_with_displays();
}

static int stop(void **state)
{
    int result = close_without_findings(state);
    xcb_disconnect(connection);
    process_stop(&server);
    return result;
}

static const xcb_screen_t *screen(void)
{
    return xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
}

static xcb_visualid_t visual_of_depth(uint8_t depth)
{
    xcb_depth_iterator_t depths = xcb_screen_allowed_depths_iterator(screen());
    while (depths.rem && depths.data->depth != depth)
        xcb_depth_next(&depths);
    assert_true(depths.rem && depths.data->visuals_len);
    return xcb_depth_visuals(depths.data)->visual_id;
}

static VkSurfaceKHR surface_of(xcb_window_t window)
{
    VkXcbSurfaceCreateInfoKHR info = {STYPE(XCB_SURFACE_CREATE_INFO_KHR), .connection = connection, .window = window};
    VkSurfaceKHR surface;
    MUST(vkCreateXcbSurfaceKHR(gpu.instance, &info, NULL, &surface));
    gpu_own(VK_OBJECT_TYPE_SURFACE_KHR, surface);
    return surface;
}

static struct window open_window(uint32_t width, uint32_t height, uint8_t depth)
{
    xcb_visualid_t visual = visual_of_depth(depth);
    xcb_colormap_t colormap = xcb_generate_id(connection);
    xcb_window_t id = xcb_generate_id(connection);
    assert_true(vkGetPhysicalDeviceXcbPresentationSupportKHR(gpu.physical, 0, connection, visual));
    xcb_create_colormap(connection, XCB_COLORMAP_ALLOC_NONE, colormap, screen()->root, visual);
    xcb_create_window(connection, depth, id, screen()->root, 0, 0, width, height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT,
                      visual, XCB_CW_BACK_PIXEL | XCB_CW_BORDER_PIXEL | XCB_CW_COLORMAP, (uint32_t[]){0, 0, colormap});
    xcb_map_window(connection, id);
    return (struct window){id, {width, height}, surface_of(id)};
}

static VkSwapchainCreateInfoKHR info_for(const struct window *window)
{
    VkSurfaceCapabilitiesKHR capabilities;
    MUST(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu.physical, window->surface, &capabilities));
    assert_memory_equal(&capabilities.currentExtent, &window->size, sizeof(window->size));
    assert_memory_equal(&capabilities.maxImageExtent, &window->size, sizeof(window->size));
    return chain_info(window->surface, window->size.width, window->size.height);
}

/* They last until the next call. */
static const uint32_t *read_pixels(const struct window *window)
{
    static xcb_get_image_reply_t *image;
    free(image);
    image = xcb_get_image_reply(connection,
                                xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window->id, 0, 0,
                                              window->size.width, window->size.height, UINT32_MAX),
                                NULL);
    assert_non_null(image);
    return (const uint32_t *)xcb_get_image_data(image);
}

static void each_format_and_mode_reaches_the_window(void **state)
{
    struct window window = open_window(WIDTH, HEIGHT, 24);
    VkSurfaceFormatKHR formats[4];
    VkPresentModeKHR modes[2];
    MUST(vkGetPhysicalDeviceSurfaceFormatsKHR(gpu.physical, window.surface, &(uint32_t){4}, formats));
    MUST(vkGetPhysicalDeviceSurfacePresentModesKHR(gpu.physical, window.surface, &(uint32_t){2}, modes));
    for (uint32_t i = 0; i < COUNT(formats); i++) {
        VkSwapchainCreateInfoKHR info = info_for(&window);
        info.imageFormat = formats[i].format;
        info.presentMode = modes[i % COUNT(modes)];
        struct chain chain = chain_create(info);
        for (uint32_t seed = 3 * i; seed < 3 * i + 3; seed++) {
            show_picture(&chain, seed);
            assert_picture(read_pixels(&window), window.size, seed, RGB_BITS);
        }
        chain_destroy(&chain);
    }
    assert_null(xcb_poll_for_event(connection));
}

static uint64_t bytes_to_show_a_large_picture(void)
{
    struct window window = open_window(1400, 1000, 24);
    struct chain chain = chain_create(info_for(&window));
    uint64_t before_B = xcb_total_written(connection);
    show_picture(&chain, 1);
    assert_picture(read_pixels(&window), window.size, 1, RGB_BITS);
    chain_destroy(&chain);
    return xcb_total_written(connection) - before_B;
}

static void pixels_go_through_shared_memory(void **state)
{
    assert_true(bytes_to_show_a_large_picture() < 1000);
}

static void without_shared_memory_they_go_in_several_requests(void **state)
{
    assert_true(bytes_to_show_a_large_picture() > UINT64_C(4) * xcb_get_maximum_request_length(connection));
}

static void a_window_with_alpha_gets_it_unless_opaque(void **state)
{
    struct window window = open_window(WIDTH, HEIGHT, 32);
    VkSwapchainCreateInfoKHR info = info_for(&window);
    struct chain chain = chain_create(info);
    show_picture(&chain, 1);
    const uint32_t *pixels = read_pixels(&window);
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++)
        assert_int_equal(pixels[i], picture_at(1, i % WIDTH, i / WIDTH) | ~RGB_BITS);
    chain_destroy(&chain);

    info.compositeAlpha = VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
    chain = chain_create(info);
    show_picture(&chain, 2);
    assert_picture(read_pixels(&window), window.size, 2, UINT32_MAX);
    chain_destroy(&chain);
}

static void discarded_pixels_show_as_garbage(void **state)
{
    struct window window = open_window(WIDTH, HEIGHT, 24);
    struct chain chain = chain_create(info_for(&window));
    uint32_t index = chain_acquire(&chain);
    VkCommandBuffer commands = gpu_begin();
    record_frame(commands, chain.images[index]);
    record_layout(commands, chain.images[index], UNDEFINED, PRESENT_SRC);
    gpu_run(commands);
    MUST(chain_present(&chain, index));
    assert_finding("undefined-read");
    const uint32_t *pixels = read_pixels(&window);
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++)
        assert_true((pixels[i] & RGB_BITS) != 0xff0000 && (pixels[i] & RGB_BITS) != 0);
    chain_destroy(&chain);
}

static void a_resized_window_makes_its_swapchain_suboptimal(void **state)
{
    struct window window = open_window(WIDTH, HEIGHT, 24);
    struct chain old = chain_create(info_for(&window));
    xcb_configure_window(connection, window.id, XCB_CONFIG_WINDOW_WIDTH, (uint32_t[]){2 * WIDTH});
    uint32_t index;
    assert_int_equal(chain_try_acquire(&old, UINT64_MAX, &index), VK_SUBOPTIMAL_KHR);
    upload_picture(&old, old.images[index], 1);
    assert_int_equal(chain_present(&old, index), VK_SUBOPTIMAL_KHR);
    assert_picture(read_pixels(&window), window.size, 1, RGB_BITS);

    window.size.width = 2 * WIDTH;
    VkSwapchainCreateInfoKHR info = info_for(&window);
    info.oldSwapchain = old.handle;
    struct chain chain = chain_create(info);
    chain_destroy(&old);
    show_picture(&chain, 2);
    assert_picture(read_pixels(&window), window.size, 2, RGB_BITS);
    chain_destroy(&chain);
}

static void two_surfaces_of_a_window_share_its_one_swapchain(void **state)
{
    struct window window = open_window(WIDTH, HEIGHT, 24);
    struct chain chain = chain_create(info_for(&window));
    VkSwapchainCreateInfoKHR info = chain_info(surface_of(window.id), WIDTH, HEIGHT);
    assert_int_equal(vkCreateSwapchainKHR(gpu.device, &info, NULL, &(VkSwapchainKHR){0}),
                     VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);
    chain_destroy(&chain);
}

static void each_swapchain_of_a_present_has_its_result(void **state)
{
    VkSwapchainKHR handles[3];
    struct window windows[COUNT(handles)];
    uint32_t indices[COUNT(handles)];
    for (size_t i = 0; i < COUNT(handles); i++) {
        windows[i] = open_window(WIDTH, HEIGHT, 24);
        struct chain chain = chain_create(info_for(&windows[i]));
        handles[i] = chain.handle;
        indices[i] = chain_acquire(&chain);
        upload_picture(&chain, chain.images[indices[i]], i);
    }
    xcb_configure_window(connection, windows[0].id, XCB_CONFIG_WINDOW_WIDTH, (uint32_t[]){1});
    xcb_destroy_window(connection, windows[1].id);

    VkResult results[COUNT(handles)];
    VkPresentInfoKHR info = {STYPE(PRESENT_INFO_KHR), .swapchainCount = COUNT(handles), handles, indices, results};
    assert_int_equal(vkQueuePresentKHR(gpu.queues[0], &info), VK_ERROR_SURFACE_LOST_KHR);
    assert_true(results[0] == VK_SUBOPTIMAL_KHR && results[1] == VK_ERROR_SURFACE_LOST_KHR && results[2] == VK_SUCCESS);
    MUST(vkDeviceWaitIdle(gpu.device));
    assert_picture(read_pixels(&windows[2]), windows[2].size, 2, RGB_BITS);
    for (size_t i = 0; i < COUNT(handles); i++)
        vkDestroySwapchainKHR(gpu.device, handles[i], NULL);
    assert_null(xcb_poll_for_event(connection));
}

static void a_server_that_ends_loses_the_surface(void **state)
{
    struct window window = open_window(WIDTH, HEIGHT, 24);
    struct chain chain = chain_create(info_for(&window));
    show_picture(&chain, 1);
    process_stop(&server);
    assert_int_equal(chain_try_acquire(&chain, UINT64_MAX, &(uint32_t){0}), VK_ERROR_SURFACE_LOST_KHR);
    chain_destroy(&chain);
    assert_int_equal(vkCreateSwapchainKHR(gpu.device, &chain.info, NULL, &chain.handle), VK_ERROR_SURFACE_LOST_KHR);
}

/* An error that reached Xlib would end the process. */
static void an_xlib_window_is_shown_and_lost(void **state)
{
    assert_true(XInitThreads());
    Display *display = XOpenDisplay(display_name);
    assert_non_null(display);
    VisualID visual = XVisualIDFromVisual(DefaultVisual(display, 0));
    assert_true(vkGetPhysicalDeviceXlibPresentationSupportKHR(gpu.physical, 0, display, visual));
    struct window window = {XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, WIDTH, HEIGHT, 0, 0, 0),
                            {WIDTH, HEIGHT}};
    XMapWindow(display, window.id);
    VkXlibSurfaceCreateInfoKHR info = {STYPE(XLIB_SURFACE_CREATE_INFO_KHR), .dpy = display, .window = window.id};
    MUST(vkCreateXlibSurfaceKHR(gpu.instance, &info, NULL, &window.surface));
    struct chain chain = chain_create(info_for(&window));
    show_picture(&chain, 1);
    assert_picture(read_pixels(&window), window.size, 1, RGB_BITS);

    XDestroyWindow(display, window.id);
    assert_int_equal(chain_try_acquire(&chain, UINT64_MAX, &(uint32_t){0}), VK_ERROR_SURFACE_LOST_KHR);
    chain_destroy(&chain);
    XCloseDisplay(display);
    vkDestroySurfaceKHR(gpu.instance, window.surface, NULL);
}

#define UNDER_XVFB(test) cmocka_unit_test_setup_teardown(test, start, stop)
#define WITHOUT_SHM(test) cmocka_unit_test_prestate_setup_teardown(test, start, stop, "MIT-SHM")

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNDER_XVFB(each_format_and_mode_reaches_the_window),
        WITHOUT_SHM(each_format_and_mode_reaches_the_window),
        UNDER_XVFB(pixels_go_through_shared_memory),
        WITHOUT_SHM(without_shared_memory_they_go_in_several_requests),
        UNDER_XVFB(a_window_with_alpha_gets_it_unless_opaque),
        UNDER_XVFB(discarded_pixels_show_as_garbage),
        UNDER_XVFB(a_resized_window_makes_its_swapchain_suboptimal),
        UNDER_XVFB(two_surfaces_of_a_window_share_its_one_swapchain),
        UNDER_XVFB(each_swapchain_of_a_present_has_its_result),
        UNDER_XVFB(a_server_that_ends_loses_the_surface),
        UNDER_XVFB(an_xlib_window_is_shown_and_lost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
