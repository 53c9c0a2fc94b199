/* Fences and semaphores as file descriptors. Their handle types have different bits, and the same rules. */
#include <errno.h>
#include <fcntl.h>

#include "api/api.h"
#include "check/wording.h"
#include "exec/scheduler.h"

#define FENCE_TYPE(name) VK_EXTERNAL_FENCE_HANDLE_TYPE_##name##_BIT
#define SEMAPHORE_TYPE(name) VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_##name##_BIT

/* A broken rule refuses the call, also while checks are off. Needs a `call` in scope. */
#define NEEDS(holds, id, ...) (call_is_checked(call) ? RULE(holds, id, __VA_ARGS__) : (holds))

struct object_class {
    uint32_t opaque_type, sync_type;
    const char *export_type_id, *export_fd_id, *unsignaled_id, *import_type_id, *permanent_id;
};

static const struct object_class fences = {
    .opaque_type = FENCE_TYPE(OPAQUE_FD),
    .sync_type = FENCE_TYPE(SYNC_FD),
    .export_type_id = "VUID-VkFenceGetFdInfoKHR-handleType-01453",
    .export_fd_id = "VUID-VkFenceGetFdInfoKHR-handleType-01456",
    .unsignaled_id = "VUID-VkFenceGetFdInfoKHR-handleType-01454",
    .import_type_id = "VUID-VkImportFenceFdInfoKHR-handleType-01464",
    .permanent_id = "VUID-VkImportFenceFdInfoKHR-handleType-07306",
};

static const struct object_class semaphores = {
    .opaque_type = SEMAPHORE_TYPE(OPAQUE_FD),
    .sync_type = SEMAPHORE_TYPE(SYNC_FD),
    .export_type_id = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01132",
    .export_fd_id = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01136",
    .unsignaled_id = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01135",
    .import_type_id = "VUID-VkImportSemaphoreFdInfoKHR-handleType-01143",
    .permanent_id = "VUID-VkImportSemaphoreFdInfoKHR-handleType-07307",
};

static const char *const kind_names[] = {"a fence", "a binary semaphore", "a timeline semaphore"};

static const struct object_class *class_of(enum sync_kind kind)
{
    return kind == SYNC_FENCE ? &fences : &semaphores;
}

struct handle_support {
    uint32_t compatible_types, reexported_types;
};

/* All zero for a type that is not offered. A sync file cannot become a shared page. */
static struct handle_support support_for(enum sync_kind kind, uint32_t type)
{
    const struct object_class *class = class_of(kind);
    uint32_t all = class->opaque_type | (kind == SYNC_TIMELINE_SEMAPHORE ? 0 : class->sync_type);
    if (!is_power_of_two(type) || !(type & all))
        return (struct handle_support){0};
    return (struct handle_support){all, type == class->sync_type ? all : type};
}

static struct handle_support device_support_for(VkPhysicalDevice physical, enum sync_kind kind, uint32_t type)
{
    enum extension needed = kind == SYNC_FENCE ? EXTENSION_KHR_external_fence_fd : EXTENSION_KHR_external_semaphore_fd;
    return support_for(kind, physical_device_from_handle(physical)->description.extensions[needed] ? type : 0);
}

void tuff_GetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice physicalDevice,
                                                   const VkPhysicalDeviceExternalFenceInfo *pExternalFenceInfo,
                                                   VkExternalFenceProperties *pExternalFenceProperties)
{
    struct handle_support support = device_support_for(physicalDevice, SYNC_FENCE, pExternalFenceInfo->handleType);
    VkExternalFenceProperties *out = pExternalFenceProperties;
    out->compatibleHandleTypes = support.compatible_types;
    out->exportFromImportedHandleTypes = support.reexported_types;
    out->externalFenceFeatures =
        support.compatible_types ? VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT
                                 : 0;
}

