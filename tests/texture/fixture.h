/* Images, views and requests for the texture unit, without a device. What these create lasts until the test ends. */
#pragma once

#include "resource/buffer.h"
#include "resource/image.h"
#include "resource/sampler.h"
#include "support/test.h"
#include "texture/texture.h"

#define STYPE(name) .sType = VK_STRUCTURE_TYPE_##name

/* The level under test. */
extern enum simd_level simd;
extern uint32_t lane_count;
extern struct random seeded;

/* Runs the tests at each SIMD level that the processor has. */
int run_at_each_level(const struct CMUnitTest *tests, size_t count);
int release_objects(void **state);
#define TEXTURE_TEST(test) cmocka_unit_test_teardown(test, release_objects)

VkFormatFeatureFlags2 image_features(const struct format *format);
VkFormatFeatureFlags2 texel_buffer_features(const struct format *format);
/* Any format with all of these features, apart from those for Y'CbCr conversion. */
const struct format *random_format(VkFormatFeatureFlags2 features);
double random_real(double low, double high);
bool one_in(uint32_t count);

/* Zeroed memory that ends at a page which faults. Only what is touched is committed. */
uint8_t *guarded_memory(size_t size_B);

VkImageCreateInfo image_info(VkFormat format, uint32_t width_px, uint32_t height_px);
/* A random shape and tiling that suit a view type. */
VkImageCreateInfo random_image_info(const struct format *format, VkImageViewType type);
struct image *blank_image(const VkImageCreateInfo *info);
/* With random texels. Those of uncompressed float formats are finite. */
struct image *random_image(const VkImageCreateInfo *info);

/* Of all levels and layers, and of the first aspect. */
VkImageViewCreateInfo view_info(struct image *image, VkImageViewType type);
/* With a random aspect, and random ranges of levels and layers. */
VkImageViewCreateInfo random_view_info(struct image *image, VkImageViewType type);
VkComponentMapping random_swizzle(void);
const struct image_view *new_view(const VkImageViewCreateInfo *info);
/* Of the whole of `data`. */
const struct buffer_view *new_buffer_view(VkFormat format, uint8_t *data, size_t size_B);
const struct sampler *new_sampler(const VkSamplerCreateInfo *info);

/* Random bits in every row, and mostly all lanes active. */
void init_request(struct texture_request *request, const void *view, const struct sampler *sampler);
void set_float(struct texture_request *request, uint32_t row, uint32_t lane, double value);
float get_float(const struct texture_request *request, uint32_t row, uint32_t lane);
/* Calls the unit, and checks that only the texel rows changed. */
void serve(struct texture_request *request, uint32_t key);

static inline bool is_active(const struct texture_request *request, uint32_t lane)
{
    return request->active_lanes >> lane & 1;
}

/* Compares one result of a lane, which is a float or an integer as `format` has it. */
void expect_result(const struct texture_request *request, uint32_t row, uint32_t lane, const struct format *format,
                   double expected, double tolerance);
