#include "shader/timeout.h"

#include <stdio.h>

#include "base/text.h"
#include "check/call_site.h"
#include "check/shader_access.h"
#include "device/lost.h"

struct whereabouts {
    char name[192], call[384];
};

/* Only the checks know these. */
static struct whereabouts whereabouts_of(const struct shader_run *run)
{
    struct whereabouts found = {0};
    if (!run)
        return found;
    const char *name = run->pipeline->name ? run->pipeline->name : run->shader_name;
    if (name)
        snprintf(found.name, sizeof(found.name), " of \"%.160s\"", name);

    const char *command = run->tracker->at.command, *function, *file;
    int line;
    json_t *stack = call_stack_to_json(run->tracker->at.stack);
    if (json_unpack(stack, "[{s:s, s:s, s:i}]", "function", &function, "file", &file, "line", &line) == 0)
        snprintf(found.call, sizeof(found.call), " at %s in %s (%s:%d)", command, function, path_base_name(file), line);
    else
        snprintf(found.call, sizeof(found.call), " at %s", command);
    json_decref(stack);
    return found;
}

void shader_give_up(const struct shader_environment *environment, VkShaderStageFlagBits stage)
{
    struct device *device = CONTAINER_OF(environment->watchdog, struct device, watchdog);
    if (device_is_lost(device))
        return;
    struct whereabouts where = whereabouts_of(environment->watch ? environment->watch->run : NULL);
    device_lose(device,
                "%s%s%s did not end within %g s; if it is only slow, raise --shader-timeout or " TIMEOUT_VARIABLE,
                stage == VK_SHADER_STAGE_COMPUTE_BIT  ? "a workgroup of the compute shader"
                : stage == VK_SHADER_STAGE_VERTEX_BIT ? "an invocation of the vertex shader"
                                                      : "an invocation of the fragment shader",
                where.name, where.call, (double)device->watchdog.limit_ns / NS_PER_S);
}
