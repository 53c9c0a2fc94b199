/* Serialised acceleration structures and micromaps. An input is also tried with its checksum set right, since a program
 * can damage a structure before it serialises it. What is accepted is then copied, built upon and traced. */
#include <xxhash.h>

#include "fuzz/device.h"
#include "rays/tracer.h"

#include "accel/layout.h"

#define ROOM_B 65536
#define PRIMITIVE_COUNT 20
#define RAY_COUNT 32
#define UPDATABLE BUILD_FLAG(ALLOW_UPDATE)

/* As the specification defines it. */
struct serial_header {
    uint8_t version[2 * VK_UUID_SIZE];
    uint64_t serial_B, structure_B, address_count;
};

static struct gpu_buffer input, output;
static struct structure restored, sound_bottom;
static VkMicromapEXT restored_micromap;
static VkAccelerationStructureTrianglesOpacityMicromapEXT opacity;
/* Updates of `restored`, by its kind; then builds upon it or upon the micromap. */
static struct build updates[ACCEL_MICROMAP], top_of_restored, bottom_of_micromap, top_of_micromap;
static struct ray rays[RAY_COUNT];

static struct build build_of_row(enum accel_kind kind)
{
    float vertices[PRIMITIVE_COUNT][9];
    VkAabbPositionsKHR boxes[PRIMITIVE_COUNT];
    VkAccelerationStructureInstanceKHR instances[PRIMITIVE_COUNT];
    for (uint32_t i = 0; i < PRIMITIVE_COUNT; i++) {
        for (uint32_t k = 0; k < 9; k++)
            vertices[i][k] = corner_triangle[k] + (k % 3 ? 0 : (float)i);
        boxes[i] = (VkAabbPositionsKHR){(float)i - 0.5f, -0.5f, -0.5f, (float)i + 0.5f, 0.5f, 0.5f};
        instances[i] = (VkAccelerationStructureInstanceKHR){IDENTITY_TRANSFORM, .mask = 0xff,
                                                            .accelerationStructureReference = sound_bottom.address};
        instances[i].transform.matrix[0][3] = (float)i;
    }
    struct build build = kind == ACCEL_BOXES ? build_of_boxes(boxes, PRIMITIVE_COUNT)
                         : kind == ACCEL_INSTANCES
                             ? build_of_instances(instances, PRIMITIVE_COUNT)
                             : build_of_triangles(vertices[0], 3 * PRIMITIVE_COUNT, NULL, PRIMITIVE_COUNT);
    build.info.flags = UPDATABLE;
    build.geometries[0].flags = 0;
    if (kind == ACCEL_MICROMAP)
        build.geometries[0].geometry.triangles.pNext = &opacity;
    return build;
}

static void add_seed_from_output(void)
{
    fuzz_add_seed(output.data, ((const struct serial_header *)output.data)->serial_B);
}

static void set_up_micromaps(void)
{
    static VkMicromapUsageEXT usage = {PRIMITIVE_COUNT, 2, VK_OPACITY_MICROMAP_FORMAT_4_STATE_EXT};
    uint8_t states[PRIMITIVE_COUNT * 4];
    struct micromap_build build = micromap_prepare(usage, random_fill(&(struct random){1}, states, sizeof(states)));
    micromap_run(&build);
    VkCopyMicromapToMemoryInfoEXT copy = {STYPE(COPY_MICROMAP_TO_MEMORY_INFO_EXT),
                                          NULL,
                                          build.info.dstMicromap,
                                          {rays_address(output)},
                                          VK_COPY_MICROMAP_MODE_SERIALIZE_EXT};
    RUN(0, vkCmdCopyMicromapToMemoryEXT(commands, &copy));
    add_seed_from_output();

    opacity = (VkAccelerationStructureTrianglesOpacityMicromapEXT){
        STYPE(ACCELERATION_STRUCTURE_TRIANGLES_OPACITY_MICROMAP_EXT), .indexType = VK_INDEX_TYPE_NONE_KHR,
        .usageCountsCount = 1, .pUsageCounts = &usage, .micromap = build.info.dstMicromap};
    bottom_of_micromap = build_of_row(ACCEL_MICROMAP);
    build_prepare(&bottom_of_micromap);
    build_run(&bottom_of_micromap);
    serialise_to(bottom_of_micromap.dst.handle, rays_address(output));
    add_seed_from_output();
    top_of_micromap = build_of_top(bottom_of_micromap.dst.address);
    build_prepare(&top_of_micromap);
    opacity.micromap = restored_micromap = micromap_create(ROOM_B);
}

