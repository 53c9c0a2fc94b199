/* The findings about what structures, their inputs and their scratch memory hold, and that no damage brings a crash. */
#include <math.h>

#include "rays/tracer.h"

#define DEVICE_LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define DAMAGED "VUID-VkCopyMemoryToAccelerationStructureInfoKHR-src-04960"
#define PRIMITIVES 300

static struct structure corner_top(struct structure bottom)
{
    return build_now(build_of_top(bottom.address));
}

/* Built in memory that the host cannot reach. */
static struct structure device_local(struct build build, VkDeviceSize buffer_size)
{
    build_prepare(&build);
    struct structure structure = structure_at(rays_buffer_in(buffer_size, RAY_USAGE, DEVICE_LOCAL), 0,
                                              build.sizes.accelerationStructureSize, build.info.type);
    build.info.dstAccelerationStructure = structure.handle;
    build_run(&build);
    return structure;
}

static void tracing_needs_a_build(void **state)
{
    struct build top = build_of_top(build_now(build_of_corner()).address);
    build_prepare(&top);
    assert_false(hits_corner(top.dst.handle));
    assert_contains(gpu.findings, "has not been built");
    RAISES("undefined-read");
    build_run(&top);
    assert_true(hits_corner(top.dst.handle));

    corner_top(structure_create(1024, BOTTOM_LEVEL));
    RAISES("undefined-read");
}

static void tracing_needs_a_top_level(void **state)
{
    struct build bottom = build_of_corner();
    build_prepare(&bottom);
    bottom.info.dstAccelerationStructure = structure_create(1024, GENERIC).handle;
    build_run(&bottom);
    assert_false(hits_corner(bottom.info.dstAccelerationStructure));
    RAISES("VUID-RuntimeSpirv-OpRayQueryInitializeKHR-06352");
}

static void fetching_positions_needs_its_flag(void **state)
{
    struct ray ray = corner_ray;
    ray.fetches = true;
    trace(corner_top(build_now(build_of_corner())).handle, &ray, 1);
    RAISES("VUID-RuntimeSpirv-flags-08761");
}

static void a_write_by_a_command_spoils_a_structure(void **state)
{
    for (int is_by_shader = 0; is_by_shader < 2; is_by_shader++) {
        struct structure bottom = device_local(build_of_corner(), PAGE), top = corner_top(bottom);
        uint32_t size = (uint32_t)structure_property(bottom.handle, PROPERTY(SIZE));
        probes_create();
        for (uint32_t at = size; at >= size - 4; at -= 4) {
            RUN(0, is_by_shader ? probe_bytes(commands, bottom.buffer.handle, at, 4, true)
                                : vkCmdFillBuffer(commands, bottom.buffer.handle, at, 4, 7));
            IS_SILENT();
            assert_int_equal(hits_corner(top.handle), at == size);
        }
        assert_contains(gpu.findings, "overwritten");
        assert_contains(gpu.findings, is_by_shader ? "vkCmdDispatch" : "vkCmdFillBuffer");
        RAISES("undefined-read");
        vkDestroyAccelerationStructureKHR(gpu.device, bottom.handle, NULL);
    }
}

static void a_write_by_the_host_spoils_a_structure(void **state)
{
    struct structure top = corner_top(build_now(build_of_corner()));
    assert_true(hits_corner(top.handle));
    top.buffer.data[200] ^= 1;
    assert_false(hits_corner(top.handle));
    RAISES("undefined-read");
}

static void scratch_memory_spoils_a_structure(void **state)
{
    struct structure bottom = device_local(build_of_corner(), PAGE), top = corner_top(bottom);
    struct build other = build_of_corner();
    build_prepare(&other);
    other.info.scratchData.deviceAddress = bottom.address;
    build_run(&other);
    assert_false(hits_corner(top.handle));
    RAISES("undefined-read");
    vkDestroyAccelerationStructureKHR(gpu.device, bottom.handle, NULL);
}

