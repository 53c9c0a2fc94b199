/* What the tests of robustness share. */
#pragma once

#include <dirent.h>

#include "association/association_test.h"
#include "binding/addressed.h"

/* Creates an object that gpu_close() destroys. The other arguments fill in its create-info, from pNext on. */
#define NEW(Type, TYPE, ...)                                                         \
    ({                                                                               \
        Vk##Type created;                                                            \
        Vk##Type##CreateInfo create_info = {STYPE(TYPE##_CREATE_INFO), __VA_ARGS__}; \
        MUST(vkCreate##Type(gpu.device, &create_info, NULL, &created));              \
        gpu_own(VK_OBJECT_TYPE_##TYPE, created);                                     \
        created;                                                                     \
    })

static inline VkSemaphore new_timeline(void)
{
    return NEW(Semaphore, SEMAPHORE,
               &(VkSemaphoreTypeCreateInfo){STYPE(SEMAPHORE_TYPE_CREATE_INFO), NULL, VK_SEMAPHORE_TYPE_TIMELINE});
}

static inline void give_name(VkObjectType type, void *handle, const char *name)
{
    VkDebugUtilsObjectNameInfoEXT info = {STYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), NULL, type, (uintptr_t)handle, name};
    MUST(vkSetDebugUtilsObjectNameEXT(gpu.device, &info));
}

/* In a folder of /proc/self, such as "fd" or "task". */
static inline int count_entries(const char *name)
{
    char path[64];
    snprintf(path, sizeof(path), "/proc/self/%s", name);
    DIR *folder = opendir(path);
    assert_non_null(folder);
    int count = 0;
    while (readdir(folder))
        count++;
    closedir(folder);
    return count;
}
