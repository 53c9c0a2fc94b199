/* Which queue family has the contents of an exclusive resource.
 *
 * A subresource belongs to the last family that used it. A byte of a buffer belongs to the last that wrote or acquired
 * it: the host may rewrite a buffer unseen, so what only the host wrote may be read by any family. */
#pragma once

#include "check/state/barrier.h"
#include "check/state/region.h"

/* Whether a buffer's owners matter. Where they do, its `claims` are ready. */
bool ownership_prepare_buffer(struct checker *checker, struct storage *storage);
/* What the bytes that this family writes hold in `claims`. */
const void *ownership_claim(const struct tracker *tracker);

/* Remembers the command as the place of that, for findings. */
void ownership_note_claim(const struct tracker *tracker, struct storage *storage);

/* Come before an access. Contents that another family has are lost. */
void ownership_read_buffer(struct tracker *tracker, const struct region *region);
void ownership_write_buffer(struct tracker *tracker, const struct region *region);
void ownership_take_part(struct tracker *tracker, const struct object *image, struct part part);
/* Whether that would change nothing. */
bool ownership_has_part(const struct tracker *tracker, struct part part);

/* A release or an acquire. */
void ownership_transfer_buffer(struct tracker *tracker, const struct region *region, const struct barrier *barrier);

/* For bytes of a sparse buffer that get other memory. Accepts NULL. */
void ownership_forget_bytes(struct storage *storage, struct interval bytes);
