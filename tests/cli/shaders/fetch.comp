#version 460
layout(local_size_x = 1) in;
layout(constant_id = 0) const bool IS_INTEGER = false;
layout(push_constant) uniform Arguments { ivec3 at; };
layout(binding = 0) buffer Result { vec4 result; };
layout(binding = 1) uniform sampler2DArray floats;
layout(binding = 2) uniform usampler2DArray integers;

void main()
{
    if (IS_INTEGER)
        result = vec4(texelFetch(integers, at, 0));
    else
        result = texelFetch(floats, at, 0);
}
