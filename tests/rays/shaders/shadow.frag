#version 460
/* Green where a ray through the pixel hits. The structure comes by its address, and the query from an array. */
#extension GL_EXT_ray_query : require
layout(push_constant) uniform Constants { uvec2 address; };
layout(location = 0) flat in float distance;
layout(location = 0) out vec4 color;

void main()
{
    rayQueryEXT queries[3];
    int own = int(gl_FragCoord.x) % 3;
    vec3 origin = vec3(gl_FragCoord.x / 8, (gl_FragCoord.y + 0.25) / 8, -1);
    rayQueryInitializeEXT(queries[own], accelerationStructureEXT(address), 0, 0xff, origin, 0, vec3(0, 0, 1), 9);
    rayQueryInitializeEXT(queries[(own + 1) % 3], accelerationStructureEXT(address), 0, 0, origin, 0, vec3(0, 0, 1), 9);
    rayQueryProceedEXT(queries[own]);
    color = vec4(distance, rayQueryGetIntersectionTypeEXT(queries[own], true), 0, 1);
}
