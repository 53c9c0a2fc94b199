#include "device/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "base/text.h"
#include "device/description.h"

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

static uint32_t read_thread_count(void)
{
    const char *value = variable_or("TUFF_THREADS", NULL);
    if (!value)
        return cpu_count();
    char *end;
    long count = strtol(value, &end, 10);
    if (!*end && count >= 1 && count <= POOL_MAX_THREADS)
        return (uint32_t)count;
    log_line("TUFF_THREADS is '%s', but must be a number from 1 to %d", value, POOL_MAX_THREADS);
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

bool settings_read(struct settings *settings)
{
    int checks = read_choice(CHECKS_VARIABLE, check_level_names);
    int simd = read_choice("TUFF_SIMD", simd_level_names);
    *settings = (struct settings){
        .device = variable_or(DEVICE_VARIABLE, DEFAULT_DEVICE),
        .checks = checks,
        .simd = MIN(simd, (int)cpu_simd_level()),
        .thread_count = read_thread_count(),
    };
    return read_cache_folder(settings->cache_folder) && checks >= 0 && simd >= 0 && settings->thread_count;
}
