#include "transfer/split.h"

/* Bands begin at multiples of the highest tile, so that no two threads share a tile. */
#define BAND_ALIGNMENT_EL 32
/* Prefetchers follow only a few streams, and each row of a linear source is one. */
#define LINEAR_SOURCE_ROWS 4

struct box_job {
    struct box box;
    uint32_t first_band_y, band_height, band_count, slices_per_task;
    box_task *task;
    const void *context;
};

static void run_box_task(void *context, uint32_t index)
{
    const struct box_job *job = context;
    const struct box *box = &job->box;
    uint32_t band_y = job->first_band_y + index % job->band_count * job->band_height;
    uint32_t z = index / job->band_count * job->slices_per_task;
    struct box part = {.x = box->x, .y = MAX(band_y, box->y), .z = box->z + z, .width = box->width};
    part.height = MIN(band_y + job->band_height, box->y + box->height) - part.y;
    part.depth = MIN(job->slices_per_task, box->depth - z);
    job->task(job->context, &part);
}

void write_box_in_parts(struct device *device, const struct surface *dst, const struct box *box, uint32_t cost,
                        box_task *task, const void *context)
{
    if (box_is_empty(box))
        return;
    uint64_t row_cost = box_size_B(dst, &(struct box){.width = box->width, .height = 1, .depth = 1}) * cost;
    uint32_t task_rows = (uint32_t)(TASK_B / row_cost);
    if ((uint64_t)box->height * box->depth <= task_rows) {
        task(context, box);
    } else {
        struct box_job job = {.box = *box, .task = task, .context = context};
        job.first_band_y = box->y - box->y % BAND_ALIGNMENT_EL;
        job.band_height = (task_rows / BAND_ALIGNMENT_EL + 1) * BAND_ALIGNMENT_EL;
        job.band_count = div_round_up(box->y + box->height - job.first_band_y, job.band_height);
        job.slices_per_task = MAX(task_rows / box->height, 1);
        pool_run(&device->pool, job.band_count * div_round_up(box->depth, job.slices_per_task), run_box_task, &job);
    }
}

struct pair_job {
    const struct surface_pair *pair;
    uint32_t shrink_log2;
    bool streams;
    const struct byte_kernels *kernels;
    piece_task *task;
    const void *context;
};

/* Visits the pieces of `piece.rows` rows, from left to right. */
static void visit_strip(const struct pair_job *job, struct piece piece, uint8_t *dst_row, const uint8_t *src_row)
{
    const struct surface_pair *pair = job->pair;
    const struct surface_layout *dst = &pair->dst.layout, *src = &pair->src.layout;
    for (uint32_t x = 0, width; x < pair->dst_box.width; x += width) {
        uint32_t dst_x = pair->dst_box.x + x, src_x = pair->src_x + (x << job->shrink_log2);
        width = MIN(surface_regular_width_el(dst, dst_x), surface_regular_width_el(src, src_x) >> job->shrink_log2);
        width = MIN(width, pair->dst_box.width - x);
        piece.dst = dst_row + surface_column_offset_B(dst, dst_x);
        piece.src = src_row + surface_column_offset_B(src, src_x);
        piece.width_B = (uint64_t)width * dst->tiling.block_B;
        job->task(job->context, &piece);
    }
}

static void visit_pieces(const void *context, const struct box *part)
{
    const struct pair_job *job = context;
    const struct surface_pair *pair = job->pair;
    const struct surface_layout *dst = &pair->dst.layout, *src = &pair->src.layout;
    struct piece piece = {
        .dst_step_B = surface_row_step_B(dst), .src_step_B = surface_row_step_B(src), .streams = job->streams};
    uint32_t max_rows = job->streams && tiling_is_linear(&src->tiling) ? LINEAR_SOURCE_ROWS : UINT32_MAX;

    for (uint32_t z = part->z; z < part->z + part->depth; z++) {
        uint32_t src_z = pair->src_z + (z - pair->dst_box.z);
        for (uint32_t y = part->y, end = y + part->height; y < end; y += piece.rows) {
            uint32_t src_y = pair->src_y + ((y - pair->dst_box.y) << job->shrink_log2);
            piece.rows =
                MIN(surface_regular_height_el(dst, y), surface_regular_height_el(src, src_y) >> job->shrink_log2);
            piece.rows = MIN(piece.rows, MIN(end - y, max_rows));
            for (uint32_t sample = 0; sample < dst->sample_count; sample++)
                visit_strip(job, piece, surface_at(&pair->dst, 0, y, z, sample),
                            surface_at(&pair->src, 0, src_y, src_z, sample));
        }
    }
    if (job->streams)
        job->kernels->stream_fence();
}

void write_pair_in_pieces(struct device *device, const struct surface_pair *pair, uint32_t shrink_log2,
                          piece_task *task, const void *context)
{
    struct pair_job job = {
        .pair = pair,
        .shrink_log2 = shrink_log2,
        .streams = should_stream(box_size_B(&pair->dst, &pair->dst_box)),
        .kernels = byte_kernels(device->simd),
        .task = task,
        .context = context,
    };
    write_box_in_parts(device, &pair->dst, &pair->dst_box, 1u << 2 * shrink_log2, visit_pieces, &job);
}

void column_offsets(uint32_t offsets_B[SPAN_PX], const struct surface *surface, uint32_t x_el, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        offsets_B[i] = (uint32_t)surface_column_offset_B(&surface->layout, x_el + i);
}
