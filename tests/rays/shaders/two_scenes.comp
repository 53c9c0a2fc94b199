#version 460
/* Traces the corner's ray in each scene, of a descriptor buffer and of a pushed descriptor. */
#extension GL_EXT_ray_query : require
#extension GL_EXT_nonuniform_qualifier : require
layout(local_size_x = 2) in;

layout(set = 0, binding = 0) uniform accelerationStructureEXT stored[2];
layout(set = 1, binding = 0) uniform accelerationStructureEXT pushed;
layout(set = 1, binding = 1) writeonly buffer Results { float distances[]; };

float distance_in(accelerationStructureEXT scene)
{
    rayQueryEXT queries[2];
#define query queries[gl_LocalInvocationID.x]
    rayQueryInitializeEXT(query, scene, 0, 0xff, vec3(0.25, 0.25, -1), 0, vec3(0, 0, 1), 9);
    rayQueryProceedEXT(query);
    return rayQueryGetIntersectionTypeEXT(query, true) != 0 ? rayQueryGetIntersectionTEXT(query, true) : 0;
}

void main()
{
    distances[gl_LocalInvocationID.x] = distance_in(stored[nonuniformEXT(gl_LocalInvocationID.x)]);
    distances[2] = distance_in(pushed);
}
