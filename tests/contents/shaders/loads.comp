#version 460
#extension GL_EXT_buffer_reference : require
layout(local_size_x = 32) in;
layout(constant_id = 0) const uint WAY = 0;
layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint at[]; };
layout(push_constant) uniform Arguments { Words address; uint first, count; };
layout(binding = 0) buffer Result { uint sum; };
layout(binding = 1) buffer AsWords { uint words[]; };
layout(binding = 1) buffer AsVectors { uvec4 vectors[]; };
layout(binding = 2, r32ui) uniform uimageBuffer texels;

void main()
{
    uint i = first + gl_GlobalInvocationID.x, value = 0;
    if (gl_GlobalInvocationID.x >= count)
        return;
    switch (WAY) {
    case 0: value = words[i]; break;
    case 1: value = words[first]; break;
    case 2: value = words[first + gl_GlobalInvocationID.x * 7 % count]; break;
    case 3: value = address.at[i]; break;
    case 4: value = imageLoad(texels, int(i)).x; break;
    case 5: atomicAdd(words[i], 0); break;
    case 6: uvec4 whole = vectors[i]; value = whole.x + whole.z; break;
    case 7: uint unused = words[i]; break;
    case 8: atomicExchange(words[i], 1); break;
    case 9: words[i] = 1; value = words[i]; break;
    case 10: address.at[i] = 1; break;
    }
    atomicAdd(sum, value);
}
