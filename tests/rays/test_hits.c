/* Seeded random scenes, in every way that one can be made, against the oracle. */
#include <math.h>

#include "rays/oracle.h"

#define RAY_COUNT 256
#define MICROMAP_TRIANGLES 5
#define VERTEX_STRIDE 16
#define LEAD_VERTICES 2 /* that firstVertex skips */
#define LEAD_BYTES 32   /* that the other offsets skip */

enum way {
    ON_DEVICE,
    ON_HOST,
    INDIRECTLY,
    WAY_COUNT
};

/* What a geometry's build reads, so that an update can change it. */
struct source {
    const struct vertex_format *format;
    uint8_t *vertices;
    uint32_t vertex_count;
    uint32_t *indices;
    VkTransformMatrixKHR transform;
    VkAccelerationStructureTrianglesOpacityMicromapEXT opacity;
};

static struct scene {
    struct random random;
    enum way way;
    struct model model;
    struct source sources[MAX_MESHES][MAX_GEOMETRIES];
    struct build bottoms[MAX_MESHES], top;
} scene;

static const struct vertex_format {
    VkFormat id;
    uint32_t axes, bytes;
    bool is_float;
} formats[] = {
    {FORMAT(R32G32B32_SFLOAT), 3, 4, true}, {FORMAT(R32G32B32A32_SFLOAT), 3, 4, true},
    {FORMAT(R32G32_SFLOAT), 2, 4, true},    {FORMAT(R16G16B16A16_SFLOAT), 3, 2, true},
    {FORMAT(R16G16_SFLOAT), 2, 2, true},    {FORMAT(R16G16B16A16_SNORM), 3, 2},
    {FORMAT(R16G16_SNORM), 2, 2},           {FORMAT(R8G8B8_SNORM), 3, 1},
};

static uint32_t pick(uint32_t count)
{
    return random_between(&scene.random, 0, count - 1);
}

static float between(float low, float high)
{
    return low + (high - low) * (float)(random_word(&scene.random) * 0x1p-32);
}

/* It lasts as long as the scene. */
static void *new_memory(size_t size)
{
    return memset(rays_buffer(NULL, size).data, 0, size);
}

static VkTransformMatrixKHR random_transform(float reach)
{
    VkTransformMatrixKHR transform;
    uint32_t turn = pick(3);
    for (uint32_t row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            transform.matrix[row][column] = between(-0.3f, 0.3f);
        transform.matrix[row][(row + turn) % 3] = between(0.8f, 1.5f) * (pick(2) ? 1 : -1);
        transform.matrix[row][3] = between(-reach, reach);
    }
    return transform;
}

/* Stores a number from -1 to 1 or a NaN, and returns what was stored. */
static double encode(const struct vertex_format *format, uint8_t *to, float value)
{
    if (format->bytes == 4)
        return *(float *)memcpy(to, &value, sizeof(value));
    if (!format->is_float) {
        double most = format->bytes == 2 ? INT16_MAX : INT8_MAX;
        int16_t code = (int16_t)lrint(value * most);
        memcpy(to, &code, format->bytes);
        return code / most;
    }
    /* Below 2^-13, the bits of a half count steps of 2^-24. Each doubling adds one to its exponent. */
    int steps = isnan(value) ? 0 : (int)(fabsf(value) * 1024), doublings = 14;
    double stored = isnan(value) ? value : copysign(steps / 1024.0, value);
    for (; steps && steps < 1024; doublings--)
        steps *= 2;
    uint16_t half = isnan(value) ? 0x7e00 : (value < 0) << 15 | (steps ? steps + (doublings << 10) : 0);
    memcpy(to, &half, sizeof(half));
    return stored;
}