void tuff_GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice physicalDevice, const VkPhysicalDeviceExternalSemaphoreInfo *pExternalSemaphoreInfo,
    VkExternalSemaphoreProperties *pExternalSemaphoreProperties)
{
    struct handle_support support = device_support_for(physicalDevice, semaphore_kind(pExternalSemaphoreInfo->pNext),
                                                       pExternalSemaphoreInfo->handleType);
    VkExternalSemaphoreProperties *out = pExternalSemaphoreProperties;
    out->compatibleHandleTypes = support.compatible_types;
    out->exportFromImportedHandleTypes = support.reexported_types;
    out->externalSemaphoreFeatures = support.compatible_types ? VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT |
                                                                    VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT
                                                              : 0;
}

static VkResult explain_errno(const struct call *call)
{
    VkResult result = errno == EMFILE || errno == ENFILE ? VK_ERROR_TOO_MANY_OBJECTS : VK_ERROR_OUT_OF_HOST_MEMORY;
    return explain_failure(call->device->instance, result, "%s: no descriptor could be made: %m", call->command);
}

static VkResult duplicate(const struct call *call, const struct payload *payload, int *fd)
{
    *fd = fcntl(payload->external.fd, F_DUPFD_CLOEXEC, 0);
    return *fd < 0 ? explain_errno(call) : VK_SUCCESS;
}

/* Only a kernel driver can make a sync file. So this waits for the signal, for which -1 then stands. */
static VkResult export_sync_file(const struct call *call, struct sync_object *object, int *fd)
{
    struct sync_domain *domain = device_sync(call->device);
    struct payload *payload = sync_payload(object);
    if (!NEEDS(payload->kind != SYNC_TIMELINE_SEMAPHORE, "VUID-VkSemaphoreGetFdInfoKHR-handleType-03253",
               "%s is a timeline, which no sync file can hold", NAMED(object)) ||
        !NEEDS(payload_is_promised(domain, payload), class_of(payload->kind)->unsignaled_id,
               "%s is not signalled, and no submitted work will signal it", NAMED(object)))
        return VK_ERROR_VALIDATION_FAILED;
    bool is_sync_file = payload->counter.external && !payload->external.shared;
    VkResult result = is_sync_file ? duplicate(call, payload, fd) : VK_SUCCESS;
    if (result != VK_SUCCESS)
        return result;

    if (payload->kind == SYNC_FENCE) {
        if (!is_sync_file)
            sync_wait_for_point(domain, (struct sync_point){&payload->counter, 1}, NULL);
        payload_reset(domain, payload);
        sync_object_import(object, NULL, true);
        return VK_SUCCESS;
    }
    struct payload_point point = sync_object_request_wait(domain, object, 0);
    if (!is_sync_file)
        sync_wait_for_point(domain, payload_sync_point(point), NULL);
    payload_release(point.payload);
    return VK_SUCCESS;
}

static VkResult export_fd(const struct call *call, struct sync_object *object, uint32_t type, int *fd)
{
    struct payload *payload = sync_payload(object);
    const struct object_class *class = class_of(payload->kind);
    *fd = -1;
    if (!NEEDS(type == class->opaque_type || type == class->sync_type, class->export_fd_id,
               "handleType is %#x, which is no type of file descriptor", type))
        return VK_ERROR_VALIDATION_FAILED;
    if (call_is_checked(call))
        RULE(payload->export_types & type, class->export_type_id,
             "handleType is %#x, but the payload of %s can be exported as %#x", type, NAMED(object),
             payload->export_types);
    if (type == class->sync_type)
        return export_sync_file(call, object, fd);
    if (payload->counter.external && !payload->external.shared)
        return explain_failure(call->device->instance, VK_ERROR_VALIDATION_FAILED,
                               "%s: an imported sync file cannot become an opaque descriptor", call->command);
    return payload_share(device_sync(call->device), payload) ? duplicate(call, payload, fd) : explain_errno(call);
}

VkResult tuff_GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *pGetFdInfo, int *pFd)
{
    return export_fd(CALL_ABOUT(device, "vkGetFenceFdKHR", pGetFdInfo->fence), fence_from_handle(pGetFdInfo->fence),
                     pGetFdInfo->handleType, pFd);
}

