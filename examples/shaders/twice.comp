#version 460
layout(local_size_x = 64) in;
layout(binding = 0) readonly buffer Numbers { uint numbers[]; };
layout(binding = 1) writeonly buffer Results { uint results[]; };
layout(push_constant) uniform Constants { uint count; };

void main()
{
    uint i = gl_GlobalInvocationID.x;
    if (i < count)
        results[i] = 2 * numbers[i];
}