/* Each vertex lies near the one before it. Those that are inactive stay so. */
static void scatter_vertices(struct source *source, struct model_geometry *geometry)
{
    double(*points)[3] = calloc(source->vertex_count, sizeof(*points));
    float at[3] = {0}, step = 1.5f / cbrtf((float)source->vertex_count);
    for (uint32_t i = 0; i < source->vertex_count; i++) {
        for (uint32_t axis = 0; axis < source->format->axes; axis++) {
            at[axis] = i % 30 ? fminf(fmaxf(at[axis] + between(-step, step), -1), 1) : between(-0.9f, 0.9f);
            bool is_inactive = source->format->is_float && axis == 0 && i % 23 == 22;
            points[i][axis] = encode(
                source->format, source->vertices + (size_t)i * VERTEX_STRIDE + (size_t)axis * source->format->bytes,
                is_inactive ? NAN : at[axis]);
        }
    }
    for (uint32_t i = 0; i < 9 * geometry->count; i++) {
        const float *row = source->transform.matrix[i % 3];
        const double *point = points[source->indices[i / 3]];
        geometry->triangles[i / 9][i / 3 % 3][i % 3] =
            row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3];
    }
    free(points);
}

static VkMicromapEXT copied_micromap(const struct micromap_build *build)
{
    VkMicromapEXT src = build->info.dstMicromap;
    uint64_t size;
    bool serialises = pick(2);
    MUST(vkWriteMicromapsPropertiesEXT(gpu.device, 1, &src,
                                       serialises ? VK_QUERY_TYPE_MICROMAP_SERIALIZATION_SIZE_EXT
                                                  : VK_QUERY_TYPE_MICROMAP_COMPACTED_SIZE_EXT,
                                       sizeof(size), &size, sizeof(size)));
    VkMicromapEXT dst = micromap_create(serialises ? build->sizes.micromapSize : size);
    VkDeviceAddress data = rays_address(rays_buffer(NULL, size));
    VkCopyMicromapInfoEXT copy = {STYPE(COPY_MICROMAP_INFO_EXT), NULL, src, dst, VK_COPY_MICROMAP_MODE_COMPACT_EXT};
    VkCopyMicromapToMemoryInfoEXT out = {
        STYPE(COPY_MICROMAP_TO_MEMORY_INFO_EXT), NULL, src, {data}, VK_COPY_MICROMAP_MODE_SERIALIZE_EXT};
    VkCopyMemoryToMicromapInfoEXT in = {
        STYPE(COPY_MEMORY_TO_MICROMAP_INFO_EXT), NULL, {data}, dst, VK_COPY_MICROMAP_MODE_DESERIALIZE_EXT};
    if (scene.way == ON_HOST && serialises)
        MUST(vkCopyMicromapToMemoryEXT(gpu.device, NULL, &out) | vkCopyMemoryToMicromapEXT(gpu.device, NULL, &in));
    else if (scene.way == ON_HOST)
        MUST(vkCopyMicromapEXT(gpu.device, NULL, &copy));
    else if (serialises)
        RUN(0, (vkCmdCopyMicromapToMemoryEXT(commands, &out), gpu_barrier(commands),
                vkCmdCopyMemoryToMicromapEXT(commands, &in)));
    else
        RUN(0, vkCmdCopyMicromapEXT(commands, &copy));
    return dst;
}

static void new_states(struct source *source, struct model_geometry *geometry)
{
    const size_t most_bytes = (size_t)MICROMAP_TRIANGLES * 64;
    VkMicromapUsageEXT usage = {MICROMAP_TRIANGLES, geometry->usage.subdivisionLevel, geometry->usage.format};
    geometry->states = random_fill(&scene.random, new_memory(most_bytes), most_bytes);
    struct micromap_build build = micromap_prepare(usage, geometry->states);
    if (scene.way == ON_HOST) {
        build.info.pUsageCounts = &build.usage;
        MUST(vkBuildMicromapsEXT(gpu.device, NULL, 1, &build.info));
    } else {
        micromap_run(&build);
    }
    source->opacity.micromap = pick(3) ? copied_micromap(&build) : build.info.dstMicromap;
}

