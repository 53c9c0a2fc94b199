/* Structures and micromaps, by their handles and by their addresses. */
#include <search.h>
#include <stdlib.h>

#include "accel/ray_query.h"
#include "accel/reach.h"
#include "accel/serial.h"
#include "check/stored_access.h"
#include "device/messages.h"

enum condition {
    IS_SOUND,
    IS_GONE, /* which has been reported */
    IS_UNBUILT,
    IS_OVERWRITTEN,
};

/* What a run has found at an address. */
struct known_address {
    uint64_t address;
    struct accel_header header;
    struct object_ref ref; /* of no object where nothing is there */
    enum condition condition;
    bool has_been_reported;
    atomic_bool has_fetched_positions;
};

static void raise_at_tracker(const struct call *call, const struct finding *finding)
{
    struct tracker *tracker = call->listener_context;
    struct finding placed = *finding;
    if (!tracker) {
        explain_failure(call->device->instance, VK_ERROR_VALIDATION_FAILED, "%s: %s", call->command, finding->message);
        return;
    }
    placed.at = tracker->at;
    report_finding(call->device, &placed, finding->id, "%s", finding->message);
}

struct call running_call(struct device *device, struct tracker *tracker, const char *command)
{
    return (struct call){device, command, .listener = raise_at_tracker, .listener_context = tracker};
}

static struct call call_of(const struct shader_run *run, const void *object)
{
    struct call call = running_call(run->tracker->checker->device, run->tracker, run->tracker->at.command);
    return call_about(&call, object, NULL);
}

/* NULL where it, its buffer or the memory is gone. Unless `is_sure`, another may be the one that the program meant. */
static struct touch *touch_structure(struct shader_run *run, struct object_ref ref, uint32_t mode, bool is_sure)
{
    struct checker *checker = run->tracker->checker;
    pthread_mutex_lock(&checker->mutex);
    bool is_alive = !is_sure || lifetime_reach(run->tracker, ref);
    pthread_mutex_unlock(&checker->mutex);
    const struct structure *structure = structure_from_handle(ref.object);
    return is_alive ? touch_resource(run, (struct use){structure->buffer_ref, ANY_LAYOUT}, mode) : NULL;
}

static bool read_header(const struct structure *structure, struct accel_header *header)
{
    *header = (struct accel_header){0};
    if (structure->size_B >= sizeof(*header))
        memcpy(header, at_address(structure_address(structure)), sizeof(*header));
    return accel_header_is_sound(header, structure->size_B) &&
           (header->kind == ACCEL_MICROMAP) == structure_is_micromap(structure);
}

/* The host may have written to mapped memory before any submission. */
static bool has_kept_contents(const struct tracker *tracker, struct structure *structure,
                              const struct accel_header *header)
{
    pthread_mutex_t *mutex = &tracker->checker->mutex;
    pthread_mutex_lock(mutex);
    bool is_mapped = structure_storage(structure)->shadow->was_mapped;
    bool is_doubtful =
        structure->written_at.command || structure->verified_tick <= (is_mapped ? tracker->submitted_tick : 0);
    pthread_mutex_unlock(mutex);
    if (!is_doubtful || !header->checksum)
        return true;
    if (header->checksum != accel_checksum(at_address(structure_address(structure)), header->size_B))
        return false;
    pthread_mutex_lock(mutex);
    structure->written_at = (struct origin){0};
    structure->verified_tick = tracker->tick;
    pthread_mutex_unlock(mutex);
    return true;
}

static enum condition examine(struct shader_run *run, struct object_ref ref, bool is_sure, struct accel_header *header)
{
    struct structure *structure = structure_from_handle(ref.object);
    struct touch *touch = touch_structure(run, ref, TOUCH_READS, is_sure);
    if (!touch)
        return IS_GONE;
    if (!read_header(structure, header) || !has_kept_contents(run->tracker, structure, header))
        return structure->built_tick ? IS_OVERWRITTEN : IS_UNBUILT;
    struct interval addresses = addresses_from(structure_address(structure), header->size_B);
    touch_runs(touch, &addresses, 1);
    return IS_SOUND;
}

