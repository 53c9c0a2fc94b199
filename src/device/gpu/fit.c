#include "device/gpu/fit.h"

#include <string.h>

#include "device/engine_support.h"

#define NEEDS(feature, other)                        \
    {                                                \
        FEATURE_INDEX(feature), FEATURE_INDEX(other) \
    }

/* What the registry does not say. A feature comes after those that it needs. */
static const struct {
    size_t feature, needed;
} feature_needs[] = {
    NEEDS(sparseResidencyBuffer, sparseBinding),
    NEEDS(sparseResidencyImage2D, sparseBinding),
    NEEDS(sparseResidencyImage3D, sparseBinding),
    NEEDS(sparseResidencyAliased, sparseBinding),
    NEEDS(sparseResidency2Samples, sparseResidencyImage2D),
    NEEDS(sparseResidency4Samples, sparseResidencyImage2D),
    NEEDS(sparseResidency8Samples, sparseResidencyImage2D),
    NEEDS(robustBufferAccess2, robustBufferAccess),
    NEEDS(variablePointers, variablePointersStorageBuffer),
    NEEDS(bufferDeviceAddressCaptureReplay, bufferDeviceAddress),
    NEEDS(bufferDeviceAddressMultiDevice, bufferDeviceAddress),
    NEEDS(bufferDeviceAddressCaptureReplayEXT, bufferDeviceAddressEXT),
    NEEDS(bufferDeviceAddressMultiDeviceEXT, bufferDeviceAddressEXT),
    NEEDS(descriptorBuffer, bufferDeviceAddress),
    NEEDS(descriptorBufferCaptureReplay, descriptorBuffer),
    NEEDS(descriptorBufferPushDescriptors, descriptorBuffer),
    NEEDS(accelerationStructure, bufferDeviceAddress),
    NEEDS(rayQuery, accelerationStructure),
    NEEDS(micromap, accelerationStructure),
};

static bool fit_identity(struct device_description *device, const struct gpu_facts *facts, struct reading *reading)
{
    uint32_t version = facts->api_version & VK_MAKE_API_VERSION(0, 0x7f, 0x3ff, 0xfff);
    if (version < VK_API_VERSION_1_0)
        return refuse_file(reading, "the GPU's apiVersion is missing, or below 1.0");
    if (facts->group_size > MAX_GROUP_SIZE)
        return refuse_file(reading, "a group has at most %d devices, not %u", MAX_GROUP_SIZE, facts->group_size);
    facts_copy_name(device->name, *facts->name ? facts->name : "unnamed");
    facts_copy_name(device->summary, facts->summary);
    device->group_size = MAX(facts->group_size, 1);
    device->properties.apiVersion = version = MIN(version, engine_properties.apiVersion);
    device->properties.deviceType =
        enum_is_known(device_type_names.table, facts->device_type) ? facts->device_type : VK_PHYSICAL_DEVICE_TYPE_OTHER;
    if (facts->api_version > version)
        remark(reading, REMARK_LACKED, "version", "Vulkan %u.%u.%u", VK_API_VERSION_MAJOR(facts->api_version),
               VK_API_VERSION_MINOR(facts->api_version), VK_API_VERSION_PATCH(facts->api_version));
    return true;
}

static void fit_extensions(struct device_description *device, const struct gpu_facts *facts, struct reading *reading)
{
    memcpy(device->extensions, facts->extensions, sizeof(device->extensions));
    device->extensions[EXTENSION_QCOM_tile_memory_heap] &= description_tile_memory_types(device) != 0;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = 0; i < EXTENSION_COUNT; i++) {
            if (device->extensions[i] && !extension_is_possible(device, i)) {
                device->extensions[i] = false;
                has_changed = true;
            }
        }
    }
    uint32_t count = 0;
    for (size_t i = 0; i < EXTENSION_COUNT; i++) {
        count += device->extensions[i];
        if (facts->extensions[i] && !device->extensions[i])
            remark(reading, REMARK_ASSUMED, "left out, since the GPU lacks what they need", "%s",
                   extension_table[i].properties.extensionName);
    }
    remark(reading, REMARK_TAKEN, "capabilities", "%u extensions", count);
}

static bool has_family_with(const struct device_description *device, VkQueueFlags flag)
{
    for (uint32_t i = 0; i < device->queues.family_count; i++)
        if (device->queues.families[i].queueFlags & flag)
            return true;
    return false;
}

static void drop_unusable_features(struct device_description *device)
{
    struct features *features = &device->features;
    features->sparseBinding &= has_family_with(device, VK_QUEUE_SPARSE_BINDING_BIT);
    features->protectedMemory &=
        has_family_with(device, VK_QUEUE_PROTECTED_BIT) && description_memory_types(device, RESOURCE_PROTECTED);
    for (size_t i = 0; i < ARRAY_LEN(feature_needs); i++)
        if (!feature_get(features, feature_needs[i].needed))
            feature_set(features, feature_needs[i].feature, false);
}

static void fit_features(struct device_description *device, const struct gpu_facts *facts, struct reading *reading)
{
    struct features engine = engine_features;
    engine.protectedMemory = engine.tileMemoryHeap = true; /* where the memory model has such types */
    for (size_t i = 0; i < FEATURE_COUNT; i++) {
        bool is_stated = facts->is_exhaustive || facts->features[i] != UNSTATED;
        bool is_wanted = is_stated ? facts->features[i] == YES : feature_is_required(device, i);
        feature_set(&device->features, i, is_wanted && feature_get(&engine, i) && feature_is_possible(device, i));
    }
    drop_unusable_features(device);

    uint32_t count = 0;
    for (size_t i = 0; i < FEATURE_COUNT; i++) {
        bool is_offered = feature_get(&device->features, i), is_stated = facts->features[i] == YES;
        count += is_offered && is_stated;
        if (is_offered && !is_stated)
            remark(reading, REMARK_ASSUMED, "features that the GPU's version or extensions demand", "%s",
                   feature_names[i]);
        else if (is_stated && !feature_get(&engine, i))
            remark(reading, REMARK_LACKED, "features", "%s", feature_names[i]);
        else if (is_stated && !is_offered)
            remark(reading, REMARK_ASSUMED, "left out, since the GPU lacks what they need", "%s", feature_names[i]);
    }
    remark(reading, REMARK_TAKEN, "capabilities", "%u features", count);
}

bool fit_device(struct device_description *device, const struct gpu_facts *facts, struct reading *reading)
{
    *device = (struct device_description){.properties = engine_properties};
    reading->line = 0;
    if (!fit_identity(device, facts, reading) || !fit_memory(device, facts, reading) ||
        !fit_queues(device, facts, reading))
        return false;
    fit_extensions(device, facts, reading);
    fit_features(device, facts, reading);
    fit_limits(device, facts, reading);
    description_derive(device);
    return fit_formats(device, facts, reading);
}
