#version 460
layout(location = 0) out vec4 result;

void main()
{
    if (int(gl_FragCoord.x) % 2 == 1)
        discard;
    result = vec4(1);
}
