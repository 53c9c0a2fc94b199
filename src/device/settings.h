/* What the environment asks of the driver. docs/command.md describes each variable. */
#pragma once

#include "base/cpu.h"
#include "base/util.h"

#define DEVICE_VARIABLE "TUFF_DEVICE"
#define CHECKS_VARIABLE "TUFF_CHECKS"
#define CACHE_FOLDER_B 1024

enum check_level {
    CHECKS_OFF,
    CHECKS_RULES,
    CHECKS_ALL,
    CHECK_LEVEL_COUNT
};

extern const char *const check_level_names[CHECK_LEVEL_COUNT];

struct settings {
    const char *device; /* points into the environment */
    enum check_level checks;
    enum simd_level simd;
    uint32_t thread_count;
    char cache_folder[CACHE_FOLDER_B]; /* of compiled shaders; empty where there is none */
};

/* False, with a line on stderr, where a variable has a wrong value. */
bool settings_read(struct settings *settings);
