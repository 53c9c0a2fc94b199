/* From a list or a strip of elements to primitives. */
#pragma once

#include <string.h>

#include "raster/batch.h"

struct assembled {
    uint32_t elements[3]; /* from the start of the strip */
    uint32_t provoking;   /* which of them */
};

/* 1, 2 or 3. Adjacent vertices do not count. */
uint32_t topology_corner_count(VkPrimitiveTopology topology);
uint32_t topology_primitive_count(VkPrimitiveTopology topology, uint32_t element_count);
struct assembled topology_assemble_any(VkPrimitiveTopology topology, uint32_t primitive, bool is_last_provoking);

static inline struct assembled topology_assemble(VkPrimitiveTopology topology, uint32_t primitive,
                                                 bool is_last_provoking)
{
    if (topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST)
        return (struct assembled){{3 * primitive, 3 * primitive + 1, 3 * primitive + 2}, 2 * is_last_provoking};
    return topology_assemble_any(topology, primitive, is_last_provoking);
}

/* Before the vertex offset is added. */
static inline uint32_t draw_index_at(const struct draw *draw, uint32_t element)
{
    uint32_t index = 0;
    uint16_t half;
    if (element >= draw->index_count)
        return 0;
    if (draw->index_B == 4)
        memcpy(&index, draw->indices + (size_t)element * 4, 4);
    else if (draw->index_B == 2)
        index = *(uint16_t *)memcpy(&half, draw->indices + (size_t)element * 2, 2);
    else
        index = draw->indices[element];
    return index;
}
