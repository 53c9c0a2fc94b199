#include <string.h>

#include "transfer/split.h"

struct fill_job {
    const struct byte_kernels *kernels;
    struct pattern pattern;
    bool streams;
    union {
        const struct byte_range *range;
        const struct surface *surface;
    };
};

static void repeat_block(struct pattern *pattern, const void *block, size_t block_B)
{
    memcpy(pattern->bytes, block, block_B);
    for (size_t done_B = block_B; done_B < sizeof(pattern->bytes); done_B *= 2)
        memcpy(pattern->bytes + done_B, pattern->bytes, MIN(done_B, sizeof(pattern->bytes) - done_B));
}

static void fill_rows(const struct fill_job *job, uint8_t *dst, uint64_t width_B, uint32_t rows, uint64_t step_B)
{
    struct piece piece = {.dst = dst, .dst_step_B = step_B, .width_B = width_B, .rows = rows, .streams = job->streams};
    if (width_B == step_B) {
        piece.width_B *= rows;
        piece.rows = 1;
    }
    job->kernels->fill(&piece, &job->pattern);
}

static void fill_bytes_task(void *context, uint32_t index)
{
    const struct fill_job *job = context;
    uint64_t at_B = index * TASK_B;
    fill_rows(job, job->range->data + at_B, MIN(TASK_B, job->range->size_B - at_B), 1, 0);
    job->kernels->stream_fence();
}

void transfer_fill_bytes(struct device *device, const struct byte_fill *fill)
{
    struct fill_job job = {
        .kernels = byte_kernels(device->simd), .streams = should_stream(fill->dst.size_B), .range = &fill->dst};
    repeat_block(&job.pattern, &fill->word, sizeof(fill->word));
    pool_run(&device->pool, (fill->dst.size_B + TASK_B - 1) / TASK_B, fill_bytes_task, &job);
}

static void clear_part(const void *context, const struct box *part)
{
    const struct fill_job *job = context;
    const struct surface_layout *layout = &job->surface->layout;
    for (uint32_t z = part->z; z < part->z + part->depth; z++) {
        for (uint32_t y = part->y, rows; y < part->y + part->height; y += rows) {
            rows = MIN(surface_regular_height_el(layout, y), part->y + part->height - y);
            for (uint32_t x = part->x, width; x < part->x + part->width; x += width) {
                width = MIN(surface_regular_width_el(layout, x), part->x + part->width - x);
                for (uint32_t sample = 0; sample < layout->sample_count; sample++)
                    fill_rows(job, surface_at(job->surface, x, y, z, sample), (uint64_t)width * layout->tiling.block_B,
                              rows, surface_row_step_B(layout));
            }
        }
    }
    job->kernels->stream_fence();
}

static void pack_clear_value(uint32_t block[MAX_BLOCK_B / 4], const struct clear *clear, enum simd_level simd)
{
    const struct format *format = clear->dst.format;
    if (format_is_64_bit(format)) {
        /* The value has room for red and green only. */
        memcpy(block, &clear->value, sizeof(clear->value));
        return;
    }

    struct span channels = {0}, words = {0};
    for (uint32_t c = 0; c < 4; c++) {
        channels.rows[c][0] = clear->value.uint32[c];
        /* A clear drops the high bits of an unsigned value, where a blit would clamp. */
        if (format->channels[c].numeric == NUMERIC_UINT)
            channels.rows[c][0] &= UINT32_MAX >> (32 - format->channels[c].bits);
    }
    texel_kernels(simd)->pack(&words, &channels, format, 1);
    for (uint32_t word = 0; word < 4; word++)
        block[word] = words.rows[word][0];
}

void transfer_clear(struct device *device, const struct clear *clear)
{
    uint32_t block[MAX_BLOCK_B / 4] = {0};
    pack_clear_value(block, clear, device->simd);
    struct fill_job job = {.kernels = byte_kernels(device->simd),
                           .streams = should_stream(box_size_B(&clear->dst, &clear->box)),
                           .surface = &clear->dst};
    repeat_block(&job.pattern, block, clear->dst.layout.tiling.block_B);
    write_box_in_parts(device, &clear->dst, &clear->box, 1, clear_part, &job);
}