void fuzz_set_up(void)
{
    fuzz_open_device();
    tracer_create();
    input = rays_buffer(NULL, ROOM_B);
    output = rays_buffer(NULL, (VkDeviceSize)2 * ROOM_B);
    restored = structure_create(ROOM_B, GENERIC);
    sound_bottom = build_now(build_of_corner());
    for (enum accel_kind kind = 0; kind < COUNT(updates); kind++) {
        struct build *build = &updates[kind];
        *build = build_of_row(kind);
        build_prepare(build);
        build_run(build);
        serialise_to(build->dst.handle, rays_address(output));
        add_seed_from_output();
        build->info.mode = VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
        build->info.srcAccelerationStructure = build->info.dstAccelerationStructure = restored.handle;
    }
    set_up_micromaps();
    top_of_restored = build_of_top(restored.address);
    build_prepare(&top_of_restored);
    for (uint32_t i = 0; i < RAY_COUNT; i++) {
        rays[i] = corner_ray;
        rays[i].origin[0] += (float)i * 0.6f;
        rays[i].direction[0] = i % 4 ? 0 : 3;
        rays[i].confirms = i % 3;
    }
    FUZZ_CHECK(!gpu.findings[0]);
}

static void use_structure(enum accel_kind kind)
{
    if (kind != ACCEL_INSTANCES)
        build_run(&top_of_restored);
    trace(kind == ACCEL_INSTANCES ? restored.handle : top_of_restored.dst.handle, rays, RAY_COUNT);
    serialise_to(restored.handle, rays_address(output));
    build_run(&updates[kind]);
}

static void use_micromap(void)
{
    build_run(&bottom_of_micromap);
    build_run(&top_of_micromap);
    trace(top_of_micromap.dst.handle, rays, RAY_COUNT);
}

/* `kind` is what the data claims to be. */
static void restore(enum accel_kind kind)
{
    VkCopyMemoryToAccelerationStructureInfoKHR structure = {STYPE(COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR),
                                                            NULL,
                                                            {.hostAddress = input.data},
                                                            restored.handle,
                                                            COPY_MODE(DESERIALIZE)};
    VkCopyMemoryToMicromapInfoEXT micromap = {STYPE(COPY_MEMORY_TO_MICROMAP_INFO_EXT),
                                              NULL,
                                              {.hostAddress = input.data},
                                              restored_micromap,
                                              VK_COPY_MICROMAP_MODE_DESERIALIZE_EXT};
    gpu_forget_messages();
    if (fuzz_succeeded(vkCopyMemoryToAccelerationStructureKHR(gpu.device, NULL, &structure)))
        use_structure(kind);
    else if (fuzz_succeeded(vkCopyMemoryToMicromapEXT(gpu.device, NULL, &micromap)))
        use_micromap();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    fuzz_read(input.data, ROOM_B, data, size_B);
    struct serial_header *serial = (struct serial_header *)input.data;
    uint64_t *addresses = (uint64_t *)(serial + 1);
    /* The host's commands are not told where their data ends. */
    if (serial->serial_B > ROOM_B)
        return 0;
    bool has_body = serial->address_count < ROOM_B && serial->structure_B < ROOM_B &&
                    serial->structure_B >= sizeof(struct accel_header) &&
                    sizeof(*serial) + serial->address_count * sizeof(*addresses) + serial->structure_B <= ROOM_B;
    if (!has_body) {
        restore(ACCEL_TRIANGLES);
        return 0;
    }
    /* The corpus outlasts the addresses of a run. */
    for (uint64_t i = 0; i < serial->address_count; i++)
        addresses[i] = addresses[i] % 2 ? addresses[i] : sound_bottom.address;
    struct accel_header *header = (struct accel_header *)(addresses + serial->address_count);
    uint64_t checksum = XXH3_64bits(&header->magic, serial->structure_B - sizeof(header->checksum));
    if (header->checksum != checksum) {
        restore(header->kind);
        FUZZ_CHECK(gpu.findings[0]);
    }
    header->checksum = checksum;
    restore(header->kind);
    return 0;
}
