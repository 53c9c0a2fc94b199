#include "shader/watch.h"

#include "base/checked.h"
#include "check/stored_access.h"
#include "check/tensor_access.h"
#include "shader/guard.h"

#define FIRST_REACH_B (64 * KIB)
#define REACH_GROWTH 8

/* The lanes of one call that share a touch. */
struct batch {
    uint32_t mode, size_B, count, used;
    uint32_t run_count;
    struct interval hull, runs[4 * MAX_LANES];
};

static void add_run(struct batch *batch, struct interval run)
{
    struct interval *last = batch->run_count ? &batch->runs[batch->run_count - 1] : NULL;
    batch->hull = interval_hull(batch->hull, run);
    if (last && run.start >= last->start && run.start <= last->end)
        last->end = MAX(last->end, run.end);
    else
        batch->runs[batch->run_count++] = run;
}

/* Reports the batch. Returns the addresses within `limits` that need no further report, which may be none. */
static struct interval report_batch(struct batch *batch, struct touch *touch, struct watch_window *window,
                                    struct interval limits)
{
    struct interval hull = batch->hull;
    bool is_quiet = batch->run_count && touch_runs(touch, batch->runs, batch->run_count);
    batch->run_count = 0;
    batch->hull = (struct interval){0};
    if (!is_quiet)
        return (struct interval){0};
    /* Looking costs in proportion to the reach, so that grows only while it is what ends the window. */
    uint64_t reach_B = MAX(window->reach_B, FIRST_REACH_B);
    struct interval wanted =
        interval_common(limits, (struct interval){hull.start - MIN(hull.start, reach_B), size_add(hull.end, reach_B)});
    struct interval quiet = touch_quiet_around(touch, hull, wanted);
    window->reach_B = quiet.end == wanted.end ? MIN(reach_B * REACH_GROWTH, 64 * GIB) : 0;
    return quiet;
}

/* `reached` is what an access at place 0 reaches. */
static void open_window(struct watch_window *window, struct interval tags, struct interval quiet,
                        struct interval reached)
{
    uint64_t first = MAX(quiet.start, reached.start) - reached.start;
    if (!interval_is_empty(quiet) && first + reached.end <= quiet.end)
        *window = (struct watch_window){tags.start, interval_size_B(tags), first, quiet.end - reached.end - first + 1,
                                        window->reach_B};
}

static uint32_t lane_in(uint32_t key, enum watch_key varies, uint32_t lane_bit)
{
    return key & varies ? (uint32_t)__builtin_ctz(lane_bit) : 0;
}

/* For lanes that agree on the descriptor. */
static uint32_t watch_descriptor_lanes(struct watch *watch, struct watch_window *window,
                                       const struct watch_request *request, uint32_t key, uint32_t lanes,
                                       struct batch *batch)
{
    uint64_t tag = request->tags[lane_in(key, WATCH_TAGS_VARY, lanes)],
             base = request->bases[lane_in(key, WATCH_BASES_VARY, lanes)];
    const union descriptor *descriptor = (const union descriptor *)tag; /* NOLINT(performance-no-int-to-ptr) */
    bool is_robust =
        watch->robustness & (key & WATCH_IS_UNIFORM_BUFFER ? ROBUST_UNIFORM_BUFFERS : ROBUST_STORAGE_BUFFERS);
    uint32_t alive = lanes & watch_alive_lanes(watch, MAX_LANES);
    if (stored_descriptor_at(descriptor)) {
        descriptor = watch_stored(watch, stored_descriptor_at(descriptor), STORED_BUFFER, alive);
        /* The shader has loaded the range before the test, perhaps from other bytes. */
        if (!descriptor || base != (uintptr_t)descriptor->range.data)
            return 0;
    }
    if (!descriptor || !descriptor->range.buffer) {
        if (alive && !is_robust && !(watch->robustness & ROBUST_NULL_DESCRIPTORS))
            shader_run_leave_bounds(watch->run, NULL, batch->mode, 0, 0);
        return 0;
    }
    const struct buffer *buffer = descriptor->range.buffer;
    struct touch *touch =
        watch_descriptor(watch, descriptor, (struct use){{&buffer->base, descriptor->range.generation}}, batch->mode);
    if (!touch)
        return 0;
    /* A wrong dynamic offset may have moved the range out of the buffer. */
    uint64_t end = (uintptr_t)buffer->binding.data + buffer->size_B, range_B = MIN(descriptor->range.size_B, INT32_MAX);
    uint64_t size_B = MIN(range_B, end - MIN(base, end)), whole_B = (uint64_t)batch->count * batch->size_B;

