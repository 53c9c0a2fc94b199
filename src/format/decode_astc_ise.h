/* ASTC's integer sequences, which store a value as plain low bits under an optional base-3 or base-5 digit. */
#pragma once

#include "format/decode_bits.h"

/* Values are unpacked in whole groups of up to five, so an output array needs this many spare entries. */
#define ASTC_SEQUENCE_SLACK 4

struct astc_range;

/* `index` counts the twelve weight ranges, from 0..1 up to 0..31. */
const struct astc_range *astc_weight_range(int index);

/* The widest colour range in which `count` values fit, or NULL if none does. */
const struct astc_range *astc_color_range(int count, int available_bits);

int astc_sequence_bits(const struct astc_range *range, int count);

/* Both read from the bottom of `stream`, and unquantize: weights to 0..64 and colours to 0..255. */
void astc_unpack_weights(bits128 stream, const struct astc_range *range, int count, uint8_t *weights);
void astc_unpack_colors(bits128 stream, const struct astc_range *range, int count, uint8_t *colors);
