/* A finding, and its forms as text and as JSON. The driver and the command share these. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "base/util.h"

enum severity {
    SEVERITY_WARNING,
    SEVERITY_ERROR,
    SEVERITY_COUNT
};

extern const char *const severity_names[SEVERITY_COUNT];

/* Where the program made a call. What is unknown is empty or 0. */
struct call_site {
    char function[256];
    char file[1024];
    uint32_t line;
    char module[256]; /* the executable or library, without its folder */
    uint64_t offset;  /* in the module */
};

/* Every string is sanitised. */
struct finding {
    char id[128];
    enum severity severity;
    char message[1536];
    char command[64];
    struct call_site site;
};

/* Whether to colour what goes to `stream`. */
bool wants_color(FILE *stream);
void finding_print(FILE *stream, const struct finding *finding);

/* An element of a report's "findings", without its "count". NULL where memory ran out. */
json_t *finding_to_json(const struct finding *finding);
bool finding_from_json(struct finding *finding, json_t *json);
