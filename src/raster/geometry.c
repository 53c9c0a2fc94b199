/* A chunk's way from indices to bins. */
#include "raster/setup.h"
#include "raster/topology.h"

#define MAX_VERTICES (3 * CHUNK_PRIMITIVES)
#define CACHE_SIZE 1024
#define LEAST_VECTOR_TRIANGLES 4 /* fewer are set up sooner one by one */

/* The vertices of a segment, most of them without repeats. */
struct vertex_list {
    uint32_t count;
    uint32_t indices[MAX_VERTICES + MAX_LANES];
    uint16_t recent[CACHE_SIZE]; /* places in the list, by a hash of the index; 0 at first */
    struct assembly assembly;
};

/* Adds the index unless it is recent. No branch could predict which. */
ALWAYS_INLINE uint16_t place_in_list(struct vertex_list *list, uint32_t *count, uint32_t index)
{
    uint16_t *recent = &list->recent[index * 0x9e3779b1u >> 22];
    uint32_t is_new = (*recent >= *count) | (list->indices[*recent] != index);
    uint16_t place = *recent + ((*count - *recent) & -is_new);
    list->indices[*count] = index;
    *count += is_new;
    return *recent = place;
}

/* The parameters after the segment may be constants. `index_B` is 0 where the draw is not indexed. */
ALWAYS_INLINE void list_as(struct vertex_list *list, const struct segment *segment, VkPrimitiveTopology topology,
                           uint32_t corner_count, uint32_t index_B)
{
    const struct draw draw = {.call = segment->draw->call,
                              .indices = segment->draw->indices,
                              .index_B = index_B,
                              .index_count = segment->draw->index_count};
    const uint32_t start = segment->start, first = segment->first_primitive, primitive_count = segment->primitive_count;
    const bool is_last_provoking = segment->draw->plan->fixed->is_last_provoking;
    uint32_t count = 0;
    for (uint32_t i = 0; i < primitive_count; i++) {
        struct assembled assembled = topology_assemble(topology, first + i, is_last_provoking);
#pragma GCC unroll 3
        for (uint32_t k = 0; k < 3; k++) {
            uint32_t element = start + assembled.elements[k];
            list->assembly.places[k][i] =
                k && k >= corner_count
                    ? list->assembly.places[0][i]
                    : place_in_list(list, &count,
                                    index_B ? draw_index_at(&draw, element) + (uint32_t)draw.call.vertex_offset
                                            : draw.call.first + element);
        }
        list->assembly.provoking[i] = assembled.provoking;
    }
    list->count = count;
}

static void list_vertices(struct vertex_list *list, const struct segment *segment, uint32_t corner_count)
{
    VkPrimitiveTopology topology = segment->draw->plan->state.topology;
    uint32_t index_B = segment->draw->call.is_indexed ? segment->draw->index_B : 0;
    if (topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST && index_B == 4)
        list_as(list, segment, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 3, 4);
    else if (topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST && index_B == 2)
        list_as(list, segment, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 3, 2);
    else
        list_as(list, segment, topology, corner_count, index_B);
}

static size_t subgroup_size_B(const struct batch *batch, const struct draw *draw)
{
    return (size_t)draw->plan->row_count * batch->lanes * sizeof(uint32_t);
}

static bool suits_vectors(const struct setup *setup, const struct assembly *assembly)
{
    const struct plan *plan = setup->draw->plan;
    const struct stage_facts *facts = &plan->pipeline->stages[VERTEX_STAGE].facts;
    return assembly->corner_count == 3 && assembly->count >= LEAST_VECTOR_TRIANGLES &&
           plan->fixed->polygon_mode == VK_POLYGON_MODE_FILL && !plan->state.has_depth_bias && !facts->writes_layer &&
           !facts->writes_viewport && setup->common.view_index < setup->batch->layer_count;
}

/* Returns the end of the outputs that it used. */
static uint8_t *process_segment(struct setup *setup, struct worker *worker, const struct segment *segment,
                                struct vertex_list *list, uint8_t *outputs)
{
    struct batch *batch = setup->batch;
    const struct draw *draw = setup->draw = segment->draw;
    const struct raster_kernels *kernels = raster_kernels(batch->device->simd);
    if (!worker_begin(worker, batch, draw, VERTEX_STAGE))
        return outputs;
    struct assembly *assembly = &list->assembly;
    assembly->count = draw->plan->state.discards_all ? 0 : segment->primitive_count;
    assembly->corner_count = topology_corner_count(draw->plan->state.topology);
    assembly->outputs = outputs;
    assembly->subgroup_B = subgroup_size_B(batch, draw);
    list_vertices(list, segment, assembly->corner_count);
    kernels->run_vertices(worker, segment, list->indices, list->count, outputs);

