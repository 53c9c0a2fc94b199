#include "raster/rasterizer.h"

#include <stdlib.h>

#include "device/lost.h"
#include "raster/topology.h"

/* More would no longer stay in the caches between the two passes. */
#define CHUNKS_PER_THREAD 12
#define MAX_DRAWS 4096

struct rasterizer {
    struct batch batch;
    const struct raster_kernels *kernels;
    uint32_t max_chunks, draw_count;
    struct worker *workers;
    struct arena arena; /* until the flush */
    const struct plan *plan;
    const struct shader_environment *environment;
    struct draw_checks *first_checks, **checks_end;
    struct rect tiles; /* that any chunk reaches */
    atomic_uint next;  /* chunk or tile */
};

extern const struct raster_kernels raster_kernels_portable, raster_kernels_avx2, raster_kernels_avx512;

const struct raster_kernels *raster_kernels(enum simd_level level)
{
    return AT_SIMD_LEVEL(&raster_kernels, level);
}

void *growing_reserve(struct growing *array, size_t size_B, size_t kept_B)
{
    if (size_B <= array->capacity_B && array->data)
        return array->data;
    size_B = size_align(size_B + size_B / 2 + 1, SCRATCH_ALIGNMENT_B);
    void *data = aligned_alloc(SCRATCH_ALIGNMENT_B, size_B);
    if (!data)
        return NULL;
    if (kept_B && array->data)
        memcpy(data, array->data, kept_B);
    free(array->data);
    *array = (struct growing){data, size_B};
    return data;
}

struct rasterizer *rasterizer_create(struct device *device)
{
    struct rasterizer *rasterizer = calloc(1, sizeof(*rasterizer));
    if (!rasterizer)
        return NULL;
    rasterizer->batch = (struct batch){device, simd_lanes(device->simd)};
    rasterizer->kernels = raster_kernels(device->simd);
    rasterizer->arena.allocator = &default_allocator;
    rasterizer->checks_end = &rasterizer->first_checks;
    rasterizer->max_chunks = CHUNKS_PER_THREAD * MIN(device->pool.thread_count, 16);
    rasterizer->batch.chunks = calloc(rasterizer->max_chunks, sizeof(struct chunk));
    rasterizer->workers = calloc(device->pool.thread_count, sizeof(struct worker));
    if (rasterizer->batch.chunks && rasterizer->workers)
        return rasterizer;
    rasterizer_destroy(rasterizer);
    return NULL;
}

void rasterizer_destroy(struct rasterizer *rasterizer)
{
    if (!rasterizer)
        return;
    for (uint32_t i = 0; rasterizer->batch.chunks && i < rasterizer->max_chunks; i++) {
        free(rasterizer->batch.chunks[i].vertices.data);
        free(rasterizer->batch.chunks[i].primitives.data);
        free(rasterizer->batch.chunks[i].bins.data);
    }
    for (uint32_t i = 0; rasterizer->workers && i < rasterizer->batch.device->pool.thread_count; i++) {
        stage_runner_finish(&rasterizer->workers[i].runner);
        free(rasterizer->workers[i].reaches.data);
    }
    arena_release(&rasterizer->arena);
    free(rasterizer->batch.chunks);
    free(rasterizer->workers);
    free(rasterizer);
}

static void process_chunks(void *context, uint32_t thread)
{
    struct rasterizer *rasterizer = context;
    rasterizer->workers[thread].draw = NULL;
    for (uint32_t i; (i = rasterizer->next++) < rasterizer->batch.chunk_count;)
        process_chunk(&rasterizer->batch, &rasterizer->workers[thread], &rasterizer->batch.chunks[i]);
}

static uint32_t tile_count(struct rect tiles)
{
    return rect_is_empty(tiles) ? 0 : (uint32_t)((tiles.x1 - tiles.x0) * (tiles.y1 - tiles.y0));
}

