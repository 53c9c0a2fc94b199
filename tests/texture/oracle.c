#include "texture/oracle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "format/decode.h"

static uint32_t bit_field(const uint8_t *bytes, uint32_t shift, uint32_t count)
{
    uint32_t field = 0;
    for (uint32_t i = 0; i < count; i++)
        field |= (uint32_t)(bytes[(shift + i) / 8] >> (shift + i) % 8 & 1) << i;
    return field;
}

static double unsigned_float(uint32_t field, int mantissa_bits, int exponent_bits)
{
    int exponent = (int)(field >> mantissa_bits) & ((1 << exponent_bits) - 1), bias = (1 << (exponent_bits - 1)) - 1;
    double fraction = ldexp(field & ((1u << mantissa_bits) - 1), -mantissa_bits);
    if (exponent == 2 * bias + 1)
        return fraction == 0 ? INFINITY : NAN;
    return exponent ? ldexp(1 + fraction, exponent - bias) : ldexp(fraction, 1 - bias);
}

static double channel_value(struct format_channel channel, uint32_t field)
{
    double codes = ldexp(1, channel.bits), as_signed = field >= codes / 2 ? field - codes : field;
    double normalized = field / (codes - 1);
    switch (channel.numeric) {
    case NUMERIC_UNORM:
        return normalized;
    case NUMERIC_SRGB:
        return normalized <= 0.04045 ? normalized / 12.92 : pow((normalized + 0.055) / 1.055, 2.4);
    case NUMERIC_SNORM:
        return fmax(as_signed / (codes / 2 - 1), -1);
    case NUMERIC_SSCALED:
    case NUMERIC_SINT:
        return as_signed;
    case NUMERIC_UFLOAT:
        return unsigned_float(field, channel.bits == 11 ? 6 : 5, 5);
    case NUMERIC_SFLOAT:
        return (as_signed < 0 ? -1 : 1) *
               (channel.bits == 16 ? unsigned_float(field, 10, 5) : unsigned_float(field, 23, 8));
    default:
        return field;
    }
}

static void substitute_missing(double texel[4], const struct format *format)
{
    for (int c = 0; c < 4; c++)
        if (format->channels[c].numeric == NUMERIC_NONE)
            texel[c] = c == 3;
}

void oracle_unpack(double texel[4], const struct format *format, const uint8_t *bytes)
{
    for (int c = 0; c < 4; c++) {
        struct format_channel channel = format->channels[c];
        if (format->id == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32)
            texel[c] = ldexp(bit_field(bytes, 9 * (c % 3), 9), (int)bit_field(bytes, 27, 5) - 24);
        else
            texel[c] = channel.bits ? channel_value(channel, bit_field(bytes, channel.shift, channel.bits)) : 0;
    }
    substitute_missing(texel, format);
}

void oracle_swizzle(double texel[4], const VkComponentMapping *mapping)
{
    const double sources[] = {0, 0, 1, texel[0], texel[1], texel[2], texel[3]};
    const VkComponentSwizzle swizzles[] = {mapping->r, mapping->g, mapping->b, mapping->a};
    for (int c = 0; c < 4; c++)
        if (swizzles[c] != VK_COMPONENT_SWIZZLE_IDENTITY)
            texel[c] = sources[swizzles[c]];
}

static struct surface view_surface(const VkImageViewCreateInfo *view, uint32_t level)
{
    return image_surface(image_from_handle(view->image), view->subresourceRange.aspectMask,
                         view->subresourceRange.baseMipLevel + level);
}

const struct format *oracle_format(const VkImageViewCreateInfo *view)
{
    const struct format *format = format_get(view->format);
    return format_is_depth_or_stencil(format) ? view_surface(view, 0).format : format;
}

uint32_t oracle_dimensions(const VkImageViewCreateInfo *view)
{
    bool is_1d = view->viewType == VK_IMAGE_VIEW_TYPE_1D || view->viewType == VK_IMAGE_VIEW_TYPE_1D_ARRAY;
    return is_1d ? 1 : view->viewType == VK_IMAGE_VIEW_TYPE_3D ? 3 : 2;
}

