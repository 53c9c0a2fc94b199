/* Running out of device memory on demand. Thread-safe. */
#pragma once

#include "check/report.h"

/* For each new device. Without the tuff command, the driver then says at its end if the allocation never came. */
void allocation_fault_arm(const struct device *device);

/* Counts an allocation of device memory. Where it is the one that is to fail, says so on stderr and to the messengers.
 * Under the tuff command all processes count together. */
bool allocation_is_to_fail(const struct call *call, uint64_t size_B);
