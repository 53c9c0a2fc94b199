#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/short_names.h"
#include "base/text.h"
#include "cli/cli.h"
#include "device/gpu/load.h"
#include "device/gpu/read.h"

#define LINE_WIDTH 118

static const char help[] =
    "Usage: tuff devices [--export] [NAME|FILE]\n"
    "\n"
    "Lists the built-in devices, or describes one. For a FILE it also says what Tuff took, assumed and lacks.\n"
    "\n"
    "  --export    print the device as a description, which can be edited and given as a FILE\n"
    "\n"
    "FILE is a report of the Vulkan Hardware Database, what 'vulkaninfo --show-formats' prints, or a description.\n"
    "Where it has several GPUs, FILE#1 or FILE#radeon chooses one by its number or by a part of its name.\n";

static const char *flags_or(const char *text, const char *instead)
{
    return *text ? text : instead;
}

#define FLAGS_TEXT(names, flags, if_none) flags_or(short_flags_text((names).table, (names).prefix, flags).text, if_none)

/* A GPU's heaps are seldom whole numbers of a large unit. */
static struct size_text rounded_size_text(uint64_t size_B)
{
    struct size_text out = size_text(size_B);
    if (size_B > MIB && size_B % MIB)
        snprintf(out.text, sizeof(out.text), "%.1f MiB", (double)size_B / MIB);
    return out;
}

static void print_memory(const struct memory_model *memory)
{
    puts("\nHeaps");
    for (uint32_t i = 0; i < memory->heap_count; i++)
        printf("  %-2u %-11s %s%s%s\n", i, rounded_size_text(memory->heaps[i].size).text,
               memory->heaps[i].flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT ? "device-local" : "host",
               memory->heaps[i].flags & VK_MEMORY_HEAP_MULTI_INSTANCE_BIT ? ", multi-instance" : "",
               memory->heaps[i].flags & VK_MEMORY_HEAP_TILE_MEMORY_BIT_QCOM ? ", tile memory" : "");
    puts("\nMemory types");
    for (uint32_t i = 0; i < memory->type_count; i++)
        printf("  %-2u heap %u  %-56s holds %s\n", i, memory->types[i].heap,
               FLAGS_TEXT(memory_flag_names, memory->types[i].flags, "no flags"),
               FLAGS_TEXT(resource_kind_names, memory->types[i].holds, "nothing"));
}

static void print_queues(const struct queue_model *queues)
{
    puts("\nQueue families");
    for (uint32_t i = 0; i < queues->family_count; i++) {
        const VkQueueFamilyProperties *family = &queues->families[i];
        VkExtent3D granularity = family->minImageTransferGranularity;
        printf("  %-2u %2u x %-44s transfer granularity %ux%ux%u\n", i, family->queueCount,
               FLAGS_TEXT(queue_flag_names, family->queueFlags, "nothing that Tuff has"), granularity.width,
               granularity.height, granularity.depth);
    }
}

static void print_limits(const struct device_description *device)
{
    const struct {
        const char *name;
        uint64_t value;
    } limits[] = {
        {"bufferImageGranularity", device->memory.buffer_image_granularity_B},
        {"nonCoherentAtomSize", device->memory.non_coherent_atom_B},
        {"maxMemoryAllocationCount", device->memory.max_allocation_count},
        {"buffer alignment", device->layout.buffer_alignment_B},
        {"uniform offset alignment", device->properties.limits.minUniformBufferOffsetAlignment},
        {"storage offset alignment", device->properties.limits.minStorageBufferOffsetAlignment},
        {"texel offset alignment", device->properties.limits.minTexelBufferOffsetAlignment},
        {"linear image alignment", device->layout.linear_alignment_B},
        {"optimal image alignment", device->layout.optimal_alignment_B},
    };
    puts("\nLimits");
    for (size_t i = 0; i < ARRAY_LEN(limits); i++)
        printf("  %-28s %" PRIu64 "\n", limits[i].name, limits[i].value);
    printf("  %-28s %u%s\n", "linear row alignment", device->layout.row_alignment_B,
           device->layout.always_pads_rows ? ", always padded" : "");
    printf("  %-28s %s\n", "maxResourceSize", rounded_size_text(device->memory.max_resource_B).text);
}

