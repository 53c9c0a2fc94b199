#include "check/call_site.h"

#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "check/demangle.h"
#include "check/finding.h"

static pthread_mutex_t known_mutex = PTHREAD_MUTEX_INITIALIZER;
static json_t *known_addresses; /* the locations of each, since a suppressed finding may come in every frame */

LAST_DESTRUCTOR static void forget_addresses(void)
{
    pthread_mutex_lock(&known_mutex);
    json_decref(known_addresses);
    known_addresses = NULL;
    pthread_mutex_unlock(&known_mutex);
}

/* The standard search may ask a debuginfod server, which a test run must not wait for. */
static int find_no_debuginfo(Dwfl_Module *module, void **user_data, const char *name, Dwarf_Addr base, const char *file,
                             const char *link, GElf_Word link_crc, char **found)
{
    return -1;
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

/* clang writes no address index, which libdw's own look-up needs. */
static Dwarf_Die *find_unit(Dwfl_Module *module, Dwarf_Addr address, Dwarf_Addr *bias)
{
    Dwarf_Die *unit = NULL;
    while ((unit = dwfl_module_nextcu(module, unit, bias)) && dwarf_haspc(unit, address - *bias) <= 0)
        continue;
    return unit;
}

struct location {
    const char *function, *file, *directory, *module;
    int line;
    uint64_t offset;
};

static void add_location(json_t *locations, const struct location *at)
{
    bool is_relative = at->line && at->file && at->file[0] != '/';
    char *demangled = demangle(at->function);
    /* With a line, the address would only keep the repeats of an unrolled loop apart. */
    json_array_append_new(locations,
                          json_pack("{s:o*, s:o*, s:o*, s:o*, s:o*, s:o*, s:o*}", "function",
                                    json_clean_string(at->function), "demangled", json_clean_string(demangled), "file",
                                    at->line ? json_clean_string(at->file) : NULL, "directory",
                                    is_relative ? json_clean_string(at->directory) : NULL, "line",
                                    at->line ? json_integer(at->line) : NULL, "module", json_clean_string(at->module),
                                    "offset", at->line ? NULL : json_integer((json_int_t)at->offset)));
    free(demangled);
}

static void move_to_caller(struct location *at, Dwarf_Die *unit, Dwarf_Die *inlined)
{
    Dwarf_Attribute attribute;
    Dwarf_Word file, line;
    Dwarf_Files *files;
    bool is_known = dwarf_formudata(dwarf_attr(inlined, DW_AT_call_file, &attribute), &file) == 0 &&
                    dwarf_formudata(dwarf_attr(inlined, DW_AT_call_line, &attribute), &line) == 0 &&
                    dwarf_getsrcfiles(unit, &files, NULL) == 0;
    at->file = is_known ? dwarf_filesrc(files, file, NULL, NULL) : NULL;
    at->line = is_known ? (int)line : 0;
}

/* Unlike the symbol table, the debug information knows of inlined functions, and names C++ functions unmangled. */
static void add_functions(json_t *locations, struct location at, Dwarf_Die *unit, Dwarf_Addr address)
{
    Dwarf_Die *innermost = NULL, *scopes = NULL;
    /* The first list leaves an inlined function for its definition; the second goes on to its callers. */
    int count = dwarf_getscopes(unit, address, &innermost) > 0 ? dwarf_getscopes_die(innermost, &scopes) : 0;
    for (int i = 0; i < count; i++) {
        int tag = dwarf_tag(&scopes[i]);
        if (tag != DW_TAG_subprogram && tag != DW_TAG_inlined_subroutine)
            continue;
        at.function = dwarf_diename(&scopes[i]);
        add_location(locations, &at);
        if (tag == DW_TAG_subprogram)
            break;
        move_to_caller(&at, unit, &scopes[i]);
    }
    free(innermost);
    free(scopes);
}

static void resolve(json_t *locations, Dwfl_Module *module, Dwarf_Addr address)
{
    Dwarf_Addr start, bias;
    const char *path = dwfl_module_info(module, NULL, &start, NULL, NULL, NULL, NULL, NULL);
    struct location at = {.module = path_base_name(path), .offset = address - start};
    Dwarf_Die *unit = find_unit(module, address, &bias);
    Dwarf_Line *row = unit ? dwarf_getsrc_die(unit, address - bias) : NULL;
    if (row && dwarf_lineno(row, &at.line) == 0)
        at.file = dwarf_linesrc(row, NULL, NULL);
    if (unit) {
        at.directory = dwarf_formstring(dwarf_attr(unit, DW_AT_comp_dir, &(Dwarf_Attribute){0}));
        add_functions(locations, at, unit, address - bias);
    }
    if (!json_array_size(locations)) {
        at.function = dwfl_module_addrname(module, address);
        add_location(locations, &at);
    }
}

/* Borrowed. Opens `process` where it needs to. */
static json_t *locations_of(const void *return_address, Dwfl **process)
{
    char key[32];
    snprintf(key, sizeof(key), "%p", return_address);
    known_addresses = known_addresses ? known_addresses : json_object();
    if (!json_object_get(known_addresses, key)) {
        *process = *process ? *process : open_process();
        Dwarf_Addr in_call = (uintptr_t)return_address - 1;
        Dwfl_Module *module = *process ? dwfl_addrmodule(*process, in_call) : NULL;
        json_t *locations = json_array();
        if (module)
            resolve(locations, module, in_call);
        json_object_set_new(known_addresses, key, locations);
    }
    return json_object_get(known_addresses, key);
}

static bool is_function(const json_t *location, const char *pattern)
{
    const char *name = json_string_value(json_object_get(location, "function"));
    return name && (fnmatch(pattern, name, 0) == 0 || fnmatch(pattern, location_function(location), 0) == 0);
}

/* Goes outwards until a function matches. `copies` may be NULL. */
static bool walk_to(const struct call_stack *stack, const char *pattern, json_t *copies)
{
    Dwfl *process = NULL;
    bool is_found = false;
    pthread_mutex_lock(&known_mutex);
    for (size_t i = 0; stack && i < stack->depth && !is_found; i++) {
        const json_t *locations = locations_of(stack->frames[i], &process);
        for (size_t k = 0; k < json_array_size(locations) && !is_found; k++) {
            if (copies)
                json_array_append_new(copies, json_deep_copy(json_array_get(locations, k)));
            is_found = is_function(json_array_get(locations, k), pattern);
        }
    }
    pthread_mutex_unlock(&known_mutex);
    dwfl_end(process);
    return is_found;
}

json_t *call_stack_to_json(const struct call_stack *stack)
{
    json_t *locations = json_array();
    walk_to(stack, "main", locations);
    return locations;
}

bool call_stack_has_function(const struct call_stack *stack, const char *pattern)
{
    return walk_to(stack, pattern, NULL);
}