static void add_micromap(struct source *source, struct model_geometry *geometry)
{
    uint32_t base = pick(2), index_bytes = geometry->count + base <= MICROMAP_TRIANGLES ? 0 : 2 + 2 * pick(2);
    struct gpu_buffer indices = rays_buffer(NULL, geometry->count * sizeof(uint32_t));
    geometry->usage = (VkMicromapUsageEXT){0, pick(5), 1 + pick(2)};
    geometry->opacity_indices = new_memory(geometry->count * sizeof(int32_t));
    for (uint32_t i = 0; i < geometry->count; i++) {
        int32_t index = !index_bytes ? (int32_t)i
                        : pick(3)    ? (int32_t)pick(MICROMAP_TRIANGLES - 1)
                                     : -1 - (int32_t)pick(4);
        memcpy(indices.data + i * sizeof(index), &index, sizeof(index));
        geometry->opacity_indices[i] = index < 0 ? index : index + (int32_t)base;
        geometry->usage.count += index >= 0;
    }
    source->opacity = (VkAccelerationStructureTrianglesOpacityMicromapEXT){
        STYPE(ACCELERATION_STRUCTURE_TRIANGLES_OPACITY_MICROMAP_EXT),
        .indexType = !index_bytes       ? VK_INDEX_TYPE_NONE_KHR
                     : index_bytes == 2 ? VK_INDEX_TYPE_UINT16
                                        : VK_INDEX_TYPE_UINT32,
        {index_bytes ? rays_address(indices) : 0},
        sizeof(uint32_t),
        base,
        1,
        &geometry->usage};
    new_states(source, geometry);
}

static void add_triangles(struct source *source, struct model_geometry *geometry,
                          VkAccelerationStructureGeometryKHR *out, VkAccelerationStructureBuildRangeInfoKHR *range)
{
    uint32_t corners = 3 * geometry->count, index_bytes = 2 * pick(3);
    *source = (struct source){&RANDOM_PICK(&scene.random, formats),
                              .vertex_count = index_bytes ? geometry->count + 3 : corners + 1,
                              new_memory(corners * sizeof(uint32_t)), IDENTITY_TRANSFORM};
    struct gpu_buffer vertices =
        rays_buffer(NULL, LEAD_BYTES + (size_t)(LEAD_VERTICES + source->vertex_count) * VERTEX_STRIDE);
    struct gpu_buffer indices = rays_buffer(NULL, LEAD_BYTES + (size_t)corners * index_bytes);
    source->vertices = vertices.data + (index_bytes ? 0 : LEAD_BYTES) + (size_t)LEAD_VERTICES * VERTEX_STRIDE;
    for (uint32_t i = 0; i < corners; i++) {
        source->indices[i] = index_bytes ? i / 3 + i % 3 : i;
        memcpy(indices.data + LEAD_BYTES + (size_t)i * index_bytes, &source->indices[i], index_bytes);
    }
    *range = (VkAccelerationStructureBuildRangeInfoKHR){geometry->count, LEAD_BYTES, LEAD_VERTICES, LEAD_BYTES};
    out->geometryType = VK_GEOMETRY_TYPE_TRIANGLES_KHR;
    out->geometry.triangles =
        (VkAccelerationStructureGeometryTrianglesDataKHR){STYPE(ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR),
                                                          NULL,
                                                          source->format->id,
                                                          {rays_address(vertices)},
                                                          VERTEX_STRIDE,
                                                          LEAD_VERTICES + source->vertex_count - 1,
                                                          !index_bytes       ? VK_INDEX_TYPE_NONE_KHR
                                                          : index_bytes == 2 ? VK_INDEX_TYPE_UINT16
                                                                             : VK_INDEX_TYPE_UINT32,
                                                          {index_bytes ? rays_address(indices) : 0}};
    if (pick(2)) {
        struct gpu_buffer transform = rays_buffer(NULL, LEAD_BYTES + sizeof(source->transform));
        source->transform = random_transform(0.5f);
        memcpy(transform.data + LEAD_BYTES, &source->transform, sizeof(source->transform));
        out->geometry.triangles.transformData.deviceAddress = rays_address(transform);
    }
    geometry->triangles = new_memory(geometry->count * sizeof(*geometry->triangles));
    scatter_vertices(source, geometry);
    if (pick(3) == 0) {
        add_micromap(source, geometry);
        out->geometry.triangles.pNext = &source->opacity;
    }
}