static void a_top_level_needs_its_bottom_levels(void **state)
{
    struct structure bottom = device_local(build_of_corner(), PAGE), top = corner_top(bottom);
    assert_true(hits_corner(top.handle));
    vkDestroyAccelerationStructureKHR(gpu.device, bottom.handle, NULL);
    IS_SILENT();
    assert_false(hits_corner(top.handle));
    assert_contains(gpu.findings, "vkDestroyAccelerationStructureKHR");
    RAISES("use-after-free");

    /* Longer ago than the checks remember */
    for (int i = 0; i < 300; i++)
        vkDestroyAccelerationStructureKHR(gpu.device, structure_at(bottom.buffer, 2048, 256, GENERIC).handle, NULL);
    assert_false(hits_corner(top.handle));
    RAISES("use-after-free");
}

static void a_structure_needs_its_buffer(void **state)
{
    struct gpu_buffer buffer = {.size = PAGE};
    MUST(vkCreateBuffer(gpu.device, &(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), .size = PAGE, RAY_USAGE}, NULL,
                        &buffer.handle));
    MUST(vkBindBufferMemory(gpu.device, buffer.handle, gpu_allocate(PAGE, DEVICE_LOCAL_TYPE), 0));
    struct structure bottom = structure_at(buffer, 0, PAGE, BOTTOM_LEVEL);
    copy_structure(build_now(build_of_corner()).handle, bottom.handle, COPY_MODE(CLONE));
    struct structure top = corner_top(bottom);
    vkDestroyBuffer(gpu.device, buffer.handle, NULL);
    assert_false(hits_corner(top.handle));
    RAISES("use-after-free");
    vkDestroyAccelerationStructureKHR(gpu.device, bottom.handle, NULL);
}

/* As layers that translate other interfaces do. */
static void another_handle_at_the_address_will_do(void **state)
{
    struct structure first = device_local(build_of_corner(), PAGE), top = corner_top(first);
    struct structure second = structure_at(first.buffer, 0, PAGE, GENERIC);
    assert_true(hits_corner(top.handle));
    vkDestroyAccelerationStructureKHR(gpu.device, first.handle, NULL);
    assert_true(hits_corner(top.handle));
    vkDestroyAccelerationStructureKHR(gpu.device, second.handle, NULL);
}

static void a_micromap_may_go_after_the_build(void **state)
{
    struct micromap_build micromap = micromap_prepare((VkMicromapUsageEXT){1, 0, 1}, (uint8_t[]){0});
    assert_true(micromap.sizes.discardable);
    VkMicromapCreateInfoEXT info = {STYPE(MICROMAP_CREATE_INFO_EXT), .buffer = rays_buffer(NULL, PAGE).handle,
                                    .size = PAGE};
    MUST(vkCreateMicromapEXT(gpu.device, &info, NULL, &micromap.info.dstMicromap));
    struct build bottom = build_of_corner();
    bottom.geometries[0].geometry.triangles.pNext = &(VkAccelerationStructureTrianglesOpacityMicromapEXT){
        STYPE(ACCELERATION_STRUCTURE_TRIANGLES_OPACITY_MICROMAP_EXT), .indexType = VK_INDEX_TYPE_NONE_KHR,
        .usageCountsCount = 1, &micromap.usage, .micromap = micromap.info.dstMicromap};
    BREAKS("vkCmdBuildAccelerationStructuresKHR-micromap-11632", build_now(bottom));
    micromap_run(&micromap);
    struct structure top = corner_top(build_now(bottom));
    vkDestroyMicromapEXT(gpu.device, micromap.info.dstMicromap, NULL);
    assert_false(hits_corner(top.handle));
}

/* In memory that only the device writes: the bytes are defined where `words` is not NaN. */
static VkDeviceOrHostAddressConstKHR partly_written(const float *words, size_t count)
{
    struct gpu_buffer buffer = rays_buffer_in(count * sizeof(float), RAY_USAGE, DEVICE_LOCAL);
    VkCommandBuffer commands = gpu_begin();
    for (size_t i = 0; i < count; i++)
        if (!isnan(words[i]))
            vkCmdUpdateBuffer(commands, buffer.handle, i * sizeof(float), sizeof(float), &words[i]);
    gpu_run(commands);
    return (VkDeviceOrHostAddressConstKHR){rays_address(buffer)};
}

