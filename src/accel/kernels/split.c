/* The second step of a build: the shape of the tree, from the top down.
 *
 * A node splits its references in two, then the largest group again, until it has eight groups or only leaves. A split
 * moves them to the other side of the scratch memory, in order, so that the tree is the same on any number of threads.
 * The threads share each split near the root, and then take whole subtrees. */
#define NARROW_VECTORS

#include <stdlib.h>

#include "accel/kernels/bins.h"

#define MAX_SUBTREES 512
#define SUBTREES_PER_THREAD 8

struct group {
    struct quad_box centres; /* may be too wide */
    float area;
    uint32_t first, count, side;
};

struct subtree {
    struct group group;
    uint32_t node, depth;
};

struct splitter {
    struct pool *pool;
    const struct accel_build *build;
    struct reference *const *sides;
    struct accel_node *nodes;
    uint32_t leaf_log2;
    bool is_hasty; /* it splits in the middle, and weighs no areas */
    atomic_uint node_count;
    uint32_t most_in_subtree, subtree_count;
    struct subtree subtrees[MAX_SUBTREES];
};

struct chunk {
    struct bins bins;
    uint32_t count_before; /* of the plane */
    uint32_t places[2];    /* where its references go */
};

struct split {
    const struct splitter *splitter;
    const struct reference *from;
    struct reference *to;
    uint32_t count, chunk_count;
    struct grid grid;
    struct plane plane;
    struct chunk *chunks;
};

ALWAYS_INLINE uint32_t start_of(const struct split *split, uint32_t chunk)
{
    return split->chunk_count == 1 ? chunk * split->count : chunk_start(split->count, chunk);
}

/* It agrees with fill_bins() to the bit. */
ALWAYS_INLINE bool is_after(const struct reference *reference, uint32_t axis, float origin, float scale, float bin)
{
    const float *words = (const float *)reference;
    return (words[axis] - words[axis + 4] - origin) * scale >= bin;
}

static void bin_chunk(void *context, uint32_t chunk)
{
    const struct split *split = context;
    uint32_t start = start_of(split, chunk);
    fill_bins(&split->chunks[chunk].bins, split->grid, split->from + start, start_of(split, chunk + 1) - start);
}

static void count_chunk(void *context, uint32_t chunk)
{
    const struct split *split = context;
    uint32_t axis = split->plane.axis, count = 0;
    float origin = split->grid.origin[axis], scale = split->grid.scale[axis], bin = (float)split->plane.bin;
    for (uint32_t i = start_of(split, chunk), end = start_of(split, chunk + 1); i < end; i++)
        count += !is_after(&split->from[i], axis, origin, scale, bin);
    split->chunks[chunk].count_before = count;
}

static void move_chunk(void *context, uint32_t chunk)
{
    const struct split *split = context;
    const struct reference *from = split->from + start_of(split, chunk),
                           *end = split->from + start_of(split, chunk + 1);
    struct reference *to = split->to;
    uint32_t axis = split->plane.axis, last = split->count - 1;
    uint32_t before = split->chunks[chunk].places[0], after = split->chunks[chunk].places[1];
    float origin = split->grid.origin[axis], scale = split->grid.scale[axis], bin = (float)split->plane.bin;
    for (; from < end; from++) {
        uint32_t side = is_after(from, axis, origin, scale, bin), place = before ^ ((before ^ after) & -side);
        /* The counts are wrong where the program has lent the scratch memory to other work too. */
        for (int word = 0; word < REFERENCE_WORDS; word += LANES)
            vstore((float *)&to[MIN(place, last)] + word, vload((const float *)from + word));
        before += 1 - side;
        after += side;
    }
}

ALWAYS_INLINE void for_each_chunk(struct split *split, pool_task *task)
{
    if (split->chunk_count == 1)
        task(split, 0);
    else
        pool_run(split->splitter->pool, split->chunk_count, task, split);
}

ALWAYS_INLINE float area_of(struct quad_box box)
{
    quad side = box.high - box.low;
    return side[0] * side[1] + side[2] * (side[0] + side[1]);
}

