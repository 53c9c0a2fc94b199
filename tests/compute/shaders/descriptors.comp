#version 450
#extension GL_EXT_nonuniform_qualifier : require
layout(local_size_x = 8) in;
layout(set = 0, binding = 1) uniform Inline { uvec4 inline_words[3]; };
layout(set = 0, binding = 4) uniform Moved { uint word; } moved[2];
layout(set = 0, binding = 9) buffer Many { uint word; } many[];
layout(set = 1, binding = 0) buffer Results { uvec4 results[]; };

void main()
{
    uint i = gl_LocalInvocationIndex;
    results[i] = uvec4(inline_words[1 + i / 4][i % 4], moved[nonuniformEXT(i % 2)].word, many[nonuniformEXT(i)].word, 1);
}
