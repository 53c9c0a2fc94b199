/* Y'CbCr conversion of every format. The oracle finds each channel by the format's name. */
#include <math.h>

#include "texture/fixture.h"
#include "texture/oracle.h"

#define WIDTH_PX 38
#define HEIGHT_PX 6

struct picture {
    const struct image *image;
    const struct format *format;
    uint32_t bits;
    VkSamplerYcbcrConversionCreateInfo conversion;
    VkFilter filter;
};

/* The channel of a letter at a place in its own grid. A name has a group of letters for each plane, and a letter for
 * each 8 or 16 bits. A packed 4:2:2 name has two Gs. */
static double stored_value(const struct picture *picture, char letter, uint32_t x, uint32_t y)
{
    const char *name = picture->format->name + strlen("VK_FORMAT_");
    bool is_paired = picture->format->block_width_px == 2 && letter == 'G';
    uint32_t plane = 0, index = 0, to_skip = is_paired ? x % 2 : 0;
    for (; *name != letter || to_skip-- > 0; name++) {
        plane += *name == '_';
        index = *name == '_' ? 0 : index + (strchr("RGBA", *name) != NULL);
    }
    struct surface surface = image_surface(picture->image, VK_IMAGE_ASPECT_PLANE_0_BIT << plane, 0);
    const uint8_t *block = surface_at(&surface, is_paired ? x / 2 : x, y, 0, 0);
    uint32_t code =
        picture->bits == 8 ? block[index] : (uint32_t)((const uint16_t *)block)[index] >> (16 - picture->bits);
    return code / (ldexp(1, (int)picture->bits) - 1);
}

static double filtered_value(const struct picture *picture, char letter, const double position_px[2])
{
    const VkSamplerYcbcrConversionCreateInfo *conversion = &picture->conversion;
    bool is_chroma = letter == 'R' || letter == 'B';
    const bool is_halved[2] = {is_chroma && strstr(picture->format->name, "_42"),
                               is_chroma && strstr(picture->format->name, "420")};
    bool is_linear = (is_halved[0] ? conversion->chromaFilter : picture->filter) == VK_FILTER_LINEAR;
    const VkChromaLocation locations[2] = {conversion->xChromaOffset, conversion->yChromaOffset};
    const int sizes[2] = {WIDTH_PX >> is_halved[0], HEIGHT_PX >> is_halved[1]};

    double sum = 0;
    for (int tap = 0; tap < 4; tap++) {
        double weight = 1;
        int texel[2];
        for (int axis = 0; axis < 2; axis++) {
            bool is_cosited = is_linear && locations[axis] == VK_CHROMA_LOCATION_COSITED_EVEN;
            double u = is_halved[axis] ? (position_px[axis] + (is_cosited ? 0.5 : 0)) / 2 : position_px[axis];
            u = is_linear ? u - 0.5 : floor(u);
            texel[axis] = CLAMP((int)floor(u) + (tap >> axis & 1), 0, sizes[axis] - 1);
            weight *= tap >> axis & 1 ? u - floor(u) : 1 - (u - floor(u));
        }
        sum += weight * stored_value(picture, letter, texel[0], texel[1]);
    }
    return sum;
}

static void convert(double texel[4], const struct picture *picture)
{
    /* Red from Cr, green from Cr and from Cb, and blue from Cb, as the standards print them. */
    static const double factors[][4] = {
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709] = {1.5748, -0.468124, -0.187324, 1.8556},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601] = {1.402, -0.714136, -0.344136, 1.772},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020] = {1.4746, -0.571353, -0.164553, 1.8814},
    };
    VkSamplerYcbcrModelConversion model = picture->conversion.ycbcrModel;
    double step = ldexp(1, (int)picture->bits - 8), largest = 256 * step - 1;
    for (int c = 0; c < 3 && model != VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY; c++) {
        if (picture->conversion.ycbcrRange == VK_SAMPLER_YCBCR_RANGE_ITU_FULL)
            texel[c] -= c == 1 ? 0 : 128 * step / largest;
        else
            texel[c] = (texel[c] * largest - (c == 1 ? 16 : 128) * step) / ((c == 1 ? 219 : 224) * step);
    }
    if (model < VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709)
        return;
    double cr = texel[0], y = texel[1], cb = texel[2];
    texel[0] = y + factors[model][0] * cr;
    texel[1] = y + factors[model][1] * cr + factors[model][2] * cb;
    texel[2] = y + factors[model][3] * cb;
}

