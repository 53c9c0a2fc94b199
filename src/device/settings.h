/* What the environment asks of the driver. docs/command.md describes each variable. */
#pragma once

#include "base/cpu.h"
#include "base/util.h"

#define DEVICE_VARIABLE "TUFF_DEVICE"
#define CHECKS_VARIABLE "TUFF_CHECKS"
#define FAIL_ALLOCATION_VARIABLE "TUFF_FAIL_ALLOCATION"
#define TIMEOUT_VARIABLE "TUFF_SHADER_TIMEOUT"
#define DEFAULT_TIMEOUT "300"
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
    uint32_t failing_allocation;       /* counted from 1; 0 for none */
    uint64_t shader_timeout_ns;        /* 0 for none */
    char cache_folder[CACHE_FOLDER_B]; /* of compiled shaders; empty where there is none */
};

/* False, with a line on stderr, where a variable has a wrong value. */
bool settings_read(struct settings *settings);
/* For the value of an option or a variable called `name`. 0, with a line on stderr, unless it is from 1 to `most`. */
uint32_t parse_setting_count(const char *name, const char *value, uint32_t most);
/* Likewise, but false where it is no time. */
bool settings_parse_seconds(const char *name, const char *value, uint64_t *time_ns);
