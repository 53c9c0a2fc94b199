/* The entry of the texture unit. */
#include "texture/kernels/unit.h"

#include "resource/buffer.h"
#include "resource/image.h"

static void return_scalar(struct texture_request *request, uint32_t value)
{
    for (uint32_t c = 0; c < 4; c++)
        vstore(request->rows[ROW_TEXEL + c], vsplat(c == 0 ? value : 0));
}

static void query_levels(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    return_scalar(request, view->level_count);
}

static void query_samples(struct texture_request *request, uint32_t key, const struct shader_view *view)
{
    return_scalar(request, view->levels[0].surface.layout.sample_count);
}

/* Runs the operation to see which texels it takes. */
__attribute__((noinline)) static void tell_residency(operation_function *operation, struct texture_request *request,
                                                     uint32_t key, const struct shader_view *view)
{
    uint32_t lanes = 0, results = key & TEXTURE_GATHERS_LAST ? 8 : 15;
    request->lanes_in_holes = &lanes;
    if (view->levels[0].surface.holes)
        operation(request, (key & ~(15u << TEXTURE_USED_SHIFT)) | results << TEXTURE_USED_SHIFT | TEXTURE_IS_OBSERVED,
                  view);
    request->lanes_in_holes = NULL;
    vstore(request->rows[ROW_TEXEL], vselect_lanes(lanes, vsplat(1), vsplat(0)));
}

texture_function AT_THIS_LEVEL(serve_request);

void AT_THIS_LEVEL(serve_request)(struct texture_request *request, uint32_t key)
{
    static operation_function *const operations[] = {
        [TEXTURE_SAMPLE] = sample_texels, [TEXTURE_GATHER] = gather_texels,   [TEXTURE_READ] = read_texels,
        [TEXTURE_WRITE] = write_texels,   [TEXTURE_ADDRESS] = address_texels, [TEXTURE_SIZE] = query_size,
        [TEXTURE_LEVELS] = query_levels,  [TEXTURE_SAMPLES] = query_samples,  [TEXTURE_LOD] = query_lod,
    };
    uint32_t operation = key & TEXTURE_OPERATION_MASK;
    const struct shader_view *view = !request->view            ? NULL
                                     : key & TEXTURE_IS_BUFFER ? &((const struct buffer_view *)request->view)->shader
                                                               : &((const struct image_view *)request->view)->shader;
    bool needs_sampler = operation == TEXTURE_SAMPLE || operation == TEXTURE_GATHER || operation == TEXTURE_LOD;
    if (!view || !view->level_count || (needs_sampler && !request->sampler))
        return_scalar(request, 0);
    else if (key & TEXTURE_ASKS_RESIDENCY)
        tell_residency(operations[operation], request, key, view);
    else
        operations[operation](request, key, view);
}
