/* Tests of valid-usage rules: a call that breaks one, and its valid twin. */
#pragma once

#include <stdio.h>

#include "support/driver_test.h"

/* Reads the findings so far. The lines that it prints tell test_rule_coverage.py which rules have a test. */
static inline void expect_rule(const char *id, bool is_broken, int line)
{
    char start[160];
    snprintf(start, sizeof(start), "%s: ", id);
    if (is_broken ? !strstr(gpu.findings, start) : gpu.findings[0] != '\0')
        fail_msg("line %d: %s %s, but got:\n%s", line, is_broken ? "expected" : "expected no finding in the twin of",
                 id, gpu.findings);
    if (is_broken)
        printf("broke %s\n", id);
    gpu_forget_messages();
}

/* How often `part` stands in the findings so far. */
static inline int count_findings(const char *part)
{
    int count = 0;
    for (const char *at = gpu.findings; (at = strstr(at, part)); at++)
        count++;
    return count;
}

/* expect_rule() for "VUID-scope-rest". A `rest` of the form "first|second" has an id for each form of the command. */
static inline void expect_scoped_rule(const char *scope, const char *rest, int form, bool is_broken, int line)
{
    char id[128];
    const char *bar = strchr(rest, '|');
    if (bar && form > 0)
        rest = bar + 1;
    snprintf(id, sizeof(id), "VUID-%s-%.*s", scope, (int)strcspn(rest, "|"), rest);
    expect_rule(id, is_broken, line);
}

/* `twin` changes a plain input `i` into a valid one at the edge of the rule, and `bug` takes it over the edge. */
#define CHECK_RULE(try, plain, id, twin, bug) \
    do {                                      \
        __typeof__(plain) i = plain;          \
        (void)(twin);                         \
        try(&i, id, false, __LINE__);         \
        (void)(bug);                          \
        try(&i, id, true, __LINE__);          \
    } while (0)

/* For a rule that one statement keeps or breaks. */
#define KEEPS(statement) ((void)(statement), expect_rule("a rule", false, __LINE__))
#define BREAKS(id, statement) ((void)(statement), expect_rule("VUID-" id, true, __LINE__))

static inline int open_without_features(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "all", .without_features = true});
    return 0;
}

#define WITHOUT_FEATURES(test) cmocka_unit_test_setup_teardown(test, open_without_features, close_without_findings)

/* What these two create may break other rules, whose findings are dropped. */
static inline VkImage rule_image(const VkImageCreateInfo *info, bool is_bound)
{
    VkImage image = is_bound ? gpu_image(*info).handle : gpu_unbound_image(info);
    gpu_forget_messages();
    return image;
}

static inline VkBuffer rule_buffer(const VkBufferCreateInfo *info, bool is_bound)
{
    VkBuffer buffer;
    VkMemoryRequirements needs;
    MUST(vkCreateBuffer(gpu.device, info, NULL, &buffer));
    gpu_own(VK_OBJECT_TYPE_BUFFER, buffer);
    vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
    if (is_bound)
        MUST(vkBindBufferMemory(gpu.device, buffer, gpu_allocate(needs.size, 0), 0));
    gpu_forget_messages();
    return buffer;
}

#define BUFFER_USAGE(name) VK_BUFFER_USAGE_##name##_BIT
#define USAGE(name) VK_IMAGE_USAGE_##name##_BIT
#define FLAG(name) VK_IMAGE_CREATE_##name##_BIT
#define FORMAT(name) VK_FORMAT_##name
#define LAYOUT(name) VK_IMAGE_LAYOUT_##name
#define PLANE(number) VK_IMAGE_ASPECT_PLANE_##number##_BIT
#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM
#define NV12 VK_FORMAT_G8_B8R8_2PLANE_420_UNORM
#define D32S8 VK_FORMAT_D32_SFLOAT_S8_UINT
#define BC1 VK_FORMAT_BC1_RGB_UNORM_BLOCK
