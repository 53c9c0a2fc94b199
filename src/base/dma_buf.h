/* The kernel's buffers for sharing between drivers. A process makes them from its own memory through /dev/udmabuf. */
#pragma once

#include "base/shared_file.h"

/* Whether the kernel has that device, and this process may use it. */
bool dma_buf_is_available(void);
/* A descriptor for the first bytes of a file, which are whole pages. Negative on failure. */
int dma_buf_create(const struct shared_file *file, uint64_t size_B);
/* 0 where the descriptor is not a dma-buf. */
uint64_t dma_buf_size_B(int fd);