    setup->common = (struct interpolants){.is_front = true, .view_index = segment->view};
    if (suits_vectors(setup, assembly))
        kernels->set_up_triangles(setup, assembly);
    else
        for (uint32_t i = 0; i < assembly->count; i++)
            setup_primitive(setup, assembly, i);
    return outputs + (size_t)div_round_up(list->count, batch->lanes) * assembly->subgroup_B;
}

static struct rect tiles_of(const struct primitive *primitive)
{
    const struct rect *bounds = &primitive->bounds;
    return (struct rect){bounds->x0 >> TILE_LOG2, bounds->y0 >> TILE_LOG2, ((bounds->x1 - 1) >> TILE_LOG2) + 1,
                         ((bounds->y1 - 1) >> TILE_LOG2) + 1};
}

/* One tile that a primitive reaches. */
struct reach {
    uint16_t x, y;
    uint32_t primitive;
};

/* Returns how many there are, and sets the box around them. 0 where memory ran out. */
static size_t list_reaches(struct growing *list, const struct chunk *chunk, struct rect *all)
{
    const struct primitive *primitives = chunk->primitives.data;
    size_t count = 0;
    *all = (struct rect){INT32_MAX, INT32_MAX, 0, 0};
    for (uint32_t i = 0; i < chunk->primitive_count; i++) {
        struct rect own = tiles_of(&primitives[i]);
        size_t own_count = (size_t)(own.x1 - own.x0) * (own.y1 - own.y0),
               size_B = (count + own_count) * sizeof(struct reach);
        struct reach *reaches =
            size_B <= list->capacity_B ? list->data : growing_reserve(list, size_B, count * sizeof(struct reach));
        if (!reaches)
            return 0;
        *all = (struct rect){MIN(all->x0, own.x0), MIN(all->y0, own.y0), MAX(all->x1, own.x1), MAX(all->y1, own.y1)};
        reaches[count++] = (struct reach){own.x0, own.y0, i};
        for (int32_t k = 1; k < (int32_t)own_count; k++)
            reaches[count++] = (struct reach){own.x0 + k % (own.x1 - own.x0), own.y0 + k / (own.x1 - own.x0), i};
    }
    return count;
}

/* A counting sort. Each tile's count first grows to its end, and then shrinks to its start. */
static bool fill_bins(struct chunk *chunk, struct worker *worker)
{
    struct rect all;
    size_t count = list_reaches(&worker->reaches, chunk, &all);
    if (!count)
        return false;
    const struct reach *reaches = worker->reaches.data;
    int32_t width = all.x1 - all.x0, first = all.y0 * width + all.x0;
    size_t tile_count = (size_t)width * (all.y1 - all.y0);
    uint32_t *starts = growing_reserve(&chunk->bins, (tile_count + 1 + count) * sizeof(uint32_t), 0);
    if (!starts)
        return false;
    uint32_t *binned = starts + tile_count + 1;
    memset(starts, 0, (tile_count + 1) * sizeof(uint32_t));
    for (size_t i = 0; i < count; i++)
        starts[reaches[i].y * width + reaches[i].x - first]++;
    for (size_t tile = 1; tile <= tile_count; tile++)
        starts[tile] += starts[tile - 1];
    for (size_t i = count; i-- > 0;)
        binned[--starts[reaches[i].y * width + reaches[i].x - first]] = reaches[i].primitive;
    chunk->tiles = all;
    chunk->starts = starts;
    chunk->binned = binned;
    return true;
}

void process_chunk(struct batch *batch, struct worker *worker, struct chunk *chunk)
{
    const struct segment *end = chunk->segments + chunk->segment_count;
    size_t most_B = 0;
    for (const struct segment *segment = chunk->segments; segment < end; segment++)
        most_B += div_round_up(3 * segment->primitive_count, batch->lanes) * subgroup_size_B(batch, segment->draw);
    uint8_t *outputs = growing_reserve(&chunk->vertices, most_B, 0);
    struct setup setup = {batch, chunk};
    struct vertex_list list;
    memset(list.recent, 0, sizeof(list.recent));
    list.indices[0] = 0;
    chunk->primitive_count = 0;
    for (const struct segment *segment = chunk->segments; outputs && segment < end; segment++)
        outputs = process_segment(&setup, worker, segment, &list, outputs);
    if (!outputs || (chunk->primitive_count && !fill_bins(chunk, worker))) {
        batch->lacked_memory = true;
        chunk->primitive_count = 0;
    }
}