/* These two set the plane and what each chunk has before it, and narrow the halves. */
ALWAYS_INLINE void choose_by_area(struct split *split, const struct group *whole, struct group halves[2])
{
    uint32_t bin_count = MIN(4 + split->count / 8, MAX_BINS);
    split->grid = grid_over(whole->centres, bin_count);
    for_each_chunk(split, bin_chunk);
    struct bins sum;
    const struct bins *bins = &split->chunks[0].bins;
    if (split->chunk_count > 1) {
        sum = *bins;
        bins = &sum;
        for (uint32_t chunk = 1; chunk < split->chunk_count; chunk++)
            join_bins(&sum, &split->chunks[chunk].bins, bin_count);
    }
    struct plane plane = split->plane = cheapest_plane(bins, bin_count, split->splitter->leaf_log2);
    for (uint32_t chunk = 0; chunk < split->chunk_count; chunk++)
        split->chunks[chunk].count_before = count_before(&split->chunks[chunk].bins, plane);
    for (int i = 0; i < 2; i++) {
        struct quad_box box = box_of_bins(bins, plane.axis, i ? plane.bin : 0, i ? bin_count : plane.bin);
        halves[i].area = area_of(box);
        halves[i].centres = (struct quad_box){quad_max(box.low + box.low, whole->centres.low),
                                              quad_min(box.high + box.high, whole->centres.high)};
    }
}

ALWAYS_INLINE void choose_middle(struct split *split, const struct group *whole, struct group halves[2])
{
    quad extent = whole->centres.high - whole->centres.low;
    uint32_t axis = extent[1] > extent[0];
    split->grid = grid_over(whole->centres, 2);
    split->plane = (struct plane){extent[2] > extent[axis] ? 2 : axis, 1};
    for_each_chunk(split, count_chunk);
    for (int i = 0; i < 2; i++) {
        halves[i].area = whole->area / 2;
        halves[i].centres = whole->centres;
    }
}

/* False where the plane that it finds has all references on one side. */
static bool split_at_plane(const struct splitter *splitter, const struct group *whole, struct group halves[2],
                           struct chunk *chunks, uint32_t chunk_count)
{
    struct split split = {splitter,
                          splitter->sides[whole->side] + whole->first,
                          splitter->sides[!whole->side] + whole->first,
                          whole->count,
                          chunk_count,
                          .chunks = chunks};
    if (splitter->is_hasty)
        choose_middle(&split, whole, halves);
    else
        choose_by_area(&split, whole, halves);

    uint32_t count = 0;
    for (uint32_t chunk = 0; chunk < chunk_count; count += chunks[chunk++].count_before)
        chunks[chunk].places[0] = count;
    if (count == 0 || count >= whole->count)
        return false;
    for (uint32_t chunk = 0; chunk < chunk_count; chunk++)
        chunks[chunk].places[1] = count + start_of(&split, chunk) - chunks[chunk].places[0];
    for_each_chunk(&split, move_chunk);

    quad_int on_axis = (quad_int){0, 1, 2, 3} == (int32_t)split.plane.axis;
    quad cut = quad_splat(split.grid.origin[split.plane.axis] + split.plane.bin / split.grid.scale[split.plane.axis]);
    halves[0].centres.high = quad_select(on_axis, quad_min(cut, halves[0].centres.high), halves[0].centres.high);
    halves[1].centres.low = quad_select(on_axis, quad_max(cut, halves[1].centres.low), halves[1].centres.low);
    for (int i = 0; i < 2; i++) {
        halves[i].first = whole->first + (i ? count : 0);
        halves[i].count = i ? whole->count - count : count;
        halves[i].side = !whole->side;
    }
    return true;
}

static struct quad_box find_centres(const struct reference *references, uint32_t count)
{
    struct quad_box centres = box_empty();
    for (uint32_t i = 0; i < count; i++) {
        quad centre = references[i].low - references[i].negated_high;
        centres = box_union(centres, (struct quad_box){centre, centre});
    }
    return centres;
}

static void split_evenly(struct group whole, struct group halves[2])
{
    whole.area /= 2;
    halves[0] = halves[1] = whole;
    halves[0].count /= 2;
    halves[1].first += halves[0].count;
    halves[1].count -= halves[0].count;
}

/* Out of line, so that the chunks stay off the frames of the recursion. */
__attribute__((noinline)) static void split_in_space(const struct splitter *splitter, struct group whole,
                                                     struct group halves[2], bool is_shared)
{
    struct chunk chunks[MAX_CHUNKS];
    uint32_t count = is_shared ? chunk_count(whole.count) : 1;
    if (split_at_plane(splitter, &whole, halves, chunks, count))
        return;
    whole.centres = find_centres(splitter->sides[whole.side] + whole.first, whole.count);
    if (!split_at_plane(splitter, &whole, halves, chunks, count))
        split_evenly(whole, halves);
}

/* Even splits take one level for each eightfold count. Others must leave room for those. */
static bool is_short_of_depth(uint32_t count, uint32_t depth)
{
    return count > UINT64_C(1) << 3 * (MAX_NODE_DEPTH - 1 - depth);
}

