#include "exec/barriers.h"

#include "exec/replay.h"

struct barrier_list {
    uint32_t count;
    struct barrier barriers[];
};

static void replay_barriers(struct replay *replay, const void *arguments)
{
    const struct barrier_list *list = *(const struct barrier_list *const *)arguments;
    access_barriers(replay->tracker, list->barriers, list->count);
}

struct barrier_list *record_barriers(struct command_buffer *buffer, uint32_t capacity)
{
    struct barrier_list *list = buffer->device->checker
                                    ? command_buffer_alloc(buffer, sizeof(*list) + capacity * sizeof(struct barrier))
                                    : NULL;
    command_buffer_join_devices(buffer, NULL, NULL, 0);
    if (list) {
        RECORD(buffer, replay_barriers, &list);
        command_buffer_join_devices(buffer, NULL, NULL, 0);
    }
    return list;
}

void barrier_list_add(struct barrier_list *list, const struct barrier *barrier)
{
    if (list)
        list->barriers[list->count++] = *barrier;
}
