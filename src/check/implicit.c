#include "check/implicit.h"

#include <stdio.h>

#include "base/chain.h"
#include "check/wording.h"
#include "implicit_tables.h"

/* The way from a command's arguments to a value, innermost step first. It becomes text only for a finding. */
struct path {
    const struct path *outer;
    const struct implicit_rules *scope; /* that has the member */
    const struct implicit_member *member;
    uint64_t index;
};

struct path_text {
    char text[192];
};

/* "pInfo->pRegions[2].srcSubresource". For a structure, `with_access` adds what comes before a member's name. */
static struct path_text path_text(const struct path *path, bool with_access)
{
    if (!path)
        return (struct path_text){""};
    struct path_text out = path_text(path->outer, true);
    size_t length = strlen(out.text), rest = sizeof(out.text) - length;
    const struct implicit_member *member = path->member;
    if (!member)
        snprintf(out.text + length, rest, "pNext<%s>.", path->scope->name);
    else if (member->count_name)
        snprintf(out.text + length, rest, "%s[%" PRIu64 "]%s", member->name, path->index, with_access ? "." : "");
    else
        snprintf(out.text + length, rest, "%s%s", member->name, !with_access ? "" : member->is_pointer ? "->" : ".");
    return out;
}

static struct rule_id member_id(const struct path *path, const char *name, const char *suffix)
{
    struct rule_id id;
    snprintf(id.text, sizeof(id.text), "VUID-%s-%s-%s", path->scope->name, name, suffix);
    return id;
}

static struct rule_id parameter_id(const struct path *path)
{
    return path->member->explicit_id ? rule_id(path->scope->name, path->member->explicit_id)
                                     : member_id(path, path->member->name, "parameter");
}

#define VALUE_NAME path_text(path, false).text
#define INSIDE(path) path_text(path, true).text
#define PARAMETER_ID parameter_id(path).text
#define MEMBER_ID(suffix) member_id(path, path->member->name, suffix).text
#define TYPE_TEXT(type) enum_text(&VkStructureType_names, type).text

static uint64_t read_integer(const void *at, size_t size_B)
{
    uint32_t narrow;
    uint64_t wide;
    if (size_B == sizeof(narrow)) {
        memcpy(&narrow, at, sizeof(narrow));
        return narrow;
    }
    memcpy(&wide, at, sizeof(wide));
    return wide;
}

static void *read_pointer(const void *at)
{
    void *pointer;
    memcpy(&pointer, at, sizeof(pointer));
    return pointer;
}

static uint64_t value_count(const struct implicit_member *member, const uint8_t *structure)
{
    return member->count_name ? read_integer(structure + member->count_offset_B, member->count_size_B) : 1;
}

static bool check_enum(const struct call *call, const struct path *path, uint32_t value)
{
    const struct implicit_member *member = path->member;
    return RULE(value < member->dense_count || (!value && member->may_be_zero) ||
                    enum_is_offered(member->names, (int32_t)value),
                PARAMETER_ID, "%s is %s, which is no %s that the device offers", VALUE_NAME,
                enum_text(member->names, (int32_t)value).text, member->type_name);
}

static bool check_flags(const struct call *call, const struct path *path, uint64_t flags)
{
    const struct implicit_member *member = path->member;
    if (!member->names)
        return RULE(!flags, MEMBER_ID("zerobitmask"), "%s is %#" PRIx64 ", but is reserved and must be 0", VALUE_NAME,
                    flags);
    return RULE(flags || member->may_be_zero, MEMBER_ID("requiredbitmask"), "%s is 0, but needs at least one bit",
                VALUE_NAME) &&
           RULE(!(flags & ~member->offered_bits), PARAMETER_ID, "%s has %s, which the device does not offer",
                VALUE_NAME, flags_text(member->names, flags & ~member->offered_bits).text);
}

/* Later findings in the same structure are about the handle's object too. */
static bool check_handle(struct call *call, const struct path *path, const struct object *object)
{
    const struct implicit_member *member = path->member;
    if (!object)
        return RULE(member->may_be_zero, PARAMETER_ID, "%s is VK_NULL_HANDLE", VALUE_NAME);
    if (!RULE(object_has_type(object, member->object_type), PARAMETER_ID, "%s is %p, which is no %s", VALUE_NAME,
              (const void *)object, member->type_name))
        return false;
    call->objects[1] = call->objects[0];
    call->objects[0] = object;
    return RULE(!object->is_destroyed, PARAMETER_ID, "%s is %s", VALUE_NAME, destroyed_text(object).text);
}