/* Returns the column after it. */
static size_t print_wrapped(size_t column, const char *indent, const char *item, const char *after)
{
    if (column + strlen(item) + 2 > LINE_WIDTH)
        column = (size_t)printf("\n%s", indent) - 1;
    return column + (size_t)printf(" %s%s", item, after);
}

static void print_missing_formats(const struct device_description *device)
{
    size_t column = 1;
    fputs("\nFormats without images\n ", stdout);
    for (size_t i = 0; i < FORMAT_COUNT; i++)
        if (!device->formats[i].linear && !device->formats[i].optimal && format_table[i].id != VK_FORMAT_R8_BOOL_ARM)
            column = print_wrapped(column, " ", format_table[i].name, "");
    puts(column == 1 ? " none" : "");
}

static void print_topic(const char *topic, json_t *remarks)
{
    size_t column = (size_t)printf("  %s:", topic);
    for (void *at = json_object_iter(remarks); at; at = json_object_iter_next(remarks, at))
        column =
            print_wrapped(column, "   ", json_object_iter_key(at), json_object_iter_next(remarks, at) ? "," : "\n");
}

static void print_remarks(const struct reading *reading)
{
    static const char *const titles[] = {
        [REMARK_TAKEN] = "Taken", [REMARK_ASSUMED] = "Assumed", [REMARK_LACKED] = "Tuff lacks"};
    for (size_t kind = 0; kind < REMARK_KIND_COUNT; kind++) {
        json_t *topics = reading->remarks[kind];
        printf("\n%s\n%s", titles[kind], json_object_size(topics) ? "" : "  nothing\n");
        for (void *at = json_object_iter(topics); at; at = json_object_iter_next(topics, at))
            print_topic(json_object_iter_key(at), json_object_iter_value(at));
    }
}

static void print_device(const struct device_description *device)
{
    uint32_t version = device->properties.apiVersion;
    printf("%s%s%s\n", device->name, *device->summary ? ": " : "", device->summary);
    printf("Vulkan %u.%u, %s\n", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
           short_name(enum_text(device_type_names.table, device->properties.deviceType).text, device_type_names.prefix)
               .text);
    print_memory(&device->memory);
    print_queues(&device->queues);
    print_limits(device);
    print_missing_formats(device);
}

static bool describe(const char *name)
{
    struct device_description device;
    struct reading reading = {.remarks = {json_object(), json_object(), json_object()}};
    bool is_loaded = load_device(&device, name, &reading);
    if (is_loaded)
        print_device(&device);
    if (is_loaded && reading.path)
        print_remarks(&reading);
    for (size_t kind = 0; kind < REMARK_KIND_COUNT; kind++)
        json_decref(reading.remarks[kind]);
    return is_loaded;
}

static bool export(const char *name)
{
    struct device_description device;
    if (!load_device(&device, name, &(struct reading){0}))
        return false;
    char *text = write_description(&device);
    if (text)
        fputs(text, stdout);
    else
        log_line("cannot write the description: out of memory");
    bool is_written = text;
    free(text);
    return is_written;
}

static bool list(void)
{
    struct device_description device;
    for (size_t i = 0; builtin_device_name(i); i++) {
        if (!description_load(&device, builtin_device_name(i)))
            return false;
        printf("%-8s %s%s\n", device.name, device.summary, strcmp(device.name, DEFAULT_DEVICE) ? "" : " (the default)");
    }
    return true;
}

int devices_command(int argc, char **argv)
{
    static const struct option options[] = {
        {"export", no_argument, NULL, 'e'}, {"help", no_argument, NULL, OPTION_HELP}, {0}};
    const char *name = NULL;
    bool exports = false;
    while (optind < argc) {
        int option = next_option(argc, argv, options);
        if (option == OPTION_HELP)
            return fputs(help, stdout) == EOF ? EXIT_OWN_ERROR : 0;
        if (option == OPTION_WRONG)
            return EXIT_OWN_ERROR;
        exports |= option == 'e';
        if (option != OPTION_END || optind == argc)
            continue;
        if (name) {
            log_line("'tuff devices' takes one name, but '%s' follows it", argv[optind]);
            return EXIT_OWN_ERROR;
        }
        name = argv[optind++];
    }
    if (exports && !name) {
        log_line("--export needs a device; see 'tuff devices --help'");
        return EXIT_OWN_ERROR;
    }
    return (exports ? export(name) : name ? describe(name) : list()) ? 0 : EXIT_OWN_ERROR;
}
