/* Runs a bug that a real program shipped, and its fix. */
#pragma once

#include "support/rule_test.h"

struct field_bug {
    const char *name;
    bool (*run)(bool is_fixed);
    bool spoils_result;
    const char *id;       /* NULL where a note tells, and no finding */
    const char *words[3]; /* that the messages hold */
    const char *other_id; /* which is raised too */
    bool needs_plain;
};

#define SPOILS(function) #function, function, true
#define FORGIVEN(function) #function, function, false

static inline void name(VkObjectType type, void *handle, const char *text)
{
    MUST(vkSetDebugUtilsObjectNameEXT(gpu.device,
                                      &(VkDebugUtilsObjectNameInfoEXT){STYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), NULL,
                                                                       type, (uintptr_t)handle, text}));
}

static inline bool has_id(const char *line, const char *id)
{
    return id && strncmp(line, id, strlen(id)) == 0 && line[strlen(id)] == ':';
}

static inline void is_named_and_its_twin_is_silent(void **state)
{
    const struct field_bug *bug = *state;
    bool is_right = bug->run(true);
    gpu_release_objects();
    assert_string_equal(gpu.findings, "");
    assert_string_equal(gpu.notes, "");
    assert_true(is_right);

    is_right = bug->run(false);
    gpu_release_objects();
    for (const char *line = gpu.findings; *line; line += strcspn(line, "\n") + !!strchr(line, '\n'))
        if (!has_id(line, bug->id) && !has_id(line, bug->other_id))
            fail_msg("another finding was raised:\n%s", gpu.findings);
    if (bug->id)
        assert_contains(gpu.findings, bug->id);
    if (bug->other_id)
        assert_contains(gpu.findings, bug->other_id);
    const char *messages = bug->id ? gpu.findings : gpu.notes;
    for (size_t i = 0; i < COUNT(bug->words) && bug->words[i]; i++)
        assert_contains(messages, bug->words[i]);
    if (bug->spoils_result)
        assert_false(is_right);
    gpu_forget_messages();
}

static inline int run_field_bugs(struct field_bug *bugs, size_t count)
{
    struct CMUnitTest *tests = calloc(count, sizeof(*tests));
    for (size_t i = 0; i < count; i++)
        tests[i] =
            (struct CMUnitTest){bugs[i].name, is_named_and_its_twin_is_silent,
                                bugs[i].needs_plain ? open_plain : open_strict, close_without_findings, &bugs[i]};
    int failures = _cmocka_run_group_tests("field bugs", tests, count, NULL, NULL);
    free(tests);
    return failures;
}
