/* Facts about formats, from the registry. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/util.h"
#include "format_count.h"

#define MAX_PLANES 3
#define MAX_BLOCK_B 32

enum numeric {
    NUMERIC_NONE, /* of a channel that the format lacks */
    NUMERIC_UNORM,
    NUMERIC_SNORM,
    NUMERIC_USCALED,
    NUMERIC_SSCALED,
    NUMERIC_UINT,
    NUMERIC_SINT,
    NUMERIC_UFLOAT,
    NUMERIC_SFLOAT,
    NUMERIC_SRGB,
    NUMERIC_BOOL = NUMERIC_UINT, /* only tensors have it, and no engine converts their elements */
};

enum chroma {
    CHROMA_NONE, /* the format needs no Y'CbCr conversion */
    CHROMA_444,
    CHROMA_422,
    CHROMA_420,
};

struct format_channel {
    uint8_t numeric; /* enum numeric */
    uint8_t bits;    /* 0 where compressed */
    uint8_t shift;   /* of the lowest bit, in a little-endian texel */
};

struct format_plane {
    VkFormat format;
    uint8_t width_divisor, height_divisor;
};

struct format {
    const char *name;
    VkFormat id;
    uint8_t class_id; /* equal for compatible formats */
    uint8_t block_B, block_width_px, block_height_px;
    VkImageAspectFlags aspects; /* colour, depth and stencil; never planes */
    bool is_compressed;
    enum chroma chroma;
    enum numeric numeric; /* of colour, else of depth */
    /* How the format is stored. Depth and stencil are a plane each; a simple format is its own only plane. */
    uint8_t plane_count;
    struct format_plane planes[MAX_PLANES];
    struct format_channel channels[4]; /* R, G, B, A; depth or stencil is R */
};

extern const struct format format_table[FORMAT_COUNT];

/* NULL for VK_FORMAT_UNDEFINED and for formats that Tuff does not offer. */
const struct format *format_get(VkFormat id);

static inline size_t format_index(const struct format *format)
{
    return (size_t)(format - format_table);
}

static inline bool format_is_depth_or_stencil(const struct format *format)
{
    return format->aspects != VK_IMAGE_ASPECT_COLOR_BIT;
}

static inline bool format_is_multi_planar(const struct format *format)
{
    return format->plane_count > 1 && !format_is_depth_or_stencil(format);
}

static inline bool format_is_integer(const struct format *format)
{
    return format->numeric == NUMERIC_UINT || format->numeric == NUMERIC_SINT;
}

static inline bool format_is_scaled(const struct format *format)
{
    return format->numeric == NUMERIC_USCALED || format->numeric == NUMERIC_SSCALED;
}

static inline bool format_is_64_bit(const struct format *format)
{
    return format->channels[0].bits == 64;
}

static inline uint32_t format_channel_count(const struct format *format)
{
    uint32_t count = 0;
    for (size_t i = 0; i < ARRAY_LEN(format->channels); i++)
        count += format->channels[i].numeric != NUMERIC_NONE;
    return count;
}

#define PLANE_ASPECTS (VK_IMAGE_ASPECT_PLANE_0_BIT | VK_IMAGE_ASPECT_PLANE_1_BIT | VK_IMAGE_ASPECT_PLANE_2_BIT)

/* 0 unless the format is multi-planar. */
static inline VkImageAspectFlags format_plane_aspects(const struct format *format)
{
    return format_is_multi_planar(format) ? PLANE_ASPECTS & ((VK_IMAGE_ASPECT_PLANE_0_BIT << format->plane_count) - 1u)
                                          : 0;
}

/* Whether `aspect` is exactly one of the format's planes. */
static inline bool format_has_plane(const struct format *format, VkImageAspectFlags aspect)
{
    return is_power_of_two(aspect) && (aspect & format_plane_aspects(format));
}

#define MEMORY_PLANE_ASPECTS (15 * VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT)

/* The same for the memory planes of an image with a DRM format modifier. */
static inline bool format_has_memory_plane(const struct format *format, VkImageAspectFlags aspect)
{
    return is_power_of_two(aspect) && (aspect & MEMORY_PLANE_ASPECTS) &&
           aspect < (uint32_t)VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT << format->plane_count;
}

/* The aspect that names a plane in a subresource. */
static inline VkImageAspectFlags format_plane_aspect(const struct format *format, uint32_t plane)
{
    if (format_is_multi_planar(format))
        return VK_IMAGE_ASPECT_PLANE_0_BIT << plane;
    return plane ? VK_IMAGE_ASPECT_STENCIL_BIT : format->aspects & -format->aspects;
}

/* The plane that holds one aspect. */
static inline uint32_t format_aspect_plane(const struct format *format, VkImageAspectFlags aspect)
{
    bool is_second = aspect == VK_IMAGE_ASPECT_PLANE_1_BIT || aspect == VK_IMAGE_ASPECT_MEMORY_PLANE_1_BIT_EXT ||
                     aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
    bool is_third = aspect == VK_IMAGE_ASPECT_PLANE_2_BIT || aspect == VK_IMAGE_ASPECT_MEMORY_PLANE_2_BIT_EXT;
    uint32_t plane = is_third ? 2 : is_second;
    return MIN(plane, format->plane_count - 1u);
}

/* A bit for each byte of a block that has a say in any of these channels, which are a bit each. */
uint32_t format_channel_bytes(const struct format *format, uint32_t channels);

/* Whether an image of `format` with these create flags may have a view of `view`, on any aspect. */
bool format_allows_view(const struct format *format, VkImageCreateFlags flags, const struct format *view);
