#version 460
layout(binding = 0) buffer Counter { uint invocations; };

void main()
{
    gl_SampleID;
    atomicAdd(invocations, 1);
}
