#version 460
#extension GL_EXT_buffer_reference : require
layout(local_size_x = 1) in;
layout(buffer_reference, buffer_reference_align = 4) readonly buffer Table { uint entries[]; };
layout(binding = 0) writeonly buffer Result { uint result; };
layout(push_constant) uniform Constants { Table table; };

void main()
{
    result = table.entries[0];
}
