/* The sRGB transfer function. */
#pragma once

/* The linear value of each 8-bit code. Thread-safe, and always the same table, so a loop calls this only once. */
__attribute__((const)) const float *srgb_to_linear_table(void);
