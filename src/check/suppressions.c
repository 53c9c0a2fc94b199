#include "check/suppressions.h"

#include <fnmatch.h>
#include <stdlib.h>

#include "check/call_site.h"

static json_t *suppressions;

static void read_suppressions(void)
{
    const char *text = getenv(SUPPRESSIONS_VARIABLE);
    suppressions = text ? json_loads(text, 0, NULL) : NULL;
}

LAST_DESTRUCTOR static void forget_suppressions(void)
{
    json_decref(suppressions);
    suppressions = NULL;
}

static bool has_object(const struct finding *finding, const char *pattern)
{
    for (size_t i = 0; i < ARRAY_LEN(finding->objects); i++) {
        const struct object *object = finding->objects[i];
        if (object && object->name && fnmatch(pattern, object->name, 0) == 0)
            return true;
    }
    return false;
}

bool is_suppressed(const struct finding *finding)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_suppressions);
    for (size_t i = 0; i < json_array_size(suppressions); i++) {
        const json_t *entry = json_array_get(suppressions, i);
        const char *ids = json_string_value(json_object_get(entry, "id"));
        const char *objects = json_string_value(json_object_get(entry, "object"));
        const char *functions = json_string_value(json_object_get(entry, "function"));
        if ((!ids || fnmatch(ids, finding->id, 0) == 0) && (!objects || has_object(finding, objects)) &&
            (!functions || call_stack_has_function(finding->at.stack, functions)))
            return true;
    }
    return false;
}