bool oracle_is_cube(const VkImageViewCreateInfo *view)
{
    return view->viewType == VK_IMAGE_VIEW_TYPE_CUBE || view->viewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
}

static bool is_corner_sampled(const VkImageViewCreateInfo *view)
{
    return image_from_handle(view->image)->flags & VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV;
}

void oracle_extent(int extent_px[3], const VkImageViewCreateInfo *view, uint32_t level)
{
    const struct image_shape *shape = &image_from_handle(view->image)->layout.shape;
    const struct format *stored = shape->format;
    double extent[3] = {shape->extent_px.width, shape->extent_px.height, shape->extent_px.depth};
    for (uint32_t i = 0; i < view->subresourceRange.baseMipLevel + level; i++)
        for (int axis = 0; axis < 3; axis++)
            extent[axis] = is_corner_sampled(view) ? fmax(ceil(extent[axis] / 2), 2) : fmax(floor(extent[axis] / 2), 1);

    bool sees_blocks = stored->is_compressed && !oracle_format(view)->is_compressed;
    struct format_plane plane = stored->planes[format_aspect_plane(stored, view->subresourceRange.aspectMask)];
    extent_px[0] = (int)ceil(extent[0] / (sees_blocks ? stored->block_width_px : plane.width_divisor));
    extent_px[1] = (int)ceil(extent[1] / (sees_blocks ? stored->block_height_px : plane.height_divisor));
    extent_px[2] = view->viewType == VK_IMAGE_VIEW_TYPE_3D ? (int)extent[2] : (int)view->subresourceRange.layerCount;
}

uint8_t *oracle_address(const VkImageViewCreateInfo *view, uint32_t level, const int position[3], uint32_t sample)
{
    const struct format *format = oracle_format(view);
    struct surface surface = view_surface(view, level);
    return surface_at(&surface, position[0] / format->block_width_px, position[1] / format->block_height_px,
                      view->subresourceRange.baseArrayLayer + position[2], sample);
}

bool oracle_read(double texel[4], const VkImageViewCreateInfo *view, uint32_t level, const int position[3],
                 uint32_t sample)
{
    const struct format *format = oracle_format(view);
    bool is_inside =
        level < view->subresourceRange.levelCount && sample < image_from_handle(view->image)->layout.shape.sample_count;
    int extent_px[3];
    oracle_extent(extent_px, view, is_inside ? level : 0);
    for (int axis = 0; axis < 3; axis++)
        is_inside &= position[axis] >= 0 && position[axis] < extent_px[axis];

    memset(texel, 0, 4 * sizeof(double));
    if (is_inside && format->is_compressed) {
        const struct format *decoded = format_get(decoded_format(format->id));
        size_t index =
            position[1] % format->block_height_px * format->block_width_px + position[0] % format->block_width_px;
        uint8_t texels[DECODED_BLOCK_MAX_B];
        decode_block(format->id, oracle_address(view, level, position, 0), texels);
        oracle_unpack(texel, decoded, texels + index * decoded->block_B);
    } else if (is_inside) {
        oracle_unpack(texel, format, oracle_address(view, level, position, sample));
    }
    substitute_missing(texel, format);
    return is_inside;
}

/* For each face, the axes of s, t and its normal, counted from 1 and with their signs. */
static const int face_axes[6][3] = {{-3, -2, 1}, {3, -2, -1}, {1, 3, 2}, {1, -3, -2}, {1, -2, 3}, {-1, -2, -3}};

static double along(const double vector[3], int axis)
{
    return axis < 0 ? -vector[-axis - 1] : vector[axis - 1];
}

static int face_of(const double direction[3])
{
    int face = 0;
    for (int i = 1; i < 6; i++)
        if (along(direction, face_axes[i][2]) >= along(direction, face_axes[face][2]))
            face = i;
    return face;
}

static double face_coordinate(const double direction[3], int face, int axis)
{
    return along(direction, face_axes[face][axis]) / along(direction, face_axes[face][2]) / 2 + 0.5;
}

