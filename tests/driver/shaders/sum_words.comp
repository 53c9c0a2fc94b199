#version 460
layout(local_size_x = 64) in;
layout(binding = 0) readonly buffer Source { uint words[]; };
layout(binding = 1) buffer Total { uint total; };

void main()
{
    atomicAdd(total, words[gl_GlobalInvocationID.x]);
}
