#include "base/short_names.h"
#include "base/text.h"
#include "device/gpu/fit.h"

#define MAX_HEAP_B (16384 * GIB)
#define LEAST_MAX_RESOURCE_B (2 * GIB) /* by the specification */

#define DEVICE_LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define VISIBLE VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
#define COHERENT VK_MEMORY_PROPERTY_HOST_COHERENT_BIT
#define LAZY VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT
#define PROTECTED VK_MEMORY_PROPERTY_PROTECTED_BIT
#define HOST_FLAGS (VISIBLE | COHERENT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT)
/* A program may take such a type only with a feature that Tuff lacks. */
#define NEEDS_FEATURE VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD

static uint32_t keep_named(const struct flag_names *names, uint32_t flags, struct reading *reading, const char *owner,
                           uint32_t index)
{
    uint32_t named = 0;
    FOR_EACH_BIT (bit, flags)
        named |= enum_is_known(names->table, bit) ? bit : 0;
    if (named != flags)
        remark(reading, REMARK_LACKED, "unknown flags", "%#x of %s %u", flags & ~named, owner, index);
    return named;
}

static void fit_heaps(struct memory_model *model, const struct gpu_facts *facts, struct reading *reading)
{
    model->heap_count = facts->heap_count;
    model->max_resource_B = LEAST_MAX_RESOURCE_B;
    for (uint32_t i = 0; i < facts->heap_count; i++) {
        model->heaps[i].size = MIN(facts->heaps[i].size, MAX_HEAP_B);
        model->heaps[i].flags = keep_named(&heap_flag_names, facts->heaps[i].flags, reading, "heap", i);
        model->max_resource_B = MAX(model->max_resource_B, model->heaps[i].size);
        if (facts->heaps[i].size > MAX_HEAP_B)
            remark(reading, REMARK_LACKED, "limits", "heap %u above %s", i, size_text(MAX_HEAP_B).text);
    }
}

static uint32_t possible_kinds(VkMemoryPropertyFlags flags)
{
    if (flags & NEEDS_FEATURE)
        return 0;
    return flags & PROTECTED ? RESOURCE_PROTECTED : flags & LAZY ? RESOURCE_TRANSIENT_IMAGE : UNPROTECTED_RESOURCES;
}

/* NVIDIA keeps optimal images out of mappable memory, and Metal those of depth. */
static uint32_t usual_kinds(uint32_t vendor_id, VkMemoryPropertyFlags flags)
{
    if (vendor_id == VENDOR_NVIDIA && (flags & VISIBLE))
        return LINEAR_RESOURCES;
    if (vendor_id == VENDOR_APPLE && (flags & VISIBLE))
        return LINEAR_RESOURCES | RESOURCE_OPTIMAL_IMAGE;
    return UNPROTECTED_RESOURCES | RESOURCE_PROTECTED;
}

static struct memory_type fit_type(const struct gpu_facts *facts, uint32_t index, struct reading *reading)
{
    const struct stated_memory_type *stated = &facts->types[index];
    uint32_t flags = keep_named(&memory_flag_names, stated->type.flags, reading, "memory type", index);
    if ((flags & (PROTECTED | LAZY)) && (flags & HOST_FLAGS)) {
        remark(reading, REMARK_ASSUMED, "memory", "type %u is not host-visible, since it is protected or lazy", index);
        flags &= ~HOST_FLAGS;
    }
    uint32_t possible = possible_kinds(flags), unstated = possible & ~stated->stated_kinds;
    if (flags & NEEDS_FEATURE)
        remark(reading, REMARK_LACKED, "device-coherent memory, so these types hold nothing", "%u", index);
    if (unstated & LINEAR_RESOURCES)
        remark(reading, REMARK_ASSUMED,
               unstated & RESOURCE_LINEAR_IMAGE ? "what these memory types hold, by their flags and the vendor"
                                                : "buffers fit these memory types",
               "%u", index);
    uint32_t holds = (stated->type.holds & stated->stated_kinds) | (usual_kinds(facts->vendor_id, flags) & unstated);
    return (struct memory_type){flags, stated->type.heap, holds & possible};
}

/* Sees to it that a type with the flags holds the kind, also for sparse and external resources. False where no type
 * could. */
static bool ensure_home(struct device_description *device, enum resource_kind kind, VkMemoryPropertyFlags flags,
                        struct reading *reading)
{
    uint32_t homes = 0;
    FOR_EACH_BIT (bit, description_shareable_memory_types(device)) {
        const struct memory_type *type = &device->memory.types[log2_floor(bit)];
        homes |= has_all(type->flags, flags) && (possible_kinds(type->flags) & kind) ? bit : 0;
    }
    if (homes && !(homes & description_memory_types(device, kind))) {
        device->memory.types[__builtin_ctz(homes)].holds |= kind;
        remark(reading, REMARK_ASSUMED, "memory", "type %d holds '%s', since some such type must", __builtin_ctz(homes),
               short_flags_text(resource_kind_names.table, "", kind).text);
    }
    return homes;
}

static bool ensure_homes(struct device_description *device, struct reading *reading)
{
    FOR_EACH_BIT (kind, LINEAR_RESOURCES)
        if (!ensure_home(device, kind, VISIBLE | COHERENT, reading))
            return refuse_file(reading, "no memory type is host-visible and coherent, as Vulkan demands of one");
    FOR_EACH_BIT (kind, RESOURCE_BUFFER | RESOURCE_OPTIMAL_IMAGE | RESOURCE_DEPTH_IMAGE)
        if (!ensure_home(device, kind, DEVICE_LOCAL, reading))
            ensure_home(device, kind, 0, reading);
    return true;
}

bool fit_memory(struct device_description *device, const struct gpu_facts *facts, struct reading *reading)
{
    struct memory_model *model = &device->memory;
    if (!facts->type_count)
        return refuse_file(reading, "the GPU has no memory types");
    fit_heaps(model, facts, reading);
    model->type_count = facts->type_count;
    for (uint32_t i = 0; i < facts->type_count; i++) {
        if (facts->types[i].type.heap >= facts->heap_count)
            return refuse_file(reading, "memory type %u is in heap %u, but the GPU has %u heaps", i,
                               facts->types[i].type.heap, facts->heap_count);
        model->types[i] = fit_type(facts, i, reading);
    }
    remark(reading, REMARK_TAKEN, "resources", "%u heap%s", model->heap_count, model->heap_count == 1 ? "" : "s");
    remark(reading, REMARK_TAKEN, "resources", "%u memory type%s", model->type_count,
           model->type_count == 1 ? "" : "s");
    return ensure_homes(device, reading);
}
