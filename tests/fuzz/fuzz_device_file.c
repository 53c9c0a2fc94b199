#include <stdlib.h>
#include <string.h>

#include "base/text_file.h"
#include "device/gpu/read.h"
#include "device/image_support.h"
#include "fuzz/fuzz.h"

static bool is_layout_alignment(uint32_t alignment_B)
{
    return is_power_of_two(alignment_B) && alignment_B >= 16 && alignment_B <= 4096;
}

static void check_memory(const struct device_description *device)
{
    const struct memory_model *model = &device->memory;
    FUZZ_CHECK(model->heap_count <= VK_MAX_MEMORY_HEAPS && model->type_count <= VK_MAX_MEMORY_TYPES);
    for (uint32_t i = 0; i < model->type_count; i++)
        FUZZ_CHECK(model->types[i].heap < model->heap_count);
    FOR_EACH_BIT (kind, UNPROTECTED_RESOURCES & ~RESOURCE_TRANSIENT_IMAGE)
        FUZZ_CHECK(description_memory_types(device, kind) & description_shareable_memory_types(device));
    FUZZ_CHECK(!device->features.protectedMemory || description_memory_types(device, RESOURCE_PROTECTED));
    FUZZ_CHECK(is_power_of_two(model->buffer_image_granularity_B) && is_power_of_two(model->non_coherent_atom_B));
    FUZZ_CHECK(model->max_allocation_count > 0);

    const struct layout_rules *rules = &device->layout;
    FUZZ_CHECK(is_layout_alignment(rules->buffer_alignment_B) && is_layout_alignment(rules->row_alignment_B));
    FUZZ_CHECK(is_layout_alignment(rules->linear_alignment_B) && is_layout_alignment(rules->optimal_alignment_B));
    FUZZ_CHECK(rules->buffer_alignment_B % device->properties.limits.minStorageBufferOffsetAlignment == 0);
}

static void check_images(const struct device_description *device)
{
    for (VkImageType type = VK_IMAGE_TYPE_1D; type <= VK_IMAGE_TYPE_3D; type++) {
        struct image_support support;
        image_support_query(device, &(struct image_query){VK_FORMAT_R8G8B8A8_UNORM, type}, &support);
        FUZZ_CHECK(!support.is_supported ||
                   (support.limits.maxMipLevels && support.limits.maxArrayLayers && (support.limits.sampleCounts & 1)));
    }
}

#define ARE_SAME(a, b, member) (memcmp(&(a)->member, &(b)->member, sizeof((a)->member)) == 0)

static void check_round_trip(const struct device_description *device)
{
    static struct device_description again;
    char *text = write_description(device);
    FUZZ_CHECK(text && read_device(&again, text, &(struct reading){.path = "again"}));
    free(text);
    FUZZ_CHECK(strcmp(device->name, again.name) == 0 && device->group_size == again.group_size);
    FUZZ_CHECK(ARE_SAME(device, &again, extensions) && ARE_SAME(device, &again, features));
    FUZZ_CHECK(ARE_SAME(device, &again, formats) && ARE_SAME(device, &again, queues));
    FUZZ_CHECK(ARE_SAME(device, &again, memory.types));
    for (const struct limit_info *limit = limit_table; limit < limit_table + LIMIT_COUNT; limit++)
        for (size_t i = 0; i < limit->count; i++)
            FUZZ_CHECK(limit_get(&device->properties, limit, i) == limit_get(&again.properties, limit, i));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    static struct device_description device;
    struct reading reading = {.path = "input", .remarks = {json_object(), json_object(), json_object()}};
    unsigned bad_line;
    char *text = text_decode(data, size_B, &bad_line);
    if (text && read_device(&device, text, &reading)) {
        FUZZ_CHECK(device.queues.family_count - 1 < MAX_QUEUE_FAMILIES && device.group_size - 1 < MAX_GROUP_SIZE);
        check_memory(&device);
        check_images(&device);
        check_round_trip(&device);
    } else {
        FUZZ_CHECK(text ? *reading.error : bad_line != 0);
    }
    free(text);
    for (size_t kind = 0; kind < REMARK_KIND_COUNT; kind++)
        json_decref(reading.remarks[kind]);
    return 0;
}
