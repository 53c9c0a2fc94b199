#include "check/report.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "check/call_site.h"
#include "check/suppressions.h"
#include "device/messages.h"

/* A finding that this process has raised before. */
struct known_finding {
    char id[sizeof(((struct finding *)0)->id)];
    const void *return_address;
    off_t journal_position; /* -1 where it went to stderr */
};

static pthread_mutex_t known_mutex = PTHREAD_MUTEX_INITIALIZER;
static void *known_findings; /* a tsearch() tree */

__attribute__((destructor)) static void forget_findings(void)
{
    pthread_mutex_lock(&known_mutex);
    tdestroy(known_findings, free);
    known_findings = NULL;
    pthread_mutex_unlock(&known_mutex);
}

static int compare_known(const void *left, const void *right)
{
    const struct known_finding *a = left, *b = right;
    if (a->return_address != b->return_address)
        return (uintptr_t)a->return_address < (uintptr_t)b->return_address ? -1 : 1;
    return strcmp(a->id, b->id);
}

static off_t publish(const struct finding *finding)
{
    json_t *record = finding_to_json(finding);
    off_t position = record ? journal_append(record) : -1;
    json_decref(record);
    if (position < 0)
        finding_print(stderr, finding);
    return position;
}

/* Publishes a finding the first time that it comes from a place, and counts it after that. */
static void record(struct finding *finding)
{
    struct known_finding key = {.return_address = call_site_capture()};
    memcpy(key.id, finding->id, sizeof(key.id));
    pthread_mutex_lock(&known_mutex);
    struct known_finding **known = tfind(&key, &known_findings, compare_known);
    if (!known) {
        call_site_resolve(&finding->site, key.return_address);
        key.journal_position = publish(finding);
        struct known_finding *kept = malloc(sizeof(*kept));
        if (kept && !tsearch(memcpy(kept, &key, sizeof(key)), &known_findings, compare_known))
            free(kept);
    } else if ((*known)->journal_position >= 0) {
        journal_count_repeat((*known)->journal_position);
    }
    pthread_mutex_unlock(&known_mutex);
}

static void count_suppressed(void)
{
    static off_t position = -1;
    pthread_mutex_lock(&known_mutex);
    json_t *note = position < 0 ? json_pack("{s:b}", "suppressed", true) : NULL;
    if (note)
        position = journal_append(note);
    else if (position >= 0)
        journal_count_repeat(position);
    pthread_mutex_unlock(&known_mutex);
    json_decref(note);
}

static void deliver(const struct call *call, const struct finding *finding)
{
    VkDebugUtilsObjectNameInfoEXT objects[ARRAY_LEN(call->objects)];
    uint32_t object_count = 0;
    for (size_t i = 0; i < ARRAY_LEN(call->objects); i++) {
        const struct object *object = call->objects[i];
        if (object)
            objects[object_count++] =
                (VkDebugUtilsObjectNameInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL, object->type,
                                                (uintptr_t)object, object->name};
    }
    char message[sizeof(finding->command) + sizeof(finding->message) + 2];
    snprintf(message, sizeof(message), "%s: %s", finding->command, finding->message);
    VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = finding->id,
        .pMessage = message,
        .objectCount = object_count,
        .pObjects = objects,
    };
    messengers_deliver(call->device->instance, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                       VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT, &data);
}

bool rule_broken(const struct call *call, const char *id, const char *format, ...)
{
    struct finding finding = {.severity = SEVERITY_ERROR};
    snprintf(finding.id, sizeof(finding.id), "%s", id);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding.message, sizeof(finding.message), format, arguments);
    va_end(arguments);
    text_sanitize(finding.message);
    if (call->listener) {
        call->listener(call, &finding);
        return false;
    }

    if (is_suppressed(call, id)) {
        count_suppressed();
        return false;
    }
    snprintf(finding.command, sizeof(finding.command), "%s", call->command);
    /* The program's callback may well abort, so it comes last. */
    record(&finding);
    deliver(call, &finding);
    return false;
}

void report_milestone(enum milestone milestone)
{
    static atomic_int reported_pids[MILESTONE_END];
    if (atomic_exchange(&reported_pids[milestone], getpid()) == getpid())
        return;
    json_t *note = json_pack("{s:i}", "milestone", milestone);
    if (note)
        journal_append(note);
    json_decref(note);
}
