/* Cutting a transfer into tasks for the pool, and a task into pieces for the kernels. */
#pragma once

#include "transfer/kernels.h"
#include "transfer/transfer.h"

/* Enough to dwarf the waking of a thread. */
#define TASK_B (256 * KIB)

/* A result this large would leave the caches before it is used, so it need not pass through them. */
static inline bool should_stream(uint64_t size_B)
{
    return size_B >= 8 * MIB;
}

static inline uint64_t box_size_B(const struct surface *surface, const struct box *box)
{
    const struct surface_layout *layout = &surface->layout;
    return (uint64_t)box->width * box->height * box->depth * layout->sample_count * layout->tiling.block_B;
}

typedef void box_task(const void *context, const struct box *part);

/* Covers `box` with calls of `task` on full rows. `cost` is the work for a block,
 * relative to copying it. */
void write_box_in_parts(struct device *device, const struct surface *dst, const struct box *box, uint32_t cost,
                        box_task *task, const void *context);

typedef void piece_task(const void *context, const struct piece *piece);

/* Like write_box_in_parts(), down to pieces. The source is `1 << shrink_log2` times as wide and high as the
 * destination, and begins at a multiple of that. */
void write_pair_in_pieces(struct device *device, const struct surface_pair *pair, uint32_t shrink_log2,
                          piece_task *task, const void *context);

/* The offsets of `count` columns from `x_el` on. */
void column_offsets(uint32_t offsets_B[SPAN_PX], const struct surface *surface, uint32_t x_el, uint32_t count);
