#include "resource/binding.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "device/messages.h"
#include "resource/sharing.h"

uint32_t memory_types_for(const struct device_description *description, enum resource_kind kind,
                          const struct memory_wishes *wishes)
{
    uint32_t bits = description_memory_types(description, kind);
    if (!wishes->allows_tile_memory)
        bits &= ~description_tile_memory_types(description);
    if (wishes->handle_types || wishes->is_bound_in_blocks)
        bits &= description_shareable_memory_types(description);
    return bits;
}

VkResult memory_place_check(struct device *device, const struct memory_place *place, uint64_t size_B)
{
    if (!place->memory)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED, "cannot bind a resource to null memory");
    if (size_add(place->offset_B, size_B) > place->memory->size_B)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                               "cannot bind %" PRIu64 " bytes at offset %" PRIu64 " of a memory of %" PRIu64 " bytes",
                               size_B, place->offset_B, place->memory->size_B);
    return VK_SUCCESS;
}

uint64_t memory_place_offset_B(const struct memory_place *place, uint32_t device_index)
{
    return place->offset_B + memory_instance_offset_B(place->memory, place->device_indices
                                                                         ? place->device_indices[device_index]
                                                                         : device_index);
}

/* Instances lie whole pages apart, so the resource begins at the same place in a page of each. */
static VkResult attach_through_aperture(struct device *device, struct binding *binding, struct memory *memory,
                                        uint64_t size_B)
{
    uint64_t in_page_B = binding->offsets_B[0] % (uint64_t)getpagesize();
    if (binding->aperture && in_page_B)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                               "cannot bind a buffer that has its address already to an offset within a page");
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; result == VK_SUCCESS && i < device->group_size; i++)
        result = memory_share(device, memory, (struct interval){binding->offsets_B[i], binding->offsets_B[i] + size_B});
    if (result == VK_SUCCESS && !binding->aperture)
        result = aperture_create(device, 0, 0, in_page_B + size_B, &binding->aperture);
    for (uint32_t i = 0; result == VK_SUCCESS && i < device->group_size; i++) {
        struct backing backing = backing_of(memory, binding->offsets_B[i] - in_page_B);
        if (!aperture_bind(binding->aperture, i, (struct interval){0, 1}, &backing))
            result = explain_failure(device->instance, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                                     "cannot map the memory of a resource: %s", strerror(errno));
    }
    if (result == VK_SUCCESS)
        binding->data = binding->aperture->stand_in.data + in_page_B;
    return result;
}

VkResult binding_attach(struct device *device, struct binding *binding, const struct memory_place *place,
                        uint64_t size_B)
{
    struct memory *memory = place->memory;
    VkResult result = memory_place_check(device, place, size_B);
    if (result != VK_SUCCESS)
        return result;
    if (binding->aperture && binding->memory)
        return explain_failure(device->instance, VK_ERROR_VALIDATION_FAILED,
                               "cannot bind a resource that is sparse or bound already");
    bool needs_aperture = binding->aperture;
    for (uint32_t i = 0; i < device->group_size; i++) {
        binding->offsets_B[i] = memory_place_offset_B(place, i);
        needs_aperture |= binding->offsets_B[i] != binding->offsets_B[0];
    }
    if (needs_aperture && (result = attach_through_aperture(device, binding, memory, size_B)) != VK_SUCCESS)
        return result;
    if (!needs_aperture)
        binding->data = memory->data + binding->offsets_B[0];
    binding->memory = memory;
    memory_begin_use(device, memory);
    atomic_store_explicit(&memory->is_bound, true, memory_order_relaxed);
    return VK_SUCCESS;
}

VkResult binding_reserve(struct device *device, struct binding *binding, uint32_t flags, uint64_t address,
                         uint64_t size_B)
{
    VkResult result = aperture_create(device, flags, address, size_B, &binding->aperture);
    if (result != VK_SUCCESS)
        return result;
    binding->data = binding->aperture->stand_in.data;
    binding->allows_holes = flags & APERTURE_ALLOWS_HOLES;
    return result;
}

void binding_stand_in(struct binding *binding)
{
    binding->memory = &binding->aperture->stand_in;
}
