/* A block is two nodes: its start, and its body, which comes after the test that may skip it. Nodes are numbered in
 * the order of the blocks, so a dominator always has a lower number. */
#include "shader/ir/dominance.h"

#define OUTSIDE 0
#define UNREACHED UINT32_MAX

static uint32_t start_of(const struct ir_block *block)
{
    return 2 * block->index;
}

static uint32_t body_of(const struct ir_block *block)
{
    return 2 * block->index + 1;
}

/* Returns whether that changed anything. */
static bool add_edge(uint32_t *parents, uint32_t from, uint32_t to)
{
    uint32_t common = parents[to] == UNREACHED ? from : parents[to];
    while (common != from) {
        uint32_t *higher = common > from ? &common : &from;
        *higher = parents[*higher];
    }
    bool has_changed = parents[to] != common;
    parents[to] = common;
    return has_changed;
}

static bool add_edges(uint32_t *parents, const struct ir_block *block)
{
    bool has_changed = false;
    if (parents[start_of(block)] == UNREACHED)
        parents[start_of(block)] = OUTSIDE;
    parents[body_of(block)] = start_of(block);
    if (ir_block_is_skippable(block))
        has_changed |= add_edge(parents, start_of(block), start_of(ir_next_block(block, NULL, NULL)));

    bool splits = block->condition && !ir_is_uniform(block->condition);
    for (int i = 0; i < 2 && block->targets[i]; i++)
        has_changed |=
            add_edge(parents, block->ends_in_barrier ? OUTSIDE : body_of(block),
                     start_of(ir_next_block(block, block->targets[i], splits ? block->targets[1 - i] : NULL)));
    return has_changed;
}

struct dominance dominance_find(const struct ir_shader *shader)
{
    uint32_t count = 2 * shader->blocks.count, *parents = NEW_ARRAY(shader->compilation, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        parents[i] = UNREACHED;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (uint32_t i = 1; i < shader->blocks.count; i++)
            has_changed |= add_edges(parents, ir_block_at(shader, i));
    }
    return (struct dominance){parents};
}

bool dominance_holds(struct dominance dominance, const struct ir_block *definer, const struct ir_block *user)
{
    uint32_t node = body_of(user);
    while (node > body_of(definer))
        node = dominance.parents[node];
    return node == body_of(definer);
}
