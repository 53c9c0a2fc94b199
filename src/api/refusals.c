#include "api/refusals.h"

#include "api/api.h"
#include "exec/command_buffer.h"

/* Whoever waits for the event would wait for ever. */
void refused_event_signal(VkCommandBuffer commands, VkEvent event)
{
    if (object_has_type(event, VK_OBJECT_TYPE_EVENT))
        tuff_CmdSetEvent(commands, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
}

/* The commands that continue and end this render pass would act on the one before it. */
void refused_render_pass(VkCommandBuffer commands)
{
    command_buffer_from_handle(commands)->pass = (struct pass_recording){0};
}
