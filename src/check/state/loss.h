/* Why bytes are undefined. A loss lasts as long as the device, and equal ones are the same object. */
#pragma once

#include "check/state/storage.h"

enum loss_kind {
    LOSS_NEVER_WRITTEN,
    LOSS_TRANSITION,
    LOSS_TRANSITION_OVER_ALIAS, /* of a linear image: a buffer there has lost the bytes too */
    LOSS_LOAD_OP,
    LOSS_LOAD_OP_READ_ONLY, /* in a read-only layout: the bytes keep their values, as docs/findings.md explains */
    LOSS_STORE_OP,
    LOSS_UNFLUSHED,
    LOSS_UNFLUSHED_OVER_OLD, /* the bytes keep their old values, and get no garbage */
    LOSS_STALE,              /* for the host alone */
    LOSS_NOT_TRANSFERRED,    /* these keep their values too: docs/findings.md says why */
    LOSS_NOT_ACQUIRED,
    LOSS_ALIAS,
    LOSS_ALIKE_ALIAS,   /* both were written, and the bytes are the later one's: docs/findings.md says why */
    LOSS_TENSOR_LAYOUT, /* the image that a tensor aliases is in another */
    LOSS_GRANULARITY,
    LOSS_UNBOUND,
    LOSS_TILE_MEMORY,
    LOSS_SCRATCH,
    LOSS_KIND_COUNT
};

struct loss {
    uint64_t kind; /* enum loss_kind, without padding after it */
    struct origin at;
    const char *reason; /* NULL for that of the kind */
};

static inline bool loss_is_untransferred(const struct loss *loss)
{
    return loss && loss->kind == LOSS_NOT_TRANSFERRED;
}

static inline bool loss_brings_garbage(const struct loss *loss)
{
    return loss && loss->kind != LOSS_UNFLUSHED_OVER_OLD && loss->kind != LOSS_NOT_TRANSFERRED &&
           loss->kind != LOSS_LOAD_OP_READ_ONLY && loss->kind != LOSS_ALIKE_ALIAS;
}

/* These have no place, which depends on who reads them. */
extern const struct loss never_written, unflushed, unflushed_over_old, unbound;
/* Of blocks whose memory is gone. Their use is another finding. */
extern const struct loss freed_blocks;

const struct loss *loss_create(struct checker *checker, enum loss_kind kind, const struct origin *at,
                               const char *format, ...) PRINTF_LIKE(4);

/* The loss with all that depends on the reader filled in, to be reported or carried elsewhere. */
const struct loss *loss_as_read(struct checker *checker, const struct loss *loss, const struct storage *storage,
                                const struct object *resource);

/* Reports the use of an undefined byte. `action` begins the sentence, and the resource ends it. */
void loss_report(struct tracker *tracker, const struct loss *loss, struct storage *storage,
                 const struct object *resource, uint64_t at_B, const char *action);
