#version 450

layout(binding = 0, input_attachment_index = 0) uniform subpassInput albedos;
layout(binding = 1, input_attachment_index = 1) uniform subpassInput normals;
layout(binding = 2, input_attachment_index = 2) uniform subpassInput depths;
layout(binding = 3) uniform Lights {
    vec4 lights[16]; // position and strength
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 colour;

void main()
{
    vec3 position = vec3(uv, subpassLoad(depths).x), normal = subpassLoad(normals).xyz;
    float sum = 0;
    for (int i = 0; i < lights.length(); i++) {
        vec3 way = lights[i].xyz - position;
        sum += lights[i].w * max(dot(normal, normalize(way)), 0) / (1 + dot(way, way));
    }
    colour = vec4(sum * subpassLoad(albedos).rgb, 1);
}
