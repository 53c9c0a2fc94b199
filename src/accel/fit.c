/* The last step of a build, and all of an update: the primitives and their bounds. The numbers that it finds in the
 * structure are checked, since the program may have overwritten them. */
#include "accel/primitives.h"
#include "accel/tree.h"

#define NODES_PER_TASK 128

static struct accel_node *nodes_of(const struct accel_build *build)
{
    return (struct accel_node *)(build->data + build->header.nodes_offset_B);
}

ALWAYS_INLINE void write_position(float *rows, uint32_t count, uint32_t index, quad point)
{
#pragma GCC unroll 3
    for (uint32_t axis = 0; axis < 3; axis++)
        rows[(size_t)(3 * index + axis) * count] = point[axis];
}

ALWAYS_INLINE struct quad_box fit_triangle(const struct geometry *geometry, uint32_t primitive, float *rows,
                                           uint32_t count)
{
    quad v[3];
    read_triangle(geometry, primitive, v);
    struct quad_box box = triangle_box(v);
    /* Rounding may widen a line along an axis to a sliver, but not one whose ends are equal. */
    uint32_t flat_axes = quad_axes(box.low == box.high);
    if (flat_axes & (flat_axes - 1))
        v[1] = v[0];
#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++)
        write_position(rows, count, i, v[i]);
    return box;
}

static struct quad_box fit_box(const struct geometry *geometry, uint32_t primitive, float *rows, uint32_t count)
{
    struct quad_box box;
    read_box(geometry, primitive, &box);
    write_position(rows, count, 0, box.low);
    write_position(rows, count, 1, box.high);
    return box;
}

static struct quad_box fit_instance(const struct accel_build *build, uint32_t primitive, struct accel_instance *out)
{
    VkAccelerationStructureInstanceKHR given;
    bool is_active = read_instance(build->geometries, primitive, &given);
    *out = (struct accel_instance){primitive,
                                   .custom_index = given.instanceCustomIndex,
                                   .record_offset = given.instanceShaderBindingTableRecordOffset,
                                   .mask = given.mask,
                                   .flags = given.flags,
                                   .address = is_active ? instance_target(build, &given) : 0};
    memcpy(out->to_world, given.transform.matrix, sizeof(out->to_world));
    bool has_inverse = invert_transform(given.transform.matrix, out->to_object);
    return is_active && has_inverse ? instance_box(build, &given) : box_empty();
}

ALWAYS_INLINE struct quad_box fit_leaf(const struct accel_build *build, uint32_t first, uint32_t count)
{
    uint32_t *rows = (uint32_t *)(build->data + build->header.leaves_offset_B + first * accel_primitive_B(build->kind));
    struct quad_box box = box_empty();
    for (uint32_t i = 0; i < count; i++) {
        uint32_t primitive = rows[i], *word = &rows[ROW_GEOMETRY * count + i], index = *word & GEOMETRY_INDEX_MASK;
        if (index >= build->geometry_count || primitive >= build->geometries[index].range.primitiveCount)
            continue;
        if (build->kind == ACCEL_INSTANCES)
            return fit_instance(build, primitive, (struct accel_instance *)rows);
        const struct geometry *geometry = &build->geometries[index];
        float *positions = (float *)&rows[ROW_POSITIONS * count + i];
        *word = index | (geometry->facts.flags & VK_GEOMETRY_OPAQUE_BIT_KHR ? GEOMETRY_IS_OPAQUE : 0) |
                (geometry->opacity.is_given ? GEOMETRY_HAS_MICROMAP : 0);
        box = box_union(box, build->kind == ACCEL_TRIANGLES ? fit_triangle(geometry, primitive, positions, count)
                                                            : fit_box(geometry, primitive, positions, count));
    }
    return box;
}

ALWAYS_INLINE void set_child_box(struct accel_node *node, uint32_t child, struct quad_box box)
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        node->planes[0][axis][child] = box.low[axis];
        node->planes[1][axis][child] = box.high[axis];
    }
}

static void fit_leaves(void *context, uint32_t task)
{
    const struct accel_build *build = context;
    uint32_t start = task * NODES_PER_TASK, end = MIN(build->header.node_count - start, NODES_PER_TASK) + start;
    for (struct accel_node *node = nodes_of(build) + start; node < nodes_of(build) + end; node++) {
        for (uint32_t i = 0; i < NODE_WIDTH; i++) {
            uint32_t first = node->children[i], count = node->counts[i];
            set_child_box(node, i,
                          accel_has_leaf(&build->header, first, count) ? fit_leaf(build, first, count) : box_empty());
        }
    }
}

static struct quad_box box_of_node(const struct accel_node *node)
{
    struct quad_box box = box_empty();
    for (uint32_t i = 0; i < NODE_WIDTH; i++) {
        const float(*low)[NODE_WIDTH] = node->planes[0], (*high)[NODE_WIDTH] = node->planes[1];
        box =
            box_union(box, (struct quad_box){{low[0][i], low[1][i], low[2][i]}, {high[0][i], high[1][i], high[2][i]}});
    }
    return box;
}

struct bounds fit_tree(struct pool *pool, const struct accel_build *build)
{
    struct accel_node *nodes = nodes_of(build);
    uint32_t node_count = build->header.node_count;
    pool_run(pool, div_round_up(node_count, NODES_PER_TASK), fit_leaves, (void *)build);
    for (struct accel_node *node = nodes + node_count; node-- > nodes;) {
        for (uint32_t i = 0; i < NODE_WIDTH; i++) {
            uint32_t child = node->children[i];
            if (!node->counts[i] && child < node_count)
                set_child_box(node, i, box_of_node(&nodes[child]));
        }
    }
    struct quad_box all = box_of_node(nodes);
    return (struct bounds){{all.low[0], all.low[1], all.low[2]}, {all.high[0], all.high[1], all.high[2]}};
}
