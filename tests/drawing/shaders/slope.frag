#version 460
layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) readonly buffer Numbers { float numbers[]; };
layout(location = 0) out vec4 result;

// The derivative makes the helper lanes load too.
void main()
{
    vec4 texel = texture(picture, gl_FragCoord.xy / textureSize(picture, 0));
    float number = numbers[int(gl_FragCoord.x)];
    result = texel + number + dFdx(texel + number);
}
