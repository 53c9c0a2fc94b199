/* The compiler from SPIR-V to machine code, and what that code expects of its caller. Thread-safe. */
#pragma once

#include "resource/descriptor.h"
#include "shader/stage_io.h"
#include "shader/watch.h"

#define SHADER_MESSAGE_B 768

struct shader_source {
    const uint32_t *words;
    size_t word_count;
    const char *entry_point;
    VkShaderStageFlagBits stage;
    const VkSpecializationInfo *specialization; /* or NULL */
    const struct pipeline_layout *layout;
    const struct device_description *description;
    enum simd_level simd;
    bool checks_bounds; /* a load outside a buffer gives 0, and a store is dropped */
    bool is_watched;    /* it reports its accesses to the checks; needs `checks_bounds` */
    bool is_guarded;    /* its stores may meet the holes of sparse buffers: shader/guard.h */
};

/* Machine code, and what a dispatch must know of it. One block without pointers, so that a cache can store it. */
struct shader_binary {
    uint64_t object_B;
    uint32_t group_size[3];
    uint32_t scratch_B, window_count;
    uint32_t descriptors_needed[MAX_SETS]; /* the least that each bound set must have */
    uint32_t used_sets;                    /* a bit each */
    struct stage_facts facts;
    uint8_t object[]; /* ELF */
};

/* Reads only the start of the module, which need not be valid. */
bool shader_capabilities_are_supported(const struct shader_source *source);

/* The binary is malloc'ed. A failure gives VK_ERROR_OUT_OF_HOST_MEMORY or VK_ERROR_UNKNOWN, and names its cause. */
VkResult shader_compile(const struct shader_source *source, struct shader_binary **binary,
                        char message[SHADER_MESSAGE_B]);

/* A texture request whose lanes name different views or samplers. */
struct nonuniform_request {
    struct texture_request request;
    const void *views[MAX_LANES];
    const struct sampler *samplers[MAX_LANES];
};

struct ray_request;
struct shader_environment;

/* Stands between a shader and the texture unit. A `struct nonuniform_request` begins with its request. */
typedef void texture_front(struct texture_request *request, uint32_t key, const struct shader_environment *environment);

/* All that a shader reads besides memory. Its code holds no address of its own. */
struct shader_environment {
    const union descriptor *sets[MAX_SETS];
    uint32_t set_sizes_B[MAX_SETS];
    union descriptor stored_sets[MAX_SETS]; /* in place of those: from the set to the end of its descriptor buffer */
    uint32_t dynamic_offsets[MAX_SETS][MAX_DYNAMIC_BUFFERS];
    uint8_t push_constants[MAX_PUSH_CONSTANTS_B];
    uint32_t group_count[3];
    uint32_t device_index;
    texture_function *texture;
    void (*ray_query)(struct ray_request *request, uint32_t key);
    texture_front *fronts[2][2]; /* by whether the pipeline has descriptor buffers, and whether the lanes differ */
    const struct device *device;
    struct watchdog *watchdog; /* the device's */
    void (*give_up)(const struct shader_environment *environment, VkShaderStageFlagBits stage);
    /* For a watched or guarded shader. Each thread has its own of the last two. */
    watch_function *watch_access;
    struct apertures *apertures; /* NULL unless it is guarded */
    struct watch *watch;
    struct watch_window *windows;
};

void shader_environment_init(struct shader_environment *environment, struct device *device, uint32_t device_index);

#define SCRATCH_ALIGNMENT_B 64

/* Runs `count` workgroups, at least one, from (x, y, z) along x. The thread has `scratch` to itself. For the
 * other stages, see shader/stage_io.h. */
typedef void shader_function(const struct shader_environment *environment, uint8_t *scratch, uint32_t x, uint32_t y,
                             uint32_t z, uint32_t count);

/* A binary in executable memory. */
struct shader_code {
    shader_function *run;
    void *linker;
};

VkResult shader_load(const struct shader_binary *binary, struct shader_code *code, char message[SHADER_MESSAGE_B]);
void shader_unload(struct shader_code *code);
