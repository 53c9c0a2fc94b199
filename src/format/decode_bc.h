/* The BC formats. Each decoder writes 4x4 texels. */
#pragma once

#include <stdint.h>

/* To four 8-bit channels. */
void decode_bc1_rgb(const uint8_t *block, void *texels);
void decode_bc1_rgba(const uint8_t *block, void *texels);
void decode_bc2(const uint8_t *block, void *texels);
void decode_bc3(const uint8_t *block, void *texels);
void decode_bc7(const uint8_t *block, void *texels);

/* To two 16-bit normalized channels. */
void decode_bc4_unorm(const uint8_t *block, void *texels);
void decode_bc4_snorm(const uint8_t *block, void *texels);
void decode_bc5_unorm(const uint8_t *block, void *texels);
void decode_bc5_snorm(const uint8_t *block, void *texels);

/* To four half floats. */
void decode_bc6h_ufloat(const uint8_t *block, void *texels);
void decode_bc6h_sfloat(const uint8_t *block, void *texels);
