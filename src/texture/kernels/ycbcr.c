/* Y'CbCr conversion: filtering across planes, and the colour model. */
#include "texture/kernels/filter.h"

/* Cr and Cb in the places of R and B, from where the probe lies. */
static void filter_chroma(struct texels *out, const struct probe *probe, uint32_t lanes)
{
    const struct shader_view *view = probe->view;
    filter_level(out, probe, &view->levels[1], lanes);
    if (view->levels[0].packing == PACKING_LUMA_PAIRS)
        return;
    out->rows[2] = out->rows[0];
    out->rows[0] = out->rows[1];
    if (view->plane_count == 3) {
        struct texels third;
        filter_level(&third, probe, &view->levels[2], lanes);
        out->rows[0] = third.rows[0];
    }
}

/* Each plane is filtered at its own resolution, which is the specification's implicit reconstruction. */
void filter_planes(struct texels *out, const struct probe *probe, uint32_t lanes)
{
    const struct shader_view *view = probe->view;
    const struct ycbcr_state *ycbcr = &probe->sampler->ycbcr;
    struct probe chroma = *probe;
    if (view->chroma != CHROMA_444) {
        chroma.linear_lanes = ycbcr->has_linear_chroma ? ALL_LANES : 0;
        chroma.shift_px[0] = ycbcr->is_cosited[0] ? 0.25f : 0;
        chroma.shift_px[1] = ycbcr->is_cosited[1] && view->chroma == CHROMA_420 ? 0.25f : 0;
    }
    filter_chroma(out, &chroma, lanes);

    struct texels luma;
    filter_level(&luma, probe, view->levels, lanes);
    out->rows[1] = luma.rows[view->levels[0].packing == PACKING_LUMA_PAIRS ? 1 : 0];
}

void convert_ycbcr(struct texture_request *request, const struct ycbcr_state *ycbcr)
{
    struct texels texels;
    vf32 inputs[4];
    for (uint32_t c = 0; c < 4; c++)
        texels.rows[c] = request_row(request, ROW_TEXEL + c);
    for (uint32_t c = 0; c < 4; c++)
        inputs[c] = (vf32)swizzled(&texels, ycbcr->swizzle[c], false);
    for (uint32_t c = 0; c < 3; c++) {
        const float *row = ycbcr->matrix[c];
        vstore(request->rows[ROW_TEXEL + c],
               (vu32)(inputs[0] * row[0] + inputs[1] * row[1] + inputs[2] * row[2] + row[3]));
    }
    vstore(request->rows[ROW_TEXEL + 3], (vu32)inputs[3]);
}
