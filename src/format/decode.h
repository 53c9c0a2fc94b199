/* Decoders for the block-compressed formats. All are pure and thread-safe, and accept any bits. */
#pragma once

#include <stdint.h>
#include <vulkan/vulkan_core.h>

/* The largest block, ASTC 12x12, at the widest decoded texel. */
#define DECODED_BLOCK_MAX_B (12 * 12 * 8)

/* The uncompressed format that holds the texels of `format` without loss, in 4 or 8 bytes each.
 * VK_FORMAT_UNDEFINED where `format` is not compressed. */
VkFormat decoded_format(VkFormat format);

/* Writes the texels of one block in decoded_format(format), row by row, without padding. */
void decode_block(VkFormat format, const uint8_t *block, void *texels);

/* As decoded_format(), under a mode of VK_EXT_astc_decode_mode. Only linear ASTC formats heed the mode. */
VkFormat decoded_format_in_mode(VkFormat format, VkFormat mode);

/* As decode_block(), to a format that decoded_format_in_mode() gave. */
void decode_block_to(VkFormat format, VkFormat decoded, const uint8_t *block, void *texels);
