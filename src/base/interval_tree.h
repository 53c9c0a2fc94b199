/* A set of intervals that may overlap, whose nodes live in the members. It is a treap. Not thread-safe. */
#pragma once

#include "base/interval.h"

struct interval_node {
    struct interval bytes; /* must not change while it is in a tree */
    uint64_t last_end;     /* of all the nodes from here down */
    struct interval_node *children[2];
};

/* All zero is empty. */
struct interval_tree {
    struct interval_node *root;
};

void interval_tree_add(struct interval_tree *tree, struct interval_node *node);
void interval_tree_remove(struct interval_tree *tree, struct interval_node *node);

typedef bool interval_test(struct interval_node *node, void *context);

/* A node that overlaps `bytes` and passes the test, or NULL. Without a test any passes. */
struct interval_node *interval_tree_find(const struct interval_tree *tree, struct interval bytes, interval_test *test,
                                         void *context);
