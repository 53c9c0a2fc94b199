#include "check/report.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "check/checker.h"
#include "check/picture.h"
#include "check/suppressions.h"
#include "device/lost.h"
#include "device/messages.h"

#define MAX_DELIVERED_LABELS 16

/* A finding that this process has raised before. */
struct known_finding {
    char id[sizeof(((struct finding *)0)->id)];
    struct name_stem stem;
    const void *places[2];  /* of the finding and of its cause */
    off_t journal_position; /* -1 where it went to stderr */
};

static pthread_mutex_t known_mutex = PTHREAD_MUTEX_INITIALIZER;
static void *known_findings; /* a tsearch() tree */

LAST_DESTRUCTOR static void forget_findings(void)
{
    pthread_mutex_lock(&known_mutex);
    tdestroy(known_findings, free);
    known_findings = NULL;
    pthread_mutex_unlock(&known_mutex);
}

static int compare_known(const void *left, const void *right)
{
    return memcmp(left, right, offsetof(struct known_finding, journal_position));
}

static const void *place_of(const struct origin *origin)
{
    return origin->stack && origin->stack->depth ? origin->stack->frames[0] : NULL;
}

static off_t publish(const struct finding *finding)
{
    json_t *record = finding_to_json(finding);
    if (record && finding->picture)
        json_object_set_new(record, "picture", picture_take(finding->picture));
    off_t position = record ? journal_append(record) : -1;
    if (record && position < 0)
        finding_print(stderr, record);
    json_decref(record);
    return position;
}

/* Publishes a finding the first time that it comes from a place, and counts it after that. */
static void record(const struct finding *finding)
{
    struct known_finding key = {.places = {place_of(&finding->at)}};
    memcpy(key.id, finding->id, strlen(finding->id));
    for (size_t i = ARRAY_LEN(finding->objects); finding->fix && i-- > 0;) {
        key.places[1] = place_of(&finding->cause.at);
        if (finding->objects[i] && finding->objects[i]->name)
            key.stem = name_stem(finding->objects[i]->name);
    }
    pthread_mutex_lock(&known_mutex);
    struct known_finding **known = tfind(&key, &known_findings, compare_known);
    if (!known) {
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

static uint32_t list_labels(VkDebugUtilsLabelEXT labels[MAX_DELIVERED_LABELS], const struct debug_label *label)
{
    uint32_t count = 0;
    for (; label && count < MAX_DELIVERED_LABELS; label = label->outer)
        labels[count++] = (VkDebugUtilsLabelEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, NULL, label->name};
    return count;
}

static void post(struct device *device, const struct finding *finding)
{
    VkDebugUtilsObjectNameInfoEXT objects[ARRAY_LEN(finding->objects)];
    VkDebugUtilsLabelEXT labels[MAX_DELIVERED_LABELS], queue_labels[MAX_DELIVERED_LABELS];
    uint32_t object_count = 0;
    for (size_t i = 0; i < ARRAY_LEN(finding->objects); i++) {
        const struct object *object = finding->objects[i];
        if (object)
            objects[object_count++] =
                (VkDebugUtilsObjectNameInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL, object->type,
                                                (uintptr_t)object, object->name};
    }
    const struct cause *cause = &finding->cause;
    char message[2 * sizeof(finding->message)];
    size_t length = snprintf(message, sizeof(message), "%s: %s", finding->at.command, finding->message);
    if (cause->kind && cause->at.command)
        length += snprintf(message + length, sizeof(message) - length, "; %s at %s%s%.800s", cause->kind,
                           cause->at.command, cause->reason ? ": " : "", cause->reason ? cause->reason : "");
    if (finding->fix)
        snprintf(message + length, sizeof(message) - length, "; fix: %s", finding->fix);
    VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = finding->id,
        .pMessage = message,
        .queueLabelCount = list_labels(queue_labels, finding->at.queue_label),
        .pQueueLabels = queue_labels,
        .cmdBufLabelCount = list_labels(labels, finding->at.label),
        .pCmdBufLabels = labels,
        .objectCount = object_count,
        .pObjects = objects,
    };
    messengers_post(device,
                    finding->severity == SEVERITY_ERROR ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT
                                                        : VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                    &data);
}

static void word(struct finding *finding, const char *id, const char *format, va_list arguments)
{
    snprintf(finding->id, sizeof(finding->id), "%s", id);
    vsnprintf(finding->message, sizeof(finding->message), format, arguments);
    text_sanitize(finding->message);
}

static void raise_finding(struct device *device, const struct finding *finding)
{
    if (is_suppressed(finding)) {
        count_suppressed();
        return;
    }
    record(finding);
    post(device, finding);
}

void report_finding(struct device *device, struct finding *finding, const char *id, const char *format, ...)
{
    /* Commands were skipped, so what is known of contents and layouts no longer holds. */
    if (device_is_lost(device))
        return;
    va_list arguments;
    va_start(arguments, format);
    word(finding, id, format, arguments);
    va_end(arguments);
    raise_finding(device, finding);
}

bool rule_broken(const struct call *call, const char *id, const char *format, ...)
{
    struct finding finding = {.severity = SEVERITY_ERROR, .objects = {call->objects[0], call->objects[1]}};
    va_list arguments;
    va_start(arguments, format);
    word(&finding, id, format, arguments);
    va_end(arguments);
    if (call->listener) {
        call->listener(call, &finding);
        return false;
    }
    finding.at = origin_here(call->device->checker, call->command);
    finding.at.label = call->label;
    raise_finding(call->device, &finding);
    /* The program's callback may well abort, so it comes last. */
    messengers_deliver_waiting(call->device);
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
