#include "check/state/region.h"

struct joiner {
    const struct region *region;
    run_visitor *visit;
    void *context;
    struct interval run;
    bool goes_on;
};

struct region region_of_bytes(const struct object *resource, struct storage *storage, struct interval bytes)
{
    return (struct region){resource, storage, .hull = bytes};
}

struct region region_of_box(const struct object *resource, struct storage *storage, const struct surface *surface,
                            struct box box)
{
    struct region region = {resource, storage, surface, box};
    if (!storage || box_is_empty(&box))
        return region;
    const uint8_t *first = surface_at(surface, box.x, box.y, box.z, 0);
    const uint8_t *last = surface_at(surface, box.x + box.width - 1, box.y + box.height - 1, box.z + box.depth - 1,
                                     surface->layout.sample_count - 1);
    region.hull = shadow_bytes(storage->shadow, first, last - first + surface->layout.tiling.block_B);
    return region;
}

struct region region_of_part(const struct object *image, struct part part)
{
    return region_of_box(image, part.storage, &part.level->surface, part_box(part));
}

static void join_rows(struct joiner *joiner, const uint8_t *first, uint64_t width_B, uint32_t rows)
{
    uint64_t step_B = surface_row_step_B(&joiner->region->surface->layout);
    if (width_B == step_B) {
        width_B *= rows;
        rows = 1;
    }
    for (uint32_t row = 0; row < rows && joiner->goes_on; row++) {
        struct interval piece = shadow_bytes(joiner->region->storage->shadow, first + row * step_B, width_B);
        if (piece.start != joiner->run.end) {
            joiner->goes_on = joiner->visit(joiner->region, joiner->run, joiner->context);
            joiner->run.start = piece.start;
        }
        joiner->run.end = piece.end;
    }
}

bool region_visit(const struct region *region, run_visitor *visit, void *context)
{
    if (interval_is_empty(region->hull))
        return true;
    if (!region->surface)
        return visit(region, region->hull, context);

    const struct surface_layout *layout = &region->surface->layout;
    const struct box *box = &region->box;
    struct joiner joiner = {region, visit, context, {region->hull.start, region->hull.start}, true};
    for (uint32_t z = box->z; z < box->z + box->depth && joiner.goes_on; z++) {
        for (uint32_t y = box->y, rows; y < box->y + box->height && joiner.goes_on; y += rows) {
            rows = MIN(surface_regular_height_el(layout, y), box->y + box->height - y);
            for (uint32_t x = box->x, width; x < box->x + box->width; x += width) {
                width = MIN(surface_regular_width_el(layout, x), box->x + box->width - x);
                for (uint32_t sample = 0; sample < layout->sample_count; sample++)
                    join_rows(&joiner, surface_at(region->surface, x, y, z, sample),
                              (uint64_t)width * layout->tiling.block_B, rows);
            }
        }
    }
    return joiner.goes_on && visit(region, joiner.run, context);
}

struct paint {
    struct byte_map *map;
    const void *value;
};

static bool paint_run(const struct region *region, struct interval run, void *context)
{
    const struct paint *paint = context;
    byte_map_set(paint->map, run, paint->value);
    return true;
}

void region_paint(const struct region *region, struct byte_map *map, const void *value)
{
    if (!byte_map_holds(map, &region->hull, 1, value))
        region_visit(region, paint_run, &(struct paint){map, value});
}
