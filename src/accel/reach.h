/* How builds, copies and ray queries reach structures and memory while checks are on. Thread-safe.
 *
 * A structure carries a checksum, which is compared again only after something may have written to it. What passes
 * gives a copy of its header, and everything that reads the structure trusts that copy alone. */
#pragma once

#include "accel/layout.h"
#include "check/structure_rules.h"
#include "check/watch.h"

enum structure_role {
    AS_TOP_LEVEL,
    AS_INSTANCE,
};

/* A call whose broken rules become findings at the tracker's command. With no tracker they become notes. */
struct call running_call(struct device *device, struct tracker *tracker, const char *command);

/* The header of the structure at an address, which lasts for the run. NULL with a finding where there is none. */
const struct accel_header *reach_address(struct shader_run *run, uint64_t address, enum structure_role role);

/* The same for a lane of a shader. A helper lane raises no finding. */
const struct accel_header *watch_new_structure(struct watch *watch, uint32_t lane, uint64_t address,
                                               enum structure_role role);

static inline struct watched_structure *watch_structure_slot(struct watch *watch, uint64_t address)
{
    return &watch->structures[(address * UINT64_C(0x9e3779b97f4a7c15) >> 32) % WATCH_CACHE_SIZE];
}

static inline const struct accel_header *watch_structure(struct watch *watch, uint32_t lane, uint64_t address,
                                                         enum structure_role role)
{
    const struct watched_structure *slot = watch_structure_slot(watch, address);
    bool is_known = slot->address == address && (slot->header->kind == ACCEL_INSTANCES) == (role == AS_TOP_LEVEL);
    return is_known ? slot->header : watch_new_structure(watch, lane, address, role);
}

/* Takes a header that one of the above gave. */
void watch_position_fetch(struct watch *watch, uint32_t lane, const struct accel_header *header);

/* A command of this engine while it runs. The functions that take one work with checks off too. */
struct accel_run {
    struct call call;
    struct shader_run *checks; /* NULL while they are off */
    bool is_on_host;
};

/* The bytes of a structure that a command reads, and its header. NULL where it is gone, or breaks the rule `id` by not
 * having been built. */
const uint8_t *reach_source(const struct accel_run *run, struct object_ref ref, struct accel_header *header,
                            const char *id);
/* The bytes of one that it is about to write, or NULL. */
uint8_t *reach_destination(const struct accel_run *run, struct object_ref ref);
/* Comes after that one has been written. */
void seal_structure(const struct accel_run *run, struct object_ref ref, uint64_t size_B);

/* What an address of a command must lead to. The ids lack the command's name, and those that are NULL do not apply. */
struct memory_rules {
    const char *name;
    VkBufferUsageFlags2 usage;
    const char *valid_id, *host_id, *usage_id;
    const char *size_id; /* whole; without it, leaving the buffer is out of bounds */
};

/* Memory that a command may reach. All zero where nothing follows it. */
struct reached_memory {
    struct touch *touch;
    struct storage *storage;
};

/* False where the command must not reach `addresses`, which were formed from `base`. */
bool reach_memory(const struct accel_run *run, const struct memory_rules *rules, uint64_t base,
                  struct interval addresses, enum touch_mode mode, struct reached_memory *reached);
/* The same, and reads all of them. */
bool read_memory(const struct accel_run *run, const struct memory_rules *rules, uint64_t base,
                 struct interval addresses);

void note_memory_written(const struct accel_run *run, const struct reached_memory *memory, struct interval addresses);
/* Also looks for an earlier build that may still be using it. */
void note_scratch_used(const struct accel_run *run, const struct reached_memory *memory, struct interval addresses);

static inline struct interval addresses_from(uint64_t start, uint64_t size_B)
{
    return (struct interval){start, size_add(start, size_B)};
}
