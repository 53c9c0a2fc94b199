#include "format/decode_astc_block.h"

#include "base/util.h"

#define VOID_EXTENT_MODE 0x1fc
#define MIN_WEIGHT_BITS 24
#define MAX_WEIGHT_BITS 96

/* One side of the weight grid: `base` plus a field of the block mode. */
struct grid_side {
    uint8_t base, first_bit, bit_count;
};

/* The first row whose `pattern` equals the block mode under `mask` applies. Every mode has one. */
static const struct grid_layout {
    uint16_t mask, pattern;
    struct grid_side width, height;
    uint8_t range_bit; /* Where the upper two bits of the weight range are. */
    bool has_flags;    /* Whether bits 9 and 10 select high precision and two planes. */
} grid_layouts[] = {
    {0x183, 0x000, {12, 0, 0}, {2, 5, 2}, 2, true}, {0x183, 0x080, {2, 5, 2}, {12, 0, 0}, 2, true},
    {0x183, 0x100, {6, 5, 2}, {6, 9, 2}, 2, false}, {0x1e3, 0x180, {6, 0, 0}, {10, 0, 0}, 2, true},
    {0x1e3, 0x1a0, {10, 0, 0}, {6, 0, 0}, 2, true}, {0x00c, 0x000, {4, 7, 2}, {2, 5, 2}, 0, true},
    {0x00c, 0x004, {8, 7, 2}, {2, 5, 2}, 0, true},  {0x00c, 0x008, {2, 5, 2}, {8, 7, 2}, 0, true},
    {0x10c, 0x00c, {2, 5, 2}, {6, 7, 1}, 0, true},  {0x10c, 0x10c, {2, 7, 1}, {2, 5, 2}, 0, true},
};

static enum astc_block_kind classify_void_extent(uint64_t low)
{
    bool reserved_bits_set = bit_field(low, 10, 2) == 3;
    bool has_no_extent = low >> 12 == UINT64_MAX >> 12;
    bool is_ordered =
        bit_field(low, 12, 13) < bit_field(low, 25, 13) && bit_field(low, 38, 13) < bit_field(low, 51, 13);
    if (!reserved_bits_set || !(has_no_extent || is_ordered))
        return ASTC_BLOCK_ILLEGAL;
    return bit_field(low, 9, 1) ? ASTC_BLOCK_CONSTANT_HDR : ASTC_BLOCK_CONSTANT_LDR;
}

/* Sets the grid size and plane count. Returns the range of the weights, or NULL if the mode is reserved. */
static const struct astc_range *parse_block_mode(int mode, struct astc_block *block)
{
    const struct grid_layout *layout = grid_layouts;
    while ((mode & layout->mask) != layout->pattern)
        layout++;

    /* Both kinds of reserved mode land on a row that finds the upper bits of the range clear. */
    int range = bit_field(mode, layout->range_bit, 2) << 1 | bit_field(mode, 4, 1);
    if (range < 2)
        return NULL;
    int flags = layout->has_flags ? bit_field(mode, 9, 2) : 0;
    block->grid_width = layout->width.base + bit_field(mode, layout->width.first_bit, layout->width.bit_count);
    block->grid_height = layout->height.base + bit_field(mode, layout->height.first_bit, layout->height.bit_count);
    block->plane_count = flags & 2 ? 2 : 1;
    return astc_weight_range(range - 2 + (flags & 1 ? 6 : 0));
}

/* The bits of a block that no field has claimed yet: from `first` up to, not including, `end`. */
struct gap {
    bits128 bits;
    int first, end;
};

static int claim_bottom(struct gap *gap, int count)
{
    gap->first += count;
    return bit_field128(gap->bits, gap->first - count, count);
}

static int claim_top(struct gap *gap, int count)
{
    gap->end -= count;
    return bit_field128(gap->bits, gap->end, count);
}

static void parse_partitions(struct gap *gap, struct astc_block *block)
{
    int count = claim_bottom(gap, 2) + 1;
    block->partition_count = count;
    block->partition_seed = count > 1 ? claim_bottom(gap, 10) : 0;
    int selector = count > 1 ? claim_bottom(gap, 2) : 0;
    int modes = claim_bottom(gap, 4);
    if (selector == 0) {
        memset(block->endpoint_modes, modes, sizeof(block->endpoint_modes));
        return;
    }

    /* A bit for each partition picks one of two classes; then two bits for each pick a mode of that class. */
    modes |= claim_top(gap, 3 * count - 4) << 4;
    for (int i = 0; i < count; i++)
        block->endpoint_modes[i] = 4 * (selector - 1 + bit_field(modes, i, 1)) + bit_field(modes, count + 2 * i, 2);
}

/* The colours take whatever room the other fields leave. */
static bool parse_colors(const struct gap *gap, struct astc_block *block)
{
    int count = 0;
    for (int i = 0; i < block->partition_count; i++)
        count += astc_color_value_count(block->endpoint_modes[i]);
    const struct astc_range *range = astc_color_range(count, gap->end - gap->first);
    if (count > ASTC_MAX_COLOR_VALUES || !range)
        return false;
    astc_unpack_colors(gap->bits >> gap->first, range, count, block->colors);
    return true;
}

enum astc_block_kind astc_parse_block(bits128 bits, struct astc_footprint footprint, struct astc_block *block)
{
    if (bit_field128(bits, 0, 9) == VOID_EXTENT_MODE)
        return classify_void_extent((uint64_t)bits);

    struct gap gap = {bits, 0, 128};
    const struct astc_range *weight_range = parse_block_mode(claim_bottom(&gap, 11), block);
    if (!weight_range || block->grid_width > footprint.width_px || block->grid_height > footprint.height_px)
        return ASTC_BLOCK_ILLEGAL;

    int weight_count = block->grid_width * block->grid_height * block->plane_count;
    int weight_bits = astc_sequence_bits(weight_range, weight_count);
    if (weight_count > ASTC_MAX_WEIGHTS || weight_bits < MIN_WEIGHT_BITS || weight_bits > MAX_WEIGHT_BITS)
        return ASTC_BLOCK_ILLEGAL;
    gap.end -= weight_bits;

    parse_partitions(&gap, block);
    if (block->plane_count == 2 && block->partition_count == ASTC_MAX_PARTITIONS)
        return ASTC_BLOCK_ILLEGAL;
    block->second_plane_channel = block->plane_count == 2 ? claim_top(&gap, 2) : -1;
    if (!parse_colors(&gap, block))
        return ASTC_BLOCK_ILLEGAL;

    /* The weights grow down from the top of the block. */
    bits128 reversed = (bits128)reverse_bits64((uint64_t)bits) << 64 | reverse_bits64((uint64_t)(bits >> 64));
    astc_unpack_weights(reversed, weight_range, weight_count, block->weights);
    return ASTC_BLOCK_WEIGHTED;
}
