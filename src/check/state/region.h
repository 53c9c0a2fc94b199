/* The bytes that one access reaches, as runs. */
#pragma once

#include "check/state/storage.h"

/* A box of a surface, or else one run of bytes. */
struct region {
    const struct object *resource;
    struct storage *storage; /* NULL for the program's own memory */
    const struct surface *surface;
    struct box box;
    struct interval hull;
    struct surface shifted; /* room for `surface`, where an aperture shows the engines another address */
    bool is_scratch;        /* of a build: it is a hazard to other scratch memory even within one buffer */
};

struct region region_of_bytes(const struct object *resource, struct storage *storage, struct interval bytes);
struct region region_of_box(const struct object *resource, struct storage *storage, const struct surface *surface,
                            struct box box);
struct region region_of_part(const struct object *image, struct part part);

typedef bool run_visitor(const struct region *region, struct interval run, void *context);

/* Visits the longest runs in rising order, while the visitor returns true. Returns whether it always did. */
bool region_visit(const struct region *region, run_visitor *visit, void *context);

/* Sets the region's bytes in a map. */
void region_paint(const struct region *region, struct byte_map *map, const void *value);
