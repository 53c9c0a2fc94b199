/* What each id of a finding means. */
#pragma once

#include "base/util.h"

#define RULE_PREFIX "VUID-"
#define RULE_SUMMARY "Error: a call breaks a valid-usage rule of the specification."
#define RULE_HELP                                                                                               \
    "The id is the specification's. It names the command or structure, and usually the parameter or member.\n"  \
    "Tuff's message gives the values that break the rule. What such a call does is undefined, even where one\n" \
    "driver forgives it. Tuff goes on where that is safe; else the call is skipped, or returns\n"               \
    "VK_ERROR_VALIDATION_FAILED.\n"
/* The id follows. */
#define RULE_URL "https://registry.khronos.org/vulkan/specs/latest/html/vkspec.html#"

/* One of docs/findings. */
struct finding_page {
    const char *id, *summary, *text;
};

extern const struct finding_page finding_pages[];
extern const size_t finding_page_count;

/* NULL where the id has none. */
const struct finding_page *finding_page(const char *id);
/* Whether it has the form of one. */
bool is_rule_id(const char *id);
