/* Which bytes are defined, and why the others are not. All but the first take a storage that has been prepared.
 *
 * In coherent memory that the host can map, undefined bytes always hold garbage, and a word that does not was written
 * by the host. Elsewhere they get their garbage only when something is about to read them.
 *
 * Untransferred bytes get none, so nothing shows when the host rewrites them in coherent memory. There they count as
 * defined once it can have. */
#pragma once

#include "check/state/loss.h"
#include "check/state/region.h"

/* Comes before a command's accesses: prepares the storage, and catches up with the host. Returns whether its contents
 * are followed. */
bool contents_begin_access(const struct tracker *tracker, struct storage *storage, const struct object *resource);
/* Comes after the tracker has left untransferred bytes within `hull`. */
void contents_note_untransferred(const struct tracker *tracker, struct storage *storage, struct interval hull);

/* Why the first byte of `run` is undefined for the device, or NULL. Shortens the run to bytes that are alike, but not
 * always to all of them. Needs no mutex. */
const struct loss *contents_at(struct storage *storage, struct interval *run);
/* Moves the start of `run` forward, to where the rest is surely defined. Needs no mutex. */
void contents_trim_to_defined(struct storage *storage, struct interval *run);

/* A quick look, which knows nothing of the host's writes: true only if all are defined. Needs no mutex. */
bool contents_are_defined(struct storage *storage, const struct interval *runs, uint32_t count);
/* Notes what the device has written. Returns whether that changed anything. Needs no mutex. */
bool contents_define(struct storage *storage, const struct interval *runs, uint32_t count);
void contents_define_region(const struct region *region);

/* Whether all bytes of a region are alike, and then in what. */
bool contents_are_alike(const struct region *region, const struct loss **loss);

/* Makes undefined bytes hold garbage, unless an alias has its contents there. */
void contents_spoil(struct storage *storage, struct interval bytes);

/* Notes what the device has just written. With a loss, it moved undefined contents there. */
void contents_write(struct storage *storage, struct interval bytes, const struct loss *loss);

enum loss_reach {
    REACH_DEFINED,
    REACH_EVER_WRITTEN,
};

/* Makes bytes undefined. The others keep their loss. */
void contents_lose(struct storage *storage, struct interval bytes, const struct loss *loss, enum loss_reach reach);
