/* Makes one allocation of the driver fail. The test links a copy of the driver whose calls of malloc(), mmap(),
 * pthread_create() and their kin go through shortage.c. LLVM and the other shared libraries are not affected. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

struct shortage {
    atomic_long countdown;    /* the allocation that finds it at 1 fails */
    const char *_Atomic what; /* the function that failed */
    atomic_long block_count, mapped_B;
};

/* The one symbol that the copy has besides the driver's. */
extern struct shortage shortage;

static inline bool shortage_strikes(struct shortage *state, const char *what)
{
    bool strikes = atomic_fetch_sub(&state->countdown, 1) == 1;
    if (strikes)
        state->what = what;
    return strikes;
}
