#include "check/picture.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "check/journal.h"
#include "check/state/contents.h"
#include "format/decode.h"

struct camera {
    struct storage *storage;
    const struct surface *surface;
    uint32_t slice;
    VkExtent3D extent_px;
    uint32_t step_px; /* the side of the square of texels that a pixel stands for */
};

static bool has_bytes(const struct camera *camera, const uint8_t *data, uint64_t size_B, bool defined)
{
    FOR_EACH_RUN (run, shadow_bytes(camera->storage->shadow, data, size_B))
        if (!contents_at(camera->storage, &run) == defined)
            return true;
    return false;
}

/* Every texel counts, so that a single undefined one shows in the smallest picture. */
static bool has_undefined_bytes(const struct camera *camera, uint32_t x_px, uint32_t y_px)
{
    const struct surface *surface = camera->surface;
    const struct format *format = surface->format;
    uint32_t end_x_el = MIN(div_round_up(x_px + camera->step_px, format->block_width_px), surface->layout.width_el);
    uint32_t end_y_el = MIN(div_round_up(y_px + camera->step_px, format->block_height_px), surface->layout.height_el);
    for (uint32_t y_el = y_px / format->block_height_px; y_el < end_y_el; y_el++) {
        for (uint32_t x_el = x_px / format->block_width_px, width_el; x_el < end_x_el; x_el += width_el) {
            width_el = MIN(surface_regular_width_el(&surface->layout, x_el), end_x_el - x_el);
            for (uint32_t sample = 0; sample < surface->layout.sample_count; sample++)
                if (has_bytes(camera, surface_at(surface, x_el, y_el, camera->slice, sample),
                              (uint64_t)width_el * format->block_B, false))
                    return true;
        }
    }
    return false;
}

static void read_texel(struct picture_pixel *pixel, const struct format *format, const uint8_t *block, uint32_t x_px,
                       uint32_t y_px)
{
    if (!format->is_compressed) {
        memcpy(pixel->texel, block, MIN(format->block_B, sizeof(pixel->texel)));
        return;
    }
    _Alignas(uint64_t) uint8_t texels[DECODED_BLOCK_MAX_B];
    size_t texel_B = format_get(decoded_format(format->id))->block_B;
    size_t index = y_px % format->block_height_px * format->block_width_px + x_px % format->block_width_px;
    decode_block(format->id, block, texels);
    memcpy(pixel->texel, texels + index * texel_B, texel_B);
}

static struct picture_pixel shoot(const struct camera *camera, uint32_t x_px, uint32_t y_px)
{
    const struct format *format = camera->surface->format;
    const uint8_t *block =
        surface_at(camera->surface, x_px / format->block_width_px, y_px / format->block_height_px, camera->slice, 0);
    if (!has_bytes(camera, block, format->block_B, true))
        return (struct picture_pixel){.state = PIXEL_UNDEFINED};
    struct picture_pixel pixel = {.state = has_undefined_bytes(camera, x_px, y_px) ? PIXEL_MIXED : PIXEL_DEFINED};
    read_texel(&pixel, format, block, x_px, y_px);
    return pixel;
}

static bool save(const struct camera *camera, char path[PATH_MAX])
{
    const struct format *format = camera->surface->format;
    uint32_t width_px = div_round_up(camera->extent_px.width, camera->step_px);
    uint32_t height_px = div_round_up(camera->extent_px.height, camera->step_px);
    size_t size_B = sizeof(struct picture_file) + sizeof(struct picture_pixel) * width_px * height_px;
    struct picture_file *picture = malloc(size_B);
    if (!picture)
        return false;
    *picture =
        (struct picture_file){format->is_compressed ? decoded_format(format->id) : format->id, width_px, height_px};
    for (uint32_t y = 0; y < height_px; y++)
        for (uint32_t x = 0; x < width_px; x++)
            picture->pixels[y * width_px + x] = shoot(camera, x * camera->step_px, y * camera->step_px);
    int fd = details_create_file(PICTURE_PREFIX, path);
    bool is_saved = fd >= 0 && write(fd, picture, size_B) == (ssize_t)size_B;
    if (fd >= 0)
        close(fd);
    free(picture);
    return is_saved;
}

static bool is_protected(const struct storage *storage)
{
    const struct memory_type *type = storage->shadow->memory->type;
    return (storage->flags & VK_IMAGE_CREATE_PROTECTED_BIT) ||
           (type && (type->flags & VK_MEMORY_PROPERTY_PROTECTED_BIT));
}

json_t *picture_take(const struct picture_subject *subject)
{
    static atomic_uint taken_count;
    const struct image_shape *shape = &subject->storage->shape;
    const struct storage_level *level = subject->level;
    if (!details_are_wanted() || is_protected(subject->storage) ||
        (uint32_t)subject->at_px.z >= level->surface.layout.slice_count || taken_count++ >= MAX_PICTURES)
        return NULL;
    VkExtent3D extent_px =
        image_level_extent_px(shape, format_aspect_plane(shape->format, level->aspect), level->level);
    struct camera camera = {subject->storage, &level->surface, subject->at_px.z, extent_px,
                            div_round_up(MAX(extent_px.width, extent_px.height), MAX_PICTURE_SIDE_PX)};
    char path[PATH_MAX];
    if (!save(&camera, path))
        return NULL;
    return json_pack("{s:s, s:s, s:i, s:i, s:i, s:i, s:i, s:i, s:i}", "file", path_base_name(path), "format",
                     level->surface.format->name, "width", extent_px.width, "height", extent_px.height, "level",
                     level->level, "slice", camera.slice, "x", subject->at_px.x, "y", subject->at_px.y, "step",
                     camera.step_px);
}
