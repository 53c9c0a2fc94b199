#include "cli/report/schema.h"

#include <string.h>

#include "base/text.h"
#include "cli/report/report.h"

enum type {
    TEXT,
    NUMBER,
    TRUTH,
    SEVERITY,
    BASE64,
    OBJECT,
    COUNTS,
    LIST_OF = 1 << 3,
    REQUIRED = 1 << 4,
};

static const char *const type_names[LIST_OF] = {
    [TEXT] = "a string",
    [NUMBER] = "a whole number from 0 to 2^53 - 1",
    [TRUTH] = "true or false",
    [SEVERITY] = "\"warning\" or \"error\"",
    [BASE64] = "a string of base64",
    [OBJECT] = "an object",
    [COUNTS] = "an object with a count for each printable name",
};

struct member {
    const char *key;
    uint32_t type;
    const struct member *members; /* of an object */
};

/* clang-format off */
static const struct member source[] = {{"first_line", NUMBER | REQUIRED}, {"lines", LIST_OF | TEXT | REQUIRED}, {0}};

static const struct member location[] = {
    {"function", TEXT}, {"file", TEXT}, {"directory", TEXT}, {"line", NUMBER}, {"module", TEXT}, {"offset", NUMBER},
    {"demangled", TEXT}, {"path", TEXT}, {"source", OBJECT, source}, {0}};

#define ORIGIN \
    {"command", TEXT}, {"location", OBJECT, location}, {"stack", LIST_OF | OBJECT, location}, {"labels", LIST_OF | TEXT}

static const struct member cause[] = {{"kind", TEXT}, {"reason", TEXT}, ORIGIN, {0}};

static const struct member picture[] = {
    {"png", BASE64 | REQUIRED}, {"format", TEXT | REQUIRED}, {"width", NUMBER | REQUIRED},
    {"height", NUMBER | REQUIRED}, {"level", NUMBER | REQUIRED}, {"slice", NUMBER | REQUIRED}, {"x", NUMBER | REQUIRED},
    {"y", NUMBER | REQUIRED}, {"step", NUMBER | REQUIRED}, {0}};

static const struct member finding[] = {
    {"id", TEXT | REQUIRED}, {"severity", SEVERITY | REQUIRED}, {"message", TEXT | REQUIRED},
    {"count", NUMBER | REQUIRED}, ORIGIN, {"objects", LIST_OF | TEXT}, {"cause", OBJECT, cause}, {"fix", TEXT},
    {"devices", COUNTS}, {"picture", OBJECT, picture}, {0}};

static const struct member failed_call[] = {{"size", NUMBER}, ORIGIN, {0}};

static const struct member fail_allocation[] = {
    {"number", NUMBER | REQUIRED}, {"allocations", NUMBER | REQUIRED}, {"call", OBJECT, failed_call}, {0}};

static const struct member run[] = {
    {"device", TEXT | REQUIRED}, {"checks", TEXT | REQUIRED}, {"program", TEXT}, {"program_status", NUMBER | REQUIRED},
    {"signal", NUMBER}, {"processes", NUMBER | REQUIRED}, {"created_device", TRUTH | REQUIRED},
    {"suppressed", NUMBER | REQUIRED}, {"fail_allocation", OBJECT, fail_allocation}, {0}};

static const struct member resource[] = {
    {"name", TEXT}, {"kind", TEXT | REQUIRED}, {"shape", TEXT}, {"offset", NUMBER | REQUIRED},
    {"size", NUMBER | REQUIRED}, {"data", NUMBER | REQUIRED}, {"alignment", NUMBER | REQUIRED}, {0}};

#define USAGE                                                                                                          \
    {"size", NUMBER | REQUIRED}, {"data", NUMBER | REQUIRED}, {"aliased", NUMBER | REQUIRED},                          \
    {"padding", NUMBER | REQUIRED}, {"sparse", NUMBER | REQUIRED}, {"unused", NUMBER | REQUIRED}
#define COUNTED {"allocation_count", NUMBER | REQUIRED}, {"resource_count", NUMBER | REQUIRED}

static const struct member allocation[] = {
    {"name", TEXT}, {"heap", NUMBER | REQUIRED}, {"type", NUMBER | REQUIRED}, {"flags", TEXT | REQUIRED},
    {"traits", LIST_OF | TEXT | REQUIRED}, USAGE, {"resources", LIST_OF | OBJECT | REQUIRED, resource}, {0}};

