#version 460
#extension GL_EXT_ray_query : require
layout(local_size_x = 64) in;

struct Ray { vec4 origin, direction; };
struct Hit { float t; uint triangle; };
layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 1) readonly buffer Rays { Ray rays[]; };
layout(binding = 2) writeonly buffer Hits { Hit hits[]; };

void main()
{
    uint i = gl_GlobalInvocationID.x;
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT, 0xff, rays[i].origin.xyz, 0, rays[i].direction.xyz, 1e30);
    rayQueryProceedEXT(query);
    Hit hit = Hit(0, 0);
    if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT)
        hit = Hit(rayQueryGetIntersectionTEXT(query, true), rayQueryGetIntersectionPrimitiveIndexEXT(query, true));
    hits[i] = hit;
}