static uint32_t split_into_children(const struct splitter *splitter, const struct subtree *tree, bool is_shared,
                                    struct group children[NODE_WIDTH])
{
    bool is_even = is_short_of_depth(tree->group.count, tree->depth);
    uint32_t count = tree->group.count != 0;
    for (children[0] = tree->group; count < NODE_WIDTH; count++) {
        struct group *largest = NULL, halves[2];
        for (struct group *group = children; group < children + count; group++)
            if (group->count > 1u << splitter->leaf_log2 &&
                (!largest || (is_even ? group->count > largest->count : group->area > largest->area)))
                largest = group;
        if (!largest)
            break;
        if (is_even)
            split_evenly(*largest, halves);
        else
            split_in_space(splitter, *largest, halves, is_shared);
        *largest = halves[0];
        children[count] = halves[1];
    }
    return count;
}

static void write_leaf(const struct splitter *splitter, const struct group *group)
{
    const struct accel_build *build = splitter->build;
    const struct reference *references = splitter->sides[group->side] + group->first;
    uint32_t *rows =
        (uint32_t *)(build->data + build->header.leaves_offset_B + group->first * accel_primitive_B(build->kind));
    for (uint32_t i = 0; i < group->count; i++) {
        rows[ROW_PRIMITIVE * group->count + i] = ((quad_int)references[i].low)[3] & ~REFERENCE_MARK;
        rows[ROW_GEOMETRY * group->count + i] = ((quad_int)references[i].negated_high)[3] & ~REFERENCE_MARK;
    }
}

static void make_node(struct splitter *splitter, const struct subtree *tree, bool is_shared)
{
    struct group children[NODE_WIDTH];
    struct accel_node *node = &splitter->nodes[tree->node];
    uint32_t count = split_into_children(splitter, tree, is_shared, children), inner = 0;
    for (uint32_t i = 0; i < count; i++)
        inner |= (children[i].count > 1u << splitter->leaf_log2) << i;
    uint32_t next =
        inner ? atomic_fetch_add_explicit(&splitter->node_count, __builtin_popcount(inner), memory_order_relaxed) : 0;
    for (uint32_t i = 0; i < NODE_WIDTH; i++) {
        bool is_inner = inner >> i & 1, is_leaf = i < count && !is_inner;
        node->children[i] = is_inner ? next : is_leaf ? children[i].first : NO_CHILD;
        node->counts[i] = is_leaf ? children[i].count : 0;
        if (is_leaf)
            write_leaf(splitter, &children[i]);
        if (!is_inner)
            continue;
        struct subtree child = {children[i], next++, tree->depth + 1};
        if (is_shared && child.group.count <= splitter->most_in_subtree && splitter->subtree_count < MAX_SUBTREES)
            splitter->subtrees[splitter->subtree_count++] = child;
        else
            make_node(splitter, &child, is_shared);
    }
}

static void make_subtree(void *context, uint32_t index)
{
    struct splitter *splitter = context;
    make_node(splitter, &splitter->subtrees[index], false);
}

static int compare_subtrees(const void *left, const void *right)
{
    uint32_t a = ((const struct subtree *)left)->group.count, b = ((const struct subtree *)right)->group.count;
    return (a < b) - (a > b);
}

uint32_t AT_THIS_LEVEL(split_references)(struct pool *pool, const struct accel_build *build,
                                         const struct references *references)
{
    /* Set member by member, since most builds use none of the subtrees. */
    struct splitter splitter;
    splitter.pool = pool;
    splitter.build = build;
    splitter.sides = references->sides;
    splitter.nodes = (struct accel_node *)(build->data + build->header.nodes_offset_B);
    splitter.leaf_log2 = log2_floor(accel_leaf_capacity(build->kind));
    splitter.is_hasty = build->flags & VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_BUILD_BIT_KHR;
    splitter.most_in_subtree =
        MAX(references->count / MIN(pool->thread_count * SUBTREES_PER_THREAD, MAX_SUBTREES / 8), 2 * MIN_CHUNK_SIZE);
    splitter.subtree_count = 0;
    atomic_init(&splitter.node_count, 1);

    struct subtree root = {{references->centres, 1, 0, references->count}};
    make_node(&splitter, &root, references->count >= MIN_CHUNK_SIZE);
    qsort(splitter.subtrees, splitter.subtree_count, sizeof(root), compare_subtrees);
    pool_run(pool, splitter.subtree_count, make_subtree, &splitter);
    return splitter.node_count;
}
