/* The table of entry points, which is generated. */
#pragma once

#include "device/capabilities.h"

enum command_level {
    LEVEL_GLOBAL,
    LEVEL_INSTANCE,
    LEVEL_PHYSICAL_DEVICE,
    LEVEL_DEVICE
};

/* One way in which a program comes by a command: it has the version and the extensions. */
struct entry_point {
    const char *name;
    PFN_vkVoidFunction function;
    PFN_vkVoidFunction checked_function; /* goes through the implicit rules first, where the command has any */
    enum command_level level;
    uint32_t version;
    uint32_t extension_count;
    enum extension extensions[2];
};

/* Sorted by name. */
extern const struct entry_point entry_points[];
extern const size_t entry_point_count;