    uint32_t allowed = lanes;
    FOR_EACH_BIT (lane_bit, key & WATCH_OFFSETS_VARY ? lanes : 1) {
        uint32_t offset_B = request->offsets[__builtin_ctz(lane_bit)];
        bool is_use = key & WATCH_OFFSETS_VARY ? alive & lane_bit : alive;
        if (is_use && batch->used + 1 == 1u << batch->count && offset_B + whole_B <= size_B) {
            add_run(batch, (struct interval){base + offset_B, base + offset_B + whole_B});
            continue;
        }
        bool is_vetoed = size_B < range_B && offset_B + whole_B > size_B;
        allowed &= !is_vetoed ? ~0u : key & WATCH_OFFSETS_VARY ? ~lane_bit : 0;
        FOR_EACH_BIT (component, is_use ? batch->used : 0) {
            uint64_t at_B = (uint32_t)(offset_B + log2_floor(component) * batch->size_B);
            if (at_B + batch->size_B > size_B && !is_robust)
                shader_run_leave_bounds(watch->run, &buffer->base, batch->mode, (int32_t)at_B, size_B);
            else if (at_B + batch->size_B <= size_B && !is_vetoed)
                add_run(batch, (struct interval){base + at_B, base + at_B + batch->size_B});
        }
    }
    struct interval quiet = report_batch(batch, touch, window, (struct interval){base, base + size_B});
    if (!interval_is_empty(quiet) && size_B == range_B)
        open_window(window, (struct interval){tag, tag + 1}, (struct interval){quiet.start - base, quiet.end - base},
                    (struct interval){(uint64_t)__builtin_ctz(batch->used) * batch->size_B,
                                      (uint64_t)(log2_floor(batch->used) + 1) * batch->size_B});
    return allowed;
}

/* Likewise. The shader has tested the coordinates, and reaches one component. */
static uint32_t watch_tensor_lanes(struct watch *watch, struct watch_window *window,
                                   const struct watch_request *request, uint32_t key, uint32_t lanes,
                                   struct batch *batch)
{
    uint64_t tag = request->tags[lane_in(key, WATCH_TAGS_VARY, lanes)],
             base = request->bases[lane_in(key, WATCH_BASES_VARY, lanes)];
    const union descriptor *descriptor = (const union descriptor *)tag; /* NOLINT(performance-no-int-to-ptr) */
    uint32_t alive = lanes & watch_alive_lanes(watch, MAX_LANES);
    struct tensor_type type = {key >> WATCH_RANK_SHIFT & 15, key >> WATCH_ELEMENT_B_SHIFT & 15,
                               key >> WATCH_ELEMENT_SHIFT & 3};
    struct touch *touch = watch_tensor(watch, descriptor, type, batch->mode, alive);
    const struct tensor_view *view = touch ? (const struct tensor_view *)descriptor->view.object : NULL;
    if (!view || base != (uintptr_t)view->data)
        return 0;
    FOR_EACH_BIT (lane_bit, key & WATCH_OFFSETS_VARY ? alive : alive & -alive) {
        uint64_t offset_B = request->offsets[lane_in(key, WATCH_OFFSETS_VARY, lane_bit)];
        if (offset_B + batch->size_B <= view->layout.size_B)
            add_run(batch, (struct interval){base + offset_B, base + offset_B + batch->size_B});
    }
    struct interval quiet = report_batch(batch, touch, window, (struct interval){base, base + view->layout.size_B});
    if (!interval_is_empty(quiet))
        open_window(window, (struct interval){tag, tag + 1}, (struct interval){quiet.start - base, quiet.end - base},
                    (struct interval){0, batch->size_B});
    return lanes;
}

static bool has_access(const struct watched_buffer *buffer, uint64_t base, struct interval access)
{
    return interval_contains(buffer->addresses, access) && !interval_is_empty(access) &&
           base >= buffer->addresses.start && base <= buffer->addresses.end;
}

/* NULL where the thread has not met it lately. */
static const struct watched_buffer *recall_buffer(const struct watch *watch, uint64_t base, struct interval access,
                                                  uint32_t mode)
{
    for (size_t i = 0; i < WATCH_ADDRESS_CACHE_SIZE; i++)
        if (watch->buffers[i].mode == mode && has_access(&watch->buffers[i], base, access))
            return &watch->buffers[i];
    return NULL;
}

