/* What becomes of a shader that does not end. Its loops compare the device's watchdog with the deadline that their
 * workgroup began with: see ir/polls.c and codegen/poll.c. */
#pragma once

#include "shader/shader.h"

/* Loses the device. The shader calls it when it is overdue, and then returns at once. */
void shader_give_up(const struct shader_environment *environment, VkShaderStageFlagBits stage);
