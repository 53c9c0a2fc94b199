#include <string.h>

#include "base/pages.h"
#include "device/engine_support.h"
#include "device/gpu/fit.h"

#define MAX_OFFSET_ALIGNMENT_B 256
#define LEAST_LAYOUT_ALIGNMENT_B 16
#define MAX_LAYOUT_ALIGNMENT_B 4096
#define LEAST_TIMESTAMP_PERIOD_NS 0x1p-4L
#define MAX_TIMESTAMP_PERIOD_NS 0x1p16L
#define AT(member) offsetof(struct properties, member)

/* The least that the engines take, the most that Vulkan allows, and what stands for an unstated value. That is the
 * least where a GPU that states none may count on a weaker rule. */
static const struct alignment_bounds {
    size_t offset_B;
    uint32_t least_B, most_B, unstated_B;
} alignment_bounds[] = {
    {AT(limits.bufferImageGranularity), 1, 131072, 1024},
    {AT(limits.nonCoherentAtomSize), 1, 256, 64},
    {AT(limits.minMemoryMapAlignment), 64, PAGES_ALIGNMENT_B, 64},
    {AT(limits.minTexelBufferOffsetAlignment), 4, MAX_OFFSET_ALIGNMENT_B, 64},
    {AT(limits.minUniformBufferOffsetAlignment), 4, MAX_OFFSET_ALIGNMENT_B, 64},
    {AT(limits.minStorageBufferOffsetAlignment), 4, MAX_OFFSET_ALIGNMENT_B, 64},
    {AT(storageTexelBufferOffsetAlignmentBytes), 4, MAX_OFFSET_ALIGNMENT_B, 4},
    {AT(uniformTexelBufferOffsetAlignmentBytes), 4, MAX_OFFSET_ALIGNMENT_B, 4},
    {AT(descriptorBufferOffsetAlignment), DESCRIPTOR_B, MAX_OFFSET_ALIGNMENT_B, DESCRIPTOR_B},
    {AT(minAccelerationStructureScratchOffsetAlignment), 64, MAX_OFFSET_ALIGNMENT_B, 64},
};
static const struct alignment_bounds hint_bounds = {0, 1, 4096, 1};

static uint32_t fit_alignment_B(long double stated_B, uint32_t least_B, uint32_t most_B)
{
    uint32_t alignment_B = least_B;
    while (alignment_B < stated_B && alignment_B < most_B)
        alignment_B *= 2;
    return alignment_B;
}

static const struct alignment_bounds *bounds_of(const struct limit_info *limit)
{
    for (size_t i = 0; i < ARRAY_LEN(alignment_bounds); i++)
        if (alignment_bounds[i].offset_B == limit->offset_B)
            return &alignment_bounds[i];
    return &hint_bounds;
}

/* Whether no program could run with a zero there, so that it can only be a value that nobody filled in. */
static bool cannot_be_zero(const struct limit_info *limit)
{
    static const char *const parts[] = {"maxImage",         "maxFramebuffer",  "maxMemoryAllocation", "maxBufferSize",
                                        "maxTexelBuffer",   "maxCompute",      "maxPerSet",           "timestampPeriod",
                                        "maxUniformBuffer", "maxStorageBuffer"};
    for (size_t i = 0; i < ARRAY_LEN(parts); i++)
        if (strncmp(limit->name, parts[i], strlen(parts[i])) == 0)
            return true;
    return limit->kind == LIMIT_ALIGNMENT;
}

static bool is_usable(const struct limit_info *limit, const struct stated_limit *stated,
                      const struct features *features)
{
    if (stated->stated != (1u << limit->count) - 1)
        return false;
    if (limit->offset_B == AT(limits.timestampPeriod))
        return stated->values[0] >= LEAST_TIMESTAMP_PERIOD_NS && stated->values[0] <= MAX_TIMESTAMP_PERIOD_NS;
    bool is_needed =
        limit->offset_B == AT(limits.sparseAddressSpaceSize) ? features->sparseBinding : cannot_be_zero(limit);
    for (size_t i = 0; is_needed && i < limit->count; i++)
        if (stated->values[i] < 1)
            return false;
    return true;
}

/* `own` is what Tuff offers at most. */
static long double combine(const struct limit_info *limit, const long double *stated, const long double *own, size_t i)
{
    switch (limit->kind) {
    case LIMIT_UPPER:
        return CLAMP(stated[i], 0, own[i]);
    case LIMIT_LOWER:
        return CLAMP(stated[i], own[i], 0);
    case LIMIT_RANGE:
        return CLAMP(MAX(stated[0], stated[i]), own[0], own[1]);
    case LIMIT_MASK: {
        uint32_t bits = is_whole_up_to(stated[i], UINT32_MAX) ? (uint32_t)stated[i] : 0;
        return (bits | (limit->bits == &VkSampleCountFlagBits_names ? VK_SAMPLE_COUNT_1_BIT : 0)) & (uint32_t)own[i];
    }
    case LIMIT_PROMISE:
        return stated[i] != 0 && own[i] != 0;
    case LIMIT_ALIGNMENT:
        return fit_alignment_B(stated[i], bounds_of(limit)->least_B, bounds_of(limit)->most_B);
    default:
        return limit->type == VALUE_BOOL ? stated[i] != 0 : stated[i];
    }
}

