#include "check/state/hazards.h"

#include "check/state/blocks.h"
#include "check/wording.h"

#define STAGE(name) VK_PIPELINE_STAGE_2_##name##_BIT
#define ACCESS(name) VK_ACCESS_2_##name##_BIT
#define ALL_ENGINES ((1u << ENGINE_COUNT) - 1)
#define TRANSFER_STAGES (STAGE(ALL_TRANSFER) | STAGE(COPY) | STAGE(BLIT) | STAGE(RESOLVE) | STAGE(CLEAR))
#define BUILD_STAGES                                                                                         \
    (VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR | VK_PIPELINE_STAGE_2_MICROMAP_BUILD_BIT_EXT | \
     VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR)
#define BUILD_WRITES \
    (VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR | VK_ACCESS_2_MICROMAP_WRITE_BIT_EXT | ACCESS(TRANSFER_WRITE))
#define OTHER_STAGES                                                                                               \
    (TRANSFER_STAGES | STAGE(DRAW_INDIRECT) | STAGE(COMPUTE_SHADER) | STAGE(TOP_OF_PIPE) | STAGE(BOTTOM_OF_PIPE) | \
     STAGE(HOST) | BUILD_STAGES)
#define SHADER_READS                                                                                          \
    (ACCESS(UNIFORM_READ) | ACCESS(SHADER_READ) | ACCESS(SHADER_SAMPLED_READ) | ACCESS(SHADER_STORAGE_READ) | \
     VK_ACCESS_2_DESCRIPTOR_BUFFER_READ_BIT_EXT | VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR)
#define SHADER_WRITES (ACCESS(SHADER_WRITE) | ACCESS(SHADER_STORAGE_WRITE))
/* So that one access does not push all others out of the log. */
#define MAX_LOGGED_RUNS 16

static const struct {
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 reads, writes;
} engines[ENGINE_COUNT] = {
    [ENGINE_TRANSFER] = {TRANSFER_STAGES, ACCESS(TRANSFER_READ), ACCESS(TRANSFER_WRITE)},
    [ENGINE_INDIRECT] = {STAGE(DRAW_INDIRECT) | STAGE(ALL_GRAPHICS) | VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT,
                         ACCESS(INDIRECT_COMMAND_READ) | VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT},
    [ENGINE_COMPUTE] = {STAGE(COMPUTE_SHADER), SHADER_READS, SHADER_WRITES},
    [ENGINE_GRAPHICS] = {~OTHER_STAGES, UINT64_MAX,
                         SHADER_WRITES | ACCESS(COLOR_ATTACHMENT_WRITE) | ACCESS(DEPTH_STENCIL_ATTACHMENT_WRITE)},
    [ENGINE_BUILD] = {BUILD_STAGES, UINT64_MAX, BUILD_WRITES},
};

static uint32_t engines_in(VkPipelineStageFlags2 stages)
{
    uint32_t bits = 0;
    for (uint32_t engine = 0; engine < ENGINE_COUNT; engine++)
        bits |= stages & (engines[engine].stages | STAGE(ALL_COMMANDS)) ? 1u << engine : 0;
    return bits;
}

static uint32_t engines_up_to(VkPipelineStageFlags2 stages)
{
    uint32_t bits = stages & STAGE(BOTTOM_OF_PIPE) ? ALL_ENGINES : engines_in(stages);
    return bits & (1u << ENGINE_COMPUTE | 1u << ENGINE_GRAPHICS) ? bits | 1u << ENGINE_INDIRECT : bits;
}

static uint32_t engines_from(VkPipelineStageFlags2 stages)
{
    uint32_t bits = stages & STAGE(TOP_OF_PIPE) ? ALL_ENGINES : engines_in(stages);
    return stages & STAGE(DRAW_INDIRECT) ? bits | 1u << ENGINE_COMPUTE | 1u << ENGINE_GRAPHICS : bits;
}

static uint32_t engines_that_see(const struct barrier *barrier)
{
    uint32_t bits = 0;
    for (uint32_t engine = 0; engine < ENGINE_COUNT; engine++)
        bits |= barrier->dst_access & (engines[engine].reads | ACCESS(MEMORY_READ)) ? 1u << engine : 0;
    return bits & engines_from(barrier->dst_stages);
}

static struct interval reach_of(const struct region *region, struct interval bytes)
{
    return region->storage->is_linear ? bytes : region->storage->bound.bytes;
}

static bool is_in_memory_of(const struct logged_access *access, const struct storage *storage)
{
    return access->memory.object == storage->memory.object && access->memory.generation == storage->memory.generation;
}

void hazards_note_barrier(struct tracker *tracker, const struct barrier *barrier, const struct region *scope)
{
    struct hazard_log *log = &tracker->checker->hazards;
    uint32_t first_scope = engines_up_to(barrier->src_stages), second_scope = engines_from(barrier->dst_stages);
    uint32_t seeing = engines_that_see(barrier);
    for (struct logged_access *access = log->accesses; access < log->accesses + log->count; access++) {
        if (access->slot != tracker->slot || !(first_scope & (1u << access->engine | access->ordered)))
            continue;
        access->ordered |= second_scope | 1u << ENGINE_TRANSITION;
        struct interval bytes = scope ? interval_common(access->reach, reach_of(scope, scope->hull)) : access->reach;
        if (interval_is_empty(bytes) || (scope && !is_in_memory_of(access, scope->storage)))
            continue;
        if (barrier->src_access & (engines[access->engine].writes | ACCESS(MEMORY_WRITE)))
            access->available = interval_hull(access->available, bytes);
        access->visible |= interval_is_empty(access->available) ? 0 : seeing;
    }
}

