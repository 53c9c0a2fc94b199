/* ASTC's sixteen ways to store the two endpoint colours of a partition. */
#pragma once

#include <stdint.h>

struct astc_endpoints {
    int ends[2][4];
    /* This many channels, from red on, are 12-bit logarithms. The others are 8-bit and linear. */
    int hdr_channel_count;
};

/* Reads as many unquantized `values` as the mode has. */
struct astc_endpoints astc_decode_endpoints(int endpoint_mode, const uint8_t *values);
