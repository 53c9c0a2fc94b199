/* Functions that are built from the IR's operations. */
#pragma once

#include "shader/ir/builder.h"

/* These take 32-bit floats, and are as precise as Vulkan asks. */
struct ir_value *ir_exp2(struct ir_shader *ir, struct ir_value *x);
struct ir_value *ir_log2(struct ir_shader *ir, struct ir_value *x);
struct ir_value *ir_exp(struct ir_shader *ir, struct ir_value *x);
struct ir_value *ir_log(struct ir_shader *ir, struct ir_value *x);
struct ir_value *ir_sin(struct ir_shader *ir, struct ir_value *x);
struct ir_value *ir_cos(struct ir_shader *ir, struct ir_value *x);
struct ir_value *ir_atan2(struct ir_shader *ir, struct ir_value *y, struct ir_value *x);
struct ir_value *ir_tanh(struct ir_shader *ir, struct ir_value *x);
struct ir_value *ir_quantize_to_half(struct ir_shader *ir, struct ir_value *x);

/* These take floats of 32 or 64 bits, and exponents of 32. */
struct ir_value *ir_ldexp(struct ir_shader *ir, struct ir_value *x, struct ir_value *exponent);
struct ir_value *ir_frexp(struct ir_shader *ir, struct ir_value *x, struct ir_value **exponent);

/* A 16-bit float as one of 32 bits. Other values stay as they are. */
struct ir_value *ir_widen_half(struct ir_shader *ir, struct ir_value *x);
struct ir_value *ir_narrow_toward_zero(struct ir_shader *ir, enum ir_type type, struct ir_value *x);

struct ir_value *ir_multiply_high(struct ir_shader *ir, struct ir_value *a, struct ir_value *b, bool is_signed);
struct ir_value *ir_add_saturating(struct ir_shader *ir, struct ir_value *a, struct ir_value *b, bool is_signed);
