#include "check/call_site.h"

#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <execinfo.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

#define MAX_FRAMES 48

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

/* Unlike the symbol table, this knows of inlined functions, and names C++ functions unmangled. */
static const char *innermost_function(Dwarf_Die *unit, Dwarf_Addr address)
{
    Dwarf_Die *scopes = NULL;
    const char *name = NULL;
    int count = dwarf_getscopes(unit, address, &scopes);
    for (int i = 0; i < count && !name; i++)
        if (dwarf_tag(&scopes[i]) == DW_TAG_subprogram || dwarf_tag(&scopes[i]) == DW_TAG_inlined_subroutine)
            name = dwarf_diename(&scopes[i]);
    free(scopes);
    return name;
}

static void resolve_in_module(struct call_site *site, Dwfl_Module *module, Dwarf_Addr address)
{
    Dwarf_Addr start, bias;
    const char *path = dwfl_module_info(module, NULL, &start, NULL, NULL, NULL, NULL, NULL);
    copy_name(site->module, sizeof(site->module), base_name(path));
    site->offset = address - start;

    Dwarf_Die *unit = find_unit(module, address, &bias);
    const char *function = unit ? innermost_function(unit, address - bias) : NULL;
    copy_name(site->function, sizeof(site->function), function ? function : dwfl_module_addrname(module, address));

    Dwarf_Line *row = unit ? dwarf_getsrc_die(unit, address - bias) : NULL;
    int line;
    if (row && dwarf_lineno(row, &line) == 0) {
        copy_name(site->file, sizeof(site->file), dwarf_linesrc(row, NULL, NULL));
        site->line = (uint32_t)line;
    }
}

void call_site_resolve(struct call_site *site, const void *return_address)
{
    static const Dwfl_Callbacks callbacks = {.find_elf = dwfl_linux_proc_find_elf, .find_debuginfo = find_no_debuginfo};
    *site = (struct call_site){0};
    Dwfl *process = return_address ? dwfl_begin(&callbacks) : NULL;
    if (!process)
        return;
    Dwarf_Addr in_call = (uintptr_t)return_address - 1;
    if (dwfl_linux_proc_report(process, getpid()) == 0 && dwfl_report_end(process, NULL, NULL) == 0) {
        Dwfl_Module *module = dwfl_addrmodule(process, in_call);
        if (module)
            resolve_in_module(site, module, in_call);
    }
    dwfl_end(process);
}
