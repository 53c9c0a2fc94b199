/* Properties of image layouts, over seeded random shapes. */
#include "device/image_support.h"
#include "layout/image_layout.h"
#include "support/test.h"

static struct device_description devices[2];

static int load_devices(void **state)
{
    return description_load(&devices[0], "strict") && description_load(&devices[1], "plain") ? 0 : -1;
}

/* Mostly near a power of two, where tiles begin and end. */
static uint32_t random_size(struct random *random, uint32_t max)
{
    uint32_t size = random_word(random) % 3
                        ? (1u << random_between(random, 1, log2_floor(max))) + random_between(random, 0, 2) - 1
                        : random_between(random, 1, max);
    return MIN(size, max);
}

static struct image_shape random_shape(struct random *random, uint32_t max_px)
{
    struct image_shape shape = {
        .format = &RANDOM_PICK(random, format_table),
        .type = random_between(random, VK_IMAGE_TYPE_1D, VK_IMAGE_TYPE_3D),
        .is_linear = random_word(random) % 3 == 0,
        .sample_count = 1,
    };
    shape.extent_px.width = random_size(random, max_px);
    shape.extent_px.height = shape.type >= VK_IMAGE_TYPE_2D ? random_size(random, max_px) : 1;
    shape.extent_px.depth = shape.type == VK_IMAGE_TYPE_3D ? random_between(random, 1, 5) : 1;
    shape.layer_count = shape.type == VK_IMAGE_TYPE_3D ? 1 : random_between(random, 1, 3);
    shape.level_count = random_between(random, 1, full_level_count(shape.extent_px));
    if (shape.type == VK_IMAGE_TYPE_2D && !shape.is_linear && shape.level_count == 1)
        shape.sample_count = 1u << random_between(random, 0, 3);
    return shape;
}

static struct image_layout lay_out(const struct image_shape *shape, const struct device_description *device)
{
    struct image_layout layout;
    image_layout_init(&layout, shape, &device->layout);
    return layout;
}

static VkImageAspectFlags plane_aspect(const struct format *format, uint32_t plane)
{
    if (format_is_multi_planar(format))
        return VK_IMAGE_ASPECT_PLANE_0_BIT << plane;
    return plane ? VK_IMAGE_ASPECT_STENCIL_BIT : format->aspects & -format->aspects;
}

static void subresources_are_in_bounds_and_never_overlap(void **state)
{
    struct random random = {1};
    for (int round = 0; round < 20000; round++) {
        struct image_shape shape = random_shape(&random, 16384);
        struct image_layout layout = lay_out(&shape, &RANDOM_PICK(&random, devices));
        uint64_t end_B = 0;
        for (uint32_t plane = 0; plane < shape.format->plane_count; plane++) {
            for (uint32_t level = 0; level < shape.level_count; level++) {
                for (uint32_t layer = 0; layer < shape.layer_count; layer++) {
                    VkImageSubresource subresource = {plane_aspect(shape.format, plane), level, layer};
                    VkSubresourceLayout place = image_subresource_layout(&layout, &subresource);
                    assert_true(place.offset >= end_B && place.size > 0);
                    end_B = place.offset + place.size;
                }
            }
        }
        assert_true(end_B <= layout.size_B);
        assert_int_equal(layout.size_B % layout.alignment_B, 0);
    }
}

static void size_never_falls_as_extent_grows(void **state)
{
    struct random random = {2};
    for (int round = 0; round < 50000; round++) {
        const struct device_description *device = &RANDOM_PICK(&random, devices);
        struct image_shape shape = random_shape(&random, 4096), larger = shape;
        larger.extent_px.width += random_between(&random, 0, 2);
        larger.extent_px.height += shape.type >= VK_IMAGE_TYPE_2D ? random_between(&random, 0, 2) : 0;
        larger.extent_px.depth += shape.type == VK_IMAGE_TYPE_3D ? random_between(&random, 0, 1) : 0;
        assert_true(lay_out(&shape, device).size_B <= lay_out(&larger, device).size_B);
    }
}

