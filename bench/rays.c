/* Usage: PROGRAM [NAME...]. Prints "name seconds check" for each ray workload. compare.py runs this.
 *
 * The scene is hilly ground with 64 bumpy balls on it. The check is the mean distance of the hits. */
#include "rays.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/random.h"
#include "workload.h"

#define MILLION 1000000
#define BALLS_IN_ROW 8
#define SIDE 1024
#define RAY_COUNT (SIDE * SIDE)

typedef void surface(float u, float v, uint32_t number, float point[3]);

static float height(float x, float z)
{
    return 0.3f * sinf(1.3f * x) * cosf(0.9f * z) + 0.04f * sinf(11 * x + 3 * z) * sinf(13 * z);
}

static void ground(float u, float v, uint32_t number, float point[3])
{
    point[0] = 16 * u - 8;
    point[2] = 16 * v - 8;
    point[1] = height(point[0], point[2]);
}

static void ball(float u, float v, uint32_t number, float point[3])
{
    uint32_t column = number % BALLS_IN_ROW, row = number / BALLS_IN_ROW;
    float around = 2 * (float)M_PI * u, down = (float)M_PI * v, size = 0.35f + 0.06f * (float)(number * 5 % 7);
    float x = 1.9f * ((float)column - 3.5f), z = 1.9f * ((float)row - 3.5f);
    float radius = size * (1 + 0.1f * sinf(9 * around) * sinf(9 * down));
    point[0] = x + radius * sinf(down) * cosf(around);
    point[1] = height(x, z) + size + radius * cosf(down);
    point[2] = z + radius * sinf(down) * sinf(around);
}

static void add_grid(struct mesh *mesh, uint32_t side, surface *shape, uint32_t number)
{
    for (uint32_t y = 0; y <= side; y++) {
        for (uint32_t x = 0; x <= side; x++) {
            uint32_t at = mesh->vertex_count++, corners[] = {at, at + 1, at + side + 2, at + side + 1, at};
            shape((float)x / (float)side, (float)y / (float)side, number, mesh->vertices[at]);
            for (size_t half = 0; half < 2 && x < side && y < side; half++, mesh->triangle_count++)
                for (size_t i = 0; i < 3; i++)
                    mesh->triangles[mesh->triangle_count][i] = corners[2 * half + i];
        }
    }
}

/* Of about so many triangles, half of them in the ground. */
static struct mesh make_mesh(uint32_t count)
{
    const uint32_t balls = BALLS_IN_ROW * BALLS_IN_ROW, ball_side = (uint32_t)sqrt(count / 4.0 / balls);
    struct mesh mesh = {0, 0, calloc(count, sizeof(float[3])), calloc(count, sizeof(uint32_t[3]))};
    for (uint32_t i = 0; i < balls; i++)
        add_grid(&mesh, ball_side, ball, i);
    add_grid(&mesh, (uint32_t)sqrt((count - mesh.triangle_count) / 2.0), ground, 0);
    return mesh;
}

static void free_mesh(struct mesh mesh)
{
    free(mesh.vertices);
    free(mesh.triangles);
}

static void aim_from_camera(struct ray *rays)
{
    for (uint32_t i = 0; i < RAY_COUNT; i++) {
        uint32_t tile = i / 16, x = tile % (SIDE / 4) * 4 + i % 4, y = tile / (SIDE / 4) * 4 + i / 4 % 4;
        float right = ((float)x + 0.5f) / SIDE - 0.5f, up = 0.5f - ((float)y + 0.5f) / SIDE;
        rays[i] = (struct ray){{0.3f, 5, -9}, {right, 0.8f * up - 0.6f, 0.6f * up + 0.8f}};
    }
}

/* From the hit, with the cosine's distribution about the normal. A ray that missed starts again from the camera. */
static void bounce(struct ray *ray, struct ray_hit hit, const struct mesh *mesh, struct random *random)
{
    const uint32_t *corners = mesh->triangles[hit.t ? hit.triangle : 0];
    const float *a = mesh->vertices[corners[0]], *b = mesh->vertices[corners[1]], *c = mesh->vertices[corners[2]];
    float normal[3], length = 0, facing = 0;
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        normal[i] = (b[j] - a[j]) * (c[k] - a[k]) - (b[k] - a[k]) * (c[j] - a[j]);
        length += normal[i] * normal[i];
        facing += normal[i] * ray->direction[i];
    }
    float z = (float)(random_word(random) * 0x1p-31 - 1), angle = (float)(random_word(random) * 0x1p-31 * M_PI);
    float on_ball[] = {sqrtf(1 - z * z) * cosf(angle), sqrtf(1 - z * z) * sinf(angle), z};
    for (int i = 0; i < 3; i++) {
        float outward = hit.t ? normal[i] / copysignf(sqrtf(length), -facing) : 0;
        ray->origin[i] += hit.t * ray->direction[i] + 1e-3f * outward;
        ray->direction[i] = 1.01f * outward + on_ball[i];
    }
}

static void time_rays(const char *name, const struct ray *rays, struct ray_hit *hits)
{
    double time_s = tracer_trace(rays, RAY_COUNT, hits), sum = 0;
    for (uint32_t i = 0; i < RAY_COUNT; i++)
        sum += hits[i].t;
    printf("%s %.9g %.9g\n", name, time_s, sum / RAY_COUNT);
}

static void time_tracing(void)
{
    static struct ray rays[RAY_COUNT];
    static struct ray_hit hits[RAY_COUNT];
    struct mesh mesh = make_mesh(MILLION);
    struct random random = {1};
    tracer_build(&mesh, BUILD_WELL);
    aim_from_camera(rays);
    time_rays("primary-rays", rays, hits);
    for (uint32_t i = 0; i < RAY_COUNT; i++)
        bounce(&rays[i], hits[i], &mesh, &random);
    time_rays("diffuse-rays", rays, hits);
    free_mesh(mesh);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        uint32_t count;
        enum build_kind kind;
    } builds[] = {
        {"build-100k", MILLION / 10},           {"build-1m", MILLION},        {"build-10m", 10 * MILLION},
        {"fast-build-1m", MILLION, BUILD_FAST}, {"refit-1m", MILLION, REFIT},
    };
    tracer_open();
    for (size_t i = 0; i < COUNT(builds); i++) {
        if (!is_wanted(builds[i].name, argc, argv))
            continue;
        struct mesh mesh = make_mesh(builds[i].count);
        printf("%s %.9g 0\n", builds[i].name, tracer_build(&mesh, builds[i].kind));
        free_mesh(mesh);
    }
    if (is_wanted("primary-rays", argc, argv) || is_wanted("diffuse-rays", argc, argv))
        time_tracing();
    return tracer_close();
}
