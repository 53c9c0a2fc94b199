#include "layout/surface_layout.h"

struct tiling tiling_linear(uint32_t block_B)
{
    return (struct tiling){.block_B = block_B, .width_log2 = 31};
}

struct tiling tiling_optimal(uint32_t block_B, uint32_t sample_count)
{
    /* The largest shapes, up to a page, that divide the standard sparse block shapes of their block size: 2D, 3D and
     * multisampled alike. */
    static const struct {
        uint8_t max_block_B, width_log2, height_log2;
    } shapes[] = {{1, 6, 5}, {4, 5, 5}, {8, 5, 4}, {UINT8_MAX, 4, 4}};
    size_t i = 0;
    while (block_B > shapes[i].max_block_B)
        i++;

    uint32_t row_B = block_B << shapes[i].width_log2;
    uint32_t sample_B = row_B << shapes[i].height_log2;
    return (struct tiling){
        .block_B = block_B,
        .width_log2 = shapes[i].width_log2,
        .height_log2 = shapes[i].height_log2,
        .row_B = row_B,
        .sample_B = sample_B,
        .tile_B = sample_B * sample_count,
    };
}
