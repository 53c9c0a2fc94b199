/* Replay on a group of devices. They take turns: each runs its commands up to the next point where they are joined,
 * which is at every barrier, event and secondary command buffer. */
#pragma once

#include "exec/command_buffer.h"

/* `replays` has one for each device. Those in the first's `device_mask` take part. */
void group_replay(const struct command_buffer *buffer, struct replay *replays);

/* Lets a device of the group reach memory. */
void group_take_turn(struct replay *replays, uint32_t device_index);
