#include "check/rules.h"

void check_sharing(const struct call *call, const struct sharing_rule_ids *ids, VkSharingMode mode,
                   uint32_t family_count, const uint32_t *families)
{
    if (mode != VK_SHARING_MODE_CONCURRENT)
        return;
    RULE(family_count > 1, ids->count,
         "concurrent sharing needs at least 2 queue families, but queueFamilyIndexCount is %u", family_count);
    RULE(families, ids->pointer, "sharing is concurrent, but pQueueFamilyIndices is NULL");

    uint32_t device_count = call->device->description->queues.family_count, seen = 0;
    for (uint32_t i = 0; families && i < family_count; i++) {
        if (!RULE(families[i] < device_count, ids->indices,
                  "pQueueFamilyIndices[%u] is %u, but the device's last queue family is %u", i, families[i],
                  device_count - 1) ||
            !RULE(!(seen & 1u << families[i]), ids->indices, "pQueueFamilyIndices names family %u twice", families[i]))
            return;
        seen |= 1u << families[i];
    }
}