static int wrapped(int i, int size, VkSamplerAddressMode mode)
{
    while (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT && (i < 0 || i >= size))
        i = i < 0 ? -1 - i : 2 * size - 1 - i;
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT)
        return (i % size + size) % size;
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE && i < 0)
        i = -1 - i;
    return mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER ? i : CLAMP(i, 0, size - 1);
}

/* Reads, replaces and compares. */
static void read_tap(double texel[4], struct answer *answer, const struct lookup *lookup, uint32_t level,
                     const int position[3])
{
    const struct format *format = oracle_format(lookup->view);
    if (!oracle_read(texel, lookup->view, level, position, 0)) {
        memcpy(texel, lookup->border, sizeof(lookup->border));
        substitute_missing(texel, format);
    }
    if (lookup->has_reference) {
        double a = format->numeric == NUMERIC_UNORM ? fmin(fmax(lookup->reference, 0), 1) : lookup->reference,
               b = texel[0];
        const bool outcomes[] = {false, a<b, a == b, a <= b, a> b, a != b, a >= b, true};
        texel[0] = outcomes[lookup->sampler->compareOp];
    }
    for (int c = 0; c < 4; c++)
        answer->magnitude = fmax(answer->magnitude, fabs(texel[c]));
}

/* A texel beyond an edge is the one that a ray through its centre hits. */
static void read_beyond_edge(double texel[4], struct answer *answer, const struct lookup *lookup, uint32_t level,
                             int side, int x, int y, int slice)
{
    const double on_face[3] = {(2 * x + 1.0) / side - 1, (2 * y + 1.0) / side - 1, 1};
    double direction[3] = {0};
    for (int i = 0; i < 3; i++) {
        int axis = face_axes[slice % 6][i];
        direction[abs(axis) - 1] = axis < 0 ? -on_face[i] : on_face[i];
    }
    int face = face_of(direction);
    read_tap(texel, answer, lookup, level,
             (int[]){(int)(face_coordinate(direction, face, 0) * side),
                     (int)(face_coordinate(direction, face, 1) * side), slice / 6 * 6 + face});
}

static void read_cube_tap(double texel[4], struct answer *answer, const struct lookup *lookup, uint32_t level, int side,
                          const int position[3])
{
    int x = position[0], y = position[1], inner_x = CLAMP(x, 0, side - 1), inner_y = CLAMP(y, 0, side - 1);
    if (x == inner_x || y == inner_y) {
        read_beyond_edge(texel, answer, lookup, level, side, x, y, position[2]);
        return;
    }
    double three[3][4];
    read_beyond_edge(three[0], answer, lookup, level, side, inner_x, inner_y, position[2]);
    read_beyond_edge(three[1], answer, lookup, level, side, x, inner_y, position[2]);
    read_beyond_edge(three[2], answer, lookup, level, side, inner_x, y, position[2]);
    for (int c = 0; c < 4; c++)
        texel[c] = (three[0][c] + three[1][c] + three[2][c]) / 3;
    if (format_is_integer(oracle_format(lookup->view)))
        answer->doubt = INFINITY;
}

/* Floats may fall on the other side of a whole number that is this close. */
static bool is_near_whole(double value)
{
    return fabs(value - round(value)) < 0.02;
}

/* To 8 bits of fraction. Where `is_step`, the result jumps as the fraction leaves or reaches 0. */
static double quantize(struct answer *answer, double value, bool is_step)
{
    if (is_near_whole(value * 256 + 0.5))
        answer->doubt += is_step && fabs(value - round(value)) < 1 / 256.0 ? INFINITY : 2 / 256.0;
    return floor(value * 256 + 0.5) / 256;
}

struct footprint {
    int extent_px[3], first[3];
    double fractions[3];
};

