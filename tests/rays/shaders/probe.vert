#version 460
/* One triangle over the target, which passes on how far its own ray went. */
#extension GL_EXT_ray_query : require
layout(binding = 0) uniform accelerationStructureEXT scene;
layout(location = 0) flat out float distance;

void main()
{
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, 0, 0xff, vec3(0.25, 0.25, -0.2), 0, vec3(0, 0, 1), 9);
    rayQueryProceedEXT(query);
    distance = rayQueryGetIntersectionTEXT(query, true);
    gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1);
}
