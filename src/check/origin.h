/* The place in the program that a command came from. Thread-safe. What these give lasts as long as the device. */
#pragma once

#include "base/intern.h"

#define MAX_STACK_FRAMES 32

/* Return addresses, innermost first, without those of Tuff, the loader and layers. */
struct call_stack {
    size_t depth;
    const void *frames[MAX_STACK_FRAMES]; /* only `depth` of them exist */
};

/* A region of VK_EXT_debug_utils. */
struct debug_label {
    const struct debug_label *outer;
    char name[];
};

/* All zero is empty. */
struct label_stack {
    const struct debug_label *top;
    uint32_t depth, dropped_count;
};

/* Any member may be NULL. */
struct origin {
    const char *command;
    const struct call_stack *stack;
    const struct debug_label *label, *queue_label;
};

/* Programs may name each frame, so labels and names are kept only up to this much. Stacks are as many as its code
 * has, and are always kept. */
#define INTERNED_TEXT_LIMIT_B (4 * MIB)

struct origins {
    struct intern_table table;
    pthread_mutex_t memo_mutex;
    struct stack_memo *memos[256];
};

void origins_init(struct origins *origins);
void origins_finish(struct origins *origins);

/* Of the Vulkan call that this thread is in. NULL where memory ran out. */
const struct call_stack *call_stack_capture(struct origins *origins);

void label_stack_push(struct label_stack *stack, struct origins *origins, const char *name);
void label_stack_pop(struct label_stack *stack);
