/* The transfer engine. Each operation is done when it returns, and large ones use all threads. Thread-safe. */
#pragma once

#include "resource/surface.h"

/* Bytes of a buffer. */
struct byte_range {
    uint8_t *data;
    uint64_t size_B;
    const struct aperture *holes; /* as in a surface; only transfer/holes.h heeds either */
};

struct byte_copy {
    struct byte_range dst;
    const uint8_t *src;
};

struct byte_fill {
    struct byte_range dst;
    uint32_t word;
};

/* Two surfaces and a box of the same size in each. */
struct surface_pair {
    struct surface dst, src;
    struct box dst_box;
    uint32_t src_x, src_y, src_z;
};

struct clear {
    struct surface dst;
    struct box box;
    VkClearColorValue value; /* depth or stencil is the first element */
};

struct resolve {
    struct surface_pair pair;
    VkResolveModeFlagBits mode;
};

/* The edges of a blit along one axis, in texels or slices. Either pair may run backwards. */
struct blit_axis {
    int32_t dst[2], src[2];
    uint32_t src_size; /* of the whole level, which is where taps are clamped */
};

struct blit {
    struct surface dst, src;
    struct blit_axis axes[3];
    bool is_linear;
};

/* The two source texels on either side of a destination texel, and the weight of the second. */
struct taps {
    uint32_t at[2];
    float weight;
};

struct taps blit_find_taps(const struct blit_axis *axis, uint32_t dst, bool is_linear);
struct box blit_dst_box(const struct blit *blit);

void transfer_copy_bytes(struct device *device, const struct byte_copy *copy);
void transfer_fill_bytes(struct device *device, const struct byte_fill *fill);
/* The surfaces have the same block size and sample count. */
void transfer_copy(struct device *device, const struct surface_pair *copy);
void transfer_clear(struct device *device, const struct clear *clear);
void transfer_resolve(struct device *device, const struct resolve *resolve);
void transfer_blit(struct device *device, const struct blit *blit);

static inline struct box surface_pair_src_box(const struct surface_pair *pair)
{
    const struct box *dst = &pair->dst_box;
    return (struct box){pair->src_x, pair->src_y, pair->src_z, dst->width, dst->height, dst->depth};
}
