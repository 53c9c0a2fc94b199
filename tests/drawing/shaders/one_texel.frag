#version 460
layout(binding = 0, r32ui) uniform uimage2D marks;

void main()
{
    imageStore(marks, ivec2(0), uvec4(1));
}