/* Writes a number to every block, or finds it there again. Two blocks that shared a byte would spoil one. */
static void visit_blocks(const struct image_layout *layout, uint32_t *owners, bool is_writing)
{
    uint32_t number = 0;
    for (uint32_t plane = 0; plane < layout->shape.format->plane_count; plane++) {
        for (uint32_t level = 0; level < layout->shape.level_count; level++) {
            struct level_layout place = image_level_layout(layout, plane, level);
            const struct surface_layout *s = &place.surface;
            for (uint32_t i = 0; i < s->width_el * s->height_el * s->slice_count * s->sample_count; i++, number++) {
                uint32_t row = i / s->width_el, picture = row / s->height_el;
                uint32_t slice = picture / s->sample_count;
                uint64_t at_B =
                    surface_offset_B(s, i % s->width_el, row % s->height_el, slice, picture % s->sample_count);
                if (at_B < slice * s->slice_pitch_B || at_B + s->tiling.block_B > (slice + 1) * s->slice_pitch_B)
                    fail_msg("a block of %s leaves its slice", layout->shape.format->name);
                for (uint32_t *owner = owners + place.offset_B + at_B, *end = owner + s->tiling.block_B; owner < end;
                     owner++)
                    if (is_writing)
                        *owner = number;
                    else if (*owner != number)
                        fail_msg("two blocks of %s share a byte", layout->shape.format->name);
            }
        }
    }
}

static void tiling_round_trips(void **state)
{
    struct random random = {3};
    for (int round = 0; round < 600; round++) {
        struct image_shape shape = random_shape(&random, 130);
        struct image_layout layout = lay_out(&shape, &RANDOM_PICK(&random, devices));
        uint32_t *owners = calloc(layout.size_B, sizeof(*owners));
        visit_blocks(&layout, owners, true);
        visit_blocks(&layout, owners, false);
        free(owners);
    }
}

static void tiles_nest_in_the_standard_sparse_shapes(void **state)
{
    /* Width and height for blocks of 1 to 16 bytes: 2D, 3D, then 2, 4 and 8 samples. */
    static const uint32_t shapes[5][5][2] = {
        {{256, 256}, {256, 128}, {128, 128}, {128, 64}, {64, 64}},
        {{64, 32}, {32, 32}, {32, 32}, {32, 16}, {16, 16}},
        {{128, 256}, {128, 128}, {64, 128}, {64, 64}, {32, 64}},
        {{128, 128}, {128, 64}, {64, 64}, {64, 32}, {32, 32}},
        {{64, 128}, {64, 64}, {32, 64}, {32, 32}, {16, 32}},
    };
    for (uint32_t kind = 0; kind < 5; kind++) {
        for (uint32_t size_log2 = 0; size_log2 < 5; size_log2++) {
            struct tiling tiling = tiling_optimal(1u << size_log2, kind < 2 ? 1 : 1u << (kind - 1));
            assert_false(tiling_is_linear(&tiling));
            assert_int_equal(shapes[kind][size_log2][0] % (1u << tiling.width_log2), 0);
            assert_int_equal(shapes[kind][size_log2][1] % (1u << tiling.height_log2), 0);
        }
    }
}

static void strict_pads_every_linear_row(void **state)
{
    for (uint32_t width = 1; width <= 1025; width++) {
        struct image_shape shape = {
            format_get(VK_FORMAT_R8G8B8A8_UNORM), VK_IMAGE_TYPE_2D, {width, 2, 1}, 1, 1, 1, .is_linear = true};
        struct image_layout layout = lay_out(&shape, &devices[0]);
        uint64_t pitch_B = image_subresource_layout(&layout, &(VkImageSubresource){VK_IMAGE_ASPECT_COLOR_BIT}).rowPitch;
        assert_in_range(pitch_B, 4 * width + 1, 4 * width + 256);
    }
}

static void sizes_saturate_and_never_wrap(void **state)
{
    static const uint32_t sizes[] = {1, 1u << 16, 1u << 21, 1u << 30, 1u << 31, UINT32_MAX};
    struct random random = {4};
    for (int round = 0; round < 20000; round++) {
        struct image_shape shape = random_shape(&random, 2);
        shape.type = VK_IMAGE_TYPE_2D;
        shape.extent_px = (VkExtent3D){RANDOM_PICK(&random, sizes), RANDOM_PICK(&random, sizes), 1};
        shape.layer_count = RANDOM_PICK(&random, sizes);
        const struct format *first = format_get(shape.format->planes[0].format);
        unsigned __int128 least_B = (unsigned __int128)div_round_up(shape.extent_px.width, first->block_width_px) *
                                    div_round_up(shape.extent_px.height, first->block_height_px) * shape.layer_count *
                                    shape.sample_count * first->block_B;
        assert_true(lay_out(&shape, &RANDOM_PICK(&random, devices)).size_B >= MIN(least_B, SIZE_OVERFLOW));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(subresources_are_in_bounds_and_never_overlap),
        cmocka_unit_test(size_never_falls_as_extent_grows),
        cmocka_unit_test(tiling_round_trips),
        cmocka_unit_test(tiles_nest_in_the_standard_sparse_shapes),
        cmocka_unit_test(strict_pads_every_linear_row),
        cmocka_unit_test(sizes_saturate_and_never_wrap),
    };
    return cmocka_run_group_tests(tests, load_devices, NULL);
}