static void only_the_positions_that_count_must_be_defined(void **state)
{
    float words[4][4] = {{0, 0, 0, NAN}, {NAN, NAN, NAN, NAN}, {1, 0, 0, NAN}, {0, 1, 0, NAN}};
    struct build build = build_of_triangles(NULL, 4, (uint32_t[]){0, 2, 3}, 1);
    VkAccelerationStructureGeometryTrianglesDataKHR *triangles = &build.geometries[0].geometry.triangles;
    triangles->vertexFormat = FORMAT(R32G32B32A32_SFLOAT);
    triangles->vertexStride = sizeof(words[0]);
    triangles->vertexData = partly_written(words[0], 16);
    assert_true(hits_corner(corner_top(build_now(build)).handle));
    IS_SILENT();
    words[3][2] = NAN;
    triangles->vertexData = partly_written(words[0], 16);
    build_now(build);
    assert_contains(gpu.findings, "a build read the buffer at byte 56");
    RAISES("undefined-read");
}

static void each_input_must_be_defined(void **state)
{
    build_now(build_of_triangles(NULL, 3, NULL, 1));
    RAISES("undefined-read");
    build_now(build_of_boxes(NULL, 1));
    assert_finding("undefined-read");
    build_now(build_of_instances(NULL, 1));
    assert_finding("undefined-read");
    struct build build = build_of_triangles(corner_triangle, 3, (uint32_t[]){0, 1, 2}, 1);
    build.geometries[0].geometry.triangles.transformData = rays_input(NULL, sizeof(VkTransformMatrixKHR));
    build_now(build);
    RAISES("undefined-read");
    build.geometries[0].geometry.triangles.transformData.deviceAddress = 0;
    build.geometries[0].geometry.triangles.indexData = rays_input(NULL, 12);
    build_now(build);
    assert_finding("undefined-read");
    struct micromap_build micromap = micromap_prepare((VkMicromapUsageEXT){1, 3, 2}, NULL);
    micromap_run(&micromap);
    RAISES("undefined-read");
}

static void an_inactive_instance_needs_only_its_reference(void **state)
{
    float words[16];
    for (size_t i = 0; i < COUNT(words); i++)
        words[i] = i < 14 ? NAN : 0;
    struct build top = build_of_instances(NULL, 1);
    top.geometries[0].geometry.instances.data = partly_written(words, COUNT(words));
    build_now(top);
}

static void inputs_need_a_flush(void **state)
{
    struct gpu_buffer vertices = rays_buffer_in(PAGE, RAY_USAGE, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT);
    struct build build = build_of_corner();
    memcpy(vertices.data, corner_triangle, sizeof(corner_triangle));
    build.geometries[0].geometry.triangles.vertexData.deviceAddress = rays_address(vertices);
    build_now(build);
    RAISES("missing-flush");
    memcpy(vertices.data, corner_triangle, sizeof(corner_triangle));
    flush_all(vertices.memory);
    assert_true(hits_corner(corner_top(build_now(build)).handle));
}

static void inputs_stay_in_their_buffers(void **state)
{
    struct build build = build_of_triangles(corner_triangle, 3, (uint32_t[]){0, 1, 3}, 1);
    build.geometries[0].geometry.triangles.maxVertex = 3;
    build_now(build);
    RAISES("out-of-bounds");
}

static void scratch_memory_is_undefined_after_a_build(void **state)
{
    struct build build = build_of_corner();
    build_prepare(&build);
    probes_create();
    RUN(0, vkCmdFillBuffer(commands, build.scratch.handle, 0, VK_WHOLE_SIZE, 0));
    RUN(0, probe_bytes(commands, build.scratch.handle, 0, 4, false));
    build_run(&build);
    IS_SILENT();
    RUN(0, probe_bytes(commands, build.scratch.handle, 0, 4, false));
    assert_contains(gpu.findings, "as scratch memory");
    RAISES("undefined-read");
}

static void build_barrier(VkCommandBuffer commands, VkPipelineStageFlags stage)
{
    VkMemoryBarrier barrier = {STYPE(MEMORY_BARRIER), NULL, VK_ACCESS_ACCELERATION_STRUCTURE_WRITE_BIT_KHR,
                               VK_ACCESS_ACCELERATION_STRUCTURE_READ_BIT_KHR};
    vkCmdPipelineBarrier(commands, stage, stage, 0, 1, &barrier, 0, NULL, 0, NULL);
}

