/* What the parts of the texture unit share. This folder is compiled once for each SIMD level, and all levels give the
 * same bits, but for those of a NaN. A `lanes` argument has a bit for each lane that counts; the others get any result.
 */
#pragma once

#include "base/simd.h"
#include "resource/sampler.h"
#include "resource/shader_view.h"
#include "texture/texture.h"

#define ALL_LANES ((1u << LANES) - 1)
/* Of a linear filter in 3D. */
#define MAX_TAPS 8

/* R, G, B and A as floats or integers, or the words of the texels' bits. */
struct texels {
    vu32 rows[4];
};

/* Of a texel in a level. Negative values wrap around, and so lie outside. */
struct place {
    vu32 x_px, y_px, slice, sample;
};

#define fetch_texels AT_THIS_LEVEL(fetch_texels)
#define fetch_compressed_texels AT_THIS_LEVEL(fetch_compressed_texels)
#define load_compressed_quad AT_THIS_LEVEL(load_compressed_quad)
#define read_texels AT_THIS_LEVEL(read_texels)
#define write_texels AT_THIS_LEVEL(write_texels)
#define address_texels AT_THIS_LEVEL(address_texels)
#define query_size AT_THIS_LEVEL(query_size)
#define sample_texels AT_THIS_LEVEL(sample_texels)
#define observe_direct AT_THIS_LEVEL(observe_direct)
#define find_holes AT_THIS_LEVEL(find_holes)
#define query_lod AT_THIS_LEVEL(query_lod)
#define gather_texels AT_THIS_LEVEL(gather_texels)

/* The channels of `tap_count` vectors of texels, before the swizzle. Those of `lanes[tap]` lie inside the level. */
void fetch_texels(struct texels *out, const struct view_level *level, const struct place *places, const uint32_t *lanes,
                  uint32_t tap_count);
void fetch_compressed_texels(struct texels *out, const struct view_level *level, const struct place *places,
                             const uint32_t *lanes, uint32_t tap_count);
/* The decoded words of a bilinear filter's texels, row by row, from its upper left and lower right ones. */
void load_compressed_quad(struct texels quad[4], const struct view_level *level, const struct place corners[2],
                          uint32_t lanes);

/* The operations of texture.h, on a view that has texels. */
typedef void operation_function(struct texture_request *request, uint32_t key, const struct shader_view *view);
operation_function read_texels, write_texels, address_texels, query_size, sample_texels, gather_texels, query_lod;

/* With TEXTURE_IS_OBSERVED, this comes before a read, a write or an address. Lanes may lie outside the level. */
void observe_direct(const struct texture_request *request, uint32_t key, const struct shader_view *view,
                    const struct view_level *level, const struct place *place, uint32_t lanes);

/* Those of `lanes`, which lie inside a level that allows holes, whose texels lie in one. */
uint32_t find_holes(const struct view_level *level, const struct place *place, uint32_t lanes);

ALWAYS_INLINE uint32_t first_lane(uint32_t lanes)
{
    return (uint32_t)__builtin_ctz(lanes);
}

/* Takes the lanes that have the same value as the first out of `*pending`, and returns them. */
ALWAYS_INLINE uint32_t take_equal_lanes(uint32_t *pending, vu32 values, uint32_t *value)
{
    *value = values[first_lane(*pending)];
    uint32_t lanes = *pending & vlanes_equal(values, vsplat(*value));
    *pending &= ~lanes;
    return lanes;
}

ALWAYS_INLINE vu32 request_row(const struct texture_request *request, uint32_t row)
{
    return vload(request->rows[row]);
}

/* An assignment of the whole structure may be compiled to narrower moves, which would stall the loads that follow. */
ALWAYS_INLINE void copy_texels(struct texels *to, const struct texels *from)
{
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        to->rows[c] = from->rows[c];
}

ALWAYS_INLINE void clear_texels(struct texels *texels)
{
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        texels->rows[c] = vsplat(0);
}

ALWAYS_INLINE void merge_lanes(struct texels *into, const struct texels *from, uint32_t lanes)
{
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        into->rows[c] = vselect_lanes(lanes, from->rows[c], into->rows[c]);
}

ALWAYS_INLINE vu32 swizzled(const struct texels *texels, uint32_t source, bool is_integer)
{
    if (source < 4)
        return texels->rows[source];
    return source == SWIZZLE_ZERO ? vsplat(0) : is_integer ? vsplat(1) : (vu32)vsplatf(1);
}

ALWAYS_INLINE void return_swizzled(struct texture_request *request, const struct shader_view *view,
                                   const struct texels *texels)
{
    if (memcmp(view->swizzle, (uint8_t[]){0, 1, 2, 3}, sizeof(view->swizzle)) == 0) {
#pragma GCC unroll 4
        for (uint32_t c = 0; c < 4; c++)
            vstore(request->rows[ROW_TEXEL + c], texels->rows[c]);
        return;
    }
    /* Only the copy is indexed, so that the texels can stay in registers. */
    struct texels sources;
    copy_texels(&sources, texels);
#pragma GCC unroll 4
    for (uint32_t c = 0; c < 4; c++)
        vstore(request->rows[ROW_TEXEL + c], swizzled(&sources, view->swizzle[c], view->is_integer));
}
