/* Implicit valid usage: structure types, chains, enumerants, flags, lengths, pointers and handles. gen/implicit.py
 * describes each command and structure in these types. The explicit rules run afterwards, and rely on the outcome. */
#pragma once

#include "base/enum_names.h"
#include "check/report.h"

enum implicit_kind {
    IMPLICIT_DATA, /* only the pointer to it has a rule */
    IMPLICIT_RESULT,
    IMPLICIT_ENUM,
    IMPLICIT_FLAGS,
    IMPLICIT_HANDLE,
    IMPLICIT_STRUCTURE,
};

/* A member of a structure, or a parameter of a command: one value, a pointer to one, or a pointer to an array. */
struct implicit_member {
    const char *name, *type_name;
    const char *explicit_id;                /* the end of the id, where that is not "name-parameter" */
    bool (*is_used)(const void *structure); /* NULL where it is never ignored */
    enum implicit_kind kind;
    uint16_t offset_B, size_B; /* the size of one value; 0 for raw bytes */
    bool is_pointer, is_output;
    bool may_be_null, may_be_zero; /* the pointer, and a value */
    bool is_harmless;              /* the call can be carried out with a wrong value */

    bool needs_count; /* the length must not be 0 */
    uint16_t count_offset_B, count_size_B;
    const char *count_name; /* NULL but for an array */

    const struct enum_table *names; /* NULL for flags without any bit */
    union {
        uint32_t dense_count; /* every enumerant below this is offered */
        uint64_t offered_bits;
        VkObjectType object_type;
        const struct implicit_rules *structure;
    };
};

struct implicit_extender {
    VkStructureType type;
    bool may_repeat;
    const struct implicit_rules *rules; /* NULL where Tuff does not offer the structure */
};

/* A structure, or a command whose arguments are gathered in one. */
struct implicit_rules {
    const char *name;
    uint16_t size_B;
    bool has_type, has_chain;
    VkStructureType type;
    uint16_t member_count, extender_count;
    const struct implicit_member *members;
    const struct implicit_extender *extenders;
};

/* Whether a command can be carried out safely. Where it cannot, this zeroes the command's outputs. */
bool check_arguments(struct device *device, const struct debug_label *label, const struct implicit_rules *command,
                     const void *arguments);

/* The same for the members of a structure that came through no entry point. */
bool check_members(const struct call *call, const struct implicit_rules *rules, const void *structure);
