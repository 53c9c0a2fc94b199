#version 460
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) buffer Total { uint total; };

void main()
{
    vec2 place = (gl_GlobalInvocationID.xy + 0.5) / textureSize(picture, 0);
    atomicAdd(total, uint(round(255 * textureLod(picture, place, 0).r)));
}
