/* The passes, in the order in which they run. */
#pragma once

#include "shader/ir/ir.h"

/* Turns the private variables that have only constant offsets into SSA values. */
void ir_promote_variables(struct ir_shader *shader);
/* Applies replacements, removes needless phis and folds. */
void ir_simplify(struct ir_shader *shader);
void ir_remove_dead_values(struct ir_shader *shader);
/* Finds the loops, and routes each use of a value after its loop through an IR_KEEP. */
void ir_close_loops(struct ir_shader *shader);
/* Marks the loops that must look whether their time is up. */
void ir_place_polls(struct ir_shader *shader);
/* Finds each value's shape, and where lanes may wait while each block runs. */
void ir_find_divergence(struct ir_shader *shader);
/* Finds the values that leave their blocks, and those that must last over each barrier. */
void ir_find_lifetimes(struct ir_shader *shader);

typedef void use_visitor(struct ir_shader *shader, struct ir_value **use, struct ir_block *where);

/* Visits each argument and condition. A phi uses an argument at the end of the predecessor that it comes from. */
void ir_visit_uses(struct ir_shader *shader, use_visitor *visit);
