/* Writes RGBA8 pixels as a PNG file, without compressing them. A row has fewer than 16384 pixels. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct png {
    FILE *file;
    uint32_t crc;
};

static inline void png_put(struct png *png, const void *bytes, size_t size_B)
{
    fwrite(bytes, 1, size_B, png->file);
    for (size_t i = 0; i < size_B; i++) {
        png->crc ^= ((const uint8_t *)bytes)[i];
        for (int bit = 0; bit < 8; bit++)
            png->crc = png->crc >> 1 ^ (png->crc & 1 ? 0xedb88320 : 0);
    }
}

static inline void png_put_word(struct png *png, uint32_t word)
{
    png_put(png, (uint8_t[]){word >> 24, word >> 16, word >> 8, word}, 4);
}

static inline void png_begin_chunk(struct png *png, const char *type, uint32_t size_B)
{
    png_put_word(png, size_B);
    png->crc = UINT32_MAX;
    png_put(png, type, 4);
}

/* A zlib stream with a stored block for each row, which begins with the number of its filter. */
static inline void png_put_rows(struct png *png, const uint8_t *pixels, uint32_t row_B, uint32_t height_px)
{
    const uint32_t adler_modulus = 65521, block_B = 1 + row_B;
    uint32_t sum = 1, sum_of_sums = 0;
    png_begin_chunk(png, "IDAT", 2 + height_px * (5 + block_B) + 4);
    png_put(png, "\x78\x01", 2);
    for (uint32_t y = 0; y < height_px; y++, pixels += row_B) {
        png_put(png, (uint8_t[]){y + 1 == height_px, block_B, block_B >> 8, ~block_B, ~block_B >> 8, 0}, 6);
        png_put(png, pixels, row_B);
        for (uint32_t i = 0; i < block_B; i++) {
            sum = (sum + (i ? pixels[i - 1] : 0)) % adler_modulus;
            sum_of_sums = (sum_of_sums + sum) % adler_modulus;
        }
    }
    png_put_word(png, sum_of_sums << 16 | sum);
    png_put_word(png, ~png->crc);
}

static inline bool write_png(const char *path, const void *pixels, uint32_t width_px, uint32_t height_px)
{
    struct png png = {fopen(path, "wb")};
    if (!png.file)
        return false;
    png_put(&png, "\x89PNG\r\n\x1a\n", 8);
    png_begin_chunk(&png, "IHDR", 13);
    png_put_word(&png, width_px);
    png_put_word(&png, height_px);
    png_put(&png, (uint8_t[5]){8, 6}, 5); /* bits of a channel, and RGBA */
    png_put_word(&png, ~png.crc);
    png_put_rows(&png, pixels, 4 * width_px, height_px);
    png_begin_chunk(&png, "IEND", 0);
    png_put_word(&png, ~png.crc);
    bool has_failed = ferror(png.file);
    return fclose(png.file) == 0 && !has_failed;
}
