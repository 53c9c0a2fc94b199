#include "transfer/holes.h"

static struct interval offsets_of(const struct aperture *holes, const uint8_t *data, uint64_t size_B)
{
    uint64_t start_B = data - holes->stand_in.data;
    return (struct interval){start_B, start_B + size_B};
}

/* Of the bound part at the start of `run`. False where that is a hole. */
static bool take_bound_bytes(const struct byte_range *whole, struct interval *run, struct byte_range *part)
{
    bool is_hole = aperture_is_hole(whole->holes, run);
    *part = (struct byte_range){whole->holes->stand_in.data + run->start, interval_size_B(*run)};
    return !is_hole;
}

void holed_copy_bytes(struct device *device, const struct byte_copy *copy)
{
    struct byte_range part;
    FOR_EACH_RUN (run, offsets_of(copy->dst.holes, copy->dst.data, copy->dst.size_B))
        if (take_bound_bytes(&copy->dst, &run, &part))
            transfer_copy_bytes(device, &(struct byte_copy){part, copy->src + (part.data - copy->dst.data)});
}

void holed_fill_bytes(struct device *device, const struct byte_fill *fill)
{
    struct byte_range part;
    FOR_EACH_RUN (run, offsets_of(fill->dst.holes, fill->dst.data, fill->dst.size_B))
        if (take_bound_bytes(&fill->dst, &run, &part))
            transfer_fill_bytes(device, &(struct byte_fill){part, fill->word});
}

static struct interval hull_of(const struct surface *surface, const struct box *box)
{
    const uint8_t *first = surface_at(surface, box->x, box->y, box->z, 0);
    const uint8_t *last = surface_at(surface, box->x + box->width - 1, box->y + box->height - 1,
                                     box->z + box->depth - 1, surface->layout.sample_count - 1);
    struct interval hull = offsets_of(surface->holes, first, last - first + surface->layout.tiling.block_B);
    return interval_common(hull, (struct interval){0, surface->holes->stand_in.size_B});
}

static void scrub(const struct surface *surface, const struct box *box)
{
    if (!box_is_empty(box))
        aperture_scrub(surface->holes, hull_of(surface, box));
}

typedef void part_writer(struct device *device, const void *operation, const struct box *part);

/* Up to the next edge of a tile. */
static uint32_t step_within(uint32_t at, uint32_t end, uint32_t tile_log2)
{
    return MIN((at | ((1u << tile_log2) - 1)) + 1, end) - at;
}

/* `row` lies within one row of sparse blocks. */
static void write_row_of_blocks(struct device *device, const struct surface *dst, struct box row, part_writer *write,
                                const void *operation)
{
    for (uint32_t end = row.x + row.width; row.x < end; row.x += row.width) {
        bool is_hole = aperture_has_hole_at(dst->holes, surface_at(dst, row.x, row.y, row.z, 0));
        row.width = 0;
        while (row.x + row.width < end &&
               aperture_has_hole_at(dst->holes, surface_at(dst, row.x + row.width, row.y, row.z, 0)) == is_hole)
            row.width += step_within(row.x + row.width, end, dst->layout.tiling.width_log2);
        if (!is_hole)
            write(device, operation, &row);
    }
}

static void write_box(struct device *device, const struct surface *dst, const struct box *box, part_writer *write,
                      const void *operation)
{
    const struct tiling *tiling = &dst->layout.tiling;
    if (box_is_empty(box))
        return;
    struct interval hull = hull_of(dst, box), run = hull;
    bool is_all_bound = !aperture_is_hole(dst->holes, &run) && run.end == hull.end;
    if (is_all_bound || tiling->tile_B != SPARSE_BLOCK_B) {
        write(device, operation, box);
        if (!is_all_bound)
            scrub(dst, box);
        return;
    }
    struct box row = *box;
    for (row.z = box->z; row.z < box->z + box->depth; row.z += row.depth) {
        row.depth = step_within(row.z, box->z + box->depth, tiling->depth_log2);
        for (row.y = box->y; row.y < box->y + box->height; row.y += row.height) {
            row.height = step_within(row.y, box->y + box->height, tiling->height_log2);
            write_row_of_blocks(device, dst, row, write, operation);
        }
    }
}

static struct surface_pair part_of_pair(struct surface_pair pair, const struct box *part)
{
    pair.src_x += part->x - pair.dst_box.x;
    pair.src_y += part->y - pair.dst_box.y;
    pair.src_z += part->z - pair.dst_box.z;
    pair.dst_box = *part;
    return pair;
}

static void copy_part(struct device *device, const void *copy, const struct box *part)
{
    struct surface_pair pair = part_of_pair(*(const struct surface_pair *)copy, part);
    transfer_copy(device, &pair);
}

void holed_copy(struct device *device, const struct surface_pair *copy)
{
    write_box(device, &copy->dst, &copy->dst_box, copy_part, copy);
}

static void clear_part(struct device *device, const void *operation, const struct box *part)
{
    const struct clear *clear = operation;
    transfer_clear(device, &(struct clear){clear->dst, *part, clear->value});
}

void holed_clear(struct device *device, const struct clear *clear)
{
    write_box(device, &clear->dst, &clear->box, clear_part, clear);
}

static void resolve_part(struct device *device, const void *operation, const struct box *part)
{
    const struct resolve *resolve = operation;
    transfer_resolve(device, &(struct resolve){part_of_pair(resolve->pair, part), resolve->mode});
}

void holed_resolve(struct device *device, const struct resolve *resolve)
{
    write_box(device, &resolve->pair.dst, &resolve->pair.dst_box, resolve_part, resolve);
}

void holed_blit(struct device *device, const struct blit *blit)
{
    struct box box = blit_dst_box(blit);
    transfer_blit(device, blit);
    scrub(&blit->dst, &box);
}
