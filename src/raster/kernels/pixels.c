#include "raster/kernels/pixels.h"

void load_pixels_by_lane(struct texels *words, struct texel_rows rows, uint32_t lanes)
{
    uint32_t found[4][LANES] = {{0}};
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = first_lane(bit), texel[4] = {0};
        memcpy(texel, texel_of_lane(&rows, lane), rows.texel_B);
        for (uint32_t word = 0; word < 4; word++)
            found[word][lane] = texel[word];
    }
    for (uint32_t word = 0; word < 4; word++)
        words->rows[word] = vload(found[word]);
}

void store_pixels_by_lane(struct texel_rows rows, const struct texels *words, uint32_t lanes)
{
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = first_lane(bit), texel[4] = {0};
        for (uint32_t word = 0; word * 4 < rows.texel_B; word++)
            texel[word] = words->rows[word][lane];
        uint8_t *to = texel_of_lane(&rows, lane);
        if (!rows.holes || !aperture_has_hole_at(rows.holes, to))
            memcpy(to, texel, rows.texel_B);
    }
}

void observe_pixels(struct touch *touch, const struct format *format, struct texel_rows rows, uint32_t lanes,
                    uint32_t channels)
{
    uint32_t bytes = format_channel_bytes(format, channels);
    if (!touch)
        return;
    if (rows.is_whole && lanes == ALL_LANES && bytes == UINT32_MAX >> (32 - rows.texel_B)) {
        uint64_t top = (uintptr_t)rows.top, bottom = (uintptr_t)rows.bottom,
                 width_B = (uint64_t)BLOCK_WIDTH_PX * rows.texel_B;
        touch_runs(touch, (struct interval[]){{top, top + width_B}, {bottom, bottom + width_B}}, 2);
        return;
    }
    /* Row by row, so that neighbours join. */
    static const uint8_t order[] = {TOP_OF_QUADS, BOTTOM_OF_QUADS};
    uint64_t addresses[LANES];
    uint32_t wanted = 0;
    for (uint32_t i = 0; i < LANES; i++) {
        addresses[i] = (uintptr_t)texel_of_lane(&rows, order[i]);
        wanted |= (lanes >> order[i] & 1) << i;
    }
    touch_blocks(touch, addresses, wanted, bytes);
}
