#version 460
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) uniform sampler2DMS picture;
layout(binding = 1) writeonly buffer Samples { vec4 samples[]; };

void main()
{
    ivec2 at = ivec2(gl_GlobalInvocationID.xy);
    int count = textureSamples(picture);
    for (int i = 0; i < count; i++)
        samples[(at.y * textureSize(picture).x + at.x) * count + i] = texelFetch(picture, at, i);
}
