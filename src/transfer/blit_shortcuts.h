/* Blits that come down to work on bytes: those that do not scale, and those that halve. */
#pragma once

#include "transfer/transfer.h"

/* False, with nothing done, where the blit is not one of these. */
bool blit_by_shortcut(struct device *device, const struct blit *blit, const struct box *dst_box);
