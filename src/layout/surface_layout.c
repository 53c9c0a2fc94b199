#include "layout/surface_layout.h"

struct tiling tiling_linear(uint32_t block_B)
{
    return (struct tiling){.block_B = block_B, .width_log2 = 31};
}