static bool check_structure(const struct call *call, const struct path *path, const struct implicit_rules *rules,
                            const void *structure);

static bool check_value(struct call *call, const struct path *path, const void *value)
{
    const struct implicit_member *member = path->member;
    switch (member->kind) {
    case IMPLICIT_ENUM:
        return check_enum(call, path, read_integer(value, sizeof(uint32_t))) || member->is_harmless;
    case IMPLICIT_FLAGS:
        return check_flags(call, path, read_integer(value, member->size_B)) || member->is_harmless;
    case IMPLICIT_HANDLE:
        return check_handle(call, path, read_pointer(value));
    case IMPLICIT_STRUCTURE:
        return check_structure(call, path, member->structure, value);
    default:
        return true;
    }
}

static bool check_pointed_values(struct call *call, struct path *path, const uint8_t *structure)
{
    const struct implicit_member *member = path->member;
    uint64_t count = value_count(member, structure);
    const uint8_t *values = read_pointer(structure + member->offset_B);
    if (!count) {
        RULE(!member->needs_count, member_id(path, member->count_name, "arraylength").text, "%s%s is 0",
             INSIDE(path->outer), member->count_name);
        return true;
    }
    if (!values && member->count_name)
        return RULE(member->may_be_null, PARAMETER_ID, "%s%s is NULL, but %s is %" PRIu64, INSIDE(path->outer),
                    member->name, member->count_name, count);
    if (!values)
        return RULE(member->may_be_null, PARAMETER_ID, "%s is NULL", VALUE_NAME);

    bool is_safe = true;
    for (; member->kind > IMPLICIT_RESULT && path->index < count; path->index++)
        is_safe &= check_value(call, path, values + path->index * member->size_B);
    return is_safe;
}

/* Most values pass here, before anything is set up for a finding. */
static bool is_plainly_valid(const struct implicit_member *member, const uint8_t *value)
{
    if (member->is_pointer)
        return member->may_be_null && !read_pointer(value);
    if (member->kind == IMPLICIT_ENUM)
        return read_integer(value, sizeof(uint32_t)) < member->dense_count;
    if (member->kind != IMPLICIT_FLAGS)
        return false;
    uint64_t flags = read_integer(value, member->size_B);
    return flags ? !(flags & ~member->offered_bits) : member->may_be_zero;
}

static bool check_members_at(const struct call *outer_call, const struct path *outer,
                             const struct implicit_rules *rules, const uint8_t *structure)
{
    struct call call = *outer_call;
    bool is_safe = true;
    for (uint32_t i = 0; i < rules->member_count; i++) {
        const struct implicit_member *member = &rules->members[i];
        if (is_plainly_valid(member, structure + member->offset_B) || (member->is_used && !member->is_used(structure)))
            continue;
        struct path path = {outer, rules, member};
        is_safe &= member->is_pointer ? check_pointed_values(&call, &path, structure)
                                      : check_value(&call, &path, structure + member->offset_B);
    }
    return is_safe;
}

/* A structure that the chain of `head` comes back to, or NULL where the chain ends. */
static const VkBaseInStructure *chain_cycle(const VkBaseInStructure *head)
{
    for (const VkBaseInStructure *slow = head, *fast = head; fast && fast->pNext;) {
        slow = slow->pNext;
        fast = fast->pNext->pNext;
        if (slow == fast)
            return slow;
    }
    return NULL;
}

static const struct implicit_extender *find_extender(const struct implicit_rules *rules, VkStructureType type)
{
    for (uint32_t i = 0; i < rules->extender_count; i++)
        if (rules->extenders[i].type == type)
            return &rules->extenders[i];
    return NULL;
}

/* A newer registry may let a structure stand anywhere, and so may the loader with its own. */
static bool is_foreign(VkStructureType type)
{
    return type == VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO ||
           type == VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO || !enum_is_known(&VkStructureType_names, type);
}

