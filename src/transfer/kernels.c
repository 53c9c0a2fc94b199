#include "transfer/kernels.h"

extern const struct byte_kernels byte_kernels_portable, byte_kernels_avx2, byte_kernels_avx512;
extern const struct texel_kernels texel_kernels_portable, texel_kernels_avx2, texel_kernels_avx512;

#ifdef __x86_64__
#define AT_LEVEL(name, level) \
    ((level) == SIMD_AVX512 ? &name##_avx512 : (level) == SIMD_AVX2 ? &name##_avx2 : &name##_portable)
#else
#define AT_LEVEL(name, level) (&name##_portable)
#endif

const struct byte_kernels *byte_kernels(enum simd_level level)
{
    return AT_LEVEL(byte_kernels, level);
}

const struct texel_kernels *texel_kernels(enum simd_level level)
{
    return AT_LEVEL(texel_kernels, level);
}
