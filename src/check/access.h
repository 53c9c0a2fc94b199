/* How the engines tell the checks what they did to memory. Thread-safe, and free while checks are off. */
#pragma once

#include "resource/surface.h"

/* Some or all of these bytes, or of these blocks, have been written by the device. `memory` may be NULL. */
void access_wrote_bytes(struct memory *memory, const uint8_t *data, uint64_t size_B);
void access_wrote_box(const struct surface *surface, const struct box *box);
/* Shaders have run, and may have written any resource whose usage lets them. */
void access_shaders_wrote(struct device *device);

/* Host image copies see memory as if it were coherent. One of these goes before such a copy, and one after. */
void access_begin_coherent(const struct surface *surface, const struct box *box);
void access_end_coherent(const struct surface *surface, const struct box *box);
