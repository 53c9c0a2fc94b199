#version 460
layout(local_size_x = 1) in;
layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) writeonly buffer Result { uint color; };

void main()
{
    ivec2 size = textureSize(picture, 0);
    vec4 sum = vec4(0);
    for (int y = 0; y < size.y; y++)
        for (int x = 0; x < size.x; x++)
            sum += textureLod(picture, (vec2(x, y) + 0.5) / size, 0);
    color = packUnorm4x8((sum / (size.x * size.y)).abgr);
}
