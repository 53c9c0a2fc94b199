#version 460
#extension GL_EXT_shader_8bit_storage : require
layout(local_size_x = 64) in;
layout(push_constant) uniform Range { uint first, count, writes; };
layout(binding = 0) buffer Result { uint sum; };
layout(binding = 1) buffer Bytes { uint8_t bytes[]; };

void main()
{
    uint i = gl_GlobalInvocationID.x;
    if (i < count && writes != 0)
        bytes[first + i] = uint8_t(i % 100u);
    else if (i < count)
        atomicAdd(sum, uint(bytes[first + i]));
}
