#include "cli/report/pictures.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "check/picture.h"
#include "cli/report/report.h"
#include "transfer/kernels.h"

#define MAX_PIXELS ((size_t)MAX_PICTURE_SIDE_PX * MAX_PICTURE_SIDE_PX)

static const uint8_t opacities[] = {[PIXEL_DEFINED] = 255, [PIXEL_MIXED] = 96, [PIXEL_UNDEFINED] = 0};

struct darkroom {
    float colors[MAX_PIXELS][3];
    uint8_t rgba[MAX_PIXELS][4];
};

static float channel_value(const struct format *format, uint32_t bits)
{
    float value;
    memcpy(&value, &bits, sizeof(value));
    value = format->numeric == NUMERIC_UINT   ? (float)bits
            : format->numeric == NUMERIC_SINT ? (float)(int32_t)bits
                                              : value;
    return isnan(value) ? 0 : value;
}

/* A lone channel is grey, and so is the luma of a format that needs a conversion. Alpha is left out otherwise. */
static void unpack(float color[3], const struct picture_pixel *pixel, struct format format)
{
    static struct span words, channels;
    for (size_t word = 0; word < ARRAY_LEN(words.rows); word++)
        memcpy(words.rows[word], pixel->texel + word * sizeof(uint32_t), sizeof(uint32_t));
    format.channels[0].bits = MIN(format.channels[0].bits, 32);
    texel_kernels(cpu_simd_level())->unpack(&channels, &words, &format, 1);
    bool is_grey = format.chroma != CHROMA_NONE || format_channel_count(&format) == 1;
    size_t grey = format.channels[1].numeric ? 1 : format.channels[0].numeric ? 0 : 3;
    for (size_t c = 0; c < 3; c++)
        color[c] = channel_value(&format, channels.rows[is_grey ? grey : c][0]);
}

struct range {
    float least, most;
};

/* What goes from black to white. Depths and integers have no natural range, so they get that of their values. */
static struct range range_of(const struct picture_file *picture, const struct darkroom *room,
                             const struct format *format)
{
    struct range found = {INFINITY, -INFINITY};
    if (!format_is_depth_or_stencil(format) && !format_is_integer(format) && !format_is_scaled(format))
        return (struct range){format->numeric == NUMERIC_SNORM ? -1 : 0, 1};
    for (size_t i = 0; i < (size_t)picture->width_px * picture->height_px; i++)
        for (size_t c = 0; c < 3 && picture->pixels[i].state == PIXEL_DEFINED; c++)
            found = (struct range){fminf(found.least, room->colors[i][c]), fmaxf(found.most, room->colors[i][c])};
    return found.least < found.most ? found : (struct range){0, fmaxf(found.most, 1)};
}

static uint8_t to_byte(float value, struct range range, bool is_linear_light)
{
    value = fminf(fmaxf((value - range.least) / (range.most - range.least), 0), 1);
    if (is_linear_light)
        value = value <= 0.0031308f ? 12.92f * value : 1.055f * powf(value, 1 / 2.4f) - 0.055f;
    return (uint8_t)lrintf(255 * value);
}

static void paint(struct darkroom *room, const struct picture_file *picture)
{
    const struct format *format = format_get(picture->format);
    size_t count = (size_t)picture->width_px * picture->height_px;
    for (size_t i = 0; i < count; i++)
        unpack(room->colors[i], &picture->pixels[i], *format);
    struct range range = range_of(picture, room, format);
    bool is_linear_light =
        !format_is_depth_or_stencil(format) &&
        (format->numeric == NUMERIC_SRGB || format->numeric == NUMERIC_SFLOAT || format->numeric == NUMERIC_UFLOAT);
    for (size_t i = 0; i < count; i++) {
        enum pixel_state state = MIN(picture->pixels[i].state, PIXEL_UNDEFINED);
        for (size_t c = 0; c < 3; c++)
            room->rgba[i][c] = state == PIXEL_UNDEFINED ? 0 : to_byte(room->colors[i][c], range, is_linear_light);
        room->rgba[i][3] = opacities[state];
    }
}

static json_t *to_base64(const uint8_t *bytes, size_t size_B)
{
    size_t length = (size_B + 2) / 3 * 4;
    char *text = malloc(length);
    if (!text)
        return NULL;
    for (size_t at_B = 0; at_B < size_B; at_B += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at_B + i < size_B ? bytes[at_B + i] : 0);
        for (size_t i = 0; i < 4; i++)
            text[at_B / 3 * 4 + i] = at_B + i <= size_B ? BASE64_DIGITS[group >> (18 - 6 * i) & 63] : '=';
    }
    json_t *string = json_stringn(text, length);
    free(text);
    return string;
}

static json_t *encode(const struct darkroom *room, const struct picture_file *picture)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = picture->width_px,
                       .height = picture->height_px,
                       .format = PNG_FORMAT_RGBA};
    png_alloc_size_t size_B = PNG_IMAGE_PNG_SIZE_MAX(image);
    uint8_t *png = malloc(size_B);
    json_t *string = png && png_image_write_to_memory(&image, png, &size_B, false, room->rgba, 0, NULL)
                         ? to_base64(png, size_B)
                         : NULL;
    free(png);
    return string;
}

static bool load(struct picture_file *picture, const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    bool is_whole = fread(picture, sizeof(*picture), 1, file) == 1 && format_get(picture->format) &&
                    MAX(picture->width_px, picture->height_px) <= MAX_PICTURE_SIDE_PX &&
                    fread(picture->pixels, sizeof(picture->pixels[0]) * picture->width_px, picture->height_px, file) ==
                        picture->height_px;
    fclose(file);
    return is_whole;
}

json_t *picture_develop(const char *path)
{
    struct picture_file *picture = malloc(sizeof(*picture) + MAX_PIXELS * sizeof(picture->pixels[0]));
    struct darkroom *room = malloc(sizeof(*room));
    json_t *png = NULL;
    if (picture && room && load(picture, path)) {
        paint(room, picture);
        png = encode(room, picture);
    }
    free(picture);
    free(room);
    return png;
}