static const struct member heap[] = {{"capacity", NUMBER | REQUIRED}, {"flags", TEXT | REQUIRED}, USAGE, COUNTED, {0}};

static const struct member map[] = {
    {"device", TEXT | REQUIRED}, {"program", TEXT | REQUIRED}, {"pid", NUMBER | REQUIRED}, {"incomplete", TRUTH}, USAGE,
    COUNTED, {"heaps", LIST_OF | OBJECT | REQUIRED, heap}, {"allocations", LIST_OF | OBJECT, allocation}, {0}};

static const struct member whole[] = {
    {"device", TEXT}, {"checks", TEXT}, {"program_status", NUMBER}, {"processes", NUMBER}, {"suppressed", NUMBER},
    {"findings", LIST_OF | OBJECT | REQUIRED, finding}, {"runs", LIST_OF | OBJECT, run},
    {"memory", LIST_OF | OBJECT, map}, {0}};
/* clang-format on */

/* The path grows from the inside, as the calls return. */
struct fault {
    const char *wanted; /* NULL where the member is missing */
    char path[256];
};

static bool blame(struct fault *fault, const char *step)
{
    char inner[sizeof(fault->path)];
    memcpy(inner, fault->path, sizeof(inner));
    snprintf(fault->path, sizeof(fault->path), "%.32s%.220s", step, inner);
    return false;
}

static bool is_number(const json_t *value)
{
    return json_is_integer(value) && (uint64_t)json_integer_value(value) <= MAX_JSON_NUMBER;
}

static bool clean_text(json_t *value)
{
    json_t *clean = json_clean_string(json_string_value(value));
    json_string_set(value, clean ? json_string_value(clean) : "");
    json_decref(clean);
    return json_is_string(value);
}

static bool are_counts(json_t *object)
{
    const char *key;
    json_t *count;
    json_object_foreach (object, key, count) {
        json_t *clean = json_clean_string(key);
        bool is_clean = !*key || (clean && strcmp(json_string_value(clean), key) == 0);
        json_decref(clean);
        if (!is_clean || !is_number(count))
            return false;
    }
    return json_is_object(object);
}

static bool has_type(json_t *value, enum type type)
{
    const char *text = json_string_value(value);
    switch (type) {
    case TEXT:
        return clean_text(value);
    case NUMBER:
        return is_number(value);
    case TRUTH:
        return json_is_boolean(value);
    case SEVERITY:
        return text && find_word(text, severity_names, SEVERITY_COUNT) >= 0;
    case BASE64:
        return text && !text[strspn(text, BASE64_DIGITS "=")];
    case COUNTS:
        return are_counts(value);
    default:
        return json_is_object(value);
    }
}

static bool conform_object(json_t *object, const struct member *members, struct fault *fault);

static bool conform_value(json_t *value, const struct member *member, struct fault *fault)
{
    enum type type = member->type % LIST_OF;
    fault->wanted = type_names[type];
    return has_type(value, type) && (type != OBJECT || conform_object(value, member->members, fault));
}

static bool conform_member(json_t *value, const struct member *member, struct fault *fault)
{
    fault->wanted = value ? "an array" : NULL;
    if (!value)
        return !(member->type & REQUIRED);
    if (!(member->type & LIST_OF))
        return conform_value(value, member, fault);
    for (size_t i = 0; i < json_array_size(value); i++) {
        if (!conform_value(json_array_get(value, i), member, fault)) {
            char step[32];
            snprintf(step, sizeof(step), "[%zu]", i);
            return blame(fault, step);
        }
    }
    return json_is_array(value);
}

static bool is_member(const char *key, const struct member *members)
{
    while (members->key && strcmp(members->key, key) != 0)
        members++;
    return members->key;
}

static bool conform_object(json_t *object, const struct member *members, struct fault *fault)
{
    const char *key;
    json_t *value;
    void *next;
    json_object_foreach_safe (object, next, key, value)
        if (!is_member(key, members))
            json_object_del(object, key);
    for (const struct member *member = members; member->key; member++) {
        if (!conform_member(json_object_get(object, member->key), member, fault)) {
            blame(fault, member->key);
            return blame(fault, ".");
        }
    }
    return true;
}

bool schema_conform(json_t *document, const char *name)
{
    struct fault fault = {0};
    if (conform_object(document, whole, &fault))
        return true;
    log_line("'%s' is not a valid report: %s %s%s", name, fault.path, fault.wanted ? "must be " : "is missing",
             fault.wanted ? fault.wanted : "");
    return false;
}
