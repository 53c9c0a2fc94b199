#include "exec/transfer_commands.h"

#include "exec/replay.h"

#define DEFINE_TRANSFER_COMMAND(record, transfer, type, name)                 \
    static void replay_##record(struct replay *replay, const void *arguments) \
    {                                                                         \
        transfer(replay->device, arguments);                                  \
    }                                                                         \
    void record(struct command_buffer *buffer, const struct type *(name))     \
    {                                                                         \
        RECORD(buffer, replay_##record, name);                                \
    }

DEFINE_TRANSFER_COMMAND(record_byte_copy, transfer_copy_bytes, byte_copy, copy)
DEFINE_TRANSFER_COMMAND(record_byte_fill, transfer_fill_bytes, byte_fill, fill)
DEFINE_TRANSFER_COMMAND(record_copy, transfer_copy, surface_pair, copy)
DEFINE_TRANSFER_COMMAND(record_clear, transfer_clear, clear, clear)
DEFINE_TRANSFER_COMMAND(record_resolve, transfer_resolve, resolve, resolve)
DEFINE_TRANSFER_COMMAND(record_blit, transfer_blit, blit, blit)
