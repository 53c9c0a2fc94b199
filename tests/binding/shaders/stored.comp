#version 460
#extension GL_EXT_nonuniform_qualifier : require
layout(local_size_x = 2) in;
layout(push_constant) uniform Choice { uint source, first; };
layout(binding = 0) buffer Results { uint results[]; };
layout(binding = 1) uniform usampler2D pictures[2];
layout(binding = 2) uniform usamplerBuffer texels;
layout(binding = 3) uniform Block { uvec2 inline_words; };
layout(binding = 4) uniform utexture2D picture;
layout(binding = 5, r32ui) coherent uniform uimageBuffer stored_texels;
layout(binding = 6) buffer Words { uint word; } words[];
layout(set = 1, binding = 0) uniform Pushed { uvec2 pushed_words; };
layout(set = 2, binding = 0) uniform sampler embedded;

void main()
{
    uint i = gl_LocalInvocationIndex;
    switch (source) {
    case 0: results[i] = textureLod(pictures[nonuniformEXT(i)], vec2(0), 0).x; break;
    case 1: results[i] = texelFetch(texels, int(i)).x; break;
    case 2: results[i] = inline_words[i]; break;
    case 3: results[i] = textureLod(usampler2D(picture, embedded), vec2(0), 0).x + i; break;
    case 4: results[i] = words[nonuniformEXT(first + i)].word; break;
    case 5: results[i] = pushed_words[i]; break;
    default:
        imageStore(stored_texels, int(i), uvec4(9));
        results[i] = imageLoad(stored_texels, int(i)).x;
    }
}
