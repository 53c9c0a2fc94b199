#include "layout/tensor_layout.h"

#include "layout/image_layout.h"

#define MAX_TEXEL_COMPONENTS 4

static uint32_t texel_B(const struct tensor_layout *layout)
{
    return layout->element_B * tensor_axis_size(layout, TENSOR_COMPONENTS);
}

static uint32_t axis_stride_B(const struct tensor_layout *layout, enum tensor_axis axis)
{
    return axis < layout->rank ? layout->strides_B[layout->rank - 1 - axis] : layout->size_B;
}

static struct surface_layout tiled_picture(const struct tensor_layout *layout)
{
    return optimal_picture(texel_B(layout), tensor_axis_size(layout, TENSOR_X), tensor_axis_size(layout, TENSOR_Y));
}

/* Packs the dimensions from `axis` outward, each of whose steps holds `inner_B`. Returns the size of the whole. */
static uint64_t pack(struct tensor_layout *layout, enum tensor_axis axis, uint64_t inner_B)
{
    for (uint32_t i = layout->rank - MIN(axis, layout->rank); i-- > 0;) {
        layout->strides_B[i] = (uint32_t)inner_B;
        inner_B = size_mul(inner_B, layout->sizes[i]);
    }
    return inner_B;
}

/* For a packed layout. It stays so where tiles would make it too large. */
static void arrange_in_tiles(struct tensor_layout *layout)
{
    struct tensor_layout tiled = *layout;
    struct surface_layout picture = tiled_picture(layout);
    const struct tiling *tiling = &picture.tiling;
    uint64_t size_B = pack(&tiled, TENSOR_Z, picture.slice_pitch_B);
    if (size_B > MAX_TENSOR_B)
        return;
    if (TENSOR_Y < layout->rank)
        tiled.strides_B[layout->rank - 1 - TENSOR_Y] = tiling->row_B;
    tiled.size_B = (uint32_t)size_B;
    tiled.tiles[0].size_log2 = tiling->width_log2;
    tiled.tiles[0].skip_B = tiling->tile_B - tiling->row_B;
    tiled.tiles[1].size_log2 = tiling->height_log2;
    tiled.tiles[1].skip_B = (uint32_t)picture.tile_row_pitch_B - tiling->tile_B;
    *layout = tiled;
}

static const char *find_obstacle(const VkTensorDescriptionARM *description, uint32_t element_B)
{
    uint32_t rank = description->dimensionCount;
    const int64_t *sizes = description->pDimensions, *strides_B = description->pStrides;
    if (!rank || rank > MAX_TENSOR_RANK)
        return "the device has no tensors with that many dimensions";
    for (uint32_t i = 0; i < rank; i++)
        if (sizes[i] <= 0)
            return "a dimension is empty";
    if (!strides_B || description->tiling != VK_TENSOR_TILING_LINEAR_ARM)
        return NULL;
    if (strides_B[rank - 1] != element_B)
        return "the innermost stride is not the size of an element";
    for (uint32_t i = rank - 1; i-- > 0;)
        if (strides_B[i] <= 0 || (uint64_t)strides_B[i] < size_mul(strides_B[i + 1], sizes[i + 1]))
            return "the strides make elements overlap";
    return NULL;
}

const char *tensor_layout_init(struct tensor_layout *layout, const VkTensorDescriptionARM *description)
{
    const struct format *format = format_get(description->format);
    const char *obstacle = format ? find_obstacle(description, format->block_B) : "the format is unknown";
    if (obstacle)
        return obstacle;
    bool is_linear = description->tiling == VK_TENSOR_TILING_LINEAR_ARM;
    *layout = (struct tensor_layout){description->dimensionCount, format->block_B};
    for (uint32_t i = 0; i < layout->rank; i++)
        layout->sizes[i] = (uint32_t)MIN(description->pDimensions[i], UINT32_MAX);
    uint64_t size_B = pack(layout, TENSOR_COMPONENTS, layout->element_B);
    if (is_linear && description->pStrides) {
        size_B = size_mul(description->pStrides[0], description->pDimensions[0]);
        for (uint32_t i = 0; i < layout->rank; i++)
            layout->strides_B[i] = (uint32_t)description->pStrides[i];
    }
    layout->size_B = (uint32_t)MIN(size_B, (uint64_t)MAX_TENSOR_B + 1);
    if (!is_linear && (description->usage & VK_TENSOR_USAGE_IMAGE_ALIASING_BIT_ARM) && size_B <= MAX_TENSOR_B &&
        tensor_axis_size(layout, TENSOR_COMPONENTS) <= MAX_TEXEL_COMPONENTS)
        arrange_in_tiles(layout);
    return NULL;
}

struct surface_layout tensor_picture(const struct tensor_layout *layout)
{
    if (tensor_is_tiled(layout))
        return tiled_picture(layout);
    /* Texels with gaps between them are tiles of one texel. */
    uint32_t step_B = axis_stride_B(layout, TENSOR_X);
    return (struct surface_layout){
        .tiling = step_B == texel_B(layout) ? tiling_linear(step_B)
                                            : (struct tiling){.block_B = texel_B(layout), .tile_B = step_B},
        .width_el = tensor_axis_size(layout, TENSOR_X),
        .height_el = tensor_axis_size(layout, TENSOR_Y),
        .slice_count = 1,
        .sample_count = 1,
        .tile_row_pitch_B = axis_stride_B(layout, TENSOR_Y),
        .slice_pitch_B = axis_stride_B(layout, TENSOR_Z),
    };
}

void tensor_coordinates_at(const struct tensor_layout *layout, uint64_t offset_B, uint32_t coordinates[MAX_TENSOR_RANK])
{
    /* Of the first element in the same tile. Within a tile, the strides hold. */
    uint32_t first[MAX_TENSOR_RANK] = {0};
    if (tensor_is_tiled(layout)) {
        struct surface_layout picture = tiled_picture(layout);
        const struct tiling *tiling = &picture.tiling;
        uint64_t in_picture_B = offset_B % picture.slice_pitch_B;
        first[TENSOR_X] = in_picture_B % picture.tile_row_pitch_B / tiling->tile_B << tiling->width_log2;
        first[TENSOR_Y] = in_picture_B / picture.tile_row_pitch_B << tiling->height_log2;
        offset_B -= in_picture_B - in_picture_B % tiling->tile_B;
    }
    for (uint32_t i = 0; i < layout->rank; i++) {
        coordinates[i] = first[layout->rank - 1 - i] + offset_B / layout->strides_B[i];
        offset_B %= layout->strides_B[i];
    }
}
