/* The builds of one command run in no order, so what one writes no other may reach. */
#include <stdlib.h>

#include "accel/inputs.h"
#include "accel/primitives.h"

enum purpose {
    DESTINATION,
    SCRATCH,
    SOURCE,
    PURPOSE_COUNT
};

struct span {
    struct interval addresses;
    enum purpose purpose;
    uint32_t build;
    const struct object *structure;
};

static int compare_spans(const void *left, const void *right)
{
    uint64_t a = ((const struct span *)left)->addresses.start, b = ((const struct span *)right)->addresses.start;
    return (a > b) - (a < b);
}

static struct span span_of(struct object_ref ref, uint64_t size_B, enum purpose purpose, uint32_t build)
{
    const struct structure *structure = structure_from_handle(ref.object);
    return (struct span){addresses_from(structure_address(structure), MIN(size_B, structure->size_B)), purpose, build,
                         ref.object};
}

static size_t list_spans(const struct accel_build *builds, uint32_t count, struct span *spans)
{
    struct span *next = spans;
    for (uint32_t i = 0; i < count; i++) {
        const struct accel_build *build = &builds[i];
        if (build->is_refused)
            continue;
        uint64_t size_B = build->is_update ? build->header.size_B : accel_build_sizes(build).structure_B;
        *next++ = span_of(build->dst, size_B, DESTINATION, i);
        *next++ = (struct span){addresses_from(build->scratch, accel_scratch_B(build)), SCRATCH, i};
        if (build->is_update && build->src.object != build->dst.object)
            *next++ = span_of(build->src, size_B, SOURCE, i);
    }
    qsort(spans, next - spans, sizeof(*spans), compare_spans);
    return next - spans;
}

/* `a` has the earlier purpose. */
static const char *overlap_id(const struct call *call, const struct span *a, const struct span *b)
{
    static const char *const of_structures[2][PURPOSE_COUNT] = {
        {"dstAccelerationStructure-03702", "dstAccelerationStructure-03703", "dstAccelerationStructure-03701"},
        {NULL, "scratchData-03704", "scratchData-03705"}};
    static const char *const of_micromaps[2][3] = {{"dstMicromap-11649", "dstMicromap-11650", "scratchData-11651"},
                                                   {"dstMicromap-11667", "dstMicromap-11668", "scratchData-11669"}};
    if (strstr(call->command, "Micromap"))
        return of_micromaps[call_is_on_host(call)][a->purpose + b->purpose];
    if (a->structure && a->structure == b->structure)
        return b->purpose == SOURCE ? "pInfos-03403" : "dstAccelerationStructure-03698";
    if (a->purpose == DESTINATION && b->purpose == SOURCE && a->build == b->build)
        return "pInfos-03668";
    return of_structures[a->purpose][b->purpose];
}

static bool check_apart(const struct call *call, const struct span *a, const struct span *b)
{
    static const char *const names[] = {"destination", "scratch memory", "source"};
    if (a->purpose > b->purpose)
        return check_apart(call, b, a);
    struct interval common = interval_common(a->addresses, b->addresses);
    return RULE(a->purpose == SOURCE || interval_is_empty(common), COMMAND_ID(overlap_id(call, a, b)),
                "the %s of build %u and the %s of build %u share %" PRIu64 " bytes", names[a->purpose], a->build,
                names[b->purpose], b->build, interval_size_B(common));
}

static bool check_spans(const struct call *call, const struct span *spans, size_t count)
{
    const struct span *farthest[PURPOSE_COUNT] = {0};
    for (const struct span *span = spans; span < spans + count; span++) {
        for (int purpose = 0; purpose < PURPOSE_COUNT; purpose++)
            if (farthest[purpose] && !check_apart(call, farthest[purpose], span))
                return false;
        if (!farthest[span->purpose] || span->addresses.end > farthest[span->purpose]->addresses.end)
            farthest[span->purpose] = span;
    }
    return true;
}

static bool check_instances_apart(const struct call *call, const struct accel_build *build, const struct span *spans,
                                  size_t count)
{
    for (uint32_t i = 0; i < build->geometries->range.primitiveCount; i++) {
        VkAccelerationStructureInstanceKHR instance;
        if (!read_instance(build->geometries, i, &instance))
            continue;
        struct span key = {.addresses.start = instance_target(build, &instance)};
        const struct span *span = bsearch(&key, spans, count, sizeof(*spans), compare_spans);
        if (span && !RULE(span->purpose != DESTINATION, COMMAND_ID("None-03407"),
                          "instance %u refers to %s, which this command builds", i, object_text(span->structure).text))
            return false;
    }
    return true;
}

bool check_overlaps(const struct accel_run *run, const struct accel_build *builds, uint32_t count)
{
    struct span *spans = calloc(count, PURPOSE_COUNT * sizeof(*spans));
    if (!spans)
        return true;
    size_t span_count = list_spans(builds, count, spans);
    bool is_safe = check_spans(&run->call, spans, span_count);
    for (uint32_t i = 0; is_safe && i < count; i++)
        if (builds[i].kind == ACCEL_INSTANCES && !builds[i].is_refused)
            is_safe = check_instances_apart(&run->call, &builds[i], spans, span_count);
    free(spans);
    return is_safe;
}
