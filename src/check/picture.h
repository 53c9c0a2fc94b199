/* The picture of an image that goes with a finding. The driver picks the texels; the command gives them colours. */
#pragma once

#include <jansson.h>
#include <vulkan/vulkan_core.h>

#include "base/util.h"

#define PICTURE_PREFIX "picture-"
#define MAX_PICTURE_SIDE_PX 384
#define MAX_PICTURES 32

enum pixel_state {
    PIXEL_DEFINED,
    PIXEL_MIXED, /* its texel has something to show, but some byte that the pixel stands for is undefined */
    PIXEL_UNDEFINED,
};

struct picture_pixel {
    uint8_t texel[16];
    uint8_t state;
};

/* The file, which is private to one version of Tuff. */
struct picture_file {
    VkFormat format; /* never a compressed one */
    uint32_t width_px, height_px;
    struct picture_pixel pixels[];
};

/* The slice of a level in which an undefined texel was used. */
struct picture_subject {
    struct storage *storage;
    const struct storage_level *level;
    VkOffset3D at_px;
};

/* Needs the checker's mutex. Returns a finding's "picture" with the name of a "file" in place of its "png", or NULL
 * where no report wants one, the image is protected, or the process has taken MAX_PICTURES. */
json_t *picture_take(const struct picture_subject *subject);
