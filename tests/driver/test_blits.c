/* Blits, against the specification's equations in double precision. */
#include <math.h>

#include "support/driver_test.h"

struct byte_format {
    VkFormat format;
    int channels;
    bool is_srgb, is_bgr;
};

static const struct byte_format formats[] = {
    {VK_FORMAT_R8G8B8A8_UNORM, 4},
    {VK_FORMAT_B8G8R8A8_UNORM, 4, false, true},
    {VK_FORMAT_R8G8B8A8_SRGB, 4, true},
    {VK_FORMAT_B8G8R8A8_SRGB, 4, true, true},
    {VK_FORMAT_R8_UNORM, 1},
    {VK_FORMAT_R8G8_UNORM, 2},
    {VK_FORMAT_B8G8R8_UNORM, 3, false, true},
};

struct picture {
    struct gpu_image image;
    const struct byte_format *format;
    int size[3];
    size_t byte_count;
    uint8_t *bytes;
};

static struct picture random_picture(struct random *random, const struct byte_format *format, int depth)
{
    struct picture picture = {.format = format,
                              .size = {random_between(random, 2, 300), random_between(random, 2, 70), depth}};
    VkImageCreateInfo info = gpu_image_info(format->format, picture.size[0], picture.size[1]);
    info.imageType = VK_IMAGE_TYPE_3D;
    info.extent.depth = depth;
    info.tiling = random_word(random) % 4 ? VK_IMAGE_TILING_OPTIMAL : VK_IMAGE_TILING_LINEAR;
    picture.image = gpu_image(info);
    picture.byte_count = (size_t)picture.size[0] * picture.size[1] * depth * format->channels;
    picture.bytes = random_fill(random, gpu_buffer(picture.byte_count).data, picture.byte_count);
    gpu_upload(&picture.image, gpu_whole_level(&picture.image, COLOR, 0), picture.bytes, picture.byte_count);
    return picture;
}

static size_t byte_index(const struct picture *picture, const int at[3], int channel)
{
    size_t texel = ((size_t)at[2] * picture->size[1] + at[1]) * picture->size[0] + at[0];
    return texel * picture->format->channels + (picture->format->is_bgr && channel < 3 ? 2 - channel : channel);
}

