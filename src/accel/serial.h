/* The serialised form of a structure or a micromap: the header that Vulkan defines, the address in each active
 * instance, and the bytes of the structure with their checksum. That leaves out the list, which programs change. */
#pragma once

#include "accel/layout.h"
#include "device/description.h"

struct serial_header {
    uint8_t driver_uuid[VK_UUID_SIZE], layout_uuid[VK_UUID_SIZE];
    uint64_t serial_B, structure_B, address_count;
};

/* Of all that follows the header's own. */
uint64_t accel_checksum(const uint8_t *data, uint64_t size_B);

uint64_t serial_address_count(const struct accel_header *header);
uint64_t serial_size_B(const struct accel_header *header);
/* `version` is the two UUIDs. */
bool serial_is_compatible(const struct device_description *description, const uint8_t *version);
/* Whether its sizes agree. Only then may what follows it be read. */
bool serial_header_is_sound(const struct serial_header *serial);

void serialise(const struct device_description *description, uint8_t *to, const uint8_t *data,
               const struct accel_header *header);
/* The header of the structure in data whose own header is sound. False where the data is damaged. */
bool serial_read_header(const uint8_t *from, const struct serial_header *serial, struct accel_header *header);
void deserialise(uint8_t *data, const uint8_t *from, const struct serial_header *serial,
                 const struct accel_header *header);
