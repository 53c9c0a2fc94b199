/* Which buffer an address of a shader belongs to, and the findings of accesses that leave theirs. */
#include "base/checked.h"
#include "check/touch.h"
#include "check/wording.h"

static void report_bounds(struct shader_run *run, const struct object *buffer, const char *fix, const char *message)
{
    struct storage *storages[MAX_PLANES];
    struct finding finding = {.severity = SEVERITY_ERROR, .at = run->tracker->at, .objects = {buffer}, .fix = fix};
    if (buffer && storages_of(buffer, storages))
        finding.cause = (struct cause){"bound", storages[0]->bound_at};
    if (!run->has_left_bounds)
        report_finding(run->tracker->checker->device, &finding, "out-of-bounds", "%s", message);
    run->has_left_bounds = true;
}

void shader_run_leave_bounds(struct shader_run *run, const struct object *buffer, uint32_t mode, int64_t offset_B,
                             uint64_t size_B)
{
    static const char *const fixes[2][2] = {
        {"check the index, widen the descriptor's range, or enable robust buffer access",
         "write the descriptor, or enable the nullDescriptor feature"},
        {"check the counts, the indices and the stride, or enable robust buffer access",
         "bind a vertex buffer for each binding of the pipeline"},
    };
    bool is_fetch = mode & TOUCH_FETCHES;
    char message[640];
    if (run->has_left_bounds)
        return;
    shader_run_lock(run);
    if (buffer)
        snprintf(message, sizeof(message), "%s %s at offset %" PRId64 " of a %s that has %" PRIu64 " bytes",
                 shader_run_action(run, mode).text, object_text(buffer).text, offset_B,
                 is_fetch ? "binding" : "descriptor", size_B);
    else
        snprintf(message, sizeof(message), "%s %s that holds no buffer", shader_run_action(run, mode).text,
                 is_fetch ? "a binding" : "through a descriptor");
    report_bounds(run, buffer, fixes[is_fetch][!buffer], message);
    shader_run_unlock(run);
}

struct address_search {
    uint64_t base;
    struct interval addresses;
    /* Buffers with the base, with the access, with both, and with the access but no memory. */
    struct storage *of_base, *of_access, *of_both, *unbacked;
    struct storage *before_base; /* one that ends there */
};

static bool note_buffer(struct interval_node *node, void *context)
{
    struct address_search *search = context;
    struct storage *storage = CONTAINER_OF(node, struct storage, addressable);
    bool has_access = interval_contains(node->bytes, search->addresses);
    if (!object_is_alive(storage->memory)) {
        search->unbacked = has_access ? storage : search->unbacked;
        return false;
    }
    if (search->base == node->bytes.end)
        search->before_base = storage;
    if (has_access)
        search->of_access = storage;
    if (search->base >= node->bytes.start && search->base < node->bytes.end)
        search->of_base = storage;
    /* A pointer may lie just past its buffer. Of aliases, the smallest is most likely the one that was meant. */
    if (has_access && search->base >= node->bytes.start && search->base <= node->bytes.end &&
        (!search->of_both || interval_size_B(node->bytes) < interval_size_B(search->of_both->addressable.bytes)))
        search->of_both = storage;
    return false;
}

static void report_stray_address(struct shader_run *run, const struct address_search *search, uint32_t mode)
{
    const struct object *buffer = search->of_base ? search->of_base->resource : NULL;
    const struct object *gone = search->unbacked ? search->unbacked->resource : NULL;
    if (!buffer && !gone && !run->has_left_bounds)
        gone = lifetime_find_dead_buffer(run->tracker->checker, search->addresses.start);
    if (!buffer && gone) {
        touch_find(run, use_of(gone, ANY_LAYOUT), mode);
        run->has_left_bounds = true;
        return;
    }
    const struct storage *near = search->of_base ? search->of_base : search->before_base;
    char message[640];
    buffer = near ? near->resource : NULL;
    if (near)
        snprintf(message, sizeof(message),
                 "%s %s through its address at offset %" PRId64 ", but it has %" PRIu64 " bytes",
                 shader_run_action(run, mode).text, object_text(buffer).text,
                 (int64_t)(search->addresses.start - near->addressable.bytes.start),
                 interval_size_B(near->addressable.bytes));
    else
        snprintf(message, sizeof(message), "%s %" PRIu64 " bytes at the address %#" PRIx64 ", which no buffer holds",
                 shader_run_action(run, mode).text, interval_size_B(search->addresses), search->addresses.start);
    report_bounds(run, buffer, "check the index or the address; robust buffer access does not cover addresses",
                  message);
}

struct touch *touch_address(struct shader_run *run, uint64_t base, struct interval addresses, uint32_t mode,
                            struct interval *buffer)
{
    const struct interval_tree *tree = &run->tracker->checker->addressable;
    struct address_search search = {base, addresses};
    shader_run_lock(run);
    if (!interval_is_empty(addresses))
        interval_tree_find(tree, addresses, note_buffer, &search);
    if (!search.of_both)
        interval_tree_find(tree, (struct interval){base - MIN(base, 1), size_add(base, 1)}, note_buffer, &search);
    if (interval_is_empty(addresses))
        search.of_both = search.of_access = NULL;
    if (!search.of_both && (search.of_base || !search.of_access))
        report_stray_address(run, &search, mode);
    struct storage *storage = search.of_both ? search.of_both : search.of_access;
    struct touch *touch = storage ? touch_find(run, use_of(storage->resource, ANY_LAYOUT), mode) : NULL;
    if (touch)
        *buffer = storage->addressable.bytes;
    shader_run_unlock(run);
    return touch;
}
