/* Makes a device of what both a GPU and Tuff support. Whatever the facts, the result keeps the driver's invariants, and
 * fitting a device's own facts changes nothing. */
#pragma once

#include "device/gpu/facts.h"

enum vendor {
    VENDOR_AMD = 0x1002,
    VENDOR_APPLE = 0x106b,
    VENDOR_NVIDIA = 0x10de,
    VENDOR_ARM = 0x13b5,
    VENDOR_BROADCOM = 0x14e4,
    VENDOR_QUALCOMM = 0x5143,
    VENDOR_INTEL = 0x8086,
};

/* False, with the cause in `reading`, where no usable device has such facts. */
bool fit_device(struct device_description *device, const struct gpu_facts *facts, struct reading *reading);

/* Its steps, in their order. Extensions and features come between the queues and the limits. */
bool fit_memory(struct device_description *device, const struct gpu_facts *facts, struct reading *reading);
bool fit_queues(struct device_description *device, const struct gpu_facts *facts, struct reading *reading);
void fit_limits(struct device_description *device, const struct gpu_facts *facts, struct reading *reading);
bool fit_formats(struct device_description *device, const struct gpu_facts *facts, struct reading *reading);
