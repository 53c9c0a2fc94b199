/* The operations of transfer.h for a destination that may have holes (resource/aperture.h), which stay zero. Holes are
 * skipped where that is simple, so that a fill or a clear of a vast resource costs only what is bound. */
#pragma once

#include "transfer/transfer.h"

void holed_copy_bytes(struct device *device, const struct byte_copy *copy);
void holed_fill_bytes(struct device *device, const struct byte_fill *fill);
void holed_copy(struct device *device, const struct surface_pair *copy);
void holed_clear(struct device *device, const struct clear *clear);
void holed_resolve(struct device *device, const struct resolve *resolve);
void holed_blit(struct device *device, const struct blit *blit);
