/* What X11 offers beside its `struct window_system`. */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

xcb_connection_t *x11_connection_of_display(Display *display);
bool x11_supports_visual(xcb_connection_t *connection, xcb_visualid_t id);
