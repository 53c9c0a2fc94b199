#include "device/gpu/load.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/dma_buf.h"
#include "base/text.h"
#include "base/text_file.h"
#include "device/gpu/read.h"

/* The name that the user gave, and on the following lines the description. */
#define COPY_VARIABLE "TUFF_INTERNAL_DEVICE"
#define MAX_COPY_B (120 * KIB) /* Linux takes 128 KiB in one variable */

static bool is_builtin(const char *name)
{
    for (size_t i = 0; builtin_device_name(i); i++)
        if (strcmp(name, builtin_device_name(i)) == 0)
            return true;
    return false;
}

static const char *find_copy(const char *name)
{
    const char *copy = getenv(COPY_VARIABLE);
    return copy && starts_with(copy, name) && copy[strlen(name)] == '\n' ? copy + strlen(name) + 1 : NULL;
}

/* A program that has changed its directory still has the first one in PWD. */
static bool find_file(char path[PATH_MAX], const char *name, size_t length)
{
    const char *first_folder = getenv("PWD");
    if (snprintf(path, PATH_MAX, "%.*s", (int)length, name) < PATH_MAX && access(path, F_OK) == 0)
        return true;
    return first_folder && length && *name != '/' &&
           snprintf(path, PATH_MAX, "%s/%.*s", first_folder, (int)length, name) < PATH_MAX && access(path, F_OK) == 0;
}

static void log_unknown(const char *name)
{
    char known[256] = "";
    for (size_t i = 0; builtin_device_name(i); i++) {
        size_t length = strlen(known);
        snprintf(known + length, sizeof(known) - length, "%s%s", i ? ", " : "", builtin_device_name(i));
    }
    log_line("unknown device '%s', and no file has that name; the devices are %s", name, known);
}

/* Frees the text, which may be NULL. */
static bool load_text(struct device_description *device, char *text, struct reading *reading)
{
    bool is_read = text && read_device(device, text, reading);
    if (text && !is_read)
        log_line("%s", reading->error);
    free(text);
    return is_read;
}

static bool load_file(struct device_description *device, const char *name, struct reading *reading)
{
    char path[PATH_MAX];
    const char *mark = strrchr(name, '#');
    if (!find_file(path, name, strlen(name))) {
        if (!mark || !mark[1] || !find_file(path, name, (size_t)(mark - name))) {
            log_unknown(name);
            return false;
        }
        reading->choice = mark + 1;
    }
    reading->path = path;
    bool is_read = load_text(device, text_file_read(path, MAX_DEVICE_FILE_B), reading);
    reading->path = name;
    return is_read;
}

static bool out_of_memory(const char *name)
{
    log_line("cannot load the device '%s': out of memory", name);
    return false;
}

bool load_device(struct device_description *device, const char *name, struct reading *reading)
{
    if (is_builtin(name))
        return read_builtin(device, name) || out_of_memory(name);
    return load_file(device, name, reading);
}

static bool load_copy(struct device_description *device, const char *copy, const char *name)
{
    char *text = strdup(copy);
    return text ? load_text(device, text, &(struct reading){.path = COPY_VARIABLE}) : out_of_memory(name);
}

bool description_load(struct device_description *description, const char *name)
{
    const char *copy = find_copy(name);
    if (!(copy ? load_copy(description, copy, name) : load_device(description, name, &(struct reading){0})))
        return false;
    description->extensions[EXTENSION_EXT_external_memory_dma_buf] &= dma_buf_is_available();
    return true;
}

bool pass_on_device(const char *name)
{
    struct device_description device;
    if (is_builtin(name))
        return true;
    if (!load_file(&device, name, &(struct reading){0}))
        return false;
    char *text = write_description(&device), *copy = NULL;
    int size_B = text ? asprintf(&copy, "%s\n%s", name, text) : -1;
    free(text);
    if (size_B < 0)
        return out_of_memory(name);
    bool fits = (size_t)size_B <= MAX_COPY_B;
    if (!fits)
        log_line("%s: its description takes more than %s; let more formats be alike", name, size_text(MAX_COPY_B).text);
    bool is_passed = fits && (setenv(COPY_VARIABLE, copy, 1) == 0 || out_of_memory(name));
    free(copy);
    return is_passed;
}

bool pass_on_device_once(const char *name)
{
    return find_copy(name) || pass_on_device(name);
}
