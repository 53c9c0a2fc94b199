/* Windows that nobody sees. A present is checked, and copies nothing. */
#include "wsi/window.h"

static VkResult query(const struct window *window, struct window_state *state)
{
    *state = (struct window_state){{ANY_EXTENT_PX, ANY_EXTENT_PX}, .is_supported = true, .has_alpha = true};
    return VK_SUCCESS;
}

const struct window_system headless_system = {
    .modes = {VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_MAILBOX_KHR, VK_PRESENT_MODE_IMMEDIATE_KHR},
    .mode_count = 3,
    .canvas_B = sizeof(struct canvas),
    .query = query,
};
