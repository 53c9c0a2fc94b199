#include "accel/opacity.h"

#include "accel/primitives.h"

#define SPECIAL_INDEX_COUNT 4

static const struct opacity_entry unknown_entry = {.level = OPACITY_UNKNOWN_OPAQUE};

/* Entries and their states, as a geometry or a micromap has them. */
struct opacity_table {
    struct opacity_entry *entries;
    uint8_t *states;
    uint64_t count, states_B;
    uint64_t used_B; /* while it is written */
};

static struct opacity_table table_at(const uint8_t *data, uint64_t size_B, uint64_t count)
{
    count = MIN(count, size_B / sizeof(struct opacity_entry));
    uint64_t entries_B = count * sizeof(struct opacity_entry);
    return (struct opacity_table){(struct opacity_entry *)data, (uint8_t *)data + entries_B, count,
                                  MIN(size_B - entries_B, UINT32_MAX)};
}

/* Its states lie within the table, whatever that holds. */
static struct opacity_entry table_entry(const struct opacity_table *table, uint64_t index)
{
    struct opacity_entry entry = index < table->count ? table->entries[index] : unknown_entry;
    uint64_t size_B = opacity_states_B(entry.bits, entry.level);
    return !entry.bits || (size_B && entry.offset_B + size_B <= table->states_B) ? entry : unknown_entry;
}

static struct opacity_entry add_states(struct opacity_table *table, const uint8_t *states, struct opacity_entry entry)
{
    uint32_t size_B = opacity_states_B(entry.bits, entry.level);
    if (!size_B || size_B > table->states_B - table->used_B)
        return unknown_entry;
    memmove(table->states + table->used_B, states + entry.offset_B, size_B);
    entry.offset_B = (uint32_t)table->used_B;
    table->used_B += size_B;
    return entry;
}

VkMicromapTriangleEXT read_micromap_triangle(const struct accel_build *build, uint64_t index)
{
    VkMicromapTriangleEXT triangle;
    memcpy(&triangle, at_address(build->triangles + index * build->triangle_stride_B), sizeof(triangle));
    return triangle;
}

void build_micromap(struct accel_build *build)
{
    struct accel_header *header = &build->header;
    header->primitive_count = build->triangle_count;
    header->opacity_B = opacity_size_B(build->triangle_count, build->states_B);
    accel_place_sections(header);
    struct opacity_table table =
        table_at(build->data + header->opacity_offset_B, header->opacity_B, build->triangle_count);
    for (uint64_t i = 0; i < table.count; i++) {
        VkMicromapTriangleEXT given = read_micromap_triangle(build, i);
        table.entries[i] = add_states(&table, at_address(build->states),
                                      (struct opacity_entry){given.dataOffset, given.subdivisionLevel, given.format});
    }
}

int64_t read_opacity_index(const struct opacity_source *source, uint32_t primitive)
{
    if (!source->index_B)
        return (int64_t)source->base_triangle + primitive;
    int64_t index = read_index(source->indices + primitive * source->index_stride_B, source->index_B);
    int64_t as_negative = index - (INT64_C(1) << 8 * source->index_B);
    return as_negative >= -SPECIAL_INDEX_COUNT ? as_negative : source->base_triangle + index;
}

void copy_opacity(const struct geometry *geometry, uint8_t *to, uint64_t size_B)
{
    const struct opacity_source *source = &geometry->opacity;
    struct opacity_table table = table_at(to, size_B, geometry->range.primitiveCount), micromap = {0};
    if (source->data)
        micromap = table_at(source->data + source->header.opacity_offset_B, source->header.opacity_B,
                            source->header.primitive_count);
    /* Where triangles share states, all of the micromap takes less room than a copy for each. */
    bool takes_all = micromap.states_B <= table.states_B;
    if (takes_all && micromap.states_B)
        memmove(table.states, micromap.states, micromap.states_B);
    for (uint32_t i = 0; i < table.count; i++) {
        int64_t index = read_opacity_index(source, i);
        struct opacity_entry entry =
            index < 0 ? (struct opacity_entry){.level = -index - 1} : table_entry(&micromap, index);
        table.entries[i] = takes_all || !entry.bits ? entry : add_states(&table, micromap.states, entry);
    }
}

/* The place along the curve of the micro-triangle that holds a point. The curve visits the quarters of a triangle at
 * vertex 0, in the middle, at vertex 1 and at vertex 2, and turns the second and the last around. */
static uint32_t place_on_curve(float u, float v, uint32_t level)
{
    uint32_t side = 1u << level;
    u = fminf(fmaxf(u, 0), 1) * side;
    v = fminf(fmaxf(v, 0), 1) * side;
    uint32_t row = MIN((uint32_t)v, side - 1), column = MIN((uint32_t)u, side - 1 - row);
    bool is_upper = (u - column) + (v - row) >= 1 && column + row < side - 1;

    /* The weights of the micro-triangle's centre, in thirds of its side, are never on the edge of a quarter. */
    uint32_t b = 3 * column + 1 + is_upper, c = 3 * row + 1 + is_upper, a = 3 * side - b - c, place = 0;
    for (uint32_t half = 3 * side / 2; level--; half /= 2) {
        uint32_t quarter = a > half ? 0 : b > half ? 2 : c > half ? 3 : 1;
        uint32_t next_a = quarter == 0 ? a - half : quarter == 1 ? half - b : quarter == 2 ? a : b;
        b = quarter == 0 ? b : quarter == 1 ? half - a : quarter == 2 ? b - half : a;
        a = next_a;
        c = half - a - b;
        place = 4 * place + quarter;
    }
    return place;
}

enum opacity opacity_at(const uint8_t *data, const struct accel_header *header, uint32_t geometry, uint32_t primitive,
                        float u, float v)
{
    struct accel_geometry facts = {0};
    if (geometry < header->geometry_count)
        facts = accel_geometries(data)[geometry];
    if (size_add(facts.opacity_offset_B, facts.opacity_B) > header->opacity_B ||
        facts.opacity_offset_B % sizeof(struct opacity_entry))
        return OPACITY_UNKNOWN_OPAQUE;
    struct opacity_table table =
        table_at(data + header->opacity_offset_B + facts.opacity_offset_B, facts.opacity_B, facts.primitive_count);
    struct opacity_entry entry = table_entry(&table, primitive);
    if (!entry.bits)
        return entry.level % SPECIAL_INDEX_COUNT;
    uint32_t bit = place_on_curve(u, v, entry.level) * entry.bits;
    return table.states[entry.offset_B + bit / 8] >> bit % 8 & ((1u << entry.bits) - 1);
}
