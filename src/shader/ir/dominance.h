/* Dominance in the graph that a subgroup follows, where blocks are skipped and barriers are resumed from outside. */
#pragma once

#include "shader/ir/ir.h"

struct dominance {
    uint32_t *parents;
};

struct dominance dominance_find(const struct ir_shader *shader);

/* Whether the values of `definer` have been computed whenever `user` runs. */
bool dominance_holds(struct dominance dominance, const struct ir_block *definer, const struct ir_block *user);
