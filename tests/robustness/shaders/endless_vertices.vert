#version 460
layout(location = 0) in vec4 position;
layout(location = 0) out vec4 varying_color;

void main()
{
    for (gl_Position = position; gl_Position.w > 0; gl_Position.x++) {}
    varying_color = position;
}
