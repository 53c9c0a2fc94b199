#version 460
#extension GL_EXT_buffer_reference : require
layout(buffer_reference, buffer_reference_align = 4) readonly buffer Instances { float offsets[]; };
layout(push_constant) uniform Constants { Instances instances; };
layout(location = 0) in vec4 position;
layout(location = 0) out vec4 varying_color;

void main()
{
    gl_Position = position + vec4(instances.offsets[gl_InstanceIndex], 0, 0, 0);
    varying_color = vec4(1);
}
