#include "cli/report/memory_map.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/checked.h"
#include "base/short_names.h"
#include "check/ledger_file.h"
#include "format/format.h"

/* Each byte of an allocation is one of these. */
enum byte_use {
    USE_DATA,
    USE_ALIASED,
    USE_PADDING,
    USE_SPARSE,
    USE_UNUSED,
    USE_COUNT
};

static const char *const use_names[USE_COUNT] = {"data", "aliased", "padding", "sparse", "unused"};
static const char *const kind_names[ENTRY_KIND_COUNT] = {[ENTRY_BUFFER] = "buffer",
                                                         [ENTRY_LINEAR_IMAGE] = "linear image",
                                                         [ENTRY_OPTIMAL_IMAGE] = "image",
                                                         [ENTRY_TENSOR] = "tensor"};
/* By the bits of `enum memory_trait`. */
static const char *const trait_names[] = {"dedicated", "imported", "exported", "swapchain", "multi-instance", "sparse"};

struct usage {
    uint64_t bytes[USE_COUNT];
    uint64_t allocation_count, resource_count;
};

/* Where a resource or its data begins or ends. An image's padding lies all over it, and counts as if at its end. */
struct edge {
    uint64_t at_B;
    uint32_t alignment_B; /* of a resource that begins here */
    int8_t resources, data;
};

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int compare_edges(const void *left, const void *right)
{
    const struct edge *a = left, *b = right;
    return a->at_B != b->at_B ? compare_numbers(a->at_B, b->at_B) : compare_numbers(b->alignment_B, a->alignment_B);
}

/* `edges` has room for three of each resource, and one more. */
static struct usage measure(const struct ledger_entry *memory, const struct ledger_entry *resources, size_t count,
                            struct edge *edges)
{
    struct edge *end = edges;
    for (const struct ledger_entry *entry = resources; entry < resources + count; entry++) {
        uint64_t at_B = entry->binding.offset_B;
        *end++ = (struct edge){at_B, entry->binding.alignment_B, 1, 1};
        *end++ = (struct edge){size_add(at_B, MIN(entry->binding.data_B, entry->size_B)), .data = -1};
        *end++ = (struct edge){size_add(at_B, entry->size_B), .resources = -1};
    }
    *end++ = (struct edge){memory->size_B};
    qsort(edges, end - edges, sizeof(*edges), compare_edges);

    struct usage usage = {.allocation_count = 1, .resource_count = count};
    int64_t covering = 0, filling = 0;
    uint64_t done_B = 0;
    for (const struct edge *edge = edges; edge < end; edge++) {
        uint64_t size_B = MIN(edge->at_B, memory->size_B) - done_B;
        enum byte_use use = covering > 1                             ? USE_ALIASED
                            : filling                                ? USE_DATA
                            : covering || size_B < edge->alignment_B ? USE_PADDING
                            : memory->memory.traits & TRAIT_SPARSE   ? USE_SPARSE
                                                                     : USE_UNUSED;
        usage.bytes[use] += size_B;
        done_B += size_B;
        covering += edge->resources;
        filling += edge->data;
    }
    return usage;
}

static void add_usage(struct usage *sum, const struct usage *usage)
{
    for (size_t use = 0; use < USE_COUNT; use++)
        sum->bytes[use] += usage->bytes[use];
    sum->allocation_count += usage->allocation_count;
    sum->resource_count += usage->resource_count;
}

static void set_bytes(json_t *json, const struct usage *usage)
{
    uint64_t size_B = 0;
    for (size_t use = 0; use < USE_COUNT; use++)
        size_B += usage->bytes[use];
    json_set_number(json, "size", size_B);
    for (size_t use = 0; use < USE_COUNT; use++)
        json_set_number(json, use_names[use], usage->bytes[use]);
}

static json_t *with_sums(json_t *json, const struct usage *usage)
{
    set_bytes(json, usage);
    json_set_number(json, "allocation_count", usage->allocation_count);
    json_set_number(json, "resource_count", usage->resource_count);
    return json;
}

/* The process may have died while it wrote the name. */
static json_t *name_to_json(const char name[LEDGER_NAME_B])
{
    char whole[LEDGER_NAME_B];
    snprintf(whole, sizeof(whole), "%.*s", LEDGER_NAME_B - 1, name);
    return json_clean_string(whole);
}

