/* What random scenes never have: exact edges, degenerate and hostile shapes. Also the other stages, and deferral. */
#include <math.h>

#include "drawing/scene.h"
#include "rays/tracer.h"

#include "probe.h"
#include "shadow.h"

#define GRID 12
#define GRID_VERTICES ((GRID + 1) * (GRID + 1))

static VkAccelerationStructureKHR top_of(struct build bottom)
{
    return build_now(build_of_top(build_now(bottom).address)).handle;
}

static void make_grid(float vertices[GRID_VERTICES][3], uint32_t indices[GRID * GRID][6], float jitter)
{
    struct random random = {1};
    for (uint32_t i = 0; i < GRID_VERTICES; i++) {
        const uint32_t place[3] = {i % (GRID + 1), i / (GRID + 1)};
        for (int axis = 0; axis < 3; axis++)
            vertices[i][axis] = (float)place[axis] + jitter * (float)(random_word(&random) * 0x1p-32);
    }
    for (uint32_t i = 0; i < GRID * GRID; i++) {
        uint32_t a = i + i / GRID, b = a + 1, c = b + GRID + 1, d = a + GRID + 1;
        memcpy(indices[i], i % 3 ? (uint32_t[]){a, b, c, a, c, d} : (uint32_t[]){a, b, d, b, c, d}, sizeof(indices[i]));
    }
}

/* At each inner vertex, and at the middles of the edges that leave it. */
static uint32_t aim_at_seams(struct ray *rays, float vertices[GRID_VERTICES][3], const float *eye, uint32_t flags)
{
    static const uint32_t steps[] = {0, 1, GRID + 1, GRID + 2};
    uint32_t count = 0;
    for (uint32_t i = 0; i < COUNT(steps) * (GRID - 2) * (GRID - 2); i++, count++) {
        uint32_t inner = i / COUNT(steps), at = (inner / (GRID - 2) + 1) * (GRID + 1) + inner % (GRID - 2) + 1;
        rays[i] = (struct ray){.t_max = 99, .flags = flags, .mask = 1};
        for (int axis = 0; axis < 3; axis++) {
            float target = (vertices[at][axis] + vertices[at + steps[i % COUNT(steps)]][axis]) / 2;
            rays[i].origin[axis] = eye ? eye[axis] : target - (axis == 2 ? 1.0f : 0);
            rays[i].direction[axis] = eye ? target - eye[axis] : axis == 2 ? 1.0f : 0;
        }
    }
    return count;
}

static void a_ray_on_a_seam_hits_exactly_once(void **state)
{
    static const float eyes[][3] = {{6, 6, -20}, {5.3f, 7.1f, 31}, {-19, 2, 30}};
    float vertices[GRID_VERTICES][3];
    uint32_t indices[GRID * GRID][6];
    struct ray rays[MAX_RAYS];
    for (int is_bent = 0; is_bent < 2; is_bent++) {
        make_grid(vertices, indices, is_bent ? 0.2f : 0);
        VkAccelerationStructureKHR top =
            top_of(build_of_triangles(vertices[0], GRID_VERTICES, indices[0], 2 * GRID * GRID));
        for (uint32_t i = 0; i < 2 * (COUNT(eyes) + 1); i++) {
            bool counts = i % 2;
            uint32_t count = aim_at_seams(rays, vertices, i / 2 ? eyes[i / 2 - 1] : NULL, counts ? RAY_NO_OPAQUE : 0);
            const struct hit *hits = trace(top, rays, count);
            for (uint32_t k = 0; k < count; k++)
                assert_int_equal(counts ? hits[k].candidates : hits[k].type, 1);
        }
    }
}

static void limits_exclude_a_triangle_and_include_a_box(void **state)
{
    struct ray rays[] = {corner_ray, corner_ray};
    rays[0].t_max = rays[1].t_min = 1;
    const struct hit *hits = trace(top_of(build_of_corner()), rays, 2);
    assert_int_equal(hits[0].type + hits[1].type, 0);
    hits = trace(top_of(build_of_boxes(&(VkAabbPositionsKHR){0.25f, 0, 0, 1, 1, 0}, 1)), rays, 2);
    assert_int_equal(hits[0].candidates + hits[1].candidates, 2);
}

