#include "texture/texture.h"

texture_function serve_request_portable, serve_request_avx2, serve_request_avx512;

texture_function *texture_unit(enum simd_level level)
{
#ifdef __x86_64__
    if (level != SIMD_PORTABLE)
        return level == SIMD_AVX512 ? serve_request_avx512 : serve_request_avx2;
#endif
    return serve_request_portable;
}
