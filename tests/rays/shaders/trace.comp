#version 460
/* Traces each ray, and writes all that a query tells of its hit. The structures are those of tracer.h. */
#extension GL_EXT_ray_query : require
#extension GL_EXT_scalar_block_layout : require
#extension GL_EXT_spirv_intrinsics : require
layout(local_size_x = 16) in;

struct Ray { vec3 origin; float t_min; vec3 direction; float t_max; uint flags, mask, confirms, fetches; };
struct Hit {
    uint type, instance, custom_index, record_offset, geometry, primitive, is_front, candidates;
    float t;
    vec2 uv;
    vec3 world_point, object_point, positions[3];
};

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 1, scalar) readonly buffer Rays { Ray rays[]; };
layout(binding = 2, scalar) writeonly buffer Hits { Hit hits[]; };
layout(push_constant) uniform Constants { uint count; };

spirv_instruction(extensions = ["SPV_KHR_ray_tracing_position_fetch"], capabilities = [5391], id = 5340)
vec3[3] fetch_positions(spirv_by_reference rayQueryEXT query, int is_committed);

void main()
{
    if (gl_GlobalInvocationID.x >= count)
        return;
    Ray ray = rays[gl_GlobalInvocationID.x];
    Hit hit = Hit(0, 0, 0, 0, 0, 0, 0, 0, 0, vec2(0), vec3(0), vec3(0), vec3[](vec3(0), vec3(0), vec3(0)));
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, ray.flags, ray.mask, ray.origin, ray.t_min, ray.direction, ray.t_max);
    while (rayQueryProceedEXT(query)) {
        int primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, false);
        hit.candidates++;
        if (ray.confirms == 0 || primitive % 3 == 2)
            continue;
        if (rayQueryGetIntersectionTypeEXT(query, false) == gl_RayQueryCandidateIntersectionTriangleEXT) {
            rayQueryConfirmIntersectionEXT(query);
            continue;
        }
        /* Box n holds a ball at (n, 0, 0), with a radius of 0.4. */
        vec3 from = rayQueryGetIntersectionObjectRayOriginEXT(query, false) - vec3(primitive, 0, 0);
        vec3 way = rayQueryGetIntersectionObjectRayDirectionEXT(query, false);
        float middle = -dot(from, way) / dot(way, way);
        float depth = 0.16 - dot(from + middle * way, from + middle * way);
        float t = middle - sqrt(depth / dot(way, way));
        if (depth > 0 && t >= ray.t_min && t <= rayQueryGetIntersectionTEXT(query, true))
            rayQueryGenerateIntersectionEXT(query, t);
    }

    hit.type = rayQueryGetIntersectionTypeEXT(query, true);
    if (hit.type != gl_RayQueryCommittedIntersectionNoneEXT) {
        hit.instance = rayQueryGetIntersectionInstanceIdEXT(query, true);
        hit.custom_index = rayQueryGetIntersectionInstanceCustomIndexEXT(query, true);
        hit.record_offset = rayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetEXT(query, true);
        hit.geometry = rayQueryGetIntersectionGeometryIndexEXT(query, true);
        hit.primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
        hit.t = rayQueryGetIntersectionTEXT(query, true);
        vec3 in_world = rayQueryGetWorldRayOriginEXT(query) + hit.t * rayQueryGetWorldRayDirectionEXT(query);
        hit.object_point = rayQueryGetIntersectionWorldToObjectEXT(query, true) * vec4(in_world, 1);
        hit.world_point = rayQueryGetIntersectionObjectToWorldEXT(query, true) * vec4(hit.object_point, 1);
    }
    if (hit.type == gl_RayQueryCommittedIntersectionTriangleEXT) {
        hit.uv = rayQueryGetIntersectionBarycentricsEXT(query, true);
        hit.is_front = uint(rayQueryGetIntersectionFrontFaceEXT(query, true));
        if (ray.fetches != 0)
            hit.positions = fetch_positions(query, 1);
    }
    hits[gl_GlobalInvocationID.x] = hit;
}
