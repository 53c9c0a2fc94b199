#version 450
#extension GL_EXT_buffer_reference : require
layout(local_size_x = 40) in;
layout(buffer_reference) buffer Node;
layout(buffer_reference, buffer_reference_align = 8) buffer Node { Node next; uint value, visits; };
layout(buffer_reference) buffer Words { uint words[]; };
layout(push_constant) uniform Constants { Node first; Words sums; };

/* Each invocation sums as many nodes of a ring as its number. */
void main()
{
    uint sum = 0;
    Node node = first;
    for (uint i = 0; i < gl_LocalInvocationIndex; i++, node = node.next)
        sum += node.value;
    atomicAdd(node.visits, 1);
    sums.words[gl_LocalInvocationIndex] = sum;
}
