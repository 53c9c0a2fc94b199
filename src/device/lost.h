/* A device is lost when work that it has accepted cannot be finished. Its queues then skip all commands, but still
 * signal, so that nobody waits for ever. Thread-safe. */
#pragma once

#include "device/device.h"

static inline bool device_is_lost(const struct device *device)
{
    return atomic_load_explicit(&device->lost.is_lost, memory_order_relaxed);
}

/* The first reason goes to stderr at once. */
void device_lose(struct device *device, const char *format, ...) PRINTF_LIKE(2);
/* `work` is a command's name, or such as "a draw". */
void device_lose_to_memory(struct device *device, const char *work);

/* Gives the reason to the messengers, once. For a thread of the program, after the queues have run dry. */
void device_announce_loss(struct device *device);
