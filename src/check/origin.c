#include "check/origin.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unwind.h>

#include "base/text.h"

/* Tuff's, the loader's and the layers' frames count too. */
#define MAX_WALKED_FRAMES 48
#define MAX_MEMOS_IN_BUCKET 32
#define MAX_LABEL_DEPTH 16
#define MAX_LABEL_B 128

/* Unwinding takes microseconds, and programs make the same calls again and again. Where the stack pointer is as before
 * and every return address still lies in its place, the stack is the same. */
struct stack_memo {
    struct stack_memo *next;
    const struct call_stack *stack;
    const void *stack_pointer;
    uint32_t count;
    struct {
        const void *const *place, *value;
    } returns[];
};

struct walk {
    struct call_stack stack;
    struct stack_memo *memo; /* NULL where the return addresses cannot be found in memory */
    uint32_t frame_count;
};

static const struct link_map *module_of(const void *address)
{
    struct dl_find_object found;
    return _dl_find_object((void *)address, &found) == 0 ? found.dlfo_link_map : NULL;
}

static bool is_of_program(const void *address)
{
    static const char *const prefixes[] = {"libvulkan.so", "libVkLayer", "libasan.so", "libtsan.so", "libc.so"};
    const struct link_map *module = module_of(address);
    for (size_t i = 0; module && i < ARRAY_LEN(prefixes); i++)
        if (strncmp(path_base_name(module->l_name), prefixes[i], strlen(prefixes[i])) == 0)
            return false;
    return address && module != module_of(prefixes);
}

__attribute__((no_sanitize("address", "thread"))) static bool is_in_place(const void *const *place, const void *value)
{
    return *place == value;
}

static _Unwind_Reason_Code note_frame(struct _Unwind_Context *context, void *argument)
{
    struct walk *walk = argument;
    struct stack_memo *memo = walk->memo;
    /* NOLINTBEGIN(performance-no-int-to-ptr) */
    const void *address = (const void *)_Unwind_GetIP(context);
    const void *const *place = (const void *const *)_Unwind_GetCFA(context) - 1;
    /* NOLINTEND(performance-no-int-to-ptr) */
    if (is_of_program(address))
        walk->stack.frames[walk->stack.depth++] = address;
    if (memo && address && (const void *)place > memo->stack_pointer) {
        memo->returns[memo->count].place = place;
        memo->returns[memo->count++].value = address;
        walk->memo = is_in_place(place, address) ? memo : NULL;
    }
    return ++walk->frame_count < MAX_WALKED_FRAMES && walk->stack.depth < MAX_STACK_FRAMES ? _URC_NO_REASON
                                                                                           : _URC_END_OF_STACK;
}

static bool memo_holds(const struct stack_memo *memo, const void *stack_pointer)
{
    uint32_t i = 0;
    while (memo->stack_pointer == stack_pointer && i < memo->count &&
           is_in_place(memo->returns[i].place, memo->returns[i].value))
        i++;
    return i == memo->count;
}

/* Moves what it finds to the front. Where it finds nothing, it makes room for one more. */
static const struct call_stack *recall(struct stack_memo **bucket, const void *stack_pointer)
{
    uint32_t position = 1;
    for (struct stack_memo **link = bucket, *memo; (memo = *link); link = &memo->next, position++) {
        bool holds = memo_holds(memo, stack_pointer);
        if (!holds && position < MAX_MEMOS_IN_BUCKET)
            continue;
        *link = memo->next;
        if (!holds) {
            free(memo);
            return NULL;
        }
        memo->next = *bucket;
        *bucket = memo;
        return memo->stack;
    }
    return NULL;
}

__attribute__((noinline)) const struct call_stack *call_stack_capture(struct origins *origins)
{
    const void *stack_pointer = __builtin_frame_address(0);
    struct stack_memo **bucket = &origins->memos[(uintptr_t)stack_pointer / 16 % (ARRAY_LEN(origins->memos) - 1)];
    pthread_mutex_lock(&origins->memo_mutex);
    const struct call_stack *stack = recall(bucket, stack_pointer);
    pthread_mutex_unlock(&origins->memo_mutex);
    if (stack)
        return stack;

    struct stack_memo *memo = malloc(sizeof(*memo) + MAX_WALKED_FRAMES * sizeof(memo->returns[0]));
    struct walk walk = {.memo = memo};
    if (memo)
        *memo = (struct stack_memo){.stack_pointer = stack_pointer};
    _Unwind_Backtrace(note_frame, &walk);
    stack = intern(&origins->table, &walk.stack,
                   offsetof(struct call_stack, frames) + walk.stack.depth * sizeof(void *), SIZE_MAX);
    if (!memo || !walk.memo || !memo->count || !stack) {
        free(memo);
        return stack;
    }
    memo->stack = stack;
    pthread_mutex_lock(&origins->memo_mutex);
    memo->next = *bucket;
    *bucket = memo;
    pthread_mutex_unlock(&origins->memo_mutex);
    return stack;
}

void origins_init(struct origins *origins)
{
    *origins = (struct origins){0};
    intern_table_init(&origins->table);
    pthread_mutex_init(&origins->memo_mutex, NULL);
}

void origins_finish(struct origins *origins)
{
    for (size_t i = 0; i < ARRAY_LEN(origins->memos); i++) {
        for (struct stack_memo *memo = origins->memos[i], *next; memo; memo = next) {
            next = memo->next;
            free(memo);
        }
    }
    pthread_mutex_destroy(&origins->memo_mutex);
    intern_table_finish(&origins->table);
}

void label_stack_push(struct label_stack *stack, struct origins *origins, const char *name)
{
    struct {
        const struct debug_label *outer;
        char name[MAX_LABEL_B];
    } label = {stack->top};
    snprintf(label.name, sizeof(label.name), "%s", name ? name : "");
    text_sanitize(label.name);
    const struct debug_label *kept =
        stack->dropped_count || stack->depth == MAX_LABEL_DEPTH
            ? NULL
            : intern(&origins->table, &label, sizeof(struct debug_label) + strlen(label.name) + 1,
                     INTERNED_TEXT_LIMIT_B);
    if (kept)
        *stack = (struct label_stack){kept, stack->depth + 1};
    else
        stack->dropped_count++;
}

void label_stack_pop(struct label_stack *stack)
{
    if (stack->dropped_count)
        stack->dropped_count--;
    else if (stack->top)
        *stack = (struct label_stack){stack->top->outer, stack->depth - 1};
}