static void add_boxes(struct model_geometry *geometry, VkAccelerationStructureGeometryKHR *out,
                      VkAccelerationStructureBuildRangeInfoKHR *range)
{
    const size_t stride = 32;
    const float radius = (float)BALL_RADIUS + 0.01f;
    struct gpu_buffer boxes = rays_buffer(NULL, LEAD_BYTES + geometry->count * stride);
    geometry->is_box_active = new_memory(geometry->count);
    for (uint32_t i = 0; i < geometry->count; i++) {
        geometry->is_box_active[i] = pick(5);
        VkAabbPositionsKHR box = {
            geometry->is_box_active[i] ? i - radius : NAN, -radius, -radius, i + radius, radius, radius};
        memcpy(boxes.data + LEAD_BYTES + i * stride, &box, sizeof(box));
    }
    *range = (VkAccelerationStructureBuildRangeInfoKHR){geometry->count, LEAD_BYTES};
    out->geometryType = VK_GEOMETRY_TYPE_AABBS_KHR;
    out->geometry.aabbs = (VkAccelerationStructureGeometryAabbsDataKHR){
        STYPE(ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR), NULL, {rays_address(boxes)}, stride};
}

static void run_indirectly(const struct build *build)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = build_info(build);
    VkDeviceAddress ranges = rays_input(build->ranges, sizeof(build->ranges)).deviceAddress;
    uint32_t counts[MAX_GEOMETRIES];
    for (uint32_t i = 0; i < MAX_GEOMETRIES; i++)
        counts[i] = build->ranges[i].primitiveCount;
    RUN(0, vkCmdBuildAccelerationStructuresIndirectKHR(
               commands, 1, &info, &ranges, &(uint32_t){sizeof(build->ranges[0])}, &(const uint32_t *){counts}));
}

static void run(struct build *build)
{
    if (scene.way == ON_HOST) {
        /* At no alignment, and with no byte to spare. */
        uint8_t *scratch = malloc(build->sizes.buildScratchSize + 1);
        build->info.scratchData.hostAddress = scratch + 1;
        MUST(build_run_on_host(build, NULL));
        free(scratch);
    } else {
        (scene.way == INDIRECTLY ? run_indirectly : build_run)(build);
    }
}

static VkBuildAccelerationStructureFlagsKHR random_flags(void)
{
    return BUILD_FLAG(ALLOW_UPDATE) | BUILD_FLAG(ALLOW_COMPACTION) | BUILD_FLAG(ALLOW_DATA_ACCESS) |
           BUILD_FLAG(ALLOW_DISABLE_OPACITY_MICROMAPS) | BUILD_FLAG(ALLOW_OPACITY_MICROMAP_UPDATE) |
           (pick(2) ? BUILD_FLAG(PREFER_FAST_BUILD) : 0);
}

