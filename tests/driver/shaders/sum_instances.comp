#version 460
#extension GL_EXT_buffer_reference : require
layout(local_size_x = 1) in;
layout(buffer_reference, buffer_reference_align = 4) readonly buffer Instances { uint words[]; };
layout(binding = 0) buffer Total { uint total; };
layout(push_constant) uniform Constants { Instances instances; };

void main()
{
    atomicAdd(total, instances.words[gl_GlobalInvocationID.x]);
}
