/* The program's source files: where they lie in its repository, and the lines around its calls. */
#pragma once

#include <jansson.h>
#include <limits.h>
#include <stdbool.h>

struct source_path {
    char text[PATH_MAX];
};

struct sources {
    struct source_path root; /* the checkout that holds the current folder, else that folder */
    bool is_in_checkout;
    json_t *known; /* what the frames of each file and line get */
};

void sources_init(struct sources *sources);
void sources_finish(struct sources *sources);

/* Gives the frames of an origin their "path" and "source". It reads the files that they name, so it is only for the
 * findings of a program that runs here, and never for those of a report. */
void sources_annotate(struct sources *sources, json_t *origin);

/* A frame's file within the repository, or "". It goes by the names alone. */
struct source_path sources_repository_path(const struct sources *sources, const json_t *frame);