static void builds_in_flight_need_their_own_scratch_memory(void **state)
{
    struct build first = build_of_corner(), second = build_of_corner();
    build_prepare(&first);
    build_prepare(&second);
    VkDeviceAddress scratch = rays_address(rays_buffer_in(PAGE, RAY_USAGE, DEVICE_LOCAL));
    first.info.scratchData.deviceAddress = scratch;
    second.info.scratchData.deviceAddress = scratch + first.sizes.buildScratchSize;
    RUN(0, (build_record(commands, &first), build_record(commands, &second)));
    second.info.scratchData.deviceAddress = scratch;
    RUN(0, (build_record(commands, &first),
            build_barrier(commands, VK_PIPELINE_STAGE_ACCELERATION_STRUCTURE_BUILD_BIT_KHR),
            build_record(commands, &second)));
    IS_SILENT();
    RUN(0, (build_record(commands, &first), build_record(commands, &second)));
    assert_contains(gpu.findings, "scratch memory");
    RAISES("alias-hazard");
    RUN(0, (build_record(commands, &first), build_barrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT),
            build_record(commands, &second)));
    RAISES("alias-hazard");
}

static void a_structure_belongs_to_the_family_that_built_it(void **state)
{
    struct structure bottom = device_local(build_of_corner(), PAGE);
    struct build top = build_of_top(bottom.address);
    build_prepare(&top);
    RUN(1, build_record(commands, &top));
    RAISES("missing-ownership-transfer");
    vkDestroyAccelerationStructureKHR(gpu.device, bottom.handle, NULL);
}

/* But for the list of addresses, which is the program's to change. */
static void any_damaged_byte_is_refused(void **state)
{
    struct structure bottom = build_now(build_of_corner());
    struct gpu_buffer data = serialise(corner_top(bottom).handle);
    struct structure loaded = structure_create(((uint64_t *)data.data)[5], TOP_LEVEL);
    VkCopyMemoryToAccelerationStructureInfoKHR info = {STYPE(COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR),
                                                       NULL,
                                                       {.hostAddress = data.data},
                                                       loaded.handle,
                                                       COPY_MODE(DESERIALIZE)};
    for (size_t at = 0; at < data.size; at = at == 55 ? 64 : at + 1) {
        data.data[at] ^= 1 << at % 8;
        assert_int_equal(vkCopyMemoryToAccelerationStructureKHR(gpu.device, NULL, &info), VK_ERROR_VALIDATION_FAILED);
        assert_contains(*state ? gpu.notes : gpu.findings, at < 32 ? "another driver" : "damaged");
        gpu_forget_messages();
        data.data[at] ^= 1 << at % 8;
    }
    deserialise(rays_address(data), loaded.handle);
    assert_true(hits_corner(loaded.handle));
    data.data[data.size - 1] ^= 1;
    deserialise(rays_address(data), loaded.handle);
    if (!*state)
        RAISES(DAMAGED);
    assert_false(hits_corner(loaded.handle));
    gpu_forget_messages();
}

static int open_unchecked(void **state)
{
    gpu_open(&(struct gpu_options){.device = "plain", .checks = "off"});
    tracer_create();
    *state = &gpu;
    return 0;
}

static void data_that_is_cut_short_is_refused(void **state)
{
    struct gpu_buffer data = serialise(build_now(build_of_corner()).handle);
    deserialise(rays_address(rays_buffer(data.data, data.size - 1)), structure_create(PAGE, GENERIC).handle);
    RAISES(DAMAGED);
}

static struct build random_triangles(struct random *random,
                                     const VkAccelerationStructureTrianglesOpacityMicromapEXT *opacity)
{
    float vertices[9 * PRIMITIVES];
    for (size_t i = 0; i < COUNT(vertices); i++)
        vertices[i] = (float)(random_word(random) * 0x1p-32);
    struct build build = build_of_triangles(vertices, 3 * PRIMITIVES, NULL, PRIMITIVES);
    build.geometries[0].geometry.triangles.pNext = opacity;
    build.info.flags = BUILD_FLAG(ALLOW_UPDATE) | BUILD_FLAG(ALLOW_DATA_ACCESS);
    build_prepare(&build);
    return build;
}

/* A checksum of 0 is that of a build without checks, so nothing but the walk itself stands against this damage. */
static void damage(struct random *random, const struct structure *structure)
{
    uint32_t *words = (uint32_t *)structure->buffer.data;
    uint32_t count = (uint32_t)structure_property(structure->handle, PROPERTY(SIZE)) / sizeof(*words);
    words[0] = words[1] = 0;
    for (uint32_t left = random_between(random, 1, count / 4); left--;) {
        uint32_t values[] = {random_word(random), random_between(random, 0, 20), 0, 0x7fc00000};
        words[random_between(random, 24, count - 1)] = RANDOM_PICK(random, values);
    }
}

