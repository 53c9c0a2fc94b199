/* Opacity micromaps. A structure takes a copy of the states that it needs, so the micromap may go after the build. */
#pragma once

#include "accel/build.h"
#include "device/engine_support.h"

enum opacity {
    OPACITY_TRANSPARENT,
    OPACITY_OPAQUE,
    OPACITY_UNKNOWN_TRANSPARENT,
    OPACITY_UNKNOWN_OPAQUE,
};

static inline bool opacity_has_format(uint32_t format)
{
    return format == VK_OPACITY_MICROMAP_FORMAT_2_STATE_EXT || format == VK_OPACITY_MICROMAP_FORMAT_4_STATE_EXT;
}

/* Of the states of one triangle. 0 where the format or the level is not valid. */
static inline uint32_t opacity_states_B(uint32_t format, uint32_t level)
{
    return opacity_has_format(format) && level <= MAX_MICROMAP_LEVEL ? div_round_up(format << 2 * level, 8) : 0;
}

static inline uint64_t opacity_size_B(uint64_t triangle_count, uint64_t states_B)
{
    return size_align(size_add(size_mul(triangle_count, sizeof(struct opacity_entry)), states_B), sizeof(uint64_t));
}

static inline uint64_t geometry_opacity_B(const struct geometry *geometry)
{
    return geometry->opacity.is_given ? opacity_size_B(geometry->facts.primitive_count, geometry->opacity.states_B) : 0;
}

VkMicromapTriangleEXT read_micromap_triangle(const struct accel_build *build, uint64_t index);
/* Fills in the rest of the header too. */
void build_micromap(struct accel_build *build);

/* The triangle of the micromap that a primitive has, or a VkOpacityMicromapSpecialIndexEXT. */
int64_t read_opacity_index(const struct opacity_source *source, uint32_t primitive);
/* A triangle that is not in the micromap, or that has no room, becomes unknown and opaque. */
void copy_opacity(const struct geometry *geometry, uint8_t *to, uint64_t size_B);

/* At a point of a triangle in the structure at `data`. */
enum opacity opacity_at(const uint8_t *data, const struct accel_header *header, uint32_t geometry, uint32_t primitive,
                        float u, float v);
