/* Fetching attributes, running the vertex shader, and projecting its positions. */
#include "raster/kernels/kernels.h"
#include "raster/setup.h"

/* Tells the checks of the bytes that the shader uses, and of lanes that lie outside the buffer. */
static void observe_fetch(const struct draw *draw, const struct vertex_attribute *attribute,
                          const struct attribute_source *source, const uint32_t *indices, uint32_t inside,
                          uint32_t outside)
{
    const struct object *buffer = source->range->buffer.ref.object;
    uint32_t robustness = draw->plan->pipeline->stages[VERTEX_STAGE].robustness;
    if (outside && !(robustness & (buffer ? ROBUST_VERTEX_INPUTS : ROBUST_VERTEX_INPUTS | ROBUST_NULL_DESCRIPTORS)))
        shader_run_leave_bounds(
            &draw->checks->run, buffer, TOUCH_READS | TOUCH_FETCHES,
            (int64_t)((uint64_t)indices[first_lane(outside)] * source->stride_B + attribute->offset_B),
            source->range->size_B);
    if (!source->touch)
        return;
    uint64_t addresses[LANES];
    for (uint32_t lane = 0; lane < LANES; lane++)
        addresses[lane] = (uintptr_t)source->data + (uint64_t)indices[lane] * source->stride_B;
    touch_blocks(source->touch, addresses, inside,
                 format_channel_bytes(attribute->decoding.texel_format, attribute->channels));
}

static void load_lane_by_lane(struct texels *words, const struct attribute_source *source, uint32_t size_B,
                              const uint32_t *indices, uint32_t lanes)
{
    uint32_t rows[4][LANES] = {{0}};
    FOR_EACH_BIT (bit, lanes) {
        uint32_t lane = first_lane(bit), element[4] = {0};
        memcpy(element, source->data + (uint64_t)indices[lane] * source->stride_B, size_B);
        for (uint32_t word = 0; word < 4; word++)
            rows[word][lane] = element[word];
    }
    for (uint32_t word = 0; word < 4; word++)
        words->rows[word] = vload(rows[word]);
}

static void fetch_attribute(struct vertex_io *io, const struct segment *segment, uint32_t number, uint32_t lanes)
{
    const struct draw *draw = segment->draw;
    const struct vertex_attribute *attribute = &draw->plan->fixed->attributes[number];
    const struct attribute_source *source = &draw->sources[number];
    const struct format *format = attribute->decoding.texel_format;
    vu32 index =
        attribute->is_per_instance
            ? vsplat(draw->call.first_instance + (attribute->divisor ? segment->instance / attribute->divisor : 0))
            : vload(io->vertex_index);
    uint32_t inside = source->is_empty ? 0 : lanes & vlane_bits(index <= source->last_index), indices[LANES];
    vstore(indices, index);
    if (draw->checks && (source->touch || inside != lanes))
        observe_fetch(draw, attribute, source, indices, inside, lanes & ~inside);

    struct texels words, channels;
    clear_texels(&words);
    if (source->has_whole_words) {
        vu32 offsets_B = vselect_lanes(inside, index * source->stride_B, vsplat(0));
        for (size_t word = 0; word * 4 < format->block_B; word++)
            words.rows[word] = vselect_lanes(inside, vgather(source->data + 4 * word, offsets_B), vsplat(0));
    } else {
        load_lane_by_lane(&words, source, format->block_B, indices, inside);
    }
    unpack_texels(&channels, &attribute->decoding, &words);
    FOR_EACH_BIT (bit, attribute->channels) {
        uint32_t c = first_lane(bit), from = format->channels[c].bits ? c : c < 3 ? SWIZZLE_ZERO : SWIZZLE_ONE;
        vstore(io->attributes[4 * attribute->location + c], swizzled(&channels, from, format_is_integer(format)));
    }
}

ALWAYS_INLINE vf32 output_row(const uint8_t *outputs, uint32_t row)
{
    return (vf32)vload(outputs + (size_t)row * VECTOR_B);
}

/* A NaN lies outside. */
ALWAYS_INLINE vu32 unless(vi32 is_inside, uint32_t bit)
{
    return ~(vu32)is_inside & bit;
}