static void add_mesh(uint32_t number, uint32_t most_primitives)
{
    struct model_mesh *mesh = &scene.model.meshes[number];
    struct build *build = &scene.bottoms[number];
    bool has_boxes = number == MAX_MESHES - 1;
    mesh->geometry_count = has_boxes ? 1 : 1 + pick(MAX_GEOMETRIES);
    *build = (struct build){{STYPE(ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR), .type = BOTTOM_LEVEL,
                             random_flags(), .geometryCount = mesh->geometry_count}};
    for (uint32_t i = 0; i < mesh->geometry_count; i++) {
        struct model_geometry *geometry = &mesh->geometries[i];
        *geometry = (struct model_geometry){pick(has_boxes ? 20 : pick(4) ? most_primitives : 5), pick(2)};
        build->geometries[i] = (VkAccelerationStructureGeometryKHR){
            STYPE(ACCELERATION_STRUCTURE_GEOMETRY_KHR), .flags = geometry->is_opaque ? VK_GEOMETRY_OPAQUE_BIT_KHR : 0};
        if (has_boxes)
            add_boxes(geometry, &build->geometries[i], &build->ranges[i]);
        else
            add_triangles(&scene.sources[number][i], geometry, &build->geometries[i], &build->ranges[i]);
    }
    build_prepare(build);
    run(build);
}

/* Gives the top level's build new instances, which keep their activity. */
static void scatter_instances(void)
{
    static const uint8_t opacities[] = {0, 0, INSTANCE_FLAG(FORCE_OPAQUE), INSTANCE_FLAG(FORCE_NO_OPAQUE)};
    VkAccelerationStructureInstanceKHR given[MAX_INSTANCES] = {0};
    VkDeviceAddress pointers[MAX_INSTANCES] = {0};
    uint32_t count = scene.model.instance_count;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t mesh = pick(MAX_MESHES),
                 flags = pick(4) | RANDOM_PICK(&scene.random, opacities) | (pick(3) ? 0 : pick(4) << 4);
        given[i] = scene.model.instances[i] = (VkAccelerationStructureInstanceKHR){
            random_transform(2), pick(1 << 24), pick(256), pick(1 << 24), flags, i % 7 == 6 ? 0 : 1 + mesh};
        const struct structure *bottom = &scene.bottoms[mesh].dst;
        if (given[i].accelerationStructureReference)
            given[i].accelerationStructureReference =
                scene.way == ON_HOST ? (uintptr_t)bottom->handle : bottom->address;
    }
    VkAccelerationStructureGeometryInstancesDataKHR *data = &scene.top.geometries[0].geometry.instances;
    data->data = rays_input(given, count * sizeof(given[0]));
    for (uint32_t i = 0; i < count; i++)
        pointers[i] = data->data.deviceAddress + i * sizeof(given[0]);
    if ((data->arrayOfPointers = pick(2)))
        data->data = rays_input(pointers, count * sizeof(pointers[0]));
}

static void make_scene(uint64_t seed, uint32_t most_primitives, uint32_t instance_count)
{
    gpu_release_objects();
    tracer_create();
    scene = (struct scene){{seed}, seed % WAY_COUNT, .model.instance_count = instance_count};
    for (uint32_t i = 0; i < MAX_MESHES; i++)
        add_mesh(i, most_primitives);
    scene.top = build_of_instances(NULL, instance_count);
    scene.top.info.flags = random_flags();
    scatter_instances();
    build_prepare(&scene.top);
    run(&scene.top);
}

static struct ray random_ray(void)
{
    static const uint32_t opacities[] = {0, 0, 0, RAY_OPAQUE, RAY_NO_OPAQUE, RAY_CULL_OPAQUE, RAY_CULL_NO_OPAQUE};
    static const uint32_t culls[] = {0, 0, 0, 0, RAY_CULL_BACK, RAY_CULL_FRONT, RAY_SKIP_TRIANGLES, RAY_SKIP_BOXES};
    struct ray ray = {.t_min = pick(2) * between(0, 0.5f),
                      .t_max = pick(4) ? INFINITY : between(0.5f, 2),
                      .mask = pick(4) ? 0xff : pick(512),
                      .confirms = pick(4),
                      .fetches = true};
    ray.flags = RANDOM_PICK(&scene.random, opacities) | RANDOM_PICK(&scene.random, culls) |
                (pick(4) ? 0 : RAY_TWO_STATES) | (pick(8) ? 0 : RAY_FIRST_HIT);
    for (uint32_t axis = 0, flat_axis = pick(12); axis < 3; axis++) {
        ray.origin[axis] = between(-3, 3);
        ray.direction[axis] = axis == flat_axis ? (pick(2) ? -0.0f : 0) : between(-2, 2) - ray.origin[axis];
    }
    return ray;
}