static void report_undefined(struct shader_run *run, const struct structure *structure, enum condition condition)
{
    struct checker *checker = run->tracker->checker;
    const struct storage *storage = structure_storage(structure);
    struct finding finding = {
        .severity = SEVERITY_WARNING,
        .at = run->tracker->at,
        .objects = {&structure->base, &structure->buffer->base},
        .cause = {"lost", storage->bound_at, "its buffer was bound, and nothing was built or copied into it"},
        .fix = condition == IS_UNBUILT ? "build it first, and wait for the build with a barrier"
                                       : "keep other data and scratch memory out of its range, or build it again",
    };
    pthread_mutex_lock(&checker->mutex);
    if (condition == IS_OVERWRITTEN && structure->written_at.command)
        finding.cause = (struct cause){"lost", structure->written_at, "this was the last command to write there"};
    else if (condition == IS_OVERWRITTEN)
        finding.cause = (struct cause){storage->shadow->was_mapped ? "lost" : NULL, storage->shadow->mapped_at,
                                       "the host wrote there through this mapping"};
    report_finding(checker->device, &finding, "undefined-read", "%s %s, which %s",
                   shader_run_action(run, TOUCH_READS).text, NAMED(structure),
                   condition == IS_UNBUILT ? "has not been built" : "has been overwritten since it was built");
    pthread_mutex_unlock(&checker->mutex);
}

static void report_address(struct shader_run *run, const struct known_address *known, enum structure_role role)
{
    const struct structure *structure = structure_from_handle(known->ref.object);
    const struct call here = call_of(run, structure), *call = &here;
    bool is_build = run->tracker->engine == ENGINE_BUILD;
    struct rule_id id = is_build ? rule_id(call->command, call_is_on_host(call) ? "pInfos-03779" : "pInfos-12281")
                                 : rule_id("RuntimeSpirv", "OpRayQueryInitializeKHR-06352");
    if (!structure && !is_build && role == AS_INSTANCE)
        report_finding(call->device,
                       &(struct finding){.severity = SEVERITY_ERROR,
                                         .at = run->tracker->at,
                                         .fix = "keep each bottom level for as long as a top level refers to it"},
                       "use-after-free", "%s an instance of the address %#" PRIx64 ", where no structure is left",
                       shader_run_action(run, TOUCH_READS).text, known->address);
    else if (!structure)
        rule_broken(call, id.text, "no acceleration structure has the address %#" PRIx64, known->address);
    else if (known->condition == IS_SOUND)
        rule_broken(call, id.text, "%s stands for a %s level, but was built as the other kind", NAMED(structure),
                    role == AS_TOP_LEVEL ? "top" : "bottom");
    else if (known->condition != IS_GONE)
        report_undefined(run, structure, known->condition);
}

static int compare_addresses(const void *left, const void *right)
{
    uint64_t a = ((const struct known_address *)left)->address, b = ((const struct known_address *)right)->address;
    return (a > b) - (a < b);
}

/* With the run's mutex held. NULL where memory ran out, or where a helper lane would find an object gone. */
static struct known_address *know_address(struct shader_run *run, uint64_t address, bool is_use)
{
    struct checker *checker = run->tracker->checker;
    struct known_address **found = tfind(&(struct known_address){address}, &run->structures, compare_addresses);
    if (found)
        return *found;
    bool is_sure;
    pthread_mutex_lock(&checker->mutex);
    struct object_ref ref = structures_find(checker, address, &is_sure);
    bool is_there = ref.object && object_is_alive(ref);
    pthread_mutex_unlock(&checker->mutex);
    if (!is_use && !is_there)
        return NULL;
    struct known_address key = {address, .ref = ref, .condition = IS_GONE}, *known = malloc(sizeof(*known));
    if (ref.object)
        key.condition = examine(run, ref, is_sure, &key.header);
    if (known && tsearch(memcpy(known, &key, sizeof(key)), &run->structures, compare_addresses))
        return known;
    free(known);
    run->lacked_memory = true;
    return NULL;
}

