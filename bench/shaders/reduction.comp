#version 450
layout(local_size_x = 256) in;
layout(binding = 0) readonly buffer X { float x[]; };
layout(binding = 1) writeonly buffer Sums { float sums[]; };
shared float partial[256];

void main()
{
    uint local = gl_LocalInvocationID.x;
    partial[local] = x[gl_GlobalInvocationID.x];
    barrier();
    for (uint step = 128; step > 0; step >>= 1) {
        if (local < step)
            partial[local] += partial[local + step];
        barrier();
    }
    if (local == 0)
        sums[gl_WorkGroupID.x] = partial[0];
}
