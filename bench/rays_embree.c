/* Embree 3 with its defaults, which are not watertight, and no instance. Rays go singly and in packets of sixteen, and
 * the faster way counts. */
#include <embree3/rtcore.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>

#include "rays.h"
#include "workload.h"

#define RAYS_PER_TASK 1024
#define PACKET 16
#define FAR 1e30f

static RTCDevice device;
static RTCScene scene;
static int thread_count;

void tracer_open(void)
{
    cpu_set_t set;
    char options[32];
    thread_count = sched_getaffinity(0, sizeof(set), &set) == 0 ? CPU_COUNT(&set) : 1;
    snprintf(options, sizeof(options), "threads=%d", thread_count);
    device = rtcNewDevice(options);
}

int tracer_close(void)
{
    int status = rtcGetDeviceError(device) != RTC_ERROR_NONE;
    if (scene)
        rtcReleaseScene(scene);
    rtcReleaseDevice(device);
    return status;
}

static void commit(void *geometry)
{
    rtcUpdateGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0);
    rtcCommitGeometry(geometry);
    rtcCommitScene(scene);
}

double tracer_build(const struct mesh *mesh, enum build_kind kind)
{
    if (scene)
        rtcReleaseScene(scene);
    scene = rtcNewScene(device);
    RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, mesh->vertices, 0,
                               sizeof(mesh->vertices[0]), mesh->vertex_count);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, mesh->triangles, 0,
                               sizeof(mesh->triangles[0]), mesh->triangle_count);
    if (kind != BUILD_WELL) {
        rtcSetSceneFlags(scene, RTC_SCENE_FLAG_DYNAMIC);
        rtcSetSceneBuildQuality(scene, RTC_BUILD_QUALITY_LOW);
        rtcSetGeometryBuildQuality(geometry, kind == REFIT ? RTC_BUILD_QUALITY_REFIT : RTC_BUILD_QUALITY_LOW);
    }
    rtcAttachGeometry(scene, geometry);
    rtcReleaseGeometry(geometry);
    return best_time_s(commit, geometry);
}

struct job {
    const struct ray *rays;
    struct ray_hit *hits;
    uint32_t count;
    bool in_packets;
    enum RTCIntersectContextFlags flags;
    atomic_uint next;
};

static void trace_singly(struct RTCIntersectContext *context, const struct ray *rays, struct ray_hit *hits)
{
    for (int i = 0; i < PACKET; i++) {
        const float *from = rays[i].origin, *way = rays[i].direction;
        struct RTCRayHit one = {{from[0], from[1], from[2], 0, way[0], way[1], way[2], 0, FAR, ~0u},
                                .hit.geomID = RTC_INVALID_GEOMETRY_ID};
        rtcIntersect1(scene, context, &one);
        hits[i] = (struct ray_hit){one.ray.tfar < FAR ? one.ray.tfar : 0, one.hit.primID};
    }
}

static void trace_packet(struct RTCIntersectContext *context, const struct ray *rays, struct ray_hit *hits)
{
    _Alignas(64) int valid[PACKET];
    struct RTCRayHit16 packet;
    struct RTCRay16 *ray = &packet.ray;
    for (int i = 0; i < PACKET; i++) {
        ray->org_x[i] = rays[i].origin[0];
        ray->org_y[i] = rays[i].origin[1];
        ray->org_z[i] = rays[i].origin[2];
        ray->dir_x[i] = rays[i].direction[0];
        ray->dir_y[i] = rays[i].direction[1];
        ray->dir_z[i] = rays[i].direction[2];
        ray->tnear[i] = ray->time[i] = 0;
        ray->tfar[i] = FAR;
        ray->flags[i] = packet.hit.primID[i] = 0;
        ray->mask[i] = packet.hit.geomID[i] = RTC_INVALID_GEOMETRY_ID;
        valid[i] = -1;
    }
    rtcIntersect16(valid, scene, context, &packet);
    for (int i = 0; i < PACKET; i++)
        hits[i] = (struct ray_hit){ray->tfar[i] < FAR ? ray->tfar[i] : 0, packet.hit.primID[i]};
}

static void *work(void *argument)
{
    struct job *job = argument;
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    context.flags = job->flags;
    for (uint32_t first; (first = atomic_fetch_add(&job->next, RAYS_PER_TASK)) < job->count;)
        for (uint32_t i = first; i < first + RAYS_PER_TASK; i += PACKET)
            (job->in_packets ? trace_packet : trace_singly)(&context, job->rays + i, job->hits + i);
    return NULL;
}

static void trace_all(void *argument)
{
    pthread_t threads[CPU_SETSIZE];
    int started = 0;
    ((struct job *)argument)->next = 0;
    while (started + 1 < thread_count && pthread_create(&threads[started], NULL, work, argument) == 0)
        started++;
    work(argument);
    while (started)
        pthread_join(threads[--started], NULL);
}

double tracer_trace(const struct ray *rays, uint32_t count, struct ray_hit *hits)
{
    struct job ways[] = {{rays, hits, count},
                         {rays, hits, count, true, RTC_INTERSECT_CONTEXT_FLAG_INCOHERENT},
                         {rays, hits, count, true, RTC_INTERSECT_CONTEXT_FLAG_COHERENT}};
    double best_s = INFINITY;
    for (size_t i = 0; i < COUNT(ways); i++)
        best_s = fmin(best_s, best_time_s(trace_all, &ways[i]));
    return best_s;
}
