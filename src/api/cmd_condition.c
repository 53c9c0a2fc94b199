/* Conditional rendering. The predicate is read once, where the block begins. */
#include "api/api.h"
#include "api/recording.h"
#include "exec/replay.h"

struct predicate {
    struct operand value;
    bool is_inverted;
};

static void begin_condition(struct replay *replay, const void *arguments)
{
    const struct predicate *predicate = arguments;
    uint32_t value;
    replay->is_discarding =
        !access_predicate(replay->tracker, &predicate->value, &value) || (value != 0) == predicate->is_inverted;
}

static void end_condition(struct replay *replay, const void *arguments)
{
    replay->is_discarding = false;
}

void tuff_CmdBeginConditionalRenderingEXT(VkCommandBuffer commandBuffer,
                                          const VkConditionalRenderingBeginInfoEXT *pConditionalRenderingBegin)
{
    const VkConditionalRenderingBeginInfoEXT *info = pConditionalRenderingBegin;
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    struct recording recording = RECORDING(commandBuffer, "BeginConditionalRenderingEXT", "");
    struct command_buffer *commands = recording.commands;
    const struct call *call = &recording.transfer.call;
    bool is_checking = recording_checks(&recording, buffer, NULL);
    if (is_checking)
        RULE(!commands->condition.is_active, "VUID-vkCmdBeginConditionalRenderingEXT-None-01980",
             "conditional rendering is active already");
    commands->condition = (struct condition_recording){true, commands->is_rendering, commands->pass.subpass};
    if (is_checking && !check_predicate(call, buffer, info->offset))
        return;
    struct predicate predicate = {bytes_of(buffer, info->offset, sizeof(uint32_t)),
                                  info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT};
    RECORD(commands, begin_condition, &predicate);
}

static void check_end(const struct call *call, const struct command_buffer *commands)
{
    const struct condition_recording *begun = &commands->condition;
    if (!RULE(begun->is_active, "VUID-vkCmdEndConditionalRenderingEXT-None-01985",
              "conditional rendering is not active"))
        return;
    if (begun->is_in_pass)
        RULE(commands->is_rendering && commands->pass.subpass == begun->subpass,
             "VUID-vkCmdEndConditionalRenderingEXT-None-01987",
             "conditional rendering began in a subpass that has ended");
    else
        RULE(!commands->is_rendering, "VUID-vkCmdEndConditionalRenderingEXT-None-01986",
             "conditional rendering began before this render pass instance");
}

void tuff_CmdEndConditionalRenderingEXT(VkCommandBuffer commandBuffer)
{
    struct recording recording = RECORDING(commandBuffer, "EndConditionalRenderingEXT", "");
    if (recording_checks(&recording, NULL, NULL))
        check_end(&recording.transfer.call, recording.commands);
    recording.commands->condition.is_active = false;
    command_buffer_add(recording.commands, end_condition, NULL, 0);
}
