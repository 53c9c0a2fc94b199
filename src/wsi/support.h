/* What a device can present to a window. */
#pragma once

#include "wsi/window.h"

#define MAX_WINDOW_FORMATS 4

bool family_can_present(const struct device_description *description, uint32_t family);

VkSurfaceCapabilitiesKHR window_capabilities(const struct device_description *description,
                                             const struct window_state *state);

/* The same for all windows. Returns how many there are. */
uint32_t window_formats(const struct device_description *description, VkSurfaceFormatKHR formats[MAX_WINDOW_FORMATS]);

/* The UNORM format with the same bytes, since windows take them as they are. NULL where windows lack the format. */
const struct format *window_raw_format(VkFormat format);
