#include "base/short_names.h"
#include "device/gpu/fit.h"

#define MAX_QUEUES_IN_FAMILY 64
#define MAX_GRANULARITY_EL 1024
#define SHADER_FLAGS (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)
#define ENGINE_FLAGS (SHADER_FLAGS | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT | VK_QUEUE_PROTECTED_BIT)

/* Some drivers leave zeros for families that run shaders, though programs may count on single texels there. */
static bool is_allowed_granularity(VkExtent3D unit, VkQueueFlags flags)
{
    const uint32_t sizes_el[] = {unit.width, unit.height, unit.depth};
    uint32_t max_el = flags & SHADER_FLAGS ? 1 : MAX_GRANULARITY_EL, zero_count = 0, step_count = 0;
    for (size_t i = 0; i < ARRAY_LEN(sizes_el); i++) {
        zero_count += !sizes_el[i] && !(flags & SHADER_FLAGS);
        step_count += is_power_of_two(sizes_el[i]) && sizes_el[i] <= max_el;
    }
    return MAX(zero_count, step_count) == ARRAY_LEN(sizes_el);
}

static VkQueueFamilyProperties fit_family(VkQueueFamilyProperties stated, uint32_t index, struct reading *reading)
{
    VkQueueFamilyProperties family = stated;
    family.queueFlags &= ENGINE_FLAGS;
    FOR_EACH_BIT (bit, stated.queueFlags & ~ENGINE_FLAGS)
        remark(reading, REMARK_LACKED, "queues", "%s of family %u",
               short_name(flags_text(queue_flag_names.table, bit).text, queue_flag_names.prefix).text, index);

    family.queueCount = CLAMP(stated.queueCount, 1, MAX_QUEUES_IN_FAMILY);
    if (family.queueCount != stated.queueCount)
        remark(reading, REMARK_ASSUMED, "queues", "family %u has %u, not %u", index, family.queueCount,
               stated.queueCount);

    family.timestampValidBits = MIN(stated.timestampValidBits, 64);

    VkExtent3D unit = stated.minImageTransferGranularity;
    if (!is_allowed_granularity(unit, family.queueFlags)) {
        family.minImageTransferGranularity = (VkExtent3D){1, 1, 1};
        remark(reading, REMARK_ASSUMED, "queues", "family %u has a granularity of 1x1x1, since it cannot have %ux%ux%u",
               index, unit.width, unit.height, unit.depth);
    }
    return family;
}

bool fit_queues(struct device_description *device, const struct gpu_facts *facts, struct reading *reading)
{
    struct queue_model *queues = &device->queues;
    uint32_t count = queues->family_count = facts->queues.family_count;
    bool has_maintenance9 = facts->extensions[EXTENSION_KHR_maintenance9];
    if (!count)
        return refuse_file(reading, "the GPU has no queue families");
    for (uint32_t i = 0; i < count; i++) {
        queues->families[i] = fit_family(facts->queues.families[i], i, reading);
        uint32_t takers = facts->states_image_takers ? facts->queues.optimal_image_takers[i]
                          : has_maintenance9         ? UINT32_MAX
                                                     : 0;
        queues->optimal_image_takers[i] = takers & ((1u << count) - 1);
    }
    if (has_maintenance9 && !facts->states_image_takers && count > 1)
        remark(reading, REMARK_ASSUMED, "queues", "with maintenance9, optimal images pass between any families");
    remark(reading, REMARK_TAKEN, "resources", "%u queue famil%s", count, count == 1 ? "y" : "ies");
    return true;
}
