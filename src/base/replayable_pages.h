/* Pages at addresses that another process can get again. They come from a part of the address space where neither the
 * kernel nor a library puts anything unasked. Thread-safe. pages_free() takes them back. */
#pragma once

#include "base/util.h"

/* `size_B` is PAGES_SMALLEST_MAPPING_B at least. An `address` of 0 asks for any. NULL where it is not available. */
void *replayable_pages_alloc(uint64_t address, uint64_t size_B);
