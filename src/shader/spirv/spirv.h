/* The front end. Both steps leave through compilation_fail(). */
#pragma once

#include "shader/ir/ir.h"

/* Refuses a module that is not well-formed SPIR-V. The translation relies on that for operand counts and types. */
void spirv_validate(struct compilation *compilation);
struct ir_shader *spirv_translate(struct compilation *compilation);
