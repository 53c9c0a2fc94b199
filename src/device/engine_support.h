/* The most that any device can offer: what Tuff's engines implement. */
#pragma once

#include "device/description.h"

#define DESCRIPTOR_B 32
#define MAX_DESCRIPTOR_BUFFERS 8
#define MAX_COLOR_ATTACHMENTS 8
#define MAX_VERTEX_ATTRIBUTES 32
#define MAX_VARYINGS 32 /* locations */
#define MAX_CLIP_DISTANCES 8
#define MAX_VIEWPORTS 16
#define MAX_SAMPLES 8
#define SUBPIXEL_BITS 8
#define MAX_POINT_SIZE_PX 256
#define MAX_LINE_WIDTH_PX 64
#define MAX_ANISOTROPY 16
#define MAX_LOD_BIAS 16
#define MAX_TEXEL_OFFSET_PX 31
#define FILTER_WEIGHT_BITS 8
#define MAX_TENSOR_RANK 8
#define MAX_TENSOR_B INT32_MAX /* the offsets of shaders are signed */
#define MAX_TENSOR_ACCESS_LENGTH 16
#define MAX_MICROMAP_LEVEL 12
#define ENGINE_SAMPLE_COUNTS \
    (VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_2_BIT | VK_SAMPLE_COUNT_4_BIT | VK_SAMPLE_COUNT_8_BIT)

extern const struct features engine_features;
/* Without the values that follow from a device's memory model and layout rules, or from the host's vectors. */
extern const struct properties engine_properties;

struct format_features engine_format_features(const struct format *format);
