/* Raising findings. Thread-safe. */
#pragma once

#include "check/finding.h"
#include "check/journal.h"
#include "device/device.h"

/* The Vulkan call that is being checked. */
struct call {
    struct device *device;
    const char *command;
    const void *objects[2];          /* the resources or memory that it is about, each a `struct object` or NULL */
    const struct debug_label *label; /* of the command buffer that it records to */
    /* Where it is set, this takes the findings in place of the report. */
    void (*listener)(const struct call *call, const struct finding *finding);
    void *listener_context;
};

static inline struct call call_about(const struct call *call, const void *first, const void *second)
{
    struct call about = *call;
    about.objects[0] = first;
    about.objects[1] = second;
    return about;
}

static inline bool call_is_checked(const struct call *call)
{
    return call->device->checks != CHECKS_OFF;
}

/* Raises a finding whose id and message are still to be filled in. Any thread may; messengers hear of it at the next
 * messengers_deliver_waiting(). */
void report_finding(struct device *device, struct finding *finding, const char *id, const char *format, ...)
    PRINTF_LIKE(4);

/* Raises an error, and returns false. */
bool rule_broken(const struct call *call, const char *id, const char *format, ...) PRINTF_LIKE(3);

/* States a valid-usage rule, and yields whether it holds. Needs a `call` in scope. */
#define RULE(holds, id, ...)                    \
    ({                                          \
        const bool rule_holds = (holds);        \
        if (!rule_holds)                        \
            rule_broken(call, id, __VA_ARGS__); \
        rule_holds;                             \
    })

/* Tells the tuff command, if there is one, how far this process has come. Only its first time counts. */
void report_milestone(enum milestone milestone);