static void a_degenerate_triangle_is_never_hit_but_may_grow(void **state)
{
    const float lines[] = {0.25f, 0.25f, -0.5f, 0.25f, 0.25f, 0, 0.25f, 0.25f, 0.5f, 0, 0, 0, 0, 0, 0, 1, 1, 0};
    struct build bottom = build_of_triangles(lines, 6, NULL, 2);
    bottom.info.flags = BUILD_FLAG(ALLOW_UPDATE);
    build_prepare(&bottom);
    build_run(&bottom);
    assert_int_equal(trace(build_now(build_of_top(bottom.dst.address)).handle, &corner_ray, 1)->type, 0);

    float grown[18];
    memcpy(memcpy(grown, lines, sizeof(lines)), corner_triangle, sizeof(corner_triangle));
    bottom.geometries[0].geometry.triangles.vertexData = rays_input(grown, sizeof(grown));
    bottom.info.mode = VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
    bottom.info.srcAccelerationStructure = bottom.dst.handle;
    build_run(&bottom);
    assert_true(hits_corner(build_now(build_of_top(bottom.dst.address)).handle));
}

static void empty_structures_and_null_descriptors_miss(void **state)
{
    struct build nothing = build_of_corner();
    nothing.info.geometryCount = 0;
    assert_false(hits_corner(top_of(nothing)));
    assert_false(hits_corner(top_of(build_of_triangles(corner_triangle, 3, NULL, 0))));
    assert_false(hits_corner(build_now(build_of_instances(NULL, 0)).handle));
    assert_false(hits_corner(build_now(build_of_top(0)).handle));
    assert_false(hits_corner(VK_NULL_HANDLE));
}

static void rays_that_are_not_finite_miss(void **state)
{
    struct ray rays[] = {corner_ray, corner_ray, corner_ray, corner_ray};
    rays[0].origin[0] = rays[1].t_max = NAN;
    rays[2].direction[1] = INFINITY;
    rays[3].direction[2] = 0;
    const struct hit *hits = trace(top_of(build_of_corner()), rays, COUNT(rays));
    for (size_t i = 0; i < COUNT(rays); i++)
        assert_int_equal(hits[i].type, 0);
}

/* Each lies across the corner ray, so a ray that confirms none must be offered all. */
static void meets_all(uint32_t count, float (*depth_of)(uint32_t), VkBuildAccelerationStructureFlagsKHR flags)
{
    float(*triangles)[9] = calloc(count, sizeof(*triangles));
    for (uint32_t i = 0; i < count; i++)
        for (int k = 0; k < 9; k++)
            triangles[i][k] = k % 3 == 2 ? depth_of(i) : corner_triangle[k];
    struct build bottom = build_of_triangles(triangles[0], 3 * count, NULL, count);
    free(triangles);
    bottom.info.flags = flags | BUILD_FLAG(ALLOW_COMPACTION);
    build_prepare(&bottom);
    build_run(&bottom);
    assert_true(structure_property(bottom.dst.handle, PROPERTY(COMPACTED_SIZE)) <=
                bottom.sizes.accelerationStructureSize);
    struct ray ray = corner_ray;
    ray.flags = RAY_NO_OPAQUE;
    ray.t_max = INFINITY;
    assert_int_equal(trace(build_now(build_of_top(bottom.dst.address)).handle, &ray, 1)->candidates, count);
}

static float all_in_one_place(uint32_t i)
{
    return 0;
}

/* A split in space takes off only the last few. */
static float ever_farther(uint32_t i)
{
    return ldexpf(1, (int)(i % 220) - 100);
}

static float in_clusters_of_nine(uint32_t i)
{
    uint32_t cluster = i / 9;
    return (float)cluster * 1000 + (float)(i % 9);
}

static void hostile_shapes_keep_to_their_size_and_depth(void **state)
{
    float (*const shapes[])(uint32_t) = {all_in_one_place, ever_farther, in_clusters_of_nine};
    static const uint32_t counts[] = {1, 8, 9, 72, 220, 5000};
    for (size_t i = 0; i < 2 * COUNT(shapes) * COUNT(counts); i++)
        meets_all(counts[i / 2 % COUNT(counts)], shapes[i / 2 / COUNT(counts)],
                  i % 2 ? BUILD_FLAG(PREFER_FAST_BUILD) : 0);
}

