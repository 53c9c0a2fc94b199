/* X11 windows. The connection is the program's, so every request is a checked one: the error of any other would reach
 * the program's event loop, where Xlib ends the process. */
#include "wsi/x11.h"

#include <X11/Xlib-xcb.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>
#include <xcb/shm.h>

#include "wsi/shared_memory.h"
#include "wsi/window.h"

#define DEPTH_WITH_ALPHA 32
#define REQUEST_UNIT_B 4

struct x11_canvas {
    struct canvas base;
    xcb_connection_t *connection;
    xcb_window_t window;
    uint8_t depth;
    xcb_gcontext_t context;
    xcb_shm_seg_t segment; /* XCB_NONE where the pixels go through the socket */
    struct shared_memory memory;
};

xcb_connection_t *x11_connection_of_display(Display *display)
{
    return XGetXCBConnection(display);
}

static bool has_canvas_pixels(const xcb_setup_t *setup, uint8_t depth)
{
    for (xcb_format_iterator_t formats = xcb_setup_pixmap_formats_iterator(setup); formats.rem;
         xcb_format_next(&formats))
        if (formats.data->depth == depth)
            return formats.data->bits_per_pixel == 8 * CANVAS_PIXEL_B &&
                   setup->image_byte_order == XCB_IMAGE_ORDER_LSB_FIRST;
    return false;
}

static bool has_rgb_visual(const xcb_depth_t *depth, xcb_visualid_t id)
{
    const xcb_visualtype_t *visuals = xcb_depth_visuals(depth);
    for (const xcb_visualtype_t *visual = visuals; visual < visuals + depth->visuals_len; visual++)
        if (visual->visual_id == id)
            return (visual->_class == XCB_VISUAL_CLASS_TRUE_COLOR || visual->_class == XCB_VISUAL_CLASS_DIRECT_COLOR) &&
                   visual->red_mask == 0xff0000 && visual->green_mask == 0xff00 && visual->blue_mask == 0xff;
    return false;
}

bool x11_supports_visual(xcb_connection_t *connection, xcb_visualid_t id)
{
    const xcb_setup_t *setup = xcb_get_setup(connection);
    if (!setup)
        return false;
    for (xcb_screen_iterator_t screens = xcb_setup_roots_iterator(setup); screens.rem; xcb_screen_next(&screens))
        for (xcb_depth_iterator_t depths = xcb_screen_allowed_depths_iterator(screens.data); depths.rem;
             xcb_depth_next(&depths))
            if (has_rgb_visual(depths.data, id))
                return has_canvas_pixels(setup, depths.data->depth);
    return false;
}

static VkResult query(const struct window *window, struct window_state *state)
{
    xcb_connection_t *connection = window->connection;
    xcb_get_geometry_cookie_t geometry_request = xcb_get_geometry(connection, window->id);
    xcb_get_window_attributes_cookie_t attributes_request = xcb_get_window_attributes(connection, window->id);
    xcb_get_geometry_reply_t *geometry = xcb_get_geometry_reply(connection, geometry_request, NULL);
    xcb_get_window_attributes_reply_t *attributes =
        xcb_get_window_attributes_reply(connection, attributes_request, NULL);
    bool exists = geometry && attributes;
    if (exists)
        *state = (struct window_state){
            .extent_px = {geometry->width, geometry->height},
            .is_supported = x11_supports_visual(connection, attributes->visual),
            .has_alpha = geometry->depth == DEPTH_WITH_ALPHA,
        };
    free(geometry);
    free(attributes);
    return exists ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
}

/* Waits until the server has carried out the request. */
static bool succeeds(xcb_connection_t *connection, xcb_void_cookie_t request)
{
    xcb_generic_error_t *error = xcb_request_check(connection, request);
    bool is_done = !error && !xcb_connection_has_error(connection);
    free(error);
    return is_done;
}

/* Asking for a missing extension, or sending a file over the network, would close the connection. */
static bool can_share_files(xcb_connection_t *connection)
{
    int domain = AF_UNSPEC;
    getsockopt(xcb_get_file_descriptor(connection), SOL_SOCKET, SO_DOMAIN, &domain, &(socklen_t){sizeof(domain)});
    const xcb_query_extension_reply_t *extension = xcb_get_extension_data(connection, &xcb_shm_id);
    if (domain != AF_UNIX || !extension || !extension->present)
        return false;
    xcb_shm_query_version_reply_t *version =
        xcb_shm_query_version_reply(connection, xcb_shm_query_version(connection), NULL);
    bool takes_files = version && (version->major_version > 1 || version->minor_version >= 2);
    free(version);
    return takes_files;
}

