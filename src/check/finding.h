/* A finding, and its forms as JSON and as text. The driver and the command share these. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "base/object.h"
#include "check/origin.h"

/* The greatest that every reader of JSON keeps exactly. */
#define MAX_JSON_NUMBER ((UINT64_C(1) << 53) - 1)

enum severity {
    SEVERITY_WARNING,
    SEVERITY_ERROR,
    SEVERITY_COUNT
};

extern const char *const severity_names[SEVERITY_COUNT];

/* The earlier event that led to a finding. */
struct cause {
    const char *kind; /* goes before "at": "lost", "freed"; NULL where there is no such event */
    struct origin at;
    const char *reason; /* may be NULL */
};

struct finding {
    char id[128];
    enum severity severity;
    char message[1536];
    struct origin at;
    const struct object *objects[2]; /* either may be NULL */
    struct cause cause;
    const char *fix;                       /* NULL for a rule */
    const struct picture_subject *picture; /* may be NULL */
};

/* An element of a report's "findings", without its "count". NULL where memory ran out. */
json_t *finding_to_json(const struct finding *finding);

/* Sets the "command", "location", "stack" and "labels" of an object. */
void origin_to_json(json_t *json, const struct origin *origin);

struct name_stem {
    char text[64];
};

/* Findings fold by id and place. Many bugs may meet in one vkCmdDispatch, so those with a `fix` fold by the place of
 * their cause too, and by this: the name of their first object without its digits, which may count frames. */
struct name_stem name_stem(const char *name);

/* Whether to colour what goes to `stream`. */
bool wants_color(FILE *stream);
void finding_print(FILE *stream, const json_t *finding);
/* As people know it; empty where it is not known. */
const char *location_function(const json_t *location);
/* "function (file:line)", as far as these are known. */
void location_print(FILE *stream, const char *before_function, const json_t *location);
/* `call` is an origin with a "size". */
void failed_allocation_print(FILE *stream, uint64_t number, const json_t *call);

/* A member of an object, or "". */
const char *json_text(const json_t *object, const char *key);
/* A member of an object, or 0. */
uint64_t json_number(const json_t *object, const char *key);
/* Sets one, to at most MAX_JSON_NUMBER. */
void json_set_number(json_t *object, const char *key, uint64_t value);
/* A string of any bytes, as text_sanitize() leaves them. NULL where it would be empty. */
json_t *json_clean_string(const char *text);
