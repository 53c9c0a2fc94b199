#version 460
layout(local_size_x = 1) in;
layout(constant_id = 0) const uint WAY = 0;
layout(push_constant) uniform Arguments { vec2 at; float lod; };
layout(binding = 0) buffer Result { float result; };
layout(binding = 1) uniform sampler2D picture;

void main()
{
    switch (WAY) {
    case 0: result = dot(textureLod(picture, at, lod), vec4(1)); break;
    case 1: result = textureLod(picture, at, lod).r; break;
    case 2: result = dot(textureGather(picture, at), vec4(1)); break;
    case 3: result = textureGather(picture, at).w; break;
    case 4: result = float(textureSize(picture, 0).x); break;
    }
}