static const struct accel_header *find_header(struct shader_run *run, uint64_t address, enum structure_role role,
                                              bool is_use)
{
    pthread_mutex_lock(&run->structure_mutex);
    struct known_address *known = know_address(run, address, is_use);
    bool is_usable =
        known && known->condition == IS_SOUND && (known->header.kind == ACCEL_INSTANCES) == (role == AS_TOP_LEVEL);
    if (known && !is_usable && is_use && !known->has_been_reported) {
        known->has_been_reported = true;
        report_address(run, known, role);
    }
    pthread_mutex_unlock(&run->structure_mutex);
    return is_usable ? &known->header : NULL;
}

const struct accel_header *reach_address(struct shader_run *run, uint64_t address, enum structure_role role)
{
    return find_header(run, address, role, true);
}

static bool is_alive(const struct watch *watch, uint32_t lane)
{
    return !watch->is_alive || watch->is_alive[lane];
}

const struct accel_header *watch_new_structure(struct watch *watch, uint32_t lane, uint64_t address,
                                               enum structure_role role)
{
    const struct accel_header *header = find_header(watch->run, address, role, is_alive(watch, lane));
    if (header)
        *watch_structure_slot(watch, address) = (struct watched_structure){address, header};
    return header;
}

void resolve_stored_structures(struct ray_request *request)
{
    struct watch *watch = request->watch;
    FOR_EACH_BIT (bit, request->active_lanes) {
        uint32_t lane = log2_floor(bit);
        const struct stored_descriptor *stored = stored_descriptor_at(at_address(request->structures[lane]));
        if (!stored)
            continue;
        const union descriptor *checked =
            watch ? watch_stored(watch, stored, STORED_STRUCTURE, is_alive(watch, lane)) : NULL;
        request->structures[lane] = !watch    ? stored_structure_address(stored, request->device)
                                    : checked ? checked->structure_address
                                              : 0;
    }
}

void watch_position_fetch(struct watch *watch, uint32_t lane, const struct accel_header *header)
{
    struct known_address *known = CONTAINER_OF(header, struct known_address, header);
    if ((header->flags & VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR) || !is_alive(watch, lane) ||
        atomic_exchange(&known->has_fetched_positions, true))
        return;
    struct call call = call_of(watch->run, known->ref.object);
    rule_broken(&call, "VUID-RuntimeSpirv-flags-08761",
                "a shader fetches positions from %s, which was built without the flag that allows access to its data",
                object_text(known->ref.object).text);
}

const uint8_t *reach_source(const struct accel_run *run, struct object_ref ref, struct accel_header *header,
                            const char *id)
{
    const struct structure *structure = structure_from_handle(ref.object);
    const struct call about = call_about(&run->call, structure, NULL), *call = &about;
    enum condition condition = run->checks                      ? examine(run->checks, ref, true, header)
                               : read_header(structure, header) ? IS_SOUND
                                                                : IS_UNBUILT;
    if (condition == IS_OVERWRITTEN)
        report_undefined(run->checks, structure, condition);
    RULE(condition != IS_UNBUILT, id, "%s has not been built", NAMED(structure));
    return condition == IS_SOUND ? at_address(structure_address(structure)) : NULL;
}

uint8_t *reach_destination(const struct accel_run *run, struct object_ref ref)
{
    struct structure *structure = structure_from_handle(ref.object);
    if (run->checks && !touch_structure(run->checks, ref, TOUCH_WRITES, true))
        return NULL;
    structures_place(run->call.device->checker, structure);
    return at_address(structure_address(structure));
}

void seal_structure(const struct accel_run *run, struct object_ref ref, uint64_t size_B)
{
    struct structure *structure = structure_from_handle(ref.object);
    uint64_t address = structure_address(structure);
    uint64_t checksum = run->checks ? accel_checksum(at_address(address), size_B) : 0;
    memcpy(at_address(address), &checksum, sizeof(checksum));
    if (!run->checks)
        return;
    struct tracker *tracker = run->checks->tracker;
    struct reached_memory memory = {
        touch_resource(run->checks, (struct use){structure->buffer_ref, ANY_LAYOUT}, TOUCH_WRITES),
        structure_storage(structure)};
    note_memory_written(run, &memory, addresses_from(address, size_B));
    pthread_mutex_lock(&tracker->checker->mutex);
    structure->built_tick = structure->verified_tick = tracker->tick;
    structure->written_at = (struct origin){0};
    pthread_mutex_unlock(&tracker->checker->mutex);
}