static double texel_value(const struct picture *picture, const int at[3], int channel)
{
    if (channel >= picture->format->channels)
        return channel == 3;
    double value = picture->bytes[byte_index(picture, at, channel)] / 255.0;
    if (!picture->format->is_srgb || channel == 3)
        return value;
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

struct edges {
    int src[3][2], dst[3][2];
};

static double sample(const struct picture *src, const struct edges *edges, VkFilter filter, const int at[3],
                     int channel)
{
    double sum = 0;
    for (int corner = 0; corner < 8; corner++) {
        double weight = 1;
        int tap[3];
        for (int i = 0; i < 3; i++) {
            const int *from = edges->src[i], *to = edges->dst[i];
            double u = (at[i] + 0.5 - to[0]) * (from[1] - from[0]) / (to[1] - to[0]) + from[0];
            u = filter == VK_FILTER_LINEAR ? u - 0.5 : floor(u);
            weight *= corner >> i & 1 ? u - floor(u) : 1 - (u - floor(u));
            tap[i] = (int)fmin(fmax(floor(u) + (corner >> i & 1), 0), src->size[i] - 1);
        }
        sum += weight ? weight * texel_value(src, tap, channel) : 0;
    }
    return sum;
}

static double encoded(const struct byte_format *format, double value, int channel)
{
    if (format->is_srgb && channel < 3)
        value = value <= 0.0031308 ? 12.92 * value : 1.055 * pow(value, 1 / 2.4) - 0.055;
    return 255 * value;
}

static void check_blit(const struct picture *dst, const struct picture *src, const struct edges *e, VkFilter filter)
{
    VkImageBlit region = {.srcSubresource = {COLOR, 0, 0, 1}, .dstSubresource = {COLOR, 0, 0, 1}};
    for (int i = 0; i < 2; i++) {
        region.srcOffsets[i] = (VkOffset3D){e->src[0][i], e->src[1][i], e->src[2][i]};
        region.dstOffsets[i] = (VkOffset3D){e->dst[0][i], e->dst[1][i], e->dst[2][i]};
    }
    VkCommandBuffer commands = gpu_begin();
    vkCmdBlitImage(commands, src->image.handle, GENERAL, dst->image.handle, GENERAL, 1, &region, filter);
    gpu_run(commands);

    const uint8_t *result = gpu_download(&dst->image, gpu_whole_level(&dst->image, COLOR, 0), dst->byte_count);
    for (int texel = 0; texel < dst->size[0] * dst->size[1] * dst->size[2]; texel++) {
        int at[3] = {texel % dst->size[0], texel / dst->size[0] % dst->size[1], texel / dst->size[0] / dst->size[1]};
        bool is_inside = true;
        for (int i = 0; i < 3; i++)
            is_inside &= (at[i] >= e->dst[i][0]) != (at[i] >= e->dst[i][1]);
        for (int channel = 0; channel < dst->format->channels; channel++) {
            size_t index = byte_index(dst, at, channel);
            double expected =
                is_inside ? encoded(dst->format, sample(src, e, filter, at, channel), channel) : dst->bytes[index];
            if (fabs(result[index] - expected) > 0.51)
                fail_msg("channel %d at %d,%d,%d is %d, not %.2f", channel, at[0], at[1], at[2], result[index],
                         expected);
        }
    }
    gpu_release_objects();
}

static void random_span(struct random *random, int size, int length, int edges[2])
{
    edges[0] = (int)random_between(random, 0, size - length);
    edges[1] = edges[0] + length;
}

static void blits_scale_flip_and_convert(void **state)
{
    struct random random = {1};
    for (int round = 0; round < 80; round++) {
        struct picture src = random_picture(&random, &RANDOM_PICK(&random, formats), random_between(&random, 1, 3));
        struct picture dst = random_picture(&random, &RANDOM_PICK(&random, formats), random_between(&random, 1, 3));
        struct edges edges;
        for (int i = 0; i < 3; i++) {
            random_span(&random, src.size[i], random_between(&random, 1, src.size[i]), edges.src[i]);
            random_span(&random, dst.size[i], random_between(&random, 1, dst.size[i]), edges.dst[i]);
            int *flipped = round % 2 ? edges.src[i] : edges.dst[i], first = flipped[0];
            if (random_word(&random) % 3 == 0) {
                flipped[0] = flipped[1];
                flipped[1] = first;
            }
        }
        check_blit(&dst, &src, &edges, round % 3 ? VK_FILTER_LINEAR : VK_FILTER_NEAREST);
    }
}

static void blits_that_keep_or_halve_the_size_agree_with_the_rest(void **state)
{
    struct random random = {2};
    for (int round = 0; round < 160; round++) {
        int factor = 1 + round % 2;
        struct picture src = random_picture(&random, &RANDOM_PICK(&random, formats), 1);
        struct picture dst = random_picture(&random, factor == 2 ? src.format : &RANDOM_PICK(&random, formats), 1);
        struct edges edges = {.src[2] = {0, 1}, .dst[2] = {0, 1}};
        for (int i = 0; i < 2; i++) {
            int length =
                (int)random_between(&random, 1, (uint32_t)fmin(dst.size[i], floor((double)src.size[i] / factor)));
            random_span(&random, src.size[i], factor * length, edges.src[i]);
            random_span(&random, dst.size[i], length, edges.dst[i]);
        }
        check_blit(&dst, &src, &edges, VK_FILTER_LINEAR);
    }
}

static const void *blit_row(VkFormat dst_format, size_t dst_size, VkFormat src_format, const void *texels,
                            size_t src_size, int width)
{
    struct gpu_image src = gpu_image(gpu_image_info(src_format, width, 1)),
                     dst = gpu_image(gpu_image_info(dst_format, width, 1));
    VkImageBlit region = {{COLOR, 0, 0, 1}, {{0, 0, 0}, {width, 1, 1}}, {COLOR, 0, 0, 1}, {{0, 0, 0}, {width, 1, 1}}};
    gpu_upload(&src, gpu_whole_level(&src, COLOR, 0), texels, src_size);
    VkCommandBuffer commands = gpu_begin();
    vkCmdBlitImage(commands, src.handle, GENERAL, dst.handle, GENERAL, 1, &region, VK_FILTER_NEAREST);
    gpu_run(commands);
    return gpu_download(&dst, gpu_whole_level(&dst, COLOR, 0), dst_size);
}

static void integers_are_clamped_to_the_destination(void **state)
{
    const int32_t wide[] = {-1000, -5, 5, 1000};
    const int8_t narrow[] = {-128, -5, 5, 127};
    assert_memory_equal(blit_row(VK_FORMAT_R8_SINT, 4, VK_FORMAT_R32_SINT, wide, sizeof(wide), 4), narrow, 4);
    assert_memory_equal(blit_row(VK_FORMAT_R8_UINT, 4, VK_FORMAT_R32_UINT, wide, sizeof(wide), 4), "\xff\xff\x05\xff",
                        4);
}

static void compressed_sources_are_decoded(void **state)
{
    /* Red and blue with the indices 0, 1, 0, 1, then green and black with 1, 0. */
    const uint16_t bc1[] = {0xf800, 0x001f, 0x44, 0, 0x07e0, 0, 0x01, 0};
    const uint32_t expected[] = {0xff0000ff, 0xffff0000, 0xff0000ff, 0xffff0000, 0xff000000, 0xff00ff00};
    assert_memory_equal(
        blit_row(VK_FORMAT_R8G8B8A8_UNORM, sizeof(expected), VK_FORMAT_BC1_RGB_UNORM_BLOCK, bc1, sizeof(bc1), 6),
        expected, sizeof(expected));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(blits_scale_flip_and_convert),
        ON_STRICT(blits_that_keep_or_halve_the_size_agree_with_the_rest),
        ON_STRICT(integers_are_clamped_to_the_destination),
        ON_STRICT(compressed_sources_are_decoded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