static void paint_tiles(void *context, uint32_t thread)
{
    struct rasterizer *rasterizer = context;
    struct rect tiles = rasterizer->tiles;
    rasterizer->workers[thread].draw = NULL;
    for (uint32_t i; (i = rasterizer->next++) < tile_count(tiles);)
        rasterizer->kernels->paint_tile(&rasterizer->batch, &rasterizer->workers[thread],
                                        tiles.x0 + (int32_t)i % (tiles.x1 - tiles.x0),
                                        tiles.y0 + (int32_t)i / (tiles.x1 - tiles.x0));
}

/* Draws all that is in the chunks. The draws themselves stay, since the last may go on. */
static void draw_chunks(struct rasterizer *rasterizer)
{
    struct batch *batch = &rasterizer->batch;
    struct pool *pool = &batch->device->pool;
    rasterizer->next = 0;
    pool_run(pool, MIN(batch->chunk_count, pool->thread_count), process_chunks, rasterizer);

    struct rect tiles = {INT32_MAX, INT32_MAX, 0, 0};
    for (const struct chunk *chunk = batch->chunks; chunk < batch->chunks + batch->chunk_count; chunk++)
        if (chunk->primitive_count)
            tiles = (struct rect){MIN(tiles.x0, chunk->tiles.x0), MIN(tiles.y0, chunk->tiles.y0),
                                  MAX(tiles.x1, chunk->tiles.x1), MAX(tiles.y1, chunk->tiles.y1)};
    rasterizer->tiles = tiles;
    rasterizer->next = 0;
    if (tile_count(tiles) && (!rasterizer->first_checks || draw_checks_targets(batch, rasterizer->first_checks)))
        pool_run(pool, MIN(tile_count(tiles), pool->thread_count), paint_tiles, rasterizer);
    batch->chunk_count = 0;
}

void rasterizer_flush(struct rasterizer *rasterizer)
{
    if (!rasterizer || !rasterizer->draw_count)
        return;
    draw_chunks(rasterizer);
    for (struct draw_checks *checks = rasterizer->first_checks; checks; checks = checks->next)
        shader_run_end(&checks->run);
    if (atomic_exchange(&rasterizer->batch.lacked_memory, false))
        device_lose_to_memory(rasterizer->batch.device, "a draw");
    arena_reset(&rasterizer->arena);
    rasterizer->draw_count = 0;
    rasterizer->plan = NULL;
    rasterizer->environment = NULL;
    rasterizer->first_checks = NULL;
    rasterizer->checks_end = &rasterizer->first_checks;
}

/* The area and the layers are cut to the attachments, whatever the program said. */
static void begin_batch(struct batch *batch, const struct rendering *rendering)
{
    VkRect2D area = rendering->area;
    const VkPhysicalDeviceLimits *limits = &batch->device->description->properties.limits;
    batch->area =
        (struct rect){MAX(area.offset.x, 0), MAX(area.offset.y, 0),
                      (int32_t)MIN((int64_t)area.offset.x + area.extent.width, limits->maxFramebufferWidth),
                      (int32_t)MIN((int64_t)area.offset.y + area.extent.height, limits->maxFramebufferHeight)};
    batch->layer_count = rendering->view_mask ? log2_floor(rendering->view_mask) + 1 : rendering->layer_count;
    batch->goes_by_lane = false;
    for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++) {
        struct target *target = &batch->targets[slot];
        struct use view = rendering->slots[slot].view;
        *target = (struct target){.use = view};
        if (!view_has_aspect(view, slot_aspect(slot)) || !used_view(view)->shader.level_count)
            continue;
        struct surface surface = image_view_surface(used_view(view), slot_aspect(slot));
        if (!view_level_init_plain(&target->level, &surface) || !is_power_of_two(surface.format->block_B))
            target->level.surface.data = NULL;
        for (uint32_t i = 0; i < TILE_PX / 2; i++) {
            target->columns_B[i] = surface_column_offset_B(&surface.layout, 2 * i);
            target->rows_B[i] = surface_row_offset_B(&surface.layout, 2 * i, 0, 0);
        }
        batch->goes_by_lane |= surface.holes || surface_regular_width_el(&surface.layout, 0) < MAX_LANES / 2;
        target->row_step_B = surface_row_step_B(&surface.layout);
        batch->area = rect_common(
            batch->area, (struct rect){0, 0, (int32_t)surface.layout.width_el, (int32_t)surface.layout.height_el});
        batch->layer_count = MIN(batch->layer_count, surface.layout.slice_count);
    }
}

