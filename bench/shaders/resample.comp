#version 450
layout(local_size_x = 16, local_size_y = 16) in;
layout(binding = 0) uniform sampler2D source;
layout(binding = 1, rgba8) writeonly uniform image2D target;

void main()
{
    ivec2 at = ivec2(gl_GlobalInvocationID.xy);
    imageStore(target, at, textureLod(source, (vec2(at) + 0.5) / vec2(imageSize(target)), 0.0));
}
