#include "accel/serial.h"

#include <string.h>
#include <xxhash.h>

#define CHECKSUM_B sizeof(uint64_t)

static const uint64_t layout_uuid[2] = {ACCEL_MAGIC};

uint64_t accel_checksum(const uint8_t *data, uint64_t size_B)
{
    return XXH3_64bits(data + CHECKSUM_B, size_B - CHECKSUM_B);
}

uint64_t serial_address_count(const struct accel_header *header)
{
    return header->kind == ACCEL_INSTANCES ? header->primitive_count : 0;
}

/* Of the structure's own bytes, which begin with the checksum. */
static uint64_t body_offset_B(uint64_t address_count)
{
    return size_add(sizeof(struct serial_header), size_mul(address_count, sizeof(uint64_t)));
}

uint64_t serial_size_B(const struct accel_header *header)
{
    return size_add(body_offset_B(serial_address_count(header)), header->size_B);
}

bool serial_is_compatible(const struct device_description *description, const uint8_t *version)
{
    return memcmp(version, description->properties.driverUUID, VK_UUID_SIZE) == 0 &&
           memcmp(version + VK_UUID_SIZE, layout_uuid, VK_UUID_SIZE) == 0;
}

bool serial_header_is_sound(const struct serial_header *serial)
{
    return serial->structure_B >= sizeof(struct accel_header) && serial->serial_B != SIZE_OVERFLOW &&
           serial->address_count <= serial->structure_B / sizeof(struct accel_instance) &&
           serial->serial_B == size_add(body_offset_B(serial->address_count), serial->structure_B);
}

static uint64_t address_offset_B(const struct accel_header *header, uint64_t instance)
{
    return header->leaves_offset_B + instance * sizeof(struct accel_instance) +
           offsetof(struct accel_instance, address);
}

void serialise(const struct device_description *description, uint8_t *to, const uint8_t *data,
               const struct accel_header *header)
{
    struct serial_header serial = {.serial_B = serial_size_B(header),
                                   .structure_B = header->size_B,
                                   .address_count = serial_address_count(header)};
    memcpy(serial.driver_uuid, description->properties.driverUUID, VK_UUID_SIZE);
    memcpy(serial.layout_uuid, layout_uuid, VK_UUID_SIZE);
    uint8_t *body = memmove(to + body_offset_B(serial.address_count), data, header->size_B);
    memcpy(body, &(uint64_t){accel_checksum(body, header->size_B)}, CHECKSUM_B);
    memcpy(to, &serial, sizeof(serial));
    for (uint64_t i = 0; i < serial.address_count; i++)
        memcpy(to + body_offset_B(i), body + address_offset_B(header, i), sizeof(uint64_t));
}

bool serial_read_header(const uint8_t *from, const struct serial_header *serial, struct accel_header *header)
{
    const uint8_t *body = from + body_offset_B(serial->address_count);
    memcpy(header, body, sizeof(*header));
    return accel_header_is_sound(header, serial->structure_B) && header->size_B == serial->structure_B &&
           serial_address_count(header) == serial->address_count &&
           header->checksum == accel_checksum(body, header->size_B);
}

void deserialise(uint8_t *data, const uint8_t *from, const struct serial_header *serial,
                 const struct accel_header *header)
{
    memmove(data, from + body_offset_B(serial->address_count), header->size_B);
    for (uint64_t i = 0; i < serial->address_count; i++)
        memmove(data + address_offset_B(header, i), from + body_offset_B(i), sizeof(uint64_t));
}
