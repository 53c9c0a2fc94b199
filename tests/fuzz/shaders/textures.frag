#version 460
/* A seed with the operations on images and the inputs of fragments. What it computes means nothing. */
#extension GL_ARB_sparse_texture2 : require
#extension GL_EXT_demote_to_helper_invocation : require
#extension GL_EXT_nonuniform_qualifier : require
layout(location = 0) in Inputs { centroid vec3 at; flat ivec2 place; noperspective mat2 turn; };
layout(location = 0) out vec4 colors[2];
layout(binding = 0) uniform sampler2DArrayShadow shadows;
layout(binding = 1) uniform texture2D pictures[4];
layout(binding = 2) uniform sampler any_sampler;
layout(binding = 3, r32ui) uniform uimage3D counts;
layout(binding = 4) uniform samplerBuffer table;
layout(binding = 5, input_attachment_index = 0) uniform subpassInputMS before;

#define PICTURE(index) sampler2D(pictures[index], any_sampler)

void main()
{
    vec4 sum = subpassLoad(before, gl_SampleID) + texelFetch(table, textureSize(shadows, 1).z);
    sum += textureGather(shadows, interpolateAtOffset(at, fwidth(gl_FragCoord.xy)), at.z);
    sum += textureGradOffset(PICTURE(nonuniformEXT(place.x)), at.xy, turn[0], turn[place.y], ivec2(1, -2));
    sum += textureProj(PICTURE(1), at, textureQueryLod(PICTURE(2), at.xy).x);
    if (!sparseTexelsResidentARB(sparseTextureARB(PICTURE(0), at.xy, colors[1])))
        demote;
    if (imageAtomicAdd(counts, place.xyx, gl_SampleMaskIn[0]) == 3)
        discard;
    colors[0] = sum;
    gl_FragDepth = gl_ClipDistance[1];
}
