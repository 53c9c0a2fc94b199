#include "check/allocation_fault.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/text.h"
#include "device/messages.h"

/* For where no command counts. */
static atomic_uint_fast64_t own_count, own_goal;

__attribute__((destructor)) static void tell_of_missed_goal(void)
{
    if (own_count < own_goal)
        log_line("there was no allocation %" PRIu64 " to fail, only %" PRIu64, (uint64_t)own_goal, (uint64_t)own_count);
}

void allocation_fault_arm(const struct device *device)
{
    if (!secure_getenv(ALLOCATION_COUNTER_VARIABLE))
        own_goal = device->instance->settings.failing_allocation;
}

static uint64_t count_allocation(void)
{
    const char *position = secure_getenv(ALLOCATION_COUNTER_VARIABLE);
    if (position) {
        uint64_t count = journal_count_repeat(strtoll(position, NULL, 10));
        return count ? count - 1 : 0;
    }
    return ++own_count;
}

/* With checks off the device keeps no stacks. */
static json_t *describe_call(const struct call *call, uint64_t size_B)
{
    struct origins origins;
    origins_init(&origins);
    json_t *record = json_pack("{s:I}", "size", (json_int_t)MIN(size_B, MAX_JSON_NUMBER));
    origin_to_json(record, &(struct origin){call->command, call_stack_capture(&origins)});
    origins_finish(&origins);
    return record;
}

bool allocation_is_to_fail(const struct call *call, uint64_t size_B)
{
    struct instance *instance = call->device->instance;
    uint64_t goal = instance->settings.failing_allocation;
    if (!goal || count_allocation() != goal)
        return false;
    /* The program's messenger may well abort, so it comes last. */
    json_t *record = describe_call(call, size_B), *note = json_pack("{s:O}", "failed_allocation", record);
    if (!note || journal_append(note) < 0)
        failed_allocation_print(stderr, goal, record);
    json_decref(note);
    json_decref(record);
    explain_failure(instance, VK_ERROR_OUT_OF_DEVICE_MEMORY, "%s: allocation %" PRIu64 " fails on demand",
                    call->command, goal);
    return true;
}