static struct footprint find_footprint(struct answer *answer, const struct lookup *lookup, uint32_t level,
                                       const double coordinates[3], bool is_linear, bool is_step)
{
    const VkImageViewCreateInfo *view = lookup->view;
    uint32_t dimensions = oracle_dimensions(view);
    bool is_cube = oracle_is_cube(view), is_corner = is_corner_sampled(view);
    struct footprint footprint = {0};
    oracle_extent(footprint.extent_px, view, level);
    if (view->viewType >= VK_IMAGE_VIEW_TYPE_1D_ARRAY) {
        int last = footprint.extent_px[2] / (is_cube ? 6 : 1) - 1;
        footprint.first[2] = (int)fmin(fmax(nearbyint(lookup->coordinates[dimensions + is_cube]), 0), last);
    }
    if (is_cube)
        footprint.first[2] = 6 * footprint.first[2] + face_of(coordinates);

    for (uint32_t axis = 0; axis < dimensions; axis++) {
        double u = is_cube ? face_coordinate(coordinates, face_of(coordinates), (int)axis) : coordinates[axis];
        u = u * (lookup->sampler->unnormalizedCoordinates ? 1 : footprint.extent_px[axis] - is_corner) +
            lookup->offset[axis];
        u = is_linear ? quantize(answer, u - (is_corner ? 0 : 0.5), is_step) : u + (is_corner ? 0.5 : 0);
        if (!is_linear && fabs(u - round(u)) < 1e-4)
            answer->doubt = INFINITY;
        footprint.first[axis] = (int)floor(u);
        footprint.fractions[axis] = is_linear ? u - floor(u) : 0;
    }
    return footprint;
}

/* Bit `n` of `tap` steps along axis `n`. Returns the weight. */
static double read_footprint(double texel[4], struct answer *answer, const struct lookup *lookup, uint32_t level,
                             const struct footprint *footprint, int tap)
{
    const VkSamplerAddressMode modes[] = {lookup->sampler->addressModeU, lookup->sampler->addressModeV,
                                          lookup->sampler->addressModeW};
    int position[3];
    double weight = 1;
    for (uint32_t axis = 0; axis < 3; axis++) {
        position[axis] = footprint->first[axis] + (tap >> axis & 1);
        weight *= tap >> axis & 1 ? footprint->fractions[axis] : 1 - footprint->fractions[axis];
        if (axis < oracle_dimensions(lookup->view) && !oracle_is_cube(lookup->view))
            position[axis] = wrapped(position[axis], footprint->extent_px[axis], modes[axis]);
    }
    if (oracle_is_cube(lookup->view))
        read_cube_tap(texel, answer, lookup, level, footprint->extent_px[0], position);
    else
        read_tap(texel, answer, lookup, level, position);
    return weight;
}

static void add_level(struct answer *answer, const struct lookup *lookup, uint32_t level, const double coordinates[3],
                      bool is_linear, double share)
{
    VkSamplerReductionMode reduction = lookup->reduction;
    struct footprint footprint = find_footprint(answer, lookup, level, coordinates, is_linear,
                                                reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE);
    for (int tap = 0; tap < (is_linear ? 1 << oracle_dimensions(lookup->view) : 1); tap++) {
        double texel[4], weight = share * read_footprint(texel, answer, lookup, level, &footprint, tap);
        for (int c = 0; c < 4 && weight > 0; c++) {
            double *sum = &answer->texel[c];
            *sum = reduction == VK_SAMPLER_REDUCTION_MODE_MIN   ? fmin(*sum, texel[c])
                   : reduction == VK_SAMPLER_REDUCTION_MODE_MAX ? fmax(*sum, texel[c])
                                                                : *sum + weight * texel[c];
        }
    }
}

/* On a cube, the derivative is taken numerically. */
static double scale_factor(const struct lookup *lookup, const double gradient[3])
{
    const double *centre = lookup->coordinates, step = 1e-7;
    const double moved[3] = {centre[0] + step * gradient[0], centre[1] + step * gradient[1],
                             centre[2] + step * gradient[2]};
    int extent_px[3], face = face_of(centre);
    double length = 0;
    oracle_extent(extent_px, lookup->view, 0);
    for (int axis = 0; axis < (int)oracle_dimensions(lookup->view); axis++) {
        double slope = oracle_is_cube(lookup->view)
                           ? (face_coordinate(moved, face, axis) - face_coordinate(centre, face, axis)) / step
                           : gradient[axis];
        length = hypot(length, slope * (extent_px[axis] - is_corner_sampled(lookup->view)));
    }
    return length;
}

