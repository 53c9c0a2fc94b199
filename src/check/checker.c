#include "check/checker.h"

#include <stdlib.h>
#include <unistd.h>

#include "check/state/mapping.h"
#include "device/messages.h"

static pthread_mutex_t all_mutex = PTHREAD_MUTEX_INITIALIZER;
static struct list all_checkers = {&all_checkers, &all_checkers};
static pid_t all_pid; /* a child of fork() has their memory, but not their threads or their page table */

/* Many programs read their results and end without freeing anything. */
__attribute__((destructor)) static void check_at_exit(void)
{
    if (all_pid != getpid())
        return;
    pthread_mutex_lock(&all_mutex);
    for (struct list *link = all_checkers.next; link != &all_checkers; link = link->next)
        mapping_report_all_stale_reads(CONTAINER_OF(link, struct checker, link), NULL);
    pthread_mutex_unlock(&all_mutex);
}

VkResult checker_create(struct device *device, const VkDeviceCreateInfo *info)
{
    if (device->checks == CHECKS_OFF)
        return VK_SUCCESS;
    struct checker *checker = calloc(1, sizeof(*checker));
    if (!checker)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    checker->device = device;
    checker->follows_contents = device->checks == CHECKS_ALL;
    for (uint32_t i = 1; checker->follows_contents && i < info->queueCreateInfoCount; i++)
        checker->follows_ownership |=
            info->pQueueCreateInfos[i].queueFamilyIndex != info->pQueueCreateInfos[0].queueFamilyIndex;
    origins_init(&checker->origins);
    pthread_mutex_init(&checker->mutex, NULL);
    graveyard_init(&checker->graveyard);
    list_init(&checker->cached);
    device->checker = checker;

    pthread_mutex_lock(&all_mutex);
    if (all_pid != getpid())
        list_init(&all_checkers);
    all_pid = getpid();
    list_append(&all_checkers, &checker->link);
    pthread_mutex_unlock(&all_mutex);
    return VK_SUCCESS;
}

void checker_destroy(struct device *device)
{
    struct checker *checker = device->checker;
    if (!checker)
        return;
    pthread_mutex_lock(&all_mutex);
    list_remove(&checker->link);
    pthread_mutex_unlock(&all_mutex);

    mapping_report_all_stale_reads(checker, "vkDestroyDevice");
    messengers_deliver_waiting(device);
    graveyard_finish(checker);
    pthread_mutex_destroy(&checker->mutex);
    origins_finish(&checker->origins);
    free(checker);
}
