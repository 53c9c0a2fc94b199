#include "texture/texture.h"

texture_function serve_request_portable, serve_request_avx2, serve_request_avx512;
texture_function serve_watched_request_portable, serve_watched_request_avx2, serve_watched_request_avx512;

#ifdef __x86_64__
#define AT_LEVEL(name, level) \
    ((level) == SIMD_AVX512 ? name##_avx512 : (level) == SIMD_AVX2 ? name##_avx2 : name##_portable)
#else
#define AT_LEVEL(name, level) name##_portable
#endif

texture_function *texture_unit(enum simd_level level)
{
    return AT_LEVEL(serve_request, level);
}

texture_function *watched_texture_unit(enum simd_level level)
{
    return AT_LEVEL(serve_watched_request, level);
}
