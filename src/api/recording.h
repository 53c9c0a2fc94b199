/* What the entry points that record checked commands share. */
#pragma once

#include "check/access.h"
#include "check/command_rules.h"
#include "check/rules_protected.h"
#include "exec/command_buffer.h"

struct recording {
    struct command_buffer *commands;
    struct transfer_call transfer;
};

/* For a command that has no rules. */
static inline struct command_buffer *begin_call(VkCommandBuffer handle, const char *command)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    command_buffer_begin_call(commands, command);
    return commands;
}

static inline struct recording recording_of(VkCommandBuffer handle, const char *command, const char *info,
                                            const char *region)
{
    struct command_buffer *commands = begin_call(handle, command);
    return (struct recording){
        .commands = commands,
        .transfer = {{.device = commands->device, .command = command, .label = commands->labels.top},
                     info,
                     region,
                     commands->family,
                     .is_protected = commands->is_protected},
    };
}

/* Every copy of the result belongs to one command, and may be used until the end of the caller's block. */
#define WITH_REGIONS(recording) recording_with_regions(recording, &(struct broken_rules){0})

static inline struct recording recording_with_regions(struct recording recording, struct broken_rules *broken)
{
    recording.transfer.broken = broken;
    return recording;
}

/* For vkCmd<Name>, whose regions are Vk<Region>, and for vkCmd<Name>2. */
#define RECORDING(handle, Name, Region) WITH_REGIONS(recording_of(handle, "vkCmd" Name, "vkCmd" Name, "Vk" Region))
#define RECORDING_2(handle, Name, Region) \
    WITH_REGIONS(recording_of(handle, "vkCmd" Name "2", "Vk" Name "Info2", "Vk" Region "2"))

/* Whether to check a command, which is about these resources. */
static inline bool recording_checks(struct recording *recording, const void *first, const void *second)
{
    recording->transfer.call = call_about(&recording->transfer.call, first, second);
    return call_is_checked(&recording->transfer.call);
}

/* Whether a transfer may be recorded, as far as protection goes. It comes after recording_checks(). */
static inline bool recording_may_transfer(const struct recording *recording, const void *src, const void *dst)
{
    return !call_is_checked(&recording->transfer.call) || check_protected_transfer(&recording->transfer, src, dst);
}

static inline struct image_use image_use_of(VkImage image, VkImageLayout layout)
{
    return (struct image_use){image_from_handle(image), layout};
}

static inline struct use use_of_image(struct image_use use)
{
    return use_of(use.image, use.layout);
}

static inline struct use use_of_buffer(const struct buffer *buffer)
{
    return use_of(buffer, ANY_LAYOUT);
}

/* No operand where the buffer is NULL. */
static inline struct operand bytes_of(const struct buffer *buffer, uint64_t offset_B, uint64_t size_B)
{
    return buffer ? (struct operand){use_of_buffer(buffer), .data = buffer->binding.data + offset_B, .size_B = size_B}
                  : (struct operand){0};
}
