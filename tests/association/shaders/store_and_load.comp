#version 460
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_scalar_block_layout : require

// Each invocation stores a word, adds to it, and notes what it then finds there. `way` chooses how it gets there.
layout(local_size_x = 64) in;
layout(binding = 0) volatile buffer Subject { uint words[]; };
layout(binding = 1) buffer Found { uint found[]; };
layout(buffer_reference) volatile buffer Words { uint words[]; };
layout(buffer_reference, scalar, buffer_reference_align = 4) buffer Vector { uvec4 value; };
layout(push_constant) uniform Arguments { Words address; uint first, stride, way; };

void main()
{
    uint i = gl_GlobalInvocationID.x, at = first + i * stride;
    if (way == 0) {
        words[at] = i + 1;
        found[i] = atomicAdd(words[at], 1000) + words[at];
    } else if (way == 1) {
        address.words[at] = i + 1;
        found[i] = atomicAdd(address.words[at], 1000) + address.words[at];
    } else if (i == 0) {
        Vector(address).value = uvec4(1, 2, 3, 4);
    }
}