static void project(const struct plan *plan, uint8_t *outputs)
{
    const struct stage_facts *facts = &plan->pipeline->stages[VERTEX_STAGE].facts;
    const struct viewport *viewport = plan->viewports;
    vf32 w = output_row(outputs, VERTEX_POSITION + 3), z = output_row(outputs, VERTEX_POSITION + 2), inverse_w = 1 / w;
    vu32 outside = unless(w > 0, OUTSIDE_GUARD);
    for (uint32_t axis = 0; axis < 2; axis++) {
        vf32 position = output_row(outputs, VERTEX_POSITION + axis);
        vf32 window_px = position * inverse_w * viewport->scale[axis] + viewport->offset[axis];
        outside |= unless(position >= -w, 1u << 2 * axis) | unless(position <= w, 2u << 2 * axis) |
                   unless((window_px >= GUARD_LOW_PX) & (window_px <= GUARD_HIGH_PX), OUTSIDE_GUARD);
        vstore(outputs + (size_t)(PROJECTED_X + axis) * VECTOR_B,
               (vu32)vfloor_to_int(vclampf(window_px, GUARD_LOW_PX, GUARD_HIGH_PX) * SUBPIXEL_ONE + 0.5f));
    }
    if (plan->fixed->clips_depth)
        outside |= unless(z >= (plan->fixed->has_signed_depth ? -w : vsplatf(0)), 0x10) | unless(z <= w, 0x20);
    for (uint32_t i = 0; i < facts->clip_count; i++)
        outside |= unless(output_row(outputs, VERTEX_CLIP_DISTANCES + i) >= 0, 1u << (OUTSIDE_CLIP_SHIFT + i));
    for (uint32_t i = 0; i < facts->cull_count; i++)
        outside |= unless(output_row(outputs, VERTEX_CULL_DISTANCES + i) >= 0, 1u << (OUTSIDE_CULL_SHIFT + i));
    vstore(outputs + (size_t)PROJECTED_DEPTH * VECTOR_B,
           (vu32)(z * inverse_w * viewport->scale[2] + viewport->offset[2]));
    vstore(outputs + (size_t)PROJECTED_INVERSE_W * VECTOR_B, (vu32)inverse_w);
    vstore(outputs + (size_t)PROJECTED_OUTSIDE * VECTOR_B, outside);
}

void shade_vertices(struct worker *worker, const struct segment *segment, const uint32_t *indices, uint32_t count,
                    uint8_t *outputs)
{
    const struct draw *draw = segment->draw;
    const struct plan *plan = draw->plan;
    const struct stage *stage = &plan->pipeline->stages[VERTEX_STAGE];
    struct vertex_io *io = (struct vertex_io *)worker->runner.scratch;
    io->instance_index = draw->call.first_instance + segment->instance;
    io->base_vertex = draw->call.is_indexed ? (uint32_t)draw->call.vertex_offset : draw->call.first;
    io->base_instance = draw->call.first_instance;
    io->draw_index = draw->call.draw_index;
    io->view_index = segment->view;
    FOR_EACH_BIT (bit, plan->fixed->missing_attributes)
        for (uint32_t c = 0; c < 4; c++)
            vstore(io->attributes[4 * first_lane(bit) + c], vsplat(0));

    for (uint32_t first = 0; first < count; first += LANES, outputs += (size_t)plan->row_count * VECTOR_B) {
        uint32_t lanes = ALL_LANES >> (LANES - MIN(LANES, count - first));
        vstore(io->vertex_index, vload(indices + first));
        for (uint32_t i = 0; i < plan->fixed->attribute_count; i++)
            fetch_attribute(io, segment, i, lanes);
        /* What the shader leaves unwritten is the same in every run. */
        for (uint32_t i = 0; i < 4; i++)
            vstore(outputs + (size_t)(VERTEX_POSITION + i) * VECTOR_B, vsplat(0));
        for (uint32_t row = VERTEX_VARYINGS + stage->facts.varying_count; row < plan->row_count; row++)
            vstore(outputs + (size_t)row * VECTOR_B, vsplat(0));
        io->outputs = outputs;
        stage->code.run(worker->runner.environment, worker->runner.scratch, lanes, 0, 0, 1);
        project(plan, outputs);
    }
}