static struct chunk *chunk_with_room(struct rasterizer *rasterizer)
{
    struct batch *batch = &rasterizer->batch;
    struct chunk *chunk = &batch->chunks[MAX(batch->chunk_count, 1) - 1];
    if (batch->chunk_count && chunk->input_count < CHUNK_PRIMITIVES &&
        chunk->segment_count < ARRAY_LEN(chunk->segments))
        return chunk;
    if (batch->chunk_count == rasterizer->max_chunks)
        draw_chunks(rasterizer);
    chunk = &batch->chunks[batch->chunk_count++];
    chunk->input_count = chunk->segment_count = 0;
    return chunk;
}

static void add_strip(struct rasterizer *rasterizer, struct segment segment, uint32_t element_count)
{
    for (uint32_t left = topology_primitive_count(segment.draw->plan->state.topology, element_count); left;) {
        struct chunk *chunk = chunk_with_room(rasterizer);
        segment.primitive_count = MIN(left, CHUNK_PRIMITIVES - chunk->input_count);
        chunk->segments[chunk->segment_count++] = segment;
        chunk->input_count += segment.primitive_count;
        segment.first_primitive += segment.primitive_count;
        left -= segment.primitive_count;
    }
}

static void add_instance(struct rasterizer *rasterizer, struct segment segment)
{
    const struct draw *draw = segment.draw;
    bool restarts = draw->call.is_indexed && draw->plan->state.restarts;
    for (uint32_t element = 0; restarts && element < draw->index_count; element++) {
        if (draw_index_at(draw, element) == UINT32_MAX >> (32 - 8 * draw->index_B)) {
            add_strip(rasterizer, segment, element - segment.start);
            segment.start = element + 1;
        }
    }
    add_strip(rasterizer, segment, draw->call.count - segment.start);
}

static struct attribute_source find_source(const struct vertex_attribute *attribute,
                                           const struct draw_bindings *bindings)
{
    const struct bound_range *range = &bindings->vertex_buffers[attribute->binding];
    uint64_t stride_B = bindings->state.strides_B[attribute->binding],
             size_B = attribute->decoding.texel_format->block_B;
    if (range->size_B < attribute->offset_B + size_B)
        return (struct attribute_source){.stride_B = stride_B, .is_empty = true};
    uint64_t last_index = stride_B ? (range->size_B - attribute->offset_B - size_B) / stride_B : UINT32_MAX;
    return (struct attribute_source){
        .data = range->data + attribute->offset_B,
        .stride_B = stride_B,
        .last_index = MIN(last_index, UINT32_MAX),
        .has_whole_words = range->size_B <= INT32_MAX &&
                           attribute->offset_B + last_index * stride_B + size_align(size_B, 4) <= range->size_B,
    };
}

static void *copy_to_arena(struct arena *arena, const void *data, size_t size_B)
{
    void *copy = arena_alloc(arena, size_B);
    return copy ? memcpy(copy, data, size_B) : NULL;
}

