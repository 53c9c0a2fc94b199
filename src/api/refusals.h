/* What takes the place of a command that the implicit rules refuse, where later commands depend on it. */
#pragma once

#include <vulkan/vulkan_core.h>

void refused_event_signal(VkCommandBuffer commands, VkEvent event);
void refused_render_pass(VkCommandBuffer commands);
