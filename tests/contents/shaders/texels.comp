#version 460
layout(local_size_x = 8, local_size_y = 8) in;
layout(push_constant) uniform Box { ivec2 first; uvec2 size; uint writes; };
layout(binding = 0) buffer Result { uint sum; };
layout(binding = 1, r32ui) uniform uimage2D image;

void main()
{
    ivec2 at = first + ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(gl_GlobalInvocationID.xy, size)))
        return;
    if (writes != 0)
        imageStore(image, at, uvec4(7));
    else
        atomicAdd(sum, imageLoad(image, at).x);
}