/* Close enough to walk in one bundle with it. */
static struct ray ray_beside(struct ray ray)
{
    for (int axis = 0; axis < 3; axis++) {
        ray.origin[axis] += between(-0.05f, 0.05f);
        ray.direction[axis] *= between(0.97f, 1.03f);
    }
    ray.t_max *= between(0.8f, 1.2f);
    ray.confirms = pick(4);
    return ray;
}

static void assert_same_hit(const struct ray *ray, const struct hit *got, const struct hit *wanted)
{
    assert_int_equal(!got->type, !wanted->type);
    if (!wanted->type && (ray->flags & RAY_SKIP_BOXES))
        assert_int_equal(got->candidates, wanted->candidates);
    if (ray->flags & RAY_FIRST_HIT) {
        assert_true(got->t > wanted->t - 1e-3f);
        return;
    }
    assert_memory_equal(got, wanted, offsetof(struct hit, candidates));
    for (size_t at = offsetof(struct hit, t); at < sizeof(*got); at += sizeof(float))
        assert_float_equal(*(const float *)((const char *)got + at), *(const float *)((const char *)wanted + at),
                           2e-3f);
}

static uint32_t sure_count, hit_count, ray_count;

static void compare(VkAccelerationStructureKHR top)
{
    struct ray rays[RAY_COUNT];
    for (uint32_t i = 0; i < RAY_COUNT; i++)
        rays[i] = i < RAY_COUNT / 2 || i % 16 == 0 ? random_ray() : ray_beside(rays[i - i % 16]);
    const struct hit *hits = trace(top, rays, RAY_COUNT);
    assert_string_equal(gpu.findings, "");
    for (uint32_t i = 0; i < RAY_COUNT; i++, ray_count++) {
        struct hit wanted;
        if (!oracle_trace(&scene.model, &rays[i], &wanted))
            continue;
        assert_same_hit(&rays[i], &hits[i], &wanted);
        sure_count++;
        hit_count += wanted.type != 0;
    }
}

static void update(struct build *build)
{
    build->info.mode = VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
    build->info.srcAccelerationStructure = build->dst.handle;
    if (pick(2))
        build->dst = structure_create(build->sizes.accelerationStructureSize, GENERIC);
    build->info.dstAccelerationStructure = build->dst.handle;
    run(build);
}

static void update_scene(void)
{
    for (uint32_t mesh = 0; mesh < MAX_MESHES; mesh++) {
        for (uint32_t i = 0; i < scene.model.meshes[mesh].geometry_count; i++) {
            struct model_geometry *geometry = &scene.model.meshes[mesh].geometries[i];
            if (geometry->triangles)
                scatter_vertices(&scene.sources[mesh][i], geometry);
            if (geometry->states && scene.sources[mesh][i].opacity.usageCountsCount)
                new_states(&scene.sources[mesh][i], geometry);
        }
        update(&scene.bottoms[mesh]);
    }
    scatter_instances();
    update(&scene.top);
}

static void compact(struct build *build)
{
    uint64_t size = structure_property(build->dst.handle, PROPERTY(COMPACTED_SIZE));
    assert_true(size <= build->sizes.accelerationStructureSize);
    struct structure small = structure_create(size, build->info.type);
    copy_structure(build->dst.handle, small.handle, COPY_MODE(COMPACT));
    build->dst = small;
}

