#version 460
layout(binding = 0) uniform sampler2D picture;
layout(location = 0) out vec4 result;

void main()
{
    result = texture(picture, gl_FragCoord.xy / textureSize(picture, 0));
}
