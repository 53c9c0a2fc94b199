#include "accel/ray_query.h"

ray_function serve_rays_portable, serve_rays_avx2, serve_rays_avx512;

ray_function *ray_unit(enum simd_level level)
{
    return AT_SIMD_LEVEL(serve_rays, level);
}
