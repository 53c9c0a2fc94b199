/* How shaders tell the checks what they do to memory. All threads of a command may call these at once.
 *
 * A shader first touches a resource, and then reports the bytes that it reaches, before it reaches them. Most accesses
 * change nothing and raise nothing. Those are quiet, and the checks say which further ones need no report. */
#pragma once

#include "check/state/storage.h"

enum touch_mode {
    TOUCH_READS = 1,
    TOUCH_WRITES = 2,
    /* These word the findings. */
    TOUCH_SAMPLES = 4,
    TOUCH_FETCHES = 8, /* vertices or indices */
    TOUCH_ATTACHMENT = 16,
    TOUCH_DESCRIPTORS = 32,
    TOUCH_BY_VERTICES = 64, /* a vertex shader; told apart only in a protected command buffer */
};

/* The shaders of one command. */
struct shader_run {
    struct tracker *tracker;
    const struct object *pipeline;
    const char *shader_name; /* for where the pipeline has no name; may be NULL */
    void *touches;           /* a tsearch() tree */
    void *descriptors;       /* one for check/stored_access.h */
    bool has_invalid_descriptor;
    atomic_bool has_left_bounds, has_misused_tensor;
    atomic_bool lacked_memory;       /* so that an access was left out */
    pthread_mutex_t structure_mutex; /* comes before the checker's */
    void *structures;                /* a tsearch() tree of accel/reach.h */
};

struct action {
    char text[256];
};

/* How a finding begins. A run without a pipeline is a command that `shader_name` describes, such as "a build". */
struct action shader_run_action(const struct shader_run *run, uint32_t mode);

void shader_run_begin(struct shader_run *run, struct tracker *tracker, enum engine engine,
                      const struct object *pipeline, const char *shader_name);
void shader_run_end(struct shader_run *run);

/* One way in which a command uses one buffer or view. It lasts until the end of the run. */
struct touch;

/* NULL where the resource is gone, and must not be reached. */
struct touch *touch_resource(struct shader_run *run, struct use use, uint32_t mode);

/* For an access at `addresses` through a pointer that was formed from `base`. NULL where it must not be carried out.
 * Sets `buffer` to the addresses of the buffer. */
struct touch *touch_address(struct shader_run *run, uint64_t base, struct interval addresses, uint32_t mode,
                            struct interval *buffer);

/* The runs are of addresses, and in an image lie in one subresource. Returns whether the access was quiet. */
bool touch_runs(struct touch *touch, struct interval *runs, uint32_t count);

/* The same for up to 32 blocks, of which `lanes` count. `bytes` has a bit for each byte of a block that is reached. */
void touch_blocks(struct touch *touch, const uint64_t *addresses, uint32_t lanes, uint32_t bytes);

/* Whether all accesses to a box of an attachment are quiet. */
bool touch_box(struct touch *touch, const struct surface *surface, struct box box);

/* After a quiet access to a buffer: the addresses around it, within `limits`, at which all are quiet. */
struct interval touch_quiet_around(struct touch *touch, struct interval access, struct interval limits);

/* A bit for each entry of a view's levels whose accesses are all quiet, and for each that it lacks. */
uint32_t touch_quiet_levels(const struct touch *touch);

/* Whether it has had a finding of undefined contents. */
bool touch_has_found_loss(struct touch *touch);

/* `buffer` is NULL where the descriptor holds none. `size_B` is the descriptor's range. */
void shader_run_leave_bounds(struct shader_run *run, const struct object *buffer, uint32_t mode, int64_t offset_B,
                             uint64_t size_B);
