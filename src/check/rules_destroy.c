#include "check/rules.h"
#include "check/wording.h"
#include "resource/image.h"

bool check_destroy(const struct call *call, const struct object *object, const VkAllocationCallbacks *allocator,
                   const char *missing_id, const char *surplus_id)
{
    if (object->type == VK_OBJECT_TYPE_IMAGE &&
        !RULE(!((const struct image *)object)->is_presentable, "VUID-vkDestroyImage-image-04882",
              "%s belongs to a swapchain, and goes with it", object_text(object).text))
        return false;
    if (object->has_own_allocator)
        return RULE(allocator, SCOPED_ID(call->command, missing_id),
                    "pAllocator is NULL, but %s was created with allocation callbacks", object_text(object).text);
    return RULE(!allocator, SCOPED_ID(call->command, surplus_id),
                "pAllocator is given, but %s was created without allocation callbacks", object_text(object).text);
}
