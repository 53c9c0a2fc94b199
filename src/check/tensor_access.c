#include "check/tensor_access.h"

#include <stdarg.h>
#include <stdio.h>

#include "check/wording.h"

/* A command raises one at most. The text follows the name of the view's tensor, unless `view` is NULL. */
PRINTF_LIKE(4)
static void report_misuse(struct shader_run *run, const struct tensor_view *view, const char *id, const char *format,
                          ...)
{
    if (atomic_exchange(&run->has_misused_tensor, true))
        return;
    char fault[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault, sizeof(fault), format, arguments);
    va_end(arguments);

    struct tracker *tracker = run->tracker;
    const struct object *tensor = view ? view->tensor_ref.object : NULL;
    struct finding finding = {.severity = SEVERITY_ERROR, .at = tracker->at, .objects = {tensor}};
    pthread_mutex_lock(&tracker->checker->mutex);
    report_finding(tracker->checker->device, &finding, SCOPED_ID(tracker->at.command, id), "a shader used %s%s",
                   tensor ? object_text(tensor).text : "", fault);
    pthread_mutex_unlock(&tracker->checker->mutex);
}

static void report_type(struct shader_run *run, const struct tensor_view *view, struct tensor_type type)
{
    static const char *const kinds[] = {[ELEMENT_BOOL] = "booleans",
                                        [ELEMENT_INTEGER] = "unsigned integers",
                                        [ELEMENT_SIGNED] = "signed integers",
                                        [ELEMENT_FLOAT] = "floats"};
    if (view->layout.rank != type.rank)
        report_misuse(run, view, "dimensionCount-09905", ", which has %u dimensions, as a tensor of rank %u",
                      view->layout.rank, type.rank);
    else
        report_misuse(run, view, "OpTypeTensorARM-09906", ", whose view is of %s, as a tensor of %u-bit %s",
                      view->format->name, 8 * type.element_B, kinds[type.kind]);
}

struct touch *watch_tensor(struct watch *watch, const union descriptor *descriptor, struct tensor_type type,
                           uint32_t mode, bool is_use)
{
    const struct tensor_view *view = descriptor ? (const struct tensor_view *)descriptor->view.object : NULL;
    if (!view) {
        if (descriptor && is_use && !(watch->robustness & ROBUST_NULL_DESCRIPTORS))
            report_misuse(watch->run, NULL, "None-08114", "a descriptor that holds no tensor");
        return NULL;
    }
    struct touch *touch =
        watch_descriptor(watch, descriptor, (struct use){{&view->base, descriptor->view.generation}, ANY_LAYOUT}, mode);
    if (!touch)
        return NULL;
    if (is_use && !(view->usage & VK_TENSOR_USAGE_SHADER_BIT_ARM))
        report_misuse(watch->run, view, "pDescription-09900", ", which lacks VK_TENSOR_USAGE_SHADER_BIT_ARM");
    if (view->layout.rank == type.rank && tensor_format_suits(view->format, type.kind, type.element_B))
        return touch;
    if (is_use)
        report_type(watch->run, view, type);
    return NULL;
}
