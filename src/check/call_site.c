#include "check/call_site.h"

#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <execinfo.h>
#include <fnmatch.h>
#include <link.h>
#include <pthread.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

#define MAX_FRAMES 64

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static const struct link_map *module_of(const void *address)
{
    struct dl_find_object found;
    return _dl_find_object((void *)address, &found) == 0 ? found.dlfo_link_map : NULL;
}

static bool is_vulkan_plumbing(const struct link_map *module)
{
    static const char *const prefixes[] = {"libvulkan.so", "libVkLayer", "libasan.so", "libtsan.so"};
    for (size_t i = 0; i < ARRAY_LEN(prefixes); i++)
        if (strncmp(base_name(module->l_name), prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    return module == module_of(prefixes);
}

const void *call_site_capture(void)
{
    void *frames[MAX_FRAMES];
    int count = backtrace(frames, MAX_FRAMES);
    for (int i = 0; i < count; i++) {
        const struct link_map *module = module_of(frames[i]);
        if (!module || !is_vulkan_plumbing(module))
            return frames[i];
    }
    return NULL;
}

/* The standard search may ask a debuginfod server, which a test run must not wait for. */
static int find_no_debuginfo(Dwfl_Module *module, void **user_data, const char *name, Dwarf_Addr base, const char *file,
                             const char *link, GElf_Word link_crc, char **found)
{
    return -1;
}

static void copy_name(char *out, size_t size, const char *name)
{
    snprintf(out, size, "%s", name ? name : "");
    text_sanitize(out);
}

/* clang writes no address index, which libdw's own look-up needs. */
static Dwarf_Die *find_unit(Dwfl_Module *module, Dwarf_Addr address, Dwarf_Addr *bias)
{
    Dwarf_Die *unit = NULL;
    while ((unit = dwfl_module_nextcu(module, unit, bias)) && dwarf_haspc(unit, address - *bias) <= 0)
        continue;
    return unit;
}

/* The functions at an address, innermost first, with a newline after each. Unlike the symbol table, the debug
 * information knows of inlined functions, and names C++ functions unmangled. */
static void list_functions(char *out, size_t size, Dwfl_Module *module, Dwarf_Addr address)
{
    Dwarf_Addr bias;
    Dwarf_Die *unit = find_unit(module, address, &bias), *innermost = NULL, *scopes = NULL;
    /* The first list leaves an inlined function for its definition; the second goes on to its callers. */
    int count =
        unit && dwarf_getscopes(unit, address - bias, &innermost) > 0 ? dwarf_getscopes_die(innermost, &scopes) : 0;
    size_t length = 0;
    *out = '\0';
    for (int i = 0; i < count && length < size; i++) {
        bool is_function =
            dwarf_tag(&scopes[i]) == DW_TAG_subprogram || dwarf_tag(&scopes[i]) == DW_TAG_inlined_subroutine;
        if (is_function && dwarf_diename(&scopes[i]))
            length += snprintf(out + length, size - length, "%s\n", dwarf_diename(&scopes[i]));
    }
    free(innermost);
    free(scopes);
    const char *symbol = length ? NULL : dwfl_module_addrname(module, address);
    if (symbol)
        snprintf(out, size, "%s\n", symbol);
}

static void resolve_in_module(struct call_site *site, Dwfl_Module *module, Dwarf_Addr address)
{
    Dwarf_Addr start, bias;
    const char *path = dwfl_module_info(module, NULL, &start, NULL, NULL, NULL, NULL, NULL);
    copy_name(site->module, sizeof(site->module), base_name(path));
    site->offset = address - start;

    Dwarf_Die *unit = find_unit(module, address, &bias);
    list_functions(site->function, sizeof(site->function), module, address);
    site->function[strcspn(site->function, "\n")] = '\0';
    text_sanitize(site->function);

    Dwarf_Line *row = unit ? dwarf_getsrc_die(unit, address - bias) : NULL;
    int line;
    if (row && dwarf_lineno(row, &line) == 0) {
        copy_name(site->file, sizeof(site->file), dwarf_linesrc(row, NULL, NULL));
        site->line = (uint32_t)line;
    }
}

/* NULL where the process cannot be read. */
static Dwfl *open_process(void)
{
    static const Dwfl_Callbacks callbacks = {.find_elf = dwfl_linux_proc_find_elf, .find_debuginfo = find_no_debuginfo};
    Dwfl *process = dwfl_begin(&callbacks);
    if (process && dwfl_linux_proc_report(process, getpid()) == 0 && dwfl_report_end(process, NULL, NULL) == 0)
        return process;
    dwfl_end(process);
    return NULL;
}

void call_site_resolve(struct call_site *site, const void *return_address)
{
    *site = (struct call_site){0};
    Dwfl *process = return_address ? open_process() : NULL;
    Dwarf_Addr in_call = (uintptr_t)return_address - 1;
    Dwfl_Module *module = process ? dwfl_addrmodule(process, in_call) : NULL;
    if (module)
        resolve_in_module(site, module, in_call);
    dwfl_end(process);
}

/* A suppressed finding may come in every frame, so each address is looked up once. */
struct known_frame {
    const void *return_address;
    char functions[2048];
};

static pthread_mutex_t frames_mutex = PTHREAD_MUTEX_INITIALIZER;
static void *known_frames; /* a tsearch() tree */

__attribute__((destructor)) static void forget_frames(void)
{
    pthread_mutex_lock(&frames_mutex);
    tdestroy(known_frames, free);
    known_frames = NULL;
    pthread_mutex_unlock(&frames_mutex);
}

static int compare_frames(const void *left, const void *right)
{
    uintptr_t a = (uintptr_t)((const struct known_frame *)left)->return_address,
              b = (uintptr_t)((const struct known_frame *)right)->return_address;
    return (a > b) - (a < b);
}

/* Opens `process` where it needs to. */
static void find_frame(struct known_frame *frame, Dwfl **process)
{
    struct known_frame **known = tfind(frame, &known_frames, compare_frames);
    if (known) {
        *frame = **known;
        return;
    }
    *process = *process ? *process : open_process();
    Dwarf_Addr in_call = (uintptr_t)frame->return_address - 1;
    Dwfl_Module *module = *process ? dwfl_addrmodule(*process, in_call) : NULL;
    if (module)
        list_functions(frame->functions, sizeof(frame->functions), module, in_call);
    struct known_frame *kept = malloc(sizeof(*kept));
    if (kept && !tsearch(memcpy(kept, frame, sizeof(*kept)), &known_frames, compare_frames))
        free(kept);
}

bool call_stack_has_function(const char *pattern)
{
    void *addresses[MAX_FRAMES];
    int count = backtrace(addresses, MAX_FRAMES);
    Dwfl *process = NULL;
    bool is_found = false;
    pthread_mutex_lock(&frames_mutex);
    for (int i = 0; i < count && !is_found; i++) {
        const struct link_map *module = module_of(addresses[i]);
        if (!module || is_vulkan_plumbing(module))
            continue;
        struct known_frame frame = {.return_address = addresses[i]};
        find_frame(&frame, &process);
        for (char *rest = frame.functions, *name; !is_found && (name = strsep(&rest, "\n")) && *name;)
            is_found = fnmatch(pattern, name, 0) == 0;
    }
    pthread_mutex_unlock(&frames_mutex);
    dwfl_end(process);
    return is_found;
}
