#include "check/rules.h"
#include "check/wording.h"

bool check_destroy(const struct call *call, const struct object *object, const VkAllocationCallbacks *allocator,
                   const char *missing_id, const char *surplus_id)
{
    if (object->has_own_allocator)
        return RULE(allocator, SCOPED_ID(call->command, missing_id),
                    "pAllocator is NULL, but %s was created with allocation callbacks", object_text(object).text);
    return RULE(!allocator, SCOPED_ID(call->command, surplus_id),
                "pAllocator is given, but %s was created without allocation callbacks", object_text(object).text);
}
