#include "device/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "base/text.h"
#include "device/description.h"

#define DIGITS "0123456789"

const char *const check_level_names[CHECK_LEVEL_COUNT] = {"off", "rules", "all"};

static const char *variable_or(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && *value ? value : fallback;
}

/* The index of the variable's value among three words, of which the last is the default. */
static int read_choice(const char *name, const char *const words[3])
{
    const char *value = variable_or(name, words[2]);
    int index = find_word(value, words, 3);
    if (index < 0)
        log_line("%s is '%s', but must be %s, %s or %s", name, value, words[0], words[1], words[2]);
    return index;
}

uint32_t parse_setting_count(const char *name, const char *value, uint32_t most)
{
    char *end;
    long long count = strtoll(value, &end, 10);
    if (!*end && count >= 1 && count <= most)
        return (uint32_t)count;
    log_line("%s is '%s', but must be a number from 1 to %u", name, value, most);
    return 0;
}

static bool read_cache_folder(char folder[CACHE_FOLDER_B])
{
    /* A program with privileges loads no code from where its caller says. */
    const char *given = secure_getenv("TUFF_SHADER_CACHE"), *caches = secure_getenv("XDG_CACHE_HOME"),
               *home = secure_getenv("HOME");
    int length = 0;
    if (given && *given && strcmp(given, "off") != 0) {
        length = snprintf(folder, CACHE_FOLDER_B, "%s", given);
        if (*given != '/' || length >= CACHE_FOLDER_B) {
            log_line("TUFF_SHADER_CACHE is '%s', but must be off or an absolute path of under %d bytes", given,
                     CACHE_FOLDER_B);
            return false;
        }
    } else if (!given || !*given) {
        length = caches && *caches == '/' ? snprintf(folder, CACHE_FOLDER_B, "%s/tuff", caches)
                 : home && *home == '/'   ? snprintf(folder, CACHE_FOLDER_B, "%s/.cache/tuff", home)
                                          : 0;
    }
    folder[length < CACHE_FOLDER_B ? length : 0] = '\0';
    return true;
}

/* Not by strtod(), whose decimal point is that of the program's locale. */
bool settings_parse_seconds(const char *name, const char *value, uint64_t *time_ns)
{
    size_t whole = strspn(value, DIGITS), fraction = value[whole] == '.' ? strspn(value + whole + 1, DIGITS) : 0;
    if (whole + fraction == 0 || whole > 9 || fraction > 3 || value[whole + (fraction ? fraction + 1 : 0)]) {
        log_line("%s is '%s', but must be a number of seconds such as 60 or 0.25, or 0 for no limit", name, value);
        return false;
    }
    *time_ns = strtoull(value, NULL, 10) * NS_PER_S;
    for (uint64_t i = 1, unit_ns = NS_PER_S / 10; i <= fraction; i++, unit_ns /= 10)
        *time_ns += (uint64_t)(value[whole + i] - '0') * unit_ns;
    return true;
}

bool settings_read(struct settings *settings)
{
    int checks = read_choice(CHECKS_VARIABLE, check_level_names);
    int simd = read_choice("TUFF_SIMD", simd_level_names);
    const char *threads = variable_or("TUFF_THREADS", NULL), *failing = variable_or(FAIL_ALLOCATION_VARIABLE, NULL);
    *settings = (struct settings){
        .device = variable_or(DEVICE_VARIABLE, DEFAULT_DEVICE),
        .checks = checks,
        .simd = MIN(simd, (int)cpu_simd_level()),
        .thread_count = threads ? parse_setting_count("TUFF_THREADS", threads, POOL_MAX_THREADS) : cpu_count(),
        .failing_allocation = failing ? parse_setting_count(FAIL_ALLOCATION_VARIABLE, failing, UINT32_MAX) : 0,
    };
    return read_cache_folder(settings->cache_folder) && checks >= 0 && simd >= 0 && settings->thread_count &&
           (!failing || settings->failing_allocation) &&
           settings_parse_seconds(TIMEOUT_VARIABLE, variable_or(TIMEOUT_VARIABLE, DEFAULT_TIMEOUT),
                                  &settings->shader_timeout_ns);
}
