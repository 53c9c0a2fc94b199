/* How the shape of a result follows from those of its arguments. */
#pragma once

#include "shader/ir/ir.h"

/* For anything but a phi or an IR_KEEP. */
struct ir_shape shape_of_result(const struct ir_value *value, uint32_t lanes);

/* The shape of a value that is one of two, with all lanes choosing alike. */
struct ir_shape shape_of_either(struct ir_shape a, struct ir_shape b);
