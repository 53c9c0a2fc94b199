#version 460
layout(local_size_x = 16) in;
layout(binding = 0) buffer Words { uint count, words[]; };

void main()
{
    for (uint i = gl_GlobalInvocationID.x; i < count; i += gl_NumWorkGroups.x * 16)
        words[i] *= 2;
}
