#version 450
#define WORDS_EACH 16
layout(local_size_x = 256) in;
layout(binding = 0) readonly buffer Words { uint words[]; };
layout(binding = 1) buffer Bins { uint bins[256]; };
shared uint own[256];

void main()
{
    uint local = gl_LocalInvocationID.x;
    own[local] = 0;
    barrier();
    for (uint i = 0; i < WORDS_EACH; i++)
        atomicAdd(own[words[(gl_WorkGroupID.x * WORDS_EACH + i) * 256 + local] >> 24], 1);
    barrier();
    atomicAdd(bins[local], own[local]);
}