static void remark_on_difference(const struct limit_info *limit, long double stated, long double fitted,
                                 struct reading *reading)
{
    if (limit->kind == LIMIT_MASK) {
        uint32_t lost = is_whole_up_to(stated, UINT32_MAX) ? (uint32_t)stated & ~(uint32_t)fitted : 0;
        if (lost)
            remark(reading, REMARK_LACKED, "limits", "%s %#x (GPU %#x)", limit->name, (uint32_t)fitted,
                   (uint32_t)stated);
    } else if (limit->type == VALUE_BOOL) {
        remark(reading, REMARK_LACKED, "features", "%s", limit->name);
    } else if (fitted != 0) { /* else it belongs to a feature that Tuff lacks */
        int digits = limit->type == VALUE_FLOAT ? 6 : 20;
        remark(reading, REMARK_LACKED, "limits", "%s %.*Lg (GPU %.*Lg)", limit->name, digits, fitted, digits, stated);
    }
}

/* Returns whether the limit is the GPU's. */
static bool fit_limit(struct properties *properties, const struct limit_info *limit, const long double *stated,
                      struct reading *reading)
{
    long double own[MAX_LIMIT_VALUES] = {0};
    for (size_t i = 0; i < limit->count; i++)
        own[i] = limit_get(properties, limit, i);
    bool is_taken = true;
    for (size_t i = 0; i < limit->count; i++) {
        long double fitted = combine(limit, stated, own, i);
        limit_set(properties, limit, i, fitted == 0 ? 0 : fitted); /* never -0 */
        if (fitted != stated[i] && is_taken)
            remark_on_difference(limit, stated[i], fitted, reading);
        is_taken &= fitted == stated[i];
    }
    return is_taken;
}

static void assume_limit(struct properties *properties, const struct limit_info *limit, const struct gpu_facts *facts,
                         struct reading *reading)
{
    if (limit->type == VALUE_BOOL && facts->is_exhaustive)
        limit_set(properties, limit, 0, false);
    else if (limit_get(properties, limit, 0) != 0)
        remark(reading, REMARK_ASSUMED, "limits without a usable value, which are Tuff's", "%s", limit->name);
}

static uint32_t fit_layout_alignment_B(const char *what, uint32_t stated_B, uint32_t usual_B, uint32_t least_B,
                                       struct reading *reading)
{
    uint32_t alignment_B =
        fit_alignment_B(stated_B ? stated_B : usual_B, MAX(least_B, LEAST_LAYOUT_ALIGNMENT_B), MAX_LAYOUT_ALIGNMENT_B);
    if (alignment_B != stated_B)
        remark(reading, REMARK_ASSUMED, "alignments", "%u for %s", alignment_B, what);
    return alignment_B;
}

/* No report has these, since they are answers about single resources. */
static void fit_layout(struct device_description *device, const struct gpu_facts *facts, struct reading *reading)
{
    const struct properties *properties = &device->properties;
    const uint64_t offset_alignments_B[] = {
        properties->limits.minTexelBufferOffsetAlignment,   properties->limits.minUniformBufferOffsetAlignment,
        properties->limits.minStorageBufferOffsetAlignment, properties->storageTexelBufferOffsetAlignmentBytes,
        properties->uniformTexelBufferOffsetAlignmentBytes, properties->descriptorBufferOffsetAlignment,
    };
    uint32_t offset_B = 1;
    for (size_t i = 0; i < ARRAY_LEN(offset_alignments_B); i++)
        offset_B = MAX(offset_B, (uint32_t)offset_alignments_B[i]);

    const struct layout_rules *stated = &facts->layout;
    struct layout_rules *rules = &device->layout;
    rules->buffer_alignment_B = fit_layout_alignment_B("buffers", stated->buffer_alignment_B, 256, offset_B, reading);
    rules->linear_alignment_B = fit_layout_alignment_B("linear images", stated->linear_alignment_B, 256, 1, reading);
    rules->row_alignment_B = fit_layout_alignment_B("their rows", stated->row_alignment_B,
                                                    facts->vendor_id == VENDOR_AMD ? 256 : 64, 1, reading);
    rules->optimal_alignment_B =
        fit_layout_alignment_B("optimal images", stated->optimal_alignment_B, 4096, 1, reading);
    rules->always_pads_rows = stated->always_pads_rows;
}

void fit_limits(struct device_description *device, const struct gpu_facts *facts, struct reading *reading)
{
    struct properties *properties = &device->properties;
    properties->maxMemoryAllocationSize = device->memory.max_resource_B;
    properties->limits.maxMemoryAllocationCount = UINT32_MAX;
    uint32_t taken_count = 0;
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        const struct limit_info *limit = &limit_table[i];
        if (limit->kind == LIMIT_ALIGNMENT)
            limit_set(properties, limit, 0, bounds_of(limit)->unstated_B);
        if (!limit_is_visible(device, i))
            continue;
        if (is_usable(limit, &facts->limits[i], &device->features))
            taken_count += fit_limit(properties, limit, facts->limits[i].values, reading);
        else
            assume_limit(properties, limit, facts, reading);
    }
    remark(reading, REMARK_TAKEN, "capabilities", "%u limits", taken_count);

    if (!device->features.wideLines)
        properties->limits.lineWidthGranularity = 0;
    if (!device->features.largePoints)
        properties->limits.pointSizeGranularity = 0;
    if (!device->features.sparseBinding)
        properties->sparseProperties = (VkPhysicalDeviceSparseProperties){0};
    device->memory.max_allocation_count = properties->limits.maxMemoryAllocationCount;
    device->memory.buffer_image_granularity_B = (uint32_t)properties->limits.bufferImageGranularity;
    device->memory.non_coherent_atom_B = (uint32_t)properties->limits.nonCoherentAtomSize;
    fit_layout(device, facts, reading);
}
