/* An image view or a buffer view as shaders see it, worked out when the view is created. It never changes, and every
 * texel within its extents lies in bound memory, even if the create-info was invalid. */
#pragma once

#include "resource/surface.h"

/* The least that a level must hold for vector addressing, which loads this much at a time. */
#define VECTOR_ADDRESSING_MIN_B 128

enum texel_packing {
    PACKING_PLAIN,
    PACKING_COMPRESSED,
    PACKING_LUMA_PAIRS, /* two texels of a 4:2:2 format share a block */
};

/* The formats that have a conversion of their own, and the rest. */
enum texel_encoding {
    ENCODING_FIELDS,
    ENCODING_WORDS, /* every channel has 32 bits, so there is nothing to convert */
    ENCODING_UNORM8,
    ENCODING_SRGB8,
    ENCODING_HALVES,
    ENCODING_SHARED_EXPONENT,
};

struct view_level {
    struct surface surface;            /* slice 0 is the view's first */
    const struct format *texel_format; /* the surface's, or what that is decoded to */
    uint32_t extent_px[3];             /* the third counts slices: depth, layers or faces */
    uint32_t size_B;                   /* of all its slices, where it has vector addressing */
    /* Offsets fit a signed word, and all steps but the pitches are powers of two. */
    bool has_vector_addressing;
    bool has_plain_tiles; /* that too, with optimal tiling, no holes, one sample, plain packing and sides below 2^16 */
    uint8_t block_log2, row_log2, sample_log2, tile_log2;
    uint8_t packing;       /* enum texel_packing */
    uint8_t encoding;      /* enum texel_encoding */
    uint8_t channel_count; /* up to the last one that `texel_format` has */
};

/* 0 to 3 are R, G, B and A. */
enum {
    SWIZZLE_ZERO = 4,
    SWIZZLE_ONE,
    SWIZZLE_SOURCE_COUNT
};

struct shader_view {
    /* A view for Y'CbCr conversion has one level, and an entry here for each plane of it. */
    const struct view_level *levels;
    const struct view_level *storage_level; /* differs from the first level in a sliced view */
    uint32_t level_count;                   /* 0 where the view has no texels, which makes it a null descriptor */
    uint32_t plane_count;
    enum chroma chroma;
    uint8_t dimensions; /* 2 for a cube */
    bool is_array, is_cube, is_corner_sampled, is_integer;
    bool is_plain;       /* 2D and not corner-sampled, with plain tiles */
    bool is_plain_rgba8; /* that too, with four 8-bit UNORM channels as RGBA or BGRA */
    uint8_t swizzle[4];  /* with constants for the channels that the format lacks */
    float min_lod;       /* from the view's first level */
};

struct image_view;

/* The entries that shader_view_init_image() may fill. */
uint32_t shader_view_level_capacity(const VkImageViewCreateInfo *info);
/* `view` gives the image, the type, the format and the range. `levels` must last as long as the result. */
void shader_view_init_image(struct shader_view *shader, struct view_level *levels, const struct image_view *view,
                            const VkImageViewCreateInfo *info);
/* `row` is a linear surface of one row. */
void shader_view_init_buffer(struct shader_view *shader, struct view_level *level, const struct surface *row);

/* For a surface that is reached texel by texel. False where its format has blocks, planes or 64-bit channels. */
bool view_level_init_plain(struct view_level *level, const struct surface *surface);

/* Where a swizzle takes the result `channel` from. */
static inline uint32_t swizzle_source(VkComponentSwizzle swizzle, uint32_t channel)
{
    static const uint8_t sources[] = {[VK_COMPONENT_SWIZZLE_ZERO] = SWIZZLE_ZERO, SWIZZLE_ONE, 0, 1, 2, 3};
    return swizzle != VK_COMPONENT_SWIZZLE_IDENTITY && (uint32_t)swizzle < ARRAY_LEN(sources) ? sources[swizzle]
                                                                                              : channel;
}