static struct watched_buffer find_buffer(struct watch *watch, uint64_t base, struct interval access, uint32_t mode)
{
    const struct watched_buffer *known = recall_buffer(watch, base, access, mode);
    if (known)
        return *known;
    struct watched_buffer found = {.mode = mode};
    found.touch = touch_address(watch->run, base, access, watch_mode(watch, mode), &found.addresses);
    if (found.touch)
        watch->buffers[watch->next_buffer++ % WATCH_ADDRESS_CACHE_SIZE] = found;
    return found;
}

static void report_addresses(struct batch *batch, const struct watched_buffer *buffer, struct watch_window *window)
{
    struct interval quiet = report_batch(batch, buffer->touch, window, buffer->addresses);
    open_window(window, (struct interval){buffer->addresses.start, buffer->addresses.end + 1}, quiet,
                (struct interval){0, (uint64_t)batch->count * batch->size_B});
}

static struct interval reached_by_lane(const struct watch_request *request, uint32_t key, uint32_t lane_bit,
                                       const struct batch *batch)
{
    uint64_t address = request->addresses[lane_in(key, WATCH_OFFSETS_VARY, lane_bit)];
    return (struct interval){address, address + (uint64_t)batch->count * batch->size_B};
}

static uint32_t watch_addresses(struct watch *watch, struct watch_window *window, const struct watch_request *request,
                                uint32_t key, uint32_t lanes, struct batch *batch)
{
    struct watched_buffer buffer = {0};
    uint32_t allowed = 0, alive = lanes & watch_alive_lanes(watch, MAX_LANES);
    if (!(key & (WATCH_TAGS_VARY | WATCH_OFFSETS_VARY)) && alive)
        lanes = alive &= -alive;
    FOR_EACH_BIT (lane_bit, alive) {
        uint64_t base = request->tags[lane_in(key, WATCH_TAGS_VARY, lane_bit)];
        struct interval access = reached_by_lane(request, key, lane_bit, batch);
        if (!has_access(&buffer, base, access)) {
            report_addresses(batch, &buffer, window);
            buffer = find_buffer(watch, base, access, batch->mode);
        }
        allowed |= buffer.touch ? lane_bit : 0;
        FOR_EACH_BIT (component, buffer.touch ? batch->used : 0) {
            uint64_t at = access.start + (uint64_t)log2_floor(component) * batch->size_B;
            add_run(batch, (struct interval){at, at + batch->size_B});
        }
    }
    report_addresses(batch, &buffer, window);
    FOR_EACH_BIT (helper, lanes & ~alive)
        if (recall_buffer(watch, request->tags[lane_in(key, WATCH_TAGS_VARY, helper)],
                          reached_by_lane(request, key, helper, batch), batch->mode))
            allowed |= helper;
    return allowed;
}

static uint32_t report_lanes(struct watch *watch, struct watch_window *window, const struct watch_request *request,
                             uint32_t key, uint32_t lanes)
{
    struct batch batch;
    batch.mode = key & WATCH_MODE_MASK;
    batch.size_B = key >> WATCH_SIZE_SHIFT & 15;
    batch.count = key >> WATCH_COUNT_SHIFT & 15;
    batch.used = key >> WATCH_USED_SHIFT & 15;
    batch.run_count = 0;
    batch.hull = (struct interval){0};
    if (key & WATCH_IS_ADDRESS)
        return watch_addresses(watch, window, request, key, lanes, &batch);

    uint32_t allowed = 0;
    for (uint32_t alike = lanes; lanes; lanes &= ~alike) {
        if (key & WATCH_TAGS_VARY) {
            alike = 0;
            FOR_EACH_BIT (lane_bit, lanes)
                alike |= request->tags[__builtin_ctz(lane_bit)] == request->tags[__builtin_ctz(lanes)] ? lane_bit : 0;
        }
        allowed |= (key & WATCH_TENSOR_MASK ? watch_tensor_lanes : watch_descriptor_lanes)(watch, window, request, key,
                                                                                           alike, &batch);
    }
    return allowed;
}

uint32_t watch_access(struct watch *watch, struct watch_window *window, const struct watch_request *request,
                      uint32_t key, uint32_t lanes)
{
    lanes = report_lanes(watch, window, request, key, lanes);
    return watch->apertures && (key & TOUCH_WRITES) ? guard_lanes(watch, window, request, key, lanes) : lanes;
}
