/* The parts that the rules build their messages from. Each is a string that lasts to the end of the statement. */
#pragma once

#include <inttypes.h>

#include "base/enum_names.h"
#include "base/object.h"

#define ASPECTS_TEXT(aspects) flags_text(&VkImageAspectFlagBits_names, aspects).text
#define BUFFER_USAGE_TEXT(usage) flags_text(&VkBufferUsageFlagBits2_names, usage).text
#define LAYOUT_TEXT(layout) enum_text(&VkImageLayout_names, layout).text
#define FORMAT_TEXT(format) enum_text(&VkFormat_names, format).text
#define IMAGE_TYPE_TEXT(type) enum_text(&VkImageType_names, type).text
#define IMAGE_USAGE_TEXT(usage) flags_text(&VkImageUsageFlagBits_names, usage).text
#define TENSOR_USAGE_TEXT(usage) flags_text(&VkTensorUsageFlagBitsARM_names, usage).text

static inline const char *tiling_word(VkImageTiling tiling)
{
    return tiling == VK_IMAGE_TILING_OPTIMAL ? "optimal" : tiling == VK_IMAGE_TILING_LINEAR ? "linear" : "DRM-modifier";
}

struct object_text {
    char text[192];
};

/* `image "bloom"`, or `the image` where the program gave it no name. */
struct object_text object_text(const struct object *object);

/* `image "bloom", which has been destroyed`, or `a destroyed image` where the program gave it no name. */
struct object_text destroyed_text(const struct object *object);

#define NAMED(object) object_text(&(object)->base).text

struct rule_id {
    char text[128];
};

/* "VUID-scope-rest", for a rule that several commands or structures share. */
struct rule_id rule_id(const char *scope, const char *rest);

#define SCOPED_ID(scope, rest) rule_id(scope, rest).text
