/* Tests that go through the loader. Each gets a fresh device, and fails where it leaves a finding unread. */
#pragma once

#include "support/gpu.h"
#include "support/test.h"

static inline int open_strict(void **state)
{
    gpu_open(&(struct gpu_options){.device = "strict", .checks = "all"});
    return 0;
}

static inline int open_plain(void **state)
{
    gpu_open(&(struct gpu_options){.device = "plain", .checks = "all"});
    return 0;
}

static inline int close_without_findings(void **state)
{
    gpu_close();
    if (gpu.findings[0])
        print_error("unexpected findings:\n%s", gpu.findings);
    return gpu.findings[0] ? -1 : 0;
}

/* Asserts that a finding was raised, and drops it. */
#define assert_finding(id)                 \
    do {                                   \
        assert_contains(gpu.findings, id); \
        gpu_forget_messages();             \
    } while (0)

#define ON_STRICT(test) cmocka_unit_test_setup_teardown(test, open_strict, close_without_findings)
#define ON_PLAIN(test) cmocka_unit_test_setup_teardown(test, open_plain, close_without_findings)