static const struct sampler *random_sampler(struct picture *picture, VkSamplerYcbcrModelConversion model)
{
    VkSamplerYcbcrConversionCreateInfo *info = &picture->conversion;
    *info = (VkSamplerYcbcrConversionCreateInfo){.format = picture->format->id, .ycbcrModel = model};
    info->ycbcrRange = one_in(2);
    info->xChromaOffset = one_in(2);
    info->yChromaOffset = one_in(2);
    info->chromaFilter = one_in(2);
    if (one_in(3))
        info->components = (VkComponentMapping){.r = VK_COMPONENT_SWIZZLE_B, .b = VK_COMPONENT_SWIZZLE_R};
    picture->filter = one_in(2);

    struct ycbcr_conversion conversion = {.base.type = VK_OBJECT_TYPE_SAMPLER_YCBCR_CONVERSION};
    ycbcr_conversion_init(&conversion, info);
    VkSamplerYcbcrConversionInfo link = {STYPE(SAMPLER_YCBCR_CONVERSION_INFO),
                                         .conversion = ycbcr_conversion_handle(&conversion)};
    return new_sampler(&(VkSamplerCreateInfo){.pNext = &link,
                                              .magFilter = picture->filter,
                                              .minFilter = picture->filter,
                                              .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                              .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE});
}

static void check_conversion(const struct picture *picture, const struct image_view *view,
                             const struct sampler *sampler)
{
    struct texture_request request;
    double positions_px[MAX_LANES][2] = {0};
    init_request(&request, view, sampler);
    serve(&request, TEXTURE_SAMPLE | TEXTURE_HAS_LOD);
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        for (uint32_t axis = 0; axis < 2; axis++) {
            /* Odd sixteenths: no weight is rounded, and no nearest texel is in doubt. */
            uint32_t size_px = axis ? HEIGHT_PX : WIDTH_PX;
            positions_px[lane][axis] = (2 * random_between(&seeded, 0, 8 * size_px + 15) + 1) / 16.0 - 1;
            set_float(&request, ROW_COORDINATES + axis, lane, positions_px[lane][axis] / size_px);
        }
    }
    serve(&request, TEXTURE_SAMPLE);
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        double texel[4] = {0, 0, 0, 1};
        for (int c = 0; c < (picture->format->channels[3].bits ? 4 : 3); c++)
            texel[c] = filtered_value(picture, "RGBA"[c], positions_px[lane]);
        oracle_swizzle(texel, &picture->conversion.components);
        convert(texel, picture);
        for (uint32_t c = 0; c < 4 && is_active(&request, lane); c++)
            expect_result(&request, ROW_TEXEL + c, lane, picture->format, texel[c], 6e-5);
    }
}

static void every_format_is_converted(void **state)
{
    for (const struct format *format = format_table; format < format_table + FORMAT_COUNT; format++) {
        if (format->chroma == CHROMA_NONE)
            continue;
        VkImageCreateInfo image_create_info = image_info(format->id, WIDTH_PX, HEIGHT_PX);
        image_create_info.tiling = one_in(2);
        struct image *image = random_image(&image_create_info);
        VkImageViewCreateInfo info = view_info(image, VK_IMAGE_VIEW_TYPE_2D);
        const struct image_view *view = new_view(&info);
        struct picture picture = {image, format, .bits = strtoul(format->name + strlen("VK_FORMAT_G"), NULL, 10)};
        for (uint32_t i = 0; i < 15; i++)
            check_conversion(&picture, view, random_sampler(&picture, i % 5));
        release_objects(NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {TEXTURE_TEST(every_format_is_converted)};
    return run_at_each_level(tests, ARRAY_LEN(tests));
}