/* Words 4 to 6 are the size of the data, the size of the structure, and the count of the addresses that follow. */
static struct structure load(struct gpu_buffer data)
{
    const uint64_t *words = (const uint64_t *)data.data;
    VkAccelerationStructureCompatibilityKHR compatibility;
    vkGetDeviceAccelerationStructureCompatibilityKHR(
        gpu.device,
        &(VkAccelerationStructureVersionInfoKHR){STYPE(ACCELERATION_STRUCTURE_VERSION_INFO_KHR), NULL, data.data},
        &compatibility);
    assert_int_equal(compatibility, VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR);
    assert_int_equal(words[4], data.size);
    struct structure structure = structure_create(words[5], GENERIC);
    deserialise(rays_address(data), structure.handle);
    return structure;
}

/* The old bottom levels are wiped, so only the new addresses can lead to hits. */
static struct structure reload_scene(void)
{
    struct gpu_buffer top = serialise(scene.top.dst.handle);
    uint64_t *words = (uint64_t *)top.data;
    assert_int_equal(words[6], structure_property(scene.top.dst.handle, PROPERTY(SERIALIZATION_BOTTOM_LEVEL_POINTERS)));
    for (struct build *bottom = scene.bottoms; bottom < scene.bottoms + MAX_MESHES; bottom++) {
        struct structure loaded = load(serialise(bottom->dst.handle));
        for (uint64_t i = 0; i < words[6]; i++)
            words[7 + i] = words[7 + i] == bottom->dst.address ? loaded.address : words[7 + i];
        memset(bottom->dst.buffer.data, 0, bottom->dst.buffer.size);
    }
    return load(top);
}

static void follow_scene(uint64_t seed, uint32_t most_primitives, uint32_t instance_count)
{
    make_scene(seed, most_primitives, instance_count);
    compare(scene.top.dst.handle);
    for (uint32_t i = 0; i < MAX_MESHES; i++)
        compact(&scene.bottoms[i]);
    compact(&scene.top);
    update_scene();
    struct structure clone = structure_create(structure_property(scene.top.dst.handle, PROPERTY(SIZE)), TOP_LEVEL);
    copy_structure(scene.top.dst.handle, clone.handle, COPY_MODE(CLONE));
    compare(clone.handle);
    compare(reload_scene().handle);
}

struct setting {
    const char *device, *checks, *simd;
    uint64_t first_seed, seed_count;
    uint32_t most_primitives, instance_count;
};

static void hits_agree_with_the_oracle(void **state)
{
    const struct setting *setting = *state;
    if (setting->simd)
        setenv("TUFF_SIMD", setting->simd, 1);
    gpu_open(&(struct gpu_options){setting->device, setting->checks});
    unsetenv("TUFF_SIMD");
    sure_count = hit_count = ray_count = 0;
    for (uint64_t seed = setting->first_seed; seed < setting->first_seed + setting->seed_count; seed++)
        follow_scene(seed, setting->most_primitives, setting->instance_count);
    print_message("%u rays, %u sure, %u hits\n", ray_count, sure_count, hit_count);
    assert_true(sure_count > ray_count * 0.7);
    assert_true(hit_count > ray_count * 0.1);
}

#define IN_SETTING(name, ...)                                                             \
    {                                                                                     \
        name, hits_agree_with_the_oracle, NULL, close_without_findings, &(struct setting) \
        {                                                                                 \
            __VA_ARGS__                                                                   \
        }                                                                                 \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_SETTING("small scenes with all checks", "strict", "all", NULL, 1, 9, 60, MAX_INSTANCES),
        IN_SETTING("with the rules alone", "strict", "rules", NULL, 10, 3, 60, 12),
        IN_SETTING("with the portable kernels", "plain", "off", "portable", 20, 3, 200, 12),
        IN_SETTING("with the kernels for AVX2 at most", "plain", "off", "avx2", 30, 3, 200, 12),
        IN_SETTING("scenes that threads share", "plain", "all", NULL, 40, 2, 6000, 5),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
