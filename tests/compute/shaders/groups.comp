#version 450
layout(local_size_x_id = 0) in;
layout(constant_id = 1) const uint FACTOR = 1;
layout(push_constant) uniform Constants { uint addend; };
layout(binding = 0) buffer Words { uint words[]; };

/* A word for each group of a 4x4x4 grid. */
void main()
{
    uvec3 id = gl_WorkGroupID;
    atomicAdd(words[id.z * 16 + id.y * 4 + id.x], FACTOR * gl_NumWorkGroups.y + addend);
}