static bool check_chain(const struct call *call, const struct path *path, const struct implicit_rules *rules,
                        const VkBaseInStructure *head)
{
    const VkBaseInStructure *cycle = chain_cycle(head);
    if (!RULE(!cycle, SCOPED_ID(rules->name, rules->extender_count ? "sType-unique" : "pNext-pNext"),
              "the chain of %spNext never ends: it comes back to its %s", INSIDE(path), TYPE_TEXT(cycle->sType)))
        return false;

    bool is_safe = true;
    uint64_t seen = 0, repeated = 0;
    for (const VkBaseInStructure *link = head->pNext; link; link = link->pNext) {
        const struct implicit_extender *extender = find_extender(rules, link->sType);
        if (!extender) {
            RULE(is_foreign(link->sType), SCOPED_ID(rules->name, "pNext-pNext"),
                 "the chain of %spNext has a %s, which cannot extend a %s", INSIDE(path), TYPE_TEXT(link->sType),
                 rules->name);
            continue;
        }
        uint64_t bit = UINT64_C(1) << (extender - rules->extenders);
        RULE(extender->may_repeat || !(seen & ~repeated & bit), SCOPED_ID(rules->name, "sType-unique"),
             "the chain of %spNext has more than one %s", INSIDE(path), TYPE_TEXT(link->sType));
        repeated |= seen & bit;
        seen |= bit;
        if (extender->rules)
            is_safe &=
                check_members_at(call, &(struct path){path, extender->rules}, extender->rules, (const void *)link);
    }
    return is_safe;
}

static bool check_structure(const struct call *call, const struct path *path, const struct implicit_rules *rules,
                            const void *structure)
{
    const VkBaseInStructure *head = structure;
    RULE(!rules->has_type || head->sType == rules->type, SCOPED_ID(rules->name, "sType-sType"),
         "%ssType is %s, but must be %s", INSIDE(path), TYPE_TEXT(head->sType), TYPE_TEXT(rules->type));
    bool is_safe = !rules->has_chain || !head->pNext || check_chain(call, path, rules, head);
    return check_members_at(call, path, rules, structure) && is_safe;
}

static void clear_outputs(const struct implicit_rules *rules, uint8_t *structure, bool is_output);

static void clear_value(const struct implicit_member *member, uint8_t *value)
{
    if (member->kind == IMPLICIT_STRUCTURE)
        clear_outputs(member->structure, value, member->is_output);
    else if (member->kind == IMPLICIT_RESULT)
        memcpy(value, &(VkResult){VK_ERROR_VALIDATION_FAILED}, sizeof(VkResult));
    else
        memset(value, 0, member->size_B);
}

/* Zeroes an output but for its type and chain, or else the outputs that an input points to. */
static void clear_outputs(const struct implicit_rules *rules, uint8_t *structure, bool is_output)
{
    const VkBaseOutStructure *head = (const void *)structure;
    if (rules->has_chain && !chain_cycle((const void *)structure)) {
        FOR_EACH_IN_CHAIN (link, head->pNext) {
            const struct implicit_extender *extender = find_extender(rules, link->sType);
            if (extender && extender->rules)
                clear_outputs(extender->rules, (uint8_t *)link, is_output);
        }
    }
    if (is_output) {
        size_t head_B = rules->has_type ? sizeof(*head) : 0;
        memset(structure + head_B, 0, rules->size_B - head_B);
        return;
    }
    for (uint32_t i = 0; i < rules->member_count; i++) {
        const struct implicit_member *member = &rules->members[i];
        if (!member->is_pointer || (!member->is_output && member->kind != IMPLICIT_STRUCTURE) ||
            (member->is_used && !member->is_used(structure)))
            continue;
        uint8_t *values = read_pointer(structure + member->offset_B);
        for (uint64_t k = 0; values && k < value_count(member, structure); k++)
            clear_value(member, values + k * member->size_B);
    }
}

bool check_members(const struct call *call, const struct implicit_rules *rules, const void *structure)
{
    return check_members_at(call, NULL, rules, structure);
}

bool check_arguments(struct device *device, const struct debug_label *label, const struct implicit_rules *command,
                     const void *arguments)
{
    if (check_members(&(struct call){.device = device, .command = command->name, .label = label}, command, arguments))
        return true;
    clear_outputs(command, (uint8_t *)arguments, false);
    return false;
}
