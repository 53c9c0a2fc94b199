/* The 2D ASTC formats. */
#pragma once

#include <stdint.h>

/* An operation mode of the specification, together with a decode mode. */
enum astc_mode {
    ASTC_MODE_SRGB8,       /* To four 8-bit channels. */
    ASTC_MODE_LDR_UNORM8,  /* To four 8-bit channels. */
    ASTC_MODE_LDR_FLOAT16, /* To four half floats. */
    ASTC_MODE_HDR_FLOAT16, /* To four half floats. */
};

struct astc_footprint {
    uint8_t width_px, height_px; /* 4 to 12. */
};

/* Illegal blocks come out opaque magenta, and so does HDR content in a mode that is not HDR. */
void decode_astc(struct astc_footprint footprint, enum astc_mode mode, const uint8_t *block, void *texels);

/* The same to E5B9G9R9, from one of the half-float modes. Alpha is lost. */
void decode_astc_shared_exponent(struct astc_footprint footprint, enum astc_mode mode, const uint8_t *block,
                                 void *texels);
