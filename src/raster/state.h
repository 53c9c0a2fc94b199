/* All that decides how primitives are drawn, besides the shaders. A pipeline sets the members that are not dynamic. */
#pragma once

#include "shader/stage.h"

/* By face: front, then back. */
struct stencil_state {
    struct stencil_ops {
        VkStencilOp fail, pass, depth_fail;
        VkCompareOp compare;
    } ops[2];
    uint32_t compare_masks[2], write_masks[2], references[2];
};

struct depth_bias {
    float constant, clamp, slope;
};

struct dynamic_state {
    VkPrimitiveTopology topology;
    VkBool32 restarts, discards_all;
    VkCullModeFlags cull_mode;
    VkFrontFace front_face;
    float line_width;
    VkBool32 has_depth_bias;
    struct depth_bias depth_bias;
    VkBool32 tests_depth, writes_depth, tests_bounds, tests_stencil;
    VkCompareOp depth_compare;
    float depth_bounds[2];
    struct stencil_state stencil;
    VkLogicOp logic_op;
    float blend_constants[4];
    uint32_t strides_B[MAX_VERTEX_ATTRIBUTES];
    VkViewport viewports[MAX_VIEWPORTS];
    VkRect2D scissors[MAX_VIEWPORTS];
    /* For each colour attachment, the shader's output that goes there. No pipeline sets these. */
    uint32_t locations[MAX_COLOR_ATTACHMENTS];
};

/* Of a `struct dynamic_state`. */
struct state_part {
    uint32_t offset_B, size_B;
};

#define STATE_PART(member) \
    ((struct state_part){offsetof(struct dynamic_state, member), sizeof(((struct dynamic_state *)0)->member)})
#define MAX_STATE_PARTS 32

struct vertex_attribute {
    struct view_level decoding; /* only its format and encoding are set */
    uint32_t location, binding, offset_B;
    uint32_t channels; /* that the shader uses */
    bool is_per_instance;
    uint32_t divisor;
};

struct graphics_state {
    uint32_t attribute_count;
    struct vertex_attribute attributes[MAX_VERTEX_ATTRIBUTES];
    uint32_t missing_attributes; /* a bit for each location that the shader uses and nothing feeds */
    VkPolygonMode polygon_mode;
    bool clamps_depth, clips_depth, has_signed_depth, is_last_provoking, has_bresenham_lines;
    uint32_t sample_count, sample_mask;
    bool shades_samples, has_alpha_to_coverage, has_alpha_to_one, has_logic_op;
    bool has_feedback_loop;
    VkPipelineColorBlendAttachmentState blends[MAX_COLOR_ATTACHMENTS];

    struct dynamic_state values;
    uint32_t static_count;
    struct state_part static_parts[MAX_STATE_PARTS]; /* of `values` */
};

enum {
    VERTEX_STAGE,
    FRAGMENT_STAGE,
    COMPUTE_STAGE = 0
};

struct pipeline {
    struct object base;
    VkPipelineBindPoint bind_point;
    VkPipelineCreateFlags2 flags;
    struct stage stages[2];
    struct graphics_state graphics[]; /* one in a graphics pipeline */
};

DEFINE_HANDLE_CASTS(pipeline, VkPipeline, PIPELINE)
