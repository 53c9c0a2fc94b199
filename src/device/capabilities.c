#include "device/capabilities.h"

#include <string.h>

#include "base/chain.h"

static bool is_offered(const bool *offered, size_t id)
{
    return offered ? offered[id] : extension_table[id].is_instance_extension;
}

VkResult extensions_enumerate(const bool *offered, uint32_t *count, VkExtensionProperties *out)
{
    VkExtensionProperties found[EXTENSION_COUNT];
    uint32_t found_count = 0;
    for (size_t i = 0; i < EXTENSION_COUNT; i++)
        if (is_offered(offered, i))
            found[found_count++] = extension_table[i].properties;
    return enumerate_array(found, found_count, sizeof(found[0]), count, out);
}

const char *extensions_enable(const bool *offered, const char *const *names, uint32_t count,
                              bool enabled[EXTENSION_COUNT])
{
    for (uint32_t i = 0; i < count; i++) {
        size_t id = 0;
        while (id < EXTENSION_COUNT && strcmp(names[i], extension_table[id].properties.extensionName) != 0)
            id++;
        if (id == EXTENSION_COUNT || !is_offered(offered, id))
            return names[i];
        enabled[id] = true;
    }
    return NULL;
}

static void write_members(const struct flat_mapping *mapping, const void *flat, void *out)
{
    for (size_t i = 0; mapping && i < mapping->count; i++) {
        const struct flat_member *member = &mapping->members[i];
        memcpy((char *)out + member->offset_B, (const char *)flat + member->flat_offset_B, member->size_B);
    }
}

void features_write_chain(const struct features *features, VkPhysicalDeviceFeatures2 *out)
{
    write_members(features_core_mapping, features, &out->features);
    FOR_EACH_IN_CHAIN (link, out->pNext)
        write_members(features_mapping(link->sType), features, link);
}

void properties_write_chain(const struct properties *properties, VkPhysicalDeviceProperties2 *out)
{
    write_members(properties_core_mapping, properties, &out->properties);
    FOR_EACH_IN_CHAIN (link, out->pNext)
        write_members(properties_mapping(link->sType), properties, link);
}

static const char *enable_members(const struct flat_mapping *mapping, const void *wanted,
                                  const struct features *supported, struct features *enabled)
{
    for (size_t i = 0; mapping && wanted && i < mapping->count; i++) {
        const struct flat_member *member = &mapping->members[i];
        if (!*(const VkBool32 *)((const char *)wanted + member->offset_B))
            continue;
        if (!*(const VkBool32 *)((const char *)supported + member->flat_offset_B))
            return member->name;
        *(VkBool32 *)((char *)enabled + member->flat_offset_B) = VK_TRUE;
    }
    return NULL;
}

const char *features_enable(const struct features *supported, const VkDeviceCreateInfo *info, struct features *enabled)
{
    const VkPhysicalDeviceFeatures2 *features2 = FIND_IN_CHAIN(info, PHYSICAL_DEVICE_FEATURES_2);
    const VkPhysicalDeviceFeatures *core = features2 ? &features2->features : info->pEnabledFeatures;
    const char *missing = enable_members(features_core_mapping, core, supported, enabled);
    FOR_EACH_IN_CHAIN (link, info->pNext)
        if (!missing)
            missing = enable_members(features_mapping(link->sType), link, supported, enabled);
    return missing;
}
