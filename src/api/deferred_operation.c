/* The first thread that joins a deferred operation carries it out, with the device's own workers. */
#include "api/deferred_operation.h"

#include "api/recording.h"
#include "check/rules.h"
#include "device/lost.h"
#include "exec/replay.h"

enum progress {
    COMPLETE,
    WAITING,
    RUNNING,
};

struct deferred_operation {
    struct object base;
    VkAllocationCallbacks allocator;
    struct arena arena;
    struct accel_command command;
    struct origin origin; /* of the call that was deferred */
    _Atomic enum progress progress;
    VkResult result;
};

DEFINE_HANDLE_CASTS(deferred_operation, VkDeferredOperationKHR, DEFERRED_OPERATION_KHR)

static VkResult run_on_host(struct device *device, const struct origin *origin, const struct accel_command *command)
{
    struct tracker tracker;
    if (device->checker) {
        tracker_init(&tracker, device->checker, NO_FAMILY, 0);
        tracker.at = *origin;
        tracker.submitted_tick = UINT64_MAX;
    }
    apertures_enter_as_host(device, 0);
    VkResult result = accel_execute(device, device->checker ? &tracker : NULL, command);
    apertures_leave_as_host(device);
    messengers_deliver_waiting(device);
    return result;
}

static void replay_command(struct replay *replay, const void *arguments)
{
    rasterizer_flush(replay->rasterizer);
    const struct accel_command *command = arguments;
    if (accel_execute(replay->device, replay->tracker, command) == VK_ERROR_OUT_OF_HOST_MEMORY)
        device_lose_to_memory(replay->device, command->name);
}

struct destination to_commands(VkCommandBuffer handle, const char *command)
{
    struct recording recording = recording_of(handle, command, NULL, NULL);
    return (struct destination){recording.transfer.call, recording.commands,
                                .is_protected = recording.transfer.is_protected};
}

struct destination to_host(VkDevice device, VkDeferredOperationKHR handle, const char *command)
{
    struct destination to = {*CALL(device, command), .operation = deferred_operation_from_handle(handle),
                             .arena.allocator = &device_from_handle(device)->allocator};
    const struct call *call = &to.call;
    if (to.operation && is_checked(device) &&
        !RULE(to.operation->progress == COMPLETE, COMMAND_ID("deferredOperation-03678"),
              "the deferred operation has not finished its %s", to.operation->command.name))
        return (struct destination){to.call, .arena = to.arena, .result = VK_ERROR_VALIDATION_FAILED};
    if (to.operation)
        arena_reset(&to.operation->arena);
    return to;
}

void *destination_alloc(struct destination *to, size_t size_B)
{
    void *memory = to->commands ? command_buffer_alloc(to->commands, size_B)
                                : arena_alloc(to->operation ? &to->operation->arena : &to->arena, size_B);
    if (!memory)
        to->result = VK_ERROR_OUT_OF_HOST_MEMORY;
    return memory;
}

VkResult destination_send(struct destination *to, struct accel_command command)
{
    struct device *device = to->call.device;
    command.name = to->call.command;
    if (to->commands) {
        if (to->result == VK_SUCCESS)
            RECORD(to->commands, replay_command, &command);
        return to->result;
    }
    struct origin here = device->checker ? origin_here(device->checker, command.name) : (struct origin){0};
    if (to->result == VK_SUCCESS && to->operation) {
        to->operation->command = command;
        to->operation->origin = here;
        to->operation->progress = WAITING;
        return VK_OPERATION_DEFERRED_KHR;
    }
    VkResult result = to->result == VK_SUCCESS ? run_on_host(device, &here, &command) : to->result;
    arena_release(&to->arena);
    return result;
}

VkResult tuff_CreateDeferredOperationKHR(VkDevice device, const VkAllocationCallbacks *pAllocator,
                                         VkDeferredOperationKHR *pDeferredOperation)
{
    struct deferred_operation *operation =
        NEW_OBJECT(device, pAllocator, deferred_operation, DEFERRED_OPERATION_KHR, 0);
    if (operation) {
        operation->base.has_own_allocator = pAllocator;
        operation->allocator = *device_allocator(device_from_handle(device), pAllocator);
        operation->arena.allocator = &operation->allocator;
    }
    *pDeferredOperation = deferred_operation_handle(operation);
    return created(operation);
}

void tuff_DestroyDeferredOperationKHR(VkDevice device, VkDeferredOperationKHR operation,
                                      const VkAllocationCallbacks *pAllocator)
{
    struct deferred_operation *object = deferred_operation_from_handle(operation);
    const struct call *call = CALL(device, "vkDestroyDeferredOperationKHR");
    if (!object)
        return;
    if (is_checked(device)) {
        enum progress progress = object->progress;
        RULE(progress == COMPLETE, COMMAND_ID("operation-03436"), "its %s has not finished", object->command.name);
        if (progress == RUNNING ||
            !check_destroy(call, &object->base, pAllocator, "operation-03434", "operation-03435"))
            return;
    }
    arena_release(&object->arena);
    device_free_object(call->device, pAllocator, object);
}

VkResult tuff_DeferredOperationJoinKHR(VkDevice device, VkDeferredOperationKHR operation)
{
    struct deferred_operation *object = deferred_operation_from_handle(operation);
    enum progress progress = WAITING;
    if (!atomic_compare_exchange_strong(&object->progress, &progress, RUNNING))
        return progress == COMPLETE ? VK_SUCCESS : VK_THREAD_DONE_KHR;
    object->result = run_on_host(device_from_handle(device), &object->origin, &object->command);
    object->progress = COMPLETE;
    return VK_SUCCESS;
}

uint32_t tuff_GetDeferredOperationMaxConcurrencyKHR(VkDevice device, VkDeferredOperationKHR operation)
{
    return deferred_operation_from_handle(operation)->progress == WAITING;
}

VkResult tuff_GetDeferredOperationResultKHR(VkDevice device, VkDeferredOperationKHR operation)
{
    const struct deferred_operation *object = deferred_operation_from_handle(operation);
    return object->progress == COMPLETE ? object->result : VK_NOT_READY;
}
