/* The 2D filter for formats of 8-bit UNORM channels, in fixed point. */
#include "texture/kernels/addressing.h"
#include "texture/kernels/encoding.h"
#include "texture/kernels/mix_bytes.h"

void filter_bytes(struct texels *out, const struct probe *probe, const struct view_level *level, uint32_t lanes)
{
    struct axis_taps x = place_taps(probe, level, 0, probe->sampler->address_modes[0]);
    struct axis_taps y = place_taps(probe, level, 1, probe->sampler->address_modes[1]);
    vu32 slice_B = slice_offsets_B(level, probe->slice), quad[4];
    vu32 left_B = column_offsets_B(level, x.positions_px[0]), top_B = row_offsets_B(level, y.positions_px[0]) + slice_B;
    if (!(probe->linear_lanes & lanes)) {
        load_words(quad, 1, level, (vu32[]){top_B + left_B}, 1, lanes);
        unpack_bytes(out, level, quad[0]);
        return;
    }

    vu32 right_B = column_offsets_B(level, x.positions_px[1]),
         bottom_B = row_offsets_B(level, y.positions_px[1]) + slice_B;
    load_words(quad, 1, level, (vu32[]){top_B + left_B, top_B + right_B}, 2, lanes);
    load_words(quad + 2, 1, level, (vu32[]){bottom_B + left_B, bottom_B + right_B}, 2, lanes);
    mix_byte_quad(out, level, quad, x.weight, y.weight);
}
