#include <string.h>

#include "transfer/split.h"

struct byte_copy_job {
    const struct byte_copy *copy;
    const struct byte_kernels *kernels;
};

static void copy_bytes_task(void *context, uint32_t index)
{
    const struct byte_copy_job *job = context;
    const struct byte_range *dst = &job->copy->dst;
    uint64_t at_B = index * TASK_B, size_B = MIN(TASK_B, dst->size_B - at_B);
    if (!should_stream(dst->size_B)) {
        memmove(dst->data + at_B, job->copy->src + at_B, size_B);
        return;
    }
    job->kernels->copy(&(struct piece){
        .dst = dst->data + at_B, .src = job->copy->src + at_B, .width_B = size_B, .rows = 1, .streams = true});
    job->kernels->stream_fence();
}

void transfer_copy_bytes(struct device *device, const struct byte_copy *copy)
{
    struct byte_copy_job job = {copy, byte_kernels(device->simd)};
    pool_run(&device->pool, (copy->dst.size_B + TASK_B - 1) / TASK_B, copy_bytes_task, &job);
}

static void copy_piece(const void *kernels, const struct piece *piece)
{
    ((const struct byte_kernels *)kernels)->copy(piece);
}

void transfer_copy(struct device *device, const struct surface_pair *copy)
{
    write_pair_in_pieces(device, copy, 0, copy_piece, byte_kernels(device->simd));
}
