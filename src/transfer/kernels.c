#include "transfer/kernels.h"

extern const struct byte_kernels byte_kernels_portable, byte_kernels_avx2, byte_kernels_avx512;
extern const struct texel_kernels texel_kernels_portable, texel_kernels_avx2, texel_kernels_avx512;

const struct byte_kernels *byte_kernels(enum simd_level level)
{
    return AT_SIMD_LEVEL(&byte_kernels, level);
}

const struct texel_kernels *texel_kernels(enum simd_level level)
{
    return AT_SIMD_LEVEL(&texel_kernels, level);
}
