#version 450

layout(binding = 0) uniform sampler2D picture;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 albedo;
layout(location = 1) out vec4 normal;

void main()
{
    albedo = texture(picture, uv);
    normal = vec4(normalize(vec3(uv - vec2(0.75, 0.25), 1)), 0);
}
