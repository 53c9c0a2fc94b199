#include "exec/transfer_commands.h"

#include "exec/replay.h"

#define DEFINE_TRANSFER_COMMAND(record, transfer, type, name)                                        \
    struct record##_arguments {                                                                      \
        struct type operation;                                                                       \
        struct transfer_uses uses;                                                                   \
    };                                                                                               \
    static void replay_##record(struct replay *replay, const void *arguments)                        \
    {                                                                                                \
        const struct record##_arguments *command = arguments;                                        \
        transfer(replay->device, replay->tracker, &command->operation, &command->uses);              \
    }                                                                                                \
    void record(struct command_buffer *buffer, const struct type *(name), struct transfer_uses uses) \
    {                                                                                                \
        struct record##_arguments command = {*(name), uses};                                         \
        RECORD(buffer, replay_##record, &command);                                                   \
    }

DEFINE_TRANSFER_COMMAND(record_byte_copy, tracked_copy_bytes, byte_copy, copy)
DEFINE_TRANSFER_COMMAND(record_byte_fill, tracked_fill_bytes, byte_fill, fill)
DEFINE_TRANSFER_COMMAND(record_copy, tracked_copy, surface_pair, copy)
DEFINE_TRANSFER_COMMAND(record_clear, tracked_clear, clear, clear)
DEFINE_TRANSFER_COMMAND(record_resolve, tracked_resolve, resolve, resolve)
DEFINE_TRANSFER_COMMAND(record_blit, tracked_blit, blit, blit)
DEFINE_TRANSFER_COMMAND(record_tensor_copy, tracked_copy_tensor, tensor_copy, copy)