/* Closes `fd`. */
static xcb_shm_seg_t attach_segment(xcb_connection_t *connection, int fd)
{
    if (!can_share_files(connection)) {
        close(fd);
        return XCB_NONE;
    }
    xcb_shm_seg_t segment = xcb_generate_id(connection);
    return succeeds(connection, xcb_shm_attach_fd_checked(connection, segment, fd, true)) ? segment : XCB_NONE;
}

static xcb_gcontext_t create_context(xcb_connection_t *connection, xcb_window_t window)
{
    xcb_gcontext_t context = xcb_generate_id(connection);
    return succeeds(connection, xcb_create_gc_checked(connection, context, window, 0, NULL)) ? context : XCB_NONE;
}

static uint8_t depth_of(xcb_connection_t *connection, xcb_window_t window)
{
    xcb_get_geometry_reply_t *geometry = xcb_get_geometry_reply(connection, xcb_get_geometry(connection, window), NULL);
    uint8_t depth = geometry ? geometry->depth : 0;
    free(geometry);
    return depth;
}

static VkResult open_canvas(struct canvas *base, VkPresentModeKHR mode)
{
    struct x11_canvas *canvas = CONTAINER_OF(base, struct x11_canvas, base);
    canvas->connection = base->window->connection;
    canvas->window = base->window->id;
    canvas->depth = depth_of(canvas->connection, canvas->window);
    canvas->context = create_context(canvas->connection, canvas->window);
    if (!canvas->depth || !canvas->context)
        return VK_ERROR_SURFACE_LOST_KHR;

    int fd = shared_memory_init(&canvas->memory, canvas_frame_B(base));
    if (fd < 0)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    canvas->segment = attach_segment(canvas->connection, fd);
    base->pixels = canvas->memory.data;
    base->needs_full_alpha = base->is_opaque && canvas->depth == DEPTH_WITH_ALPHA;
    return VK_SUCCESS;
}

static void close_canvas(struct canvas *base)
{
    struct x11_canvas *canvas = CONTAINER_OF(base, struct x11_canvas, base);
    if (canvas->segment)
        succeeds(canvas->connection, xcb_shm_detach_checked(canvas->connection, canvas->segment));
    if (canvas->context)
        succeeds(canvas->connection, xcb_free_gc_checked(canvas->connection, canvas->context));
    shared_memory_finish(&canvas->memory);
}

static void put_shared_image(const struct x11_canvas *canvas)
{
    VkExtent2D size_px = canvas->base.extent_px;
    succeeds(canvas->connection,
             xcb_shm_put_image_checked(canvas->connection, canvas->window, canvas->context, size_px.width,
                                       size_px.height, 0, 0, size_px.width, size_px.height, 0, 0, canvas->depth,
                                       XCB_IMAGE_FORMAT_Z_PIXMAP, false, canvas->segment, 0));
}

/* A request that is too long would close the connection, so the image goes in bands. */
static void send_image(const struct x11_canvas *canvas)
{
    VkExtent2D size_px = canvas->base.extent_px;
    uint64_t row_B = (uint64_t)size_px.width * CANVAS_PIXEL_B;
    uint64_t limit_B = (uint64_t)xcb_get_maximum_request_length(canvas->connection) * REQUEST_UNIT_B;
    uint64_t header_B = sizeof(xcb_put_image_request_t) + REQUEST_UNIT_B; /* with the length of a big request */
    uint32_t band_px = limit_B > header_B ? (limit_B - header_B) / row_B : 0;
    for (uint32_t y_px = 0; band_px && y_px < size_px.height; y_px += band_px) {
        uint32_t rows = MIN(band_px, size_px.height - y_px);
        succeeds(canvas->connection,
                 xcb_put_image_checked(canvas->connection, XCB_IMAGE_FORMAT_Z_PIXMAP, canvas->window, canvas->context,
                                       size_px.width, rows, 0, y_px, 0, canvas->depth, rows * row_B,
                                       canvas->base.pixels + y_px * row_B));
    }
}

/* The server has read the pixels when this returns. If the window is gone, the next query tells the program. */
static void show(struct canvas *base)
{
    const struct x11_canvas *canvas = CONTAINER_OF(base, struct x11_canvas, base);
    if (canvas->segment)
        put_shared_image(canvas);
    else
        send_image(canvas);
}

const struct window_system x11_system = {
    .modes = {VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_IMMEDIATE_KHR},
    .mode_count = 2,
    .canvas_B = sizeof(struct x11_canvas),
    .query = query,
    .open = open_canvas,
    .close = close_canvas,
    .show = show,
};
