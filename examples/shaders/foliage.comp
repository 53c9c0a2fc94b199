#version 460
/* A sunlit picture of the scene of foliage.c. */
#extension GL_EXT_ray_query : require
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) writeonly buffer Picture { uint pixels[]; };
layout(push_constant) uniform Constants { uvec2 scene; };

const uint GROUND = 0, BRANCH = 1;
const vec3 SUN = normalize(vec3(-0.5, 0.8, -0.4));

/* As in foliage.c: positive inside the leaf. */
float leaf_depth(vec2 p)
{
    return 1.6 * p.x * (1 - p.x) * (1.25 - p.x * 0.6) - abs(p.y - 0.5);
}

/* The micromap settles all but the micro-triangles on the outline, so only those come here. */
void trace(rayQueryEXT query, uint flags, vec3 origin, vec3 direction)
{
    rayQueryInitializeEXT(query, accelerationStructureEXT(scene), flags, 0xff, origin, 1e-3, direction, 1e3);
    while (rayQueryProceedEXT(query)) {
        vec3 point = rayQueryGetIntersectionObjectRayOriginEXT(query, false) +
                     rayQueryGetIntersectionTEXT(query, false) * rayQueryGetIntersectionObjectRayDirectionEXT(query, false);
        if (leaf_depth(point.xy) > 0)
            rayQueryConfirmIntersectionEXT(query);
    }
}

bool has_hit(rayQueryEXT query)
{
    return rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT;
}

vec3 shade(vec3 eye, vec3 direction)
{
    vec3 sky = mix(vec3(0.75, 0.85, 0.95), vec3(0.2, 0.4, 0.9), clamp(2.5 * direction.y, 0, 1));
    rayQueryEXT query;
    trace(query, 0, eye, direction);
    if (!has_hit(query))
        return sky;

    float t = rayQueryGetIntersectionTEXT(query, true);
    uint material = rayQueryGetIntersectionInstanceCustomIndexEXT(query, true);
    mat4x3 to_object = rayQueryGetIntersectionWorldToObjectEXT(query, true);
    vec3 point = eye + t * direction, own = to_object * vec4(point, 1);
    vec3 normal = normalize((material == BRANCH ? vec3(0, own.yz) : vec3(0, 0, 1)) * mat3(to_object));
    float hue = fract(rayQueryGetIntersectionInstanceIdEXT(query, true) * 0.618);
    vec3 leaf = mix(vec3(0.05, 0.3, 0.03), vec3(0.3, 0.5, 0.04), hue) * (abs(own.y - 0.5) < 0.02 ? 1.5 : 1);
    vec3 color = material == GROUND ? vec3(0.6, 0.52, 0.36) : material == BRANCH ? vec3(0.25, 0.14, 0.07) : leaf;

    trace(query, gl_RayFlagsTerminateOnFirstHitEXT, point - 0.01 * direction, SUN);
    float light = 0.22 + 0.1 * abs(normal.y) + (has_hit(query) ? 0 : abs(dot(normal, SUN)));
    return mix(sky, color * light, exp(-t * t / 4000));
}

void main()
{
    uvec2 size = gl_NumWorkGroups.xy * gl_WorkGroupSize.xy;
    vec3 sum = vec3(0);
    for (int i = 0; i < 4; i++) {
        vec2 at = (gl_GlobalInvocationID.xy + vec2(i % 2, i / 2) / 2 + 0.25 - size / 2) / size.y;
        sum += shade(vec3(0.4, 2.6, -7.5), normalize(vec3(at.x, -0.04 - at.y, 1.3)));
    }
    pixels[gl_GlobalInvocationID.y * size.x + gl_GlobalInvocationID.x] = packUnorm4x8(vec4(sqrt(sum / 4), 1));
}
