#include "transfer/split.h"

struct resolve_job {
    const struct resolve *resolve;
    const struct texel_kernels *kernels;
};

struct resolve_scratch {
    uint32_t dst_offsets_B[SPAN_PX], src_offsets_B[SPAN_PX];
    struct span words, sample, result;
};

static void resolve_span(const struct resolve_job *job, struct resolve_scratch *scratch, uint8_t *dst_row,
                         const uint8_t *src_row, uint32_t count)
{
    const struct texel_kernels *kernels = job->kernels;
    const struct surface *dst = &job->resolve->pair.dst, *src = &job->resolve->pair.src;
    VkResolveModeFlagBits mode = job->resolve->mode;
    for (uint32_t i = 0; i < src->layout.sample_count; i++) {
        kernels->load(&scratch->words, src_row + (size_t)i * src->layout.tiling.sample_B, scratch->src_offsets_B,
                      src->format->block_B, count);
        kernels->unpack(i ? &scratch->sample : &scratch->result, &scratch->words, src->format, count);
        if (i && mode == VK_RESOLVE_MODE_AVERAGE_BIT)
            kernels->mix(&scratch->result, &scratch->result, &scratch->sample, &(float){1.0f / (i + 1)}, 0, count);
        else if (i)
            kernels->choose(&scratch->result, &scratch->sample, mode == VK_RESOLVE_MODE_MAX_BIT, count);
    }
    kernels->pack(&scratch->words, &scratch->result, dst->format, count);
    kernels->store(dst_row, scratch->dst_offsets_B, &scratch->words, dst->format->block_B, count);
}

static void resolve_part(const void *context, const struct box *part)
{
    const struct resolve_job *job = context;
    const struct surface_pair *pair = &job->resolve->pair;
    struct resolve_scratch scratch = {0};
    for (uint32_t x = 0; x < part->width; x += SPAN_PX) {
        uint32_t count = MIN(SPAN_PX, part->width - x);
        column_offsets(scratch.dst_offsets_B, &pair->dst, part->x + x, count);
        column_offsets(scratch.src_offsets_B, &pair->src, pair->src_x + x, count);
        for (uint32_t z = part->z; z < part->z + part->depth; z++)
            for (uint32_t y = part->y; y < part->y + part->height; y++)
                resolve_span(job, &scratch, surface_at(&pair->dst, 0, y, z, 0),
                             surface_at(&pair->src, 0, pair->src_y + (y - pair->dst_box.y),
                                        pair->src_z + (z - pair->dst_box.z), 0),
                             count);
    }
}

struct byte_average {
    const struct byte_kernels *kernels;
    const struct surface_layout *src;
};

static void average_piece(const void *context, const struct piece *piece)
{
    const struct byte_average *job = context;
    job->kernels->average(piece, job->src->tiling.sample_B, log2_floor(job->src->sample_count));
}

void transfer_resolve(struct device *device, const struct resolve *resolve)
{
    const struct surface_pair *pair = &resolve->pair;
    if (resolve->mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT) {
        /* A copy visits only the samples that the destination has. */
        transfer_copy(device, pair);
        return;
    }
    const struct format *format = pair->src.format;
    if (resolve->mode == VK_RESOLVE_MODE_AVERAGE_BIT && format == pair->dst.format &&
        format->numeric == NUMERIC_UNORM && format->block_B <= 4 && has_byte_channels(format, format->block_B)) {
        write_pair_in_pieces(device, pair, 0, average_piece,
                             &(struct byte_average){byte_kernels(device->simd), &pair->src.layout});
        return;
    }
    struct resolve_job job = {resolve, texel_kernels(device->simd)};
    write_box_in_parts(device, &pair->dst, &pair->dst_box, 4 * pair->src.layout.sample_count, resolve_part, &job);
}
