/* The inner loops of transfers. kernels/ is compiled once for each SIMD level, and all levels give the same bits. */
#pragma once

#include <stdalign.h>

#include "base/cpu.h"
#include "format/format.h"

/* A rectangle that lies at constant steps in both surfaces. */
struct piece {
    uint8_t *dst;
    const uint8_t *src;
    uint64_t dst_step_B, src_step_B;
    uint64_t width_B; /* in dst */
    uint32_t rows;    /* in dst */
    bool streams;     /* bypass the caches where that is possible; stream_fence() must follow */
};

/* A multiple of every block size and of the widest vector. */
#define PATTERN_PERIOD_B 192

/* Two periods, so that a whole one can be read from any phase. */
struct pattern {
    uint8_t bytes[2 * PATTERN_PERIOD_B];
};

/* A conversion between two formats of four 8-bit channels. */
struct byte_order {
    uint8_t source[4]; /* for each byte of a texel, the byte of the source texel that it comes from */
    uint8_t alpha;     /* the byte that is never looked up */
    bool has_table;
    alignas(64) uint8_t table[256];
};

struct byte_kernels {
    void (*copy)(const struct piece *piece);
    void (*fill)(const struct piece *piece, const struct pattern *pattern);
    void (*map)(const struct piece *piece, const struct byte_order *map);
    /* Averages each 2x2 texels of 1, 2 or 4 one-byte channels. */
    void (*halve)(const struct piece *piece, uint32_t block_B);
    /* Averages the samples of one-byte channels, which lie `sample_B` apart. */
    void (*average)(const struct piece *piece, uint32_t sample_B, uint32_t count_log2);
    void (*stream_fence)(void);
};

#define SPAN_PX 128

/* A run of texels with a row for each word of their bits, or for each channel as a float or an integer. */
struct span {
    alignas(64) uint32_t rows[4][SPAN_PX];
};

/* These work on whole vectors, so they may touch a span, `offsets_B` and `weights` past `count`, but no texel there. */
struct texel_kernels {
    void (*load)(struct span *words, const uint8_t *row, const uint32_t *offsets_B, uint32_t block_B, uint32_t count);
    void (*store)(uint8_t *row, const uint32_t *offsets_B, const struct span *words, uint32_t block_B, uint32_t count);
    void (*unpack)(struct span *channels, const struct span *words, const struct format *format, uint32_t count);
    void (*pack)(struct span *words, const struct span *channels, const struct format *format, uint32_t count);
    /* From `a` at weight 0 to `b` at weight 1. `weight_step` is 1, or 0 for one weight throughout. */
    void (*mix)(struct span *out, const struct span *a, const struct span *b, const float *weights,
                uint32_t weight_step, uint32_t count);
    /* Keeps the lesser or the greater of the first channels, which are depths or stencil values. */
    void (*choose)(struct span *kept, const struct span *other, bool greater, uint32_t count);
};

const struct byte_kernels *byte_kernels(enum simd_level level);
const struct texel_kernels *texel_kernels(enum simd_level level);

/* Whether the format has just `count` channels, of one normalised byte each. */
static inline bool has_byte_channels(const struct format *format, uint32_t count)
{
    if (format->block_B != count || (format->numeric != NUMERIC_UNORM && format->numeric != NUMERIC_SRGB))
        return false;
    for (uint32_t c = 0; c < count; c++)
        if (format->channels[c].bits != 8)
            return false;
    return true;
}
