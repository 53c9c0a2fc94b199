/* The specification's texel reads and filters, one texel at a time and in doubles. From the driver it takes only
 * what other tests pin: the table of formats, where a block lies, and the decoders of compressed blocks. */
#pragma once

#include "resource/image.h"

/* The channels of an uncompressed texel. Those that the format lacks are 0, 0, 0 and 1. */
void oracle_unpack(double texel[4], const struct format *format, const uint8_t *bytes);
void oracle_swizzle(double texel[4], const VkComponentMapping *mapping);

/* Of the texels of a view. */
const struct format *oracle_format(const VkImageViewCreateInfo *view);
uint32_t oracle_dimensions(const VkImageViewCreateInfo *view);
bool oracle_is_cube(const VkImageViewCreateInfo *view);
/* The third counts depth or layers. */
void oracle_extent(int extent_px[3], const VkImageViewCreateInfo *view, uint32_t level);
/* Of the block that holds a texel. */
uint8_t *oracle_address(const VkImageViewCreateInfo *view, uint32_t level, const int position[3], uint32_t sample);
/* Before the swizzle. Returns false, and the texel of robustImageAccess2, outside the view. */
bool oracle_read(double texel[4], const VkImageViewCreateInfo *view, uint32_t level, const int position[3],
                 uint32_t sample);

/* One invocation's operands. */
struct lookup {
    const VkImageViewCreateInfo *view;
    const VkSamplerCreateInfo *sampler;
    VkSamplerReductionMode reduction;
    double border[4], view_min_lod;
    double coordinates[4], lod, min_lod, reference, gradients[2][3];
    int offset[3];
    bool has_gradients, has_reference;
};

struct answer {
    double texel[4];
    double magnitude; /* of the largest value that had a part in it */
    double doubt;     /* the share of that by which rounding in floats may move it; infinite at a step */
};

struct answer oracle_sample(const struct lookup *lookup);
struct answer oracle_gather(const struct lookup *lookup, uint32_t component);
