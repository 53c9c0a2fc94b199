/* The sRGB transfer function. */
#pragma once

/* The linear value of each 8-bit code. Thread-safe. */
const float *srgb_to_linear_table(void);
