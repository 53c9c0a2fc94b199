/* The ETC2 and EAC formats. Each decoder writes 4x4 texels. */
#pragma once

#include <stdint.h>

/* To four 8-bit channels. */
void decode_etc2_rgb(const uint8_t *block, void *texels);
void decode_etc2_rgb_a1(const uint8_t *block, void *texels);
void decode_etc2_rgba(const uint8_t *block, void *texels);

/* To two 16-bit normalized channels. */
void decode_eac_r_unorm(const uint8_t *block, void *texels);
void decode_eac_r_snorm(const uint8_t *block, void *texels);
void decode_eac_rg_unorm(const uint8_t *block, void *texels);
void decode_eac_rg_snorm(const uint8_t *block, void *texels);
