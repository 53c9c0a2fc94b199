#include "check/wording.h"

#include <stdio.h>

static const char *noun(VkObjectType type)
{
    switch (type) {
    case VK_OBJECT_TYPE_BUFFER:
        return "buffer";
    case VK_OBJECT_TYPE_BUFFER_VIEW:
    case VK_OBJECT_TYPE_IMAGE_VIEW:
    case VK_OBJECT_TYPE_TENSOR_VIEW_ARM:
        return "view";
    case VK_OBJECT_TYPE_IMAGE:
        return "image";
    case VK_OBJECT_TYPE_TENSOR_ARM:
        return "tensor";
    case VK_OBJECT_TYPE_DEVICE_MEMORY:
        return "memory";
    case VK_OBJECT_TYPE_SWAPCHAIN_KHR:
        return "swapchain";
    case VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR:
        return "acceleration structure";
    case VK_OBJECT_TYPE_MICROMAP_EXT:
        return "micromap";
    default:
        return "object";
    }
}

struct object_text object_text(const struct object *object)
{
    struct object_text out;
    if (object->name)
        snprintf(out.text, sizeof(out.text), "%s \"%.160s\"", noun(object->type), object->name);
    else
        snprintf(out.text, sizeof(out.text), "the %s", noun(object->type));
    return out;
}

struct object_text destroyed_text(const struct object *object)
{
    struct object_text out;
    const char *fate = object->type == VK_OBJECT_TYPE_DEVICE_MEMORY ? "freed" : "destroyed";
    if (object->name)
        snprintf(out.text, sizeof(out.text), "%s \"%.140s\", which has been %s", noun(object->type), object->name,
                 fate);
    else
        snprintf(out.text, sizeof(out.text), "a %s %s", fate, noun(object->type));
    return out;
}

struct rule_id rule_id(const char *scope, const char *rest)
{
    struct rule_id id;
    snprintf(id.text, sizeof(id.text), "VUID-%s-%s", scope, rest);
    return id;
}
