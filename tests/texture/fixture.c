#include "texture/fixture.h"

#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#include "device/image_support.h"
#include "format/decode.h"

enum simd_level simd;
uint32_t lane_count;
struct random seeded;

static struct device_description description;
static struct {
    void *start;
    size_t size_B;
} mappings[64];
static size_t mapping_count;

int run_at_each_level(const struct CMUnitTest *tests, size_t count)
{
    int failures = !description_load(&description, "plain");
    for (simd = SIMD_PORTABLE; simd <= cpu_simd_level(); simd++) {
        lane_count = simd_lanes(simd);
        seeded.state = simd + 1;
        failures += _cmocka_run_group_tests(simd_level_names[simd], tests, count, NULL, NULL);
    }
    return failures != 0;
}

int release_objects(void **state)
{
    for (; mapping_count; mapping_count--)
        munmap(mappings[mapping_count - 1].start, mappings[mapping_count - 1].size_B);
    return 0;
}

uint8_t *guarded_memory(size_t size_B)
{
    size_t page_B = (size_t)sysconf(_SC_PAGESIZE), usable_B = (size_B + page_B - 1) / page_B * page_B;
    uint8_t *start = mmap(NULL, usable_B + 2 * page_B, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    assert_true(start != MAP_FAILED && mapping_count < ARRAY_LEN(mappings));
    assert_int_equal(mprotect(start + page_B, usable_B, PROT_READ | PROT_WRITE), 0);
    mappings[mapping_count].start = start;
    mappings[mapping_count++].size_B = usable_B + 2 * page_B;
    return start + page_B + usable_B - size_B;
}

static void *new_object(VkObjectType type, size_t size_B)
{
    struct object *object = (struct object *)guarded_memory(size_B);
    object_init(object, type);
    return object;
}

VkFormatFeatureFlags2 image_features(const struct format *format)
{
    return description.formats[format_index(format)].optimal;
}

VkFormatFeatureFlags2 texel_buffer_features(const struct format *format)
{
    return description.formats[format_index(format)].buffer;
}

const struct format *random_format(VkFormatFeatureFlags2 features)
{
    for (;;) {
        const struct format *format = &RANDOM_PICK(&seeded, format_table);
        if (has_all(image_features(format), features) && format->chroma == CHROMA_NONE)
            return format;
    }
}

double random_real(double low, double high)
{
    return low + (high - low) * random_word(&seeded) / 0x1p32;
}

bool one_in(uint32_t count)
{
    return random_word(&seeded) % count == 0;
}

VkImageCreateInfo image_info(VkFormat format, uint32_t width_px, uint32_t height_px)
{
    return (VkImageCreateInfo){.imageType = VK_IMAGE_TYPE_2D,
                               .format = format,
                               .extent = {width_px, height_px, 1},
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = 1};
}

/* Around the edges of tiles, and down to one texel. */
static uint32_t random_side_px(void)
{
    static const uint32_t sides_px[] = {1, 2, 3, 4, 7, 8, 13, 16, 17, 31, 32, 33, 41, 64, 67};
    return RANDOM_PICK(&seeded, sides_px);
}

VkImageCreateInfo random_image_info(const struct format *format, VkImageViewType type)
{
    VkImageCreateInfo info = image_info(format->id, random_side_px(), 1);
    info.extent.height = random_side_px();
    info.arrayLayers = random_between(&seeded, 1, 4);
    info.tiling = one_in(4) ? VK_IMAGE_TILING_LINEAR : VK_IMAGE_TILING_OPTIMAL;
    if (type == VK_IMAGE_VIEW_TYPE_1D || type == VK_IMAGE_VIEW_TYPE_1D_ARRAY) {
        info.imageType = VK_IMAGE_TYPE_1D;
        info.extent.height = 1;
    } else if (type == VK_IMAGE_VIEW_TYPE_3D) {
        info.imageType = VK_IMAGE_TYPE_3D;
        info.extent.depth = random_between(&seeded, 1, 7);
        info.arrayLayers = 1;
    } else if (type == VK_IMAGE_VIEW_TYPE_CUBE || type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY) {
        info.extent.width = info.extent.height = random_between(&seeded, 1, 9);
        info.arrayLayers = random_between(&seeded, 6, 20);
    }
    info.mipLevels = one_in(3) ? 1 : full_level_count(info.extent);
    return info;
}

struct image *blank_image(const VkImageCreateInfo *info)
{
    struct image *image = new_object(VK_OBJECT_TYPE_IMAGE, sizeof(*image));
    assert_null(image_init(image, &description, info));
    uint8_t *data = guarded_memory(image->layout.size_B);
    for (uint32_t plane = 0; plane < MAX_PLANES; plane++)
        image->bindings[plane].data = data;
    return image;
}

/* Most random ASTC blocks are illegal, and so all of one colour. */
static bool is_flat(const struct format *format, const uint8_t *block)
{
    uint8_t texels[DECODED_BLOCK_MAX_B];
    decode_block(format->id, block, texels);
    return memcmp(texels, texels + 8, 24) == 0;
}

static void randomize_block(const struct format *format, uint8_t *block)
{
    random_fill(&seeded, block, format->block_B);
    for (int tries = 0; format->is_compressed && tries < 20 && is_flat(format, block); tries++)
        random_fill(&seeded, block, format->block_B);
    for (uint32_t c = 0; !format->is_compressed && c < 4; c++) {
        struct format_channel channel = format->channels[c];
        if (channel.numeric != NUMERIC_SFLOAT && channel.numeric != NUMERIC_UFLOAT)
            continue;
        /* The top bits of the exponent become 01, and 32-bit floats are kept near 1. */
        uint32_t top = channel.shift + channel.bits - (channel.numeric == NUMERIC_SFLOAT ? 2 : 1);
        block[top / 8] &= ~(1u << top % 8);
        if (channel.bits == 32)
            block[top / 8] |= 0x3e;
    }
}

struct image *random_image(const VkImageCreateInfo *info)
{
    struct image *image = blank_image(info);
    for (uint32_t plane = 0; plane < image->layout.shape.format->plane_count; plane++) {
        for (uint32_t level = 0; level < info->mipLevels; level++) {
            struct surface surface = image_surface(image, VK_IMAGE_ASPECT_PLANE_0_BIT << plane, level);
            const struct surface_layout *layout = &surface.layout;
            for (uint32_t picture = 0; picture < layout->slice_count * info->samples; picture++)
                for (uint32_t y = 0; y < layout->height_el; y++)
                    for (uint32_t x = 0; x < layout->width_el; x++)
                        randomize_block(surface.format,
                                        surface_at(&surface, x, y, picture / info->samples, picture % info->samples));
        }
    }
    return image;
}

VkImageViewCreateInfo view_info(struct image *image, VkImageViewType type)
{
    const struct format *format = image->layout.shape.format;
    return (VkImageViewCreateInfo){
        .image = image_handle(image),
        .viewType = type,
        .format = format->id,
        .subresourceRange = {format->aspects & -format->aspects, 0, image->layout.shape.level_count, 0,
                             image->layout.shape.layer_count},
    };
}

VkImageViewCreateInfo random_view_info(struct image *image, VkImageViewType type)
{
    VkImageViewCreateInfo info = view_info(image, type);
    VkImageSubresourceRange *range = &info.subresourceRange;
    if ((image->layout.shape.format->aspects & VK_IMAGE_ASPECT_STENCIL_BIT) && one_in(2))
        range->aspectMask = VK_IMAGE_ASPECT_STENCIL_BIT;
    if (one_in(2)) {
        range->baseMipLevel = random_between(&seeded, 0, range->levelCount - 1);
        range->levelCount = random_between(&seeded, 1, range->levelCount - range->baseMipLevel);
    }
    uint32_t unit = type == VK_IMAGE_VIEW_TYPE_CUBE || type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY ? 6 : 1;
    uint32_t count =
        unit * (type < VK_IMAGE_VIEW_TYPE_1D_ARRAY ? 1 : random_between(&seeded, 1, range->layerCount / unit));
    range->baseArrayLayer = random_between(&seeded, 0, range->layerCount - count);
    range->layerCount = count;
    return info;
}

VkComponentMapping random_swizzle(void)
{
    VkComponentSwizzle swizzles[4];
    for (size_t c = 0; c < 4; c++)
        swizzles[c] = random_between(&seeded, VK_COMPONENT_SWIZZLE_IDENTITY, VK_COMPONENT_SWIZZLE_A);
    return (VkComponentMapping){swizzles[0], swizzles[1], swizzles[2], swizzles[3]};
}

const struct image_view *new_view(const VkImageViewCreateInfo *info)
{
    struct image_view *view = new_object(VK_OBJECT_TYPE_IMAGE_VIEW,
                                         sizeof(*view) + shader_view_level_capacity(info) * sizeof(view->levels[0]));
    image_view_init(view, info);
    return view;
}

const struct buffer_view *new_buffer_view(VkFormat format, uint8_t *data, size_t size_B)
{
    struct buffer *buffer = new_object(VK_OBJECT_TYPE_BUFFER, sizeof(*buffer));
    struct buffer_view *view = new_object(VK_OBJECT_TYPE_BUFFER_VIEW, sizeof(*view));
    const size_t offset_B = 256;
    buffer->binding.data = data - offset_B;
    buffer->size_B = offset_B + size_B;
    buffer_view_init(
        view, &(VkBufferViewCreateInfo){
                  .buffer = buffer_handle(buffer), .format = format, .offset = offset_B, .range = VK_WHOLE_SIZE});
    return view;
}

const struct sampler *new_sampler(const VkSamplerCreateInfo *info)
{
    struct sampler *sampler = new_object(VK_OBJECT_TYPE_SAMPLER, sizeof(*sampler));
    sampler_init(sampler, info);
    return sampler;
}

void init_request(struct texture_request *request, const void *view, const struct sampler *sampler)
{
    static const uint32_t extremes[] = {0, 0x80000000, 0x7fffffff, 0xffffffff, 0x7f800000, 0xff800000, 0x7f7fffff};
    for (uint32_t row = 0; row < TEXTURE_ROW_COUNT; row++)
        for (uint32_t lane = 0; lane < MAX_LANES; lane++)
            request->rows[row][lane] = one_in(4) ? RANDOM_PICK(&seeded, extremes) : random_word(&seeded);
    request->view = view;
    request->sampler = sampler;
    uint32_t all_lanes = (1u << lane_count) - 1;
    request->active_lanes = one_in(3) ? random_between(&seeded, 1, all_lanes) : all_lanes;
}

void set_float(struct texture_request *request, uint32_t row, uint32_t lane, double value)
{
    memcpy(&request->rows[row][lane], &(float){(float)value}, sizeof(float));
}

float get_float(const struct texture_request *request, uint32_t row, uint32_t lane)
{
    float value;
    memcpy(&value, &request->rows[row][lane], sizeof(value));
    return value;
}

void serve(struct texture_request *request, uint32_t key)
{
    struct texture_request before = *request;
    texture_unit(simd)(request, key);
    assert_memory_equal(before.rows[ROW_COORDINATES], request->rows[ROW_COORDINATES],
                        sizeof(before.rows[0]) * (TEXTURE_ROW_COUNT - ROW_COORDINATES));
}

void expect_result(const struct texture_request *request, uint32_t row, uint32_t lane, const struct format *format,
                   double expected, double tolerance)
{
    uint32_t bits = request->rows[row][lane];
    double actual = format->numeric == NUMERIC_UINT   ? (double)bits
                    : format->numeric == NUMERIC_SINT ? (double)(int32_t)bits
                                                      : get_float(request, row, lane);
    if (actual == expected || (isnan(actual) && isnan(expected)))
        return;
    if (format_is_integer(format) || !(fabs(actual - expected) <= tolerance))
        fail_msg("%s: result %u of lane %u is %.9g, not %.9g", format->name, row, lane, actual, expected);
}