VkResult tuff_GetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR *pGetFdInfo, int *pFd)
{
    return export_fd(CALL_ABOUT(device, "vkGetSemaphoreFdKHR", pGetFdInfo->semaphore),
                     semaphore_from_handle(pGetFdInfo->semaphore), pGetFdInfo->handleType, pFd);
}

struct import {
    uint32_t type;
    int fd;
    bool is_temporary;
};

static bool check_import(const struct call *call, enum sync_kind kind, const struct import *import)
{
    const struct object_class *class = class_of(kind);
    return NEEDS(support_for(kind, import->type).compatible_types, class->import_type_id,
                 "handleType is %#x, which %s cannot import", import->type, kind_names[kind]) &&
           NEEDS(import->is_temporary || import->type != class->sync_type, class->permanent_id,
                 "a sync file can be imported only temporarily") &&
           NEEDS(!import->is_temporary || kind != SYNC_TIMELINE_SEMAPHORE,
                 "VUID-VkImportSemaphoreFdInfoKHR-flags-03323", "a timeline cannot be imported temporarily");
}

/* Returns NULL, or what is wrong with the descriptor. */
static const char *open_payload(const struct call *call, struct payload *payload, int fd, bool is_sync_file)
{
    const char *fault = external_sync_open(&payload->external, fd, is_sync_file);
    const struct shared_payload *shared = payload->external.shared;
    if (fault)
        return fault;
    uint32_t kind = shared ? shared->kind : payload->kind;
    if (kind != payload->kind) {
        if (call_is_checked(call) && payload->kind != SYNC_FENCE && kind != SYNC_FENCE && kind < ARRAY_LEN(kind_names))
            rule_broken(call, "VUID-VkImportSemaphoreFdInfoKHR-handleType-03264",
                        "fd comes from %s, but semaphore is %s", kind_names[kind], kind_names[payload->kind]);
        external_sync_abandon(&payload->external);
        return "comes from another kind of object";
    }
    if (shared)
        payload->export_types = shared->export_types;
    payload->counter.external = &payload->external;
    fcntl(fd, F_SETFD, FD_CLOEXEC);
    return NULL;
}

static VkResult import_fd(const struct call *call, struct sync_object *object, const struct import *import)
{
    enum sync_kind kind = object->permanent->kind;
    if (!check_import(call, kind, import))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    bool is_sync_file = import->type == class_of(kind)->sync_type;
    struct payload *payload = payload_create(kind, is_sync_file, import->type);
    if (!payload)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const char *fault = is_sync_file && import->fd == -1 ? NULL : open_payload(call, payload, import->fd, is_sync_file);
    if (fault) {
        payload_release(payload);
        VkResult error =
            fault == external_sync_lacks_memory ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_INVALID_EXTERNAL_HANDLE;
        return explain_failure(call->device->instance, error, "%s: descriptor %d %s", call->command, import->fd, fault);
    }
    sync_object_import(object, payload, import->is_temporary);
    return VK_SUCCESS;
}

VkResult tuff_ImportFenceFdKHR(VkDevice device, const VkImportFenceFdInfoKHR *pImportFenceFdInfo)
{
    const VkImportFenceFdInfoKHR *info = pImportFenceFdInfo;
    return import_fd(CALL_ABOUT(device, "vkImportFenceFdKHR", info->fence), fence_from_handle(info->fence),
                     &(struct import){info->handleType, info->fd, info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT});
}

VkResult tuff_ImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR *pImportSemaphoreFdInfo)
{
    const VkImportSemaphoreFdInfoKHR *info = pImportSemaphoreFdInfo;
    return import_fd(CALL_ABOUT(device, "vkImportSemaphoreFdKHR", info->semaphore),
                     semaphore_from_handle(info->semaphore),
                     &(struct import){info->handleType, info->fd, info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT});
}
