#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "cli/cli.h"
#include "cli/short_names.h"
#include "device/description.h"

static const char help[] = "Usage: tuff devices [NAME]\n"
                           "\n"
                           "Lists the built-in devices, or describes one.\n";

static void print_memory(const struct memory_model *memory)
{
    static const struct enum_entry kinds[] = {{RESOURCE_BUFFER, "buffers", true},
                                              {RESOURCE_LINEAR_IMAGE, "linear", true},
                                              {RESOURCE_OPTIMAL_IMAGE, "optimal", true},
                                              {RESOURCE_TRANSIENT_IMAGE, "transient", true},
                                              {RESOURCE_PROTECTED, "protected", true}};
    puts("\nHeaps");
    for (uint32_t i = 0; i < memory->heap_count; i++)
        printf("  %u  %-8s %s%s%s\n", i, size_text(memory->heaps[i].size).text,
               memory->heaps[i].flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT ? "device-local" : "host",
               memory->heaps[i].flags & VK_MEMORY_HEAP_MULTI_INSTANCE_BIT ? ", multi-instance" : "",
               memory->heaps[i].flags & VK_MEMORY_HEAP_TILE_MEMORY_BIT_QCOM ? ", tile memory" : "");
    puts("\nMemory types");
    for (uint32_t i = 0; i < memory->type_count; i++)
        printf("  %u  heap %u  %-56s holds %s\n", i, memory->types[i].heap,
               short_flags_text(&VkMemoryPropertyFlagBits_names, "VK_MEMORY_PROPERTY_", memory->types[i].flags).text,
               short_flags_text(&(struct enum_table){kinds, ARRAY_LEN(kinds)}, "", memory->types[i].holds).text);
}

static void print_queues(const struct queue_model *queues)
{
    puts("\nQueue families");
    for (uint32_t i = 0; i < queues->family_count; i++) {
        const VkQueueFamilyProperties *family = &queues->families[i];
        VkExtent3D granularity = family->minImageTransferGranularity;
        printf("  %u  %u x %-44s transfer granularity %ux%ux%u\n", i, family->queueCount,
               short_flags_text(&VkQueueFlagBits_names, "VK_QUEUE_", family->queueFlags).text, granularity.width,
               granularity.height, granularity.depth);
    }
}

static void print_limits(const struct device_description *device)
{
    const struct {
        const char *name;
        uint32_t value;
    } limits[] = {
        {"bufferImageGranularity", device->memory.buffer_image_granularity_B},
        {"nonCoherentAtomSize", device->memory.non_coherent_atom_B},
        {"maxMemoryAllocationCount", device->memory.max_allocation_count},
        {"buffer alignment", device->layout.buffer_alignment_B},
        {"descriptor offset alignment", device->layout.descriptor_offset_alignment_B},
        {"linear image alignment", device->layout.linear_alignment_B},
        {"optimal image alignment", device->layout.optimal_alignment_B},
    };
    puts("\nLimits");
    for (size_t i = 0; i < ARRAY_LEN(limits); i++)
        printf("  %-28s %u\n", limits[i].name, limits[i].value);
    printf("  %-28s %u%s\n", "linear row alignment", device->layout.row_alignment_B,
           device->layout.always_pads_rows ? ", always padded" : "");
    printf("  %-28s %s\n", "maxResourceSize", size_text(device->memory.max_resource_B).text);
}

static void print_missing_formats(const struct device_description *device)
{
    uint32_t missing = 0;
    puts("\nFormats without images");
    for (size_t i = 0; i < FORMAT_COUNT; i++)
        if (!device->formats[i].linear && !device->formats[i].optimal && format_table[i].id != VK_FORMAT_R8_BOOL_ARM)
            printf(missing++ % 2 ? "  %s\n" : "  %-40s", format_table[i].name);
    fputs(!missing ? "  none\n" : missing % 2 ? "\n" : "", stdout);
}

int devices_command(int argc, char **argv)
{
    int status;
    if (!parse_one_operand(argc, argv, help, "name", &status))
        return status;

    struct device_description device;
    if (optind == argc) {
        for (size_t i = 0; builtin_device_name(i) && description_load(&device, builtin_device_name(i)); i++)
            printf("%-8s %s%s\n", device.name, device.summary,
                   strcmp(device.name, DEFAULT_DEVICE) ? "" : " (the default)");
        return 0;
    }
    if (!description_load(&device, argv[optind]))
        return EXIT_OWN_ERROR;
    printf("%s: %s\n", device.name, device.summary);
    print_memory(&device.memory);
    print_queues(&device.queues);
    print_limits(&device);
    print_missing_formats(&device);
    return 0;
}
