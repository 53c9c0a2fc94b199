#version 460
layout(binding = 0) buffer Words { uint word; };

void main()
{
    word = 1;
    gl_Position = vec4(0, 0, 0, 1);
}
