#include "texture/texture.h"

texture_function *texture_unit(enum simd_level level)
{
    return NULL;
}
