#include "texture/texture.h"

texture_function serve_request_portable, serve_request_avx2, serve_request_avx512;
texture_function serve_watched_request_portable, serve_watched_request_avx2, serve_watched_request_avx512;

texture_function *texture_unit(enum simd_level level)
{
    return AT_SIMD_LEVEL(serve_request, level);
}

texture_function *watched_texture_unit(enum simd_level level)
{
    return AT_SIMD_LEVEL(serve_watched_request, level);
}
