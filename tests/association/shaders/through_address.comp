#version 460
#extension GL_EXT_buffer_reference : require

layout(buffer_reference) buffer Word { uint value; };
layout(push_constant) uniform Arguments { Word word; };

void main()
{
    word.value = 77;
}
