#version 460
#extension GL_ARB_sparse_texture2 : require

// Asks about one place of an image, after storing there.
layout(binding = 0) uniform sampler2D sampled;
layout(binding = 1, rgba8) volatile uniform image2D stored;
layout(binding = 2) buffer Out { uint is_resident[5]; uint texel; };
layout(push_constant) uniform Arguments { vec2 at; };

void main()
{
    vec4 value;
    vec2 uv = at / textureSize(sampled, 0);
    const ivec2 offsets[4] = {ivec2(0, 0), ivec2(-2, 0), ivec2(0, -2), ivec2(6, 0)};
    is_resident[0] = uint(sparseTexelsResidentARB(sparseTextureLodARB(sampled, uv, 0, value)));
    is_resident[1] = uint(sparseTexelsResidentARB(sparseTexelFetchARB(sampled, ivec2(at), 0, value)));
    is_resident[2] = uint(sparseTexelsResidentARB(sparseTextureGatherARB(sampled, uv, value)));
    is_resident[3] = uint(sparseTexelsResidentARB(sparseTextureGatherOffsetsARB(sampled, uv, offsets, value)));
    imageStore(stored, ivec2(at), vec4(1));
    is_resident[4] = uint(sparseTexelsResidentARB(sparseImageLoadARB(stored, ivec2(at), value)));
    texel = packUnorm4x8(value);
}
