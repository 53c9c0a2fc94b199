/* The partitions and indices that BC6H and BC7 share. */
#pragma once

#include "format/decode_bits.h"

struct bptc_partition {
    uint32_t subsets; /* Two bits a texel, the first texel lowest. */
    uint16_t anchors; /* A bit for each texel whose index is stored without its top bit. */
};

/* `subset_count` is 1 to 3 and `number` is below 64. */
struct bptc_partition bptc_find_partition(int subset_count, int number);

/* Takes one index of 2 to 4 bits for each texel, and turns it into a weight for lerp64(). */
void bptc_take_weights(bits128 *stream, struct bptc_partition partition, int index_bits, uint8_t weights[TEXELS_4X4]);

static inline int bptc_subset(struct bptc_partition partition, int texel)
{
    return bit_field(partition.subsets, 2 * texel, 2);
}