struct detail {
    double lod;
    int probe_count, major;
};

static struct detail find_detail(struct answer *answer, const struct lookup *lookup)
{
    const VkSamplerCreateInfo *sampler = lookup->sampler;
    struct detail detail = {lookup->lod, 1};
    if (lookup->has_gradients) {
        double x = scale_factor(lookup, lookup->gradients[0]), y = scale_factor(lookup, lookup->gradients[1]);
        double ratio = fmax(x, y) / fmax(fmin(x, y), 1);
        ratio = sampler->anisotropyEnable ? fmin(fmax(ratio, 1), sampler->maxAnisotropy) : 1;
        if (ratio != round(ratio) && is_near_whole(ratio))
            answer->doubt = INFINITY;
        detail = (struct detail){log2(fmax(x, y) / ratio), (int)ceil(ratio), y >= x};
    }
    if (fabs(detail.lod + sampler->mipLodBias) < 1e-4 && lookup->has_gradients)
        answer->doubt = INFINITY;
    detail.lod = fmin(fmax(detail.lod + sampler->mipLodBias, fmax(sampler->minLod, lookup->min_lod)), sampler->maxLod);
    return detail;
}

struct answer oracle_sample(const struct lookup *lookup)
{
    const VkSamplerCreateInfo *sampler = lookup->sampler;
    const VkImageSubresourceRange *range = &lookup->view->subresourceRange;
    bool is_average = lookup->reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    double start = is_average ? 0 : NAN;
    struct answer answer = {{start, start, start, start}};
    struct detail detail = find_detail(&answer, lookup);
    bool is_linear = (detail.lod > 0 ? sampler->minFilter : sampler->magFilter) == VK_FILTER_LINEAR;

    double level = fmax(fmin(fmax(detail.lod, 0), range->levelCount - 1), lookup->view_min_lod - range->baseMipLevel);
    if (sampler->mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST && fabs(level - floor(level) - 0.5) < 1e-4)
        answer.doubt = INFINITY;
    level = sampler->mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST ? ceil(level + 0.5) - 1
                                                                  : quantize(&answer, level, !is_average);

    for (int i = 1; i <= detail.probe_count; i++) {
        double coordinates[3], fraction = level - floor(level);
        for (int axis = 0; axis < 3; axis++)
            coordinates[axis] = lookup->coordinates[axis] +
                                lookup->gradients[detail.major][axis] * (i / (detail.probe_count + 1.0) - 0.5);
        add_level(&answer, lookup, (uint32_t)level, coordinates, is_linear, (1 - fraction) / detail.probe_count);
        if (fraction > 0)
            add_level(&answer, lookup, (uint32_t)level + 1, coordinates, is_linear, fraction / detail.probe_count);
    }
    oracle_swizzle(answer.texel, &lookup->view->components);
    return answer;
}

struct answer oracle_gather(const struct lookup *lookup, uint32_t component)
{
    static const int steps[4][2] = {{0, 1}, {1, 1}, {1, 0}, {0, 0}};
    struct answer answer = {0};
    struct footprint footprint = find_footprint(&answer, lookup, 0, lookup->coordinates, true, true);
    for (int i = 0; i < 4; i++) {
        double texel[4];
        read_footprint(texel, &answer, lookup, 0, &footprint, steps[i][0] + 2 * steps[i][1]);
        if (floor(lookup->view_min_lod) > lookup->view->subresourceRange.baseMipLevel)
            oracle_read(texel, lookup->view, 0, (int[]){-1, -1, -1}, 0);
        oracle_swizzle(texel, &lookup->view->components);
        answer.texel[i] = texel[component];
    }
    return answer;
}
