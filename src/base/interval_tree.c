#include "base/interval_tree.h"

static uint64_t priority(const struct interval_node *node)
{
    uint64_t bits = (uintptr_t)node * UINT64_C(0x9e3779b97f4a7c15);
    return (bits ^ bits >> 32) * UINT64_C(0xd6e8feb86659fd93);
}

/* The child of `parent` under which `node` belongs. */
static int side_of(const struct interval_node *node, const struct interval_node *parent)
{
    return node->bytes.start != parent->bytes.start ? node->bytes.start > parent->bytes.start
                                                    : (uintptr_t)node > (uintptr_t)parent;
}

static struct interval_node *refreshed(struct interval_node *node)
{
    node->last_end = node->bytes.end;
    for (int side = 0; side < 2; side++)
        if (node->children[side])
            node->last_end = MAX(node->last_end, node->children[side]->last_end);
    return node;
}

static struct interval_node *with_node(struct interval_node *root, struct interval_node *node)
{
    if (!root)
        return refreshed(node);
    int side = side_of(node, root);
    struct interval_node *child = root->children[side] = with_node(root->children[side], node);
    root->last_end = MAX(root->last_end, node->bytes.end);
    if (child != node || priority(child) < priority(root))
        return root;
    root->children[side] = child->children[!side];
    child->children[!side] = refreshed(root);
    return refreshed(child);
}

static struct interval_node *joined(struct interval_node *low, struct interval_node *high)
{
    if (!low || !high)
        return low ? low : high;
    if (priority(low) > priority(high)) {
        low->children[1] = joined(low->children[1], high);
        return refreshed(low);
    }
    high->children[0] = joined(low, high->children[0]);
    return refreshed(high);
}

static struct interval_node *without_node(struct interval_node *root, const struct interval_node *node)
{
    if (root == node)
        return joined(root->children[0], root->children[1]);
    int side = side_of(node, root);
    root->children[side] = without_node(root->children[side], node);
    return root->last_end == node->bytes.end ? refreshed(root) : root;
}

void interval_tree_add(struct interval_tree *tree, struct interval_node *node)
{
    node->children[0] = node->children[1] = NULL;
    tree->root = with_node(tree->root, node);
}

void interval_tree_remove(struct interval_tree *tree, struct interval_node *node)
{
    tree->root = without_node(tree->root, node);
}

struct interval_node *interval_tree_find(const struct interval_tree *tree, struct interval bytes, interval_test *test,
                                         void *context)
{
    for (struct interval_node *node = tree->root; node && node->last_end > bytes.start; node = node->children[1]) {
        if (intervals_overlap(node->bytes, bytes) && (!test || test(node, context)))
            return node;
        struct interval_node *found =
            interval_tree_find(&(struct interval_tree){node->children[0]}, bytes, test, context);
        if (found || node->bytes.start >= bytes.end)
            return found;
    }
    return NULL;
}
