#include "raster/topology.h"

#define TOPOLOGY(name) VK_PRIMITIVE_TOPOLOGY_##name

static const struct shape {
    uint8_t corner_count;
    uint8_t first_size, step; /* in elements: what the first primitive takes, and each further one */
    uint8_t first_corner, corner_step;
    bool alternates;
} shapes[] = {
    [TOPOLOGY(POINT_LIST)] = {1, 1, 1, 0, 1},
    [TOPOLOGY(LINE_LIST)] = {2, 2, 2, 0, 1},
    [TOPOLOGY(LINE_STRIP)] = {2, 2, 1, 0, 1},
    [TOPOLOGY(TRIANGLE_LIST)] = {3, 3, 3, 0, 1},
    [TOPOLOGY(TRIANGLE_STRIP)] = {3, 3, 1, 0, 1, true},
    [TOPOLOGY(TRIANGLE_FAN)] = {3, 3, 1, 0, 1},
    [TOPOLOGY(LINE_LIST_WITH_ADJACENCY)] = {2, 4, 4, 1, 1},
    [TOPOLOGY(LINE_STRIP_WITH_ADJACENCY)] = {2, 4, 1, 1, 1},
    [TOPOLOGY(TRIANGLE_LIST_WITH_ADJACENCY)] = {3, 6, 6, 0, 2},
    [TOPOLOGY(TRIANGLE_STRIP_WITH_ADJACENCY)] = {3, 6, 2, 0, 2, true},
};

uint32_t topology_corner_count(VkPrimitiveTopology topology)
{
    return shapes[topology].corner_count;
}

uint32_t topology_primitive_count(VkPrimitiveTopology topology, uint32_t element_count)
{
    if ((uint32_t)topology >= ARRAY_LEN(shapes) || element_count < shapes[topology].first_size)
        return 0;
    return (element_count - shapes[topology].first_size) / shapes[topology].step + 1;
}

struct assembled topology_assemble_any(VkPrimitiveTopology topology, uint32_t primitive, bool is_last_provoking)
{
    const struct shape *shape = &shapes[topology];
    uint32_t first = primitive * shape->step + shape->first_corner, second = first + shape->corner_step,
             third = second + shape->corner_step;
    if (topology == TOPOLOGY(TRIANGLE_FAN))
        return (struct assembled){{second, third, 0}, is_last_provoking};
    if (shape->alternates && primitive % 2)
        return (struct assembled){{first, third, second}, is_last_provoking};
    return (struct assembled){{first, second, third}, is_last_provoking ? shape->corner_count - 1 : 0};
}
