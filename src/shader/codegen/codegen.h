/* The back end: from the analysed IR, through LLVM, to an object file. */
#pragma once

#include "shader/ir/ir.h"

#define SHADER_SYMBOL "tuff_shader"

/* The binary is malloc'ed. Leaves through compilation_fail(). */
struct shader_binary *codegen_compile(struct ir_shader *shader);

/* Makes LLVM ready for the host. Any thread may call it, any number of times. */
void codegen_start_llvm(void);