static bool take_snapshots(struct rasterizer *rasterizer, struct draw_bindings *bindings)
{
    if (bindings->has_new_state || !rasterizer->plan) {
        struct plan *plan = arena_alloc(&rasterizer->arena, sizeof(*plan) + plan_viewport_count(bindings->pipeline) *
                                                                                sizeof(struct viewport));
        if (plan)
            plan_init(plan, &rasterizer->batch, bindings);
        rasterizer->plan = plan;
    }
    if (bindings->has_new_environment || !rasterizer->environment)
        rasterizer->environment =
            copy_to_arena(&rasterizer->arena, &bindings->environment, sizeof(bindings->environment));
    bindings->has_new_state = bindings->has_new_environment = false;
    return rasterizer->plan && rasterizer->environment;
}

static struct draw *new_draw(struct rasterizer *rasterizer, struct draw_bindings *bindings,
                             const struct draw_call *call)
{
    const struct graphics_state *fixed = bindings->pipeline->graphics;
    struct draw *draw =
        arena_alloc(&rasterizer->arena, sizeof(*draw) + fixed->attribute_count * sizeof(struct attribute_source));
    if (!draw || !take_snapshots(rasterizer, bindings))
        return NULL;
    *draw = (struct draw){rasterizer->plan, rasterizer->environment, *call, .index_B = MAX(bindings->index_B, 1),
                          .samples_passed = bindings->samples_passed};
    uint64_t available = bindings->index_buffer.size_B / draw->index_B;
    if (call->is_indexed && call->first < available) {
        draw->indices = bindings->index_buffer.data + (uint64_t)call->first * draw->index_B;
        draw->index_count = MIN(available - call->first, call->count);
    }
    for (uint32_t i = 0; i < fixed->attribute_count; i++)
        draw->sources[i] = find_source(&fixed->attributes[i], bindings);
    return draw;
}

/* False where the draw must be left out. */
static bool begin_checks(struct rasterizer *rasterizer, struct tracker *tracker, struct draw *draw,
                         const struct draw_bindings *bindings)
{
    const struct graphics_state *fixed = draw->plan->fixed;
    draw->checks = arena_alloc(&rasterizer->arena, sizeof(*draw->checks));
    if (!draw->checks) {
        rasterizer->batch.lacked_memory = true;
        return false;
    }
    draw_checks_begin(draw->checks, tracker, draw->plan);
    *rasterizer->checks_end = draw->checks;
    rasterizer->checks_end = &draw->checks->next;

    bool can_draw = !draw->call.is_indexed || draw_checks_indices(draw, &bindings->index_buffer);
    for (size_t i = 0; i < ARRAY_LEN(bindings->pipeline->stages); i++)
        can_draw = can_draw && stage_reach_sets(&bindings->pipeline->stages[i], draw->environment, &draw->checks->run);
    for (uint32_t i = 0; i < fixed->attribute_count && can_draw; i++) {
        struct attribute_source *source = &draw->sources[i];
        source->range = copy_to_arena(&rasterizer->arena, &bindings->vertex_buffers[fixed->attributes[i].binding],
                                      sizeof(struct bound_range));
        if (!source->range)
            rasterizer->batch.lacked_memory = true;
        can_draw = source->range && draw_checks_attribute(draw, source);
    }
    return can_draw;
}

bool rasterizer_draw(struct rasterizer *rasterizer, struct tracker *tracker, const struct rendering *rendering,
                     struct draw_bindings *bindings, const struct draw_call *call)
{
    if (!call->count || !call->instance_count)
        return true;
    if (rasterizer->draw_count == MAX_DRAWS)
        rasterizer_flush(rasterizer);
    if (!rasterizer->draw_count++)
        begin_batch(&rasterizer->batch, rendering);
    struct draw *draw = new_draw(rasterizer, bindings, call);
    if (!draw)
        return false;
    if (tracker && !begin_checks(rasterizer, tracker, draw, bindings))
        return true;
    FOR_EACH_BIT (view, rendering->view_mask ? rendering->view_mask : 1)
        for (uint32_t instance = 0; instance < call->instance_count; instance++)
            add_instance(rasterizer, (struct segment){draw, instance, log2_floor(view)});
    return true;
}