static json_t *shape_to_json(const struct ledger_entry *entry)
{
    const struct ledger_binding *binding = &entry->binding;
    const struct format *format = format_get(binding->format);
    if (!format)
        return NULL;
    const struct {
        const char *format;
        uint32_t value, usual;
    } parts[] = {{" %u", binding->extent_px.width, 0},     {"x%u", binding->extent_px.height, 0},
                 {"x%u", binding->extent_px.depth, 1},     {", %u levels", binding->level_count, 1},
                 {", %u layers", binding->layer_count, 1}, {", %u samples", binding->sample_count, 1},
                 {", plane %u", binding->plane, 0}};
    char text[256];
    size_t length = snprintf(text, sizeof(text), "%s", format->name + strlen("VK_FORMAT_"));
    for (size_t i = 0; i < ARRAY_LEN(parts); i++)
        if (parts[i].value > parts[i].usual)
            length += snprintf(text + length, sizeof(text) - length, parts[i].format, parts[i].value);
    return json_string(text);
}

static json_t *resource_to_json(const struct ledger_entry *entry)
{
    json_t *json = json_pack("{s:o*, s:s, s:o*}", "name", name_to_json(entry->name), "kind", kind_names[entry->kind],
                             "shape", shape_to_json(entry));
    json_set_number(json, "offset", entry->binding.offset_B);
    json_set_number(json, "size", entry->size_B);
    json_set_number(json, "data", MIN(entry->binding.data_B, entry->size_B));
    json_set_number(json, "alignment", entry->binding.alignment_B);
    return json;
}

/* Its resources follow the memory's entry. */
static json_t *allocation_to_json(const struct ledger_entry *entry, const struct usage *usage)
{
    json_t *traits = json_array(), *resources = json_array();
    for (size_t bit = 0; bit < ARRAY_LEN(trait_names); bit++)
        if (entry->memory.traits >> bit & 1)
            json_array_append_new(traits, json_string(trait_names[bit]));
    for (size_t i = 1; i <= usage->resource_count; i++)
        json_array_append_new(resources, resource_to_json(entry + i));
    json_t *json = json_pack(
        "{s:o*, s:i, s:i, s:s, s:o}", "name", name_to_json(entry->name), "heap", entry->memory.heap, "type",
        entry->memory.type_index % VK_MAX_MEMORY_TYPES, "flags",
        short_flags_text(&VkMemoryPropertyFlagBits_names, "VK_MEMORY_PROPERTY_", entry->memory.properties).text,
        "traits", traits);
    set_bytes(json, usage);
    json_object_set_new(json, "resources", resources);
    return json;
}

static json_t *heaps_to_json(const struct ledger_header *header, const struct usage *usages)
{
    json_t *heaps = json_array();
    for (uint32_t i = 0; i < header->heap_count; i++) {
        json_t *heap =
            json_pack("{s:s}", "flags",
                      short_flags_text(&VkMemoryHeapFlagBits_names, "VK_MEMORY_HEAP_", header->heaps[i].flags).text);
        json_set_number(heap, "capacity", header->heaps[i].size);
        json_array_append_new(heaps, with_sums(heap, &usages[i]));
    }
    return heaps;
}

static uint64_t memory_born(const struct ledger_entry *entry)
{
    return entry->kind == ENTRY_MEMORY ? entry->born : entry->binding.memory_born;
}

/* Each memory, oldest first, and then its resources by their offsets. */
static int compare_entries(const void *left, const void *right)
{
    const struct ledger_entry *a = left, *b = right;
    if (memory_born(a) != memory_born(b))
        return compare_numbers(memory_born(a), memory_born(b));
    if (a->kind != ENTRY_MEMORY && b->kind != ENTRY_MEMORY && a->binding.offset_B != b->binding.offset_B)
        return compare_numbers(a->binding.offset_B, b->binding.offset_B);
    return compare_numbers(a->born, b->born);
}

