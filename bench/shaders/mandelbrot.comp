#version 450
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) writeonly buffer Counts { uint counts[]; };

void main()
{
    uvec2 size = gl_NumWorkGroups.xy * gl_WorkGroupSize.xy, at = gl_GlobalInvocationID.xy;
    vec2 c = vec2(at) / vec2(size) * 3.0 - vec2(2.0, 1.5), z = vec2(0.0);
    uint count = 0;
    for (; count < 256 && dot(z, z) < 4.0; count++)
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
    counts[at.y * size.x + at.x] = count;
}