static void an_endless_box_is_met(void **state)
{
    const VkAabbPositionsKHR boxes[] = {{-INFINITY, -INFINITY, 0, INFINITY, INFINITY, 1}, {5, 5, 5, 6, 6, 6}};
    assert_int_equal(trace(top_of(build_of_boxes(boxes, 2)), &corner_ray, 1)->candidates, 1);
}

static void vertex_and_fragment_shaders_trace(void **state)
{
    struct structure top = build_now(build_of_top(build_now(build_of_corner()).address));
    struct scene scene = small_scene(true);
    scene.drawing = drawing_defaults(STAGE(probe), STAGE(shadow), (VkExtent2D){8, 8});
    scene.kernel = kernel_bind_for(DRAWING_STAGES, 1, &STRUCTURE_BINDING);
    kernel_set_structure(&scene.kernel, top.handle);
    IN_SCENE(&scene, (vkCmdPushConstants(commands, scene.kernel.layout, DRAWING_STAGES, 0, 8, &top.address),
                      vkCmdDraw(commands, 3, 1, 0, 0)));
    const uint8_t *pixels = gpu_download(&scene.color_image, gpu_whole_level(&scene.color_image, COLOR, 0), 256);
    for (size_t i = 0; i < 64; i++)
        assert_memory_equal(pixels + 4 * i, ((uint8_t[]){51, i % 8 + i / 8 < 7 ? 255 : 0, 0, 255}), 4);
}

static void a_deferred_build_waits_for_a_thread(void **state)
{
    VkDeferredOperationKHR operation;
    MUST(vkCreateDeferredOperationKHR(gpu.device, NULL, &operation));
    assert_int_equal(vkGetDeferredOperationResultKHR(gpu.device, operation), VK_SUCCESS);
    struct build bottom = build_of_corner();
    build_prepare(&bottom);
    bottom.info.scratchData.hostAddress = rays_buffer(NULL, bottom.sizes.buildScratchSize).data;
    assert_int_equal(build_run_on_host(&bottom, operation), VK_OPERATION_DEFERRED_KHR);
    assert_int_equal(vkGetDeferredOperationResultKHR(gpu.device, operation), VK_NOT_READY);
    assert_int_equal(vkGetDeferredOperationMaxConcurrencyKHR(gpu.device, operation), 1);
    BREAKS("vkBuildAccelerationStructuresKHR-deferredOperation-03678", build_run_on_host(&bottom, operation));

    MUST(vkDeferredOperationJoinKHR(gpu.device, operation));
    MUST(vkGetDeferredOperationResultKHR(gpu.device, operation));
    assert_int_equal(vkGetDeferredOperationMaxConcurrencyKHR(gpu.device, operation), 0);
    assert_true(hits_corner(build_now(build_of_top(bottom.dst.address)).handle));
    KEEPS(build_run_on_host(&bottom, operation));
    BREAKS("vkDestroyDeferredOperationKHR-operation-03436", vkDestroyDeferredOperationKHR(gpu.device, operation, NULL));
}

static void a_structure_is_aligned_wherever_its_buffer_may_lie(void **state)
{
    VkBuffer buffer = rule_buffer(&(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), .size = 512, RAY_USAGE}, false);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
    assert_int_equal(needs.alignment % 256, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_TRACER(a_ray_on_a_seam_hits_exactly_once),
        WITH_TRACER(limits_exclude_a_triangle_and_include_a_box),
        WITH_TRACER(a_degenerate_triangle_is_never_hit_but_may_grow),
        WITH_TRACER(empty_structures_and_null_descriptors_miss),
        WITH_TRACER(rays_that_are_not_finite_miss),
        WITH_TRACER(hostile_shapes_keep_to_their_size_and_depth),
        WITH_TRACER(an_endless_box_is_met),
        WITH_TRACER(a_deferred_build_waits_for_a_thread),
        ON_STRICT(vertex_and_fragment_shaders_trace),
        ON_PLAIN(a_structure_is_aligned_wherever_its_buffer_may_lie),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