static json_t *map_to_json(const struct ledger_header *header, const struct ledger_entry *entries, size_t count,
                           struct edge *edges, const char *device)
{
    struct usage heaps[VK_MAX_MEMORY_HEAPS] = {0}, total = {0};
    json_t *allocations = count <= MAX_MAPPED_OBJECTS ? json_array() : NULL;
    for (size_t first = 0, end; first < count; first = end) {
        const struct ledger_entry *memory = &entries[first];
        for (end = first + 1;
             end < count && entries[end].kind != ENTRY_MEMORY && memory_born(&entries[end]) == memory_born(memory);)
            end++;
        /* Resources may outlive their memory. */
        if (memory->kind != ENTRY_MEMORY || memory->memory.heap >= header->heap_count)
            continue;
        struct usage usage = measure(memory, memory + 1, end - first - 1, edges);
        add_usage(&heaps[memory->memory.heap], &usage);
        add_usage(&total, &usage);
        if (allocations)
            json_array_append_new(allocations, allocation_to_json(memory, &usage));
    }
    json_t *program = name_to_json(header->program);
    json_t *map =
        with_sums(json_pack("{s:s, s:o, s:I, s:o*}", "device", device, "program", program ? program : json_string(""),
                            "pid", (json_int_t)header->pid, "incomplete", header->has_stopped ? json_true() : NULL),
                  &total);
    json_object_set_new(map, "heaps", heaps_to_json(header, heaps));
    json_object_set_new(map, "allocations", allocations);
    return map;
}

/* NULL where it is no ledger. */
static FILE *open_ledger(const char *path, struct ledger_header *header)
{
    FILE *file = fopen(path, "re");
    if (file && fread(header, sizeof(*header), 1, file) == 1 && header->peak_tick && header->entry_count &&
        header->entry_count <= MAX_LEDGER_ENTRIES && header->heap_count <= VK_MAX_MEMORY_HEAPS)
        return file;
    if (file)
        fclose(file);
    return NULL;
}

static json_t *read_map(const char *path, const char *device)
{
    struct ledger_header header;
    FILE *file = open_ledger(path, &header);
    if (!file)
        return NULL;
    struct ledger_entry *entries = calloc(header.entry_count, sizeof(*entries));
    struct edge *edges = calloc((size_t)header.entry_count * 3, sizeof(*edges));
    json_t *map = NULL;
    if (entries && edges) {
        size_t count = 0;
        for (uint32_t slot = 0; slot < header.entry_count && fread(&entries[count], sizeof(*entries), 1, file); slot++)
            count += ledger_entry_is_at_peak(&header, &entries[count]) && entries[count].kind < ENTRY_KIND_COUNT;
        qsort(entries, count, sizeof(*entries), compare_entries);
        map = map_to_json(&header, entries, count, edges, device);
    }
    free(entries);
    free(edges);
    fclose(file);
    return map;
}

struct candidate {
    uint64_t peak_B;
    uint32_t pid;
    char path[PATH_MAX];
};

/* Keeps the highest first, and one for each process: that begins a ledger whenever it loads the driver again. The last
 * of the array is only room. */
static void nominate(struct candidate best[MAX_MEMORY_MAPS + 1], const struct candidate *candidate)
{
    size_t rank = 0;
    while (rank < MAX_MEMORY_MAPS && best[rank].pid != candidate->pid)
        rank++;
    if (rank < MAX_MEMORY_MAPS && best[rank].peak_B >= candidate->peak_B)
        return;
    for (; rank && best[rank - 1].peak_B < candidate->peak_B; rank--)
        best[rank] = best[rank - 1];
    best[rank] = *candidate;
}

void memory_maps_add(struct report *report, const char *folder, const char *device)
{
    struct candidate best[MAX_MEMORY_MAPS + 1] = {0};
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        struct candidate candidate;
        struct ledger_header header;
        snprintf(candidate.path, sizeof(candidate.path), "%s/%s", folder, entry->d_name);
        FILE *file = strncmp(entry->d_name, LEDGER_PREFIX, strlen(LEDGER_PREFIX)) == 0
                         ? open_ledger(candidate.path, &header)
                         : NULL;
        if (!file)
            continue;
        fclose(file);
        candidate.peak_B = header.peak_B;
        candidate.pid = header.pid;
        nominate(best, &candidate);
    }
    closedir(listing);
    for (size_t rank = 0; rank < MAX_MEMORY_MAPS && best[rank].peak_B; rank++) {
        json_t *map = read_map(best[rank].path, device);
        if (map)
            report_add_map(report, map);
        json_decref(map);
    }
}
