/* From what a user names to a device: a built-in one, FILE, or FILE#GPU. */
#pragma once

#include "device/gpu/facts.h"

/* Like description_load(), but the device is the same on any host. `reading` brings the places for remarks. */
bool load_device(struct device_description *device, const char *name, struct reading *reading);

/* Reads a device file once for all child processes, by leaving its description in the environment. So the file may be
 * a pipe, and the processes may be in any folder. False, with a line on stderr, where there is no such device. */
bool pass_on_device(const char *name);
/* The same, unless that has been done for the name. */
bool pass_on_device_once(const char *name);