static bool is_hazard(const struct tracker *tracker, const struct logged_access *before,
                      const struct logged_access *now)
{
    bool overlaps = before->storage == now->storage ? intervals_overlap(before->bytes, now->bytes)
                                                    : intervals_overlap(before->reach, now->reach);
    if (!overlaps || !is_in_memory_of(before, now->storage) || (!before->is_write && !now->is_write) ||
        (before->resource.object == now->resource.object && !(before->is_scratch && now->is_scratch)) ||
        before->tick == now->tick || clock_has_seen(&tracker->known, before->slot, before->tick))
        return false;
    /* Each queue has its own tile memory. */
    if (before->slot != now->slot)
        return !now->storage->shadow->memory->is_tile_memory;
    if (before->engine == ENGINE_TRANSITION && now->engine == ENGINE_TRANSITION)
        return false;
    if (before->is_write && !interval_contains(before->available, interval_common(before->reach, now->reach)))
        return true;
    return !((now->is_write ? before->ordered : before->visible) & 1u << now->engine);
}

static const char *deed(const struct logged_access *access)
{
    if (access->is_scratch)
        return "used as scratch memory";
    return access->engine == ENGINE_TRANSITION ? "transitioned" : access->is_write ? "written" : "read";
}

static void report_hazard(struct tracker *tracker, const struct logged_access *before, const struct logged_access *now)
{
    const struct object *other = before->resource.object, forgotten = {.type = other->type};
    bool is_remembered = other->generation == before->resource.generation;
    struct interval common = interval_common(before->reach, now->reach);
    char reason[256];
    snprintf(reason, sizeof(reason), "%s was %s%s", object_text(is_remembered ? other : &forgotten).text, deed(before),
             before->slot == now->slot ? "" : " on another queue");
    struct finding finding = {
        .severity = SEVERITY_ERROR,
        .at = now->at,
        .objects = {now->resource.object, is_remembered ? other : NULL},
        .cause = {"earlier", before->at, reason},
        .fix = before->slot == now->slot
                   ? "put a memory barrier between the two, with the stages and access types of both"
                   : "order the two submissions with a semaphore",
    };
    report_finding(tracker->checker->device, &finding, "alias-hazard",
                   "%s is %s with no memory dependency on %s (bytes %" PRIu64 " to %" PRIu64 " of the memory)",
                   object_text(now->resource.object).text, deed(now),
                   before->is_scratch ? "the last build with this scratch memory" : "the last use of its alias",
                   common.start, common.end - 1);
}

struct visit {
    struct tracker *tracker;
    struct logged_access access;
    bool is_available;
    uint32_t run_count;
};

static bool note_run(const struct region *region, struct interval run, void *context)
{
    struct visit *visit = context;
    struct tracker *tracker = visit->tracker;
    struct hazard_log *log = &tracker->checker->hazards;
    struct logged_access *now = &visit->access;
    now->memory = region->storage->memory;
    now->storage = region->storage;
    now->available = visit->is_available ? region->storage->bound.bytes : (struct interval){0};
    now->bytes = run;
    now->reach = reach_of(region, run);
    if (!region->is_scratch && !storage_is_aliased(region->storage, now->reach))
        return true;
    for (uint32_t age = 1; age <= log->count && tracker->hazard_tick != tracker->tick; age++) {
        const struct logged_access *before = &log->accesses[(log->next - age) % HAZARD_LOG_SIZE];
        if (is_hazard(tracker, before, now)) {
            report_hazard(tracker, before, now);
            tracker->hazard_tick = tracker->tick;
        }
    }
    if (visit->run_count++ < MAX_LOGGED_RUNS) {
        log->accesses[log->next++ % HAZARD_LOG_SIZE] = *now;
        log->count = MIN(log->count + 1, HAZARD_LOG_SIZE);
    }
    /* Only a twin tells the runs of an optimal image apart. */
    return region->storage->is_linear || region->storage->resource_count > 1;
}

void hazards_note_access(struct tracker *tracker, const struct region *region, bool is_write,
                         const struct barrier *barrier)
{
    if (tracker->family == NO_FAMILY ||
        (!region->is_scratch && !storage_is_aliased(region->storage, reach_of(region, region->hull))))
        return;
    struct visit visit = {
        tracker,
        {.resource = object_ref(region->resource),
         .slot = tracker->slot,
         .tick = tracker->tick,
         .at = tracker->at,
         .engine = tracker->engine,
         .is_write = is_write,
         .is_scratch = region->is_scratch,
         .ordered = barrier ? engines_from(barrier->dst_stages) : 0,
         .visible = barrier ? engines_that_see(barrier) : 0},
        barrier,
    };
    if (region->storage->aperture)
        blocks_visit(region, note_run, &visit);
    else
        region_visit(region, note_run, &visit);
}