static void no_damage_brings_a_crash_or_a_hang(void **state)
{
    struct random random = {7};
    uint8_t states[4 * PRIMITIVES];
    struct micromap_build micromap =
        micromap_prepare((VkMicromapUsageEXT){PRIMITIVES, 2, 2}, random_fill(&random, states, sizeof(states)));
    micromap_run(&micromap);
    VkAccelerationStructureTrianglesOpacityMicromapEXT opacity = {
        STYPE(ACCELERATION_STRUCTURE_TRIANGLES_OPACITY_MICROMAP_EXT), .indexType = VK_INDEX_TYPE_NONE_KHR,
        .usageCountsCount = 1, &micromap.usage, .micromap = micromap.info.dstMicromap};
    struct ray rays[64];
    uint32_t hit_count = 0;
    for (int round = 0; round < 100; round++) {
        struct build bottom = random_triangles(&random, round % 2 ? &opacity : NULL);
        build_run(&bottom);
        struct structure top = corner_top(bottom.dst);
        damage(&random, round % 4 == 3 ? &top : &bottom.dst);
        for (size_t i = 0; i < COUNT(rays); i++)
            rays[i] = (struct ray){
                {0.5f, 0.5f + (float)i / 256, -1}, 0, {i < 32 ? 0 : (float)(i % 5) / 8, 0, 1}, 9, 0, 0xff, i % 2, true};
        hit_count += trace(top.handle, rays, COUNT(rays))->type;
        bottom.info.mode = VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
        bottom.info.srcAccelerationStructure = bottom.dst.handle;
        build_run(&bottom);
        gpu_forget_messages();
    }
    assert_true(hit_count > 20);
}

static void garbage_in_inputs_brings_no_crash(void **state)
{
    struct random random = {8};
    float words[9 * PRIMITIVES];
    for (int round = 0; round < 20; round++) {
        random_fill(&random, words, sizeof(words));
        struct build builds[] = {build_of_triangles(words, 3 * PRIMITIVES, NULL, PRIMITIVES),
                                 build_of_boxes((VkAabbPositionsKHR *)words, PRIMITIVES)};
        builds[round % 2].info.flags = round / 2 % 2 ? BUILD_FLAG(PREFER_FAST_BUILD) : 0;
        trace(corner_top(build_now(builds[round % 2])).handle, &corner_ray, 1);
        gpu_forget_messages();
        assert_false(hits_corner(build_now(build_of_instances((void *)words, 100)).handle));
        assert_finding("pInfos-12281");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_TRACER(tracing_needs_a_build),
        WITH_TRACER(tracing_needs_a_top_level),
        WITH_TRACER(fetching_positions_needs_its_flag),
        WITH_TRACER(a_write_by_a_command_spoils_a_structure),
        WITH_TRACER(a_write_by_the_host_spoils_a_structure),
        WITH_TRACER(scratch_memory_spoils_a_structure),
        WITH_TRACER(a_top_level_needs_its_bottom_levels),
        WITH_TRACER(a_structure_needs_its_buffer),
        WITH_TRACER(another_handle_at_the_address_will_do),
        WITH_TRACER(a_micromap_may_go_after_the_build),
        WITH_TRACER(only_the_positions_that_count_must_be_defined),
        ON_STRICT(each_input_must_be_defined),
        ON_STRICT(an_inactive_instance_needs_only_its_reference),
        WITH_TRACER(inputs_need_a_flush),
        ON_STRICT(inputs_stay_in_their_buffers),
        ON_STRICT(scratch_memory_is_undefined_after_a_build),
        ON_STRICT(builds_in_flight_need_their_own_scratch_memory),
        ON_STRICT(a_structure_belongs_to_the_family_that_built_it),
        WITH_TRACER(any_damaged_byte_is_refused),
        cmocka_unit_test_setup_teardown(any_damaged_byte_is_refused, open_unchecked, close_without_findings),
        ON_STRICT(data_that_is_cut_short_is_refused),
        WITH_TRACER(no_damage_brings_a_crash_or_a_hang),
        WITH_TRACER(garbage_in_inputs_brings_no_crash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
