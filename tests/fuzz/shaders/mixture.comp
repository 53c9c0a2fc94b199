#version 460
/* A seed with a little of everything. What it computes means nothing. */
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_EXT_shader_explicit_arithmetic_types : require
layout(local_size_x_id = 0) in;
layout(constant_id = 1) const int LENGTH = 3;
struct Pair { mat2x3 matrix; i16vec2 small[3]; };
layout(binding = 0, row_major) buffer Data { Pair pair; mat4 whole; uint64_t wide; vec4 rest[]; } data[2];
shared uint counts[LENGTH * 2];
float kept[5];

int choose(inout int state, int by)
{
    switch (by) {
    case 0: state = bitfieldExtract(state, 3, by);
    case 7: return findMSB(state);
    default: state %= by;
    }
    return state;
}

void main()
{
    int id = int(gl_LocalInvocationIndex), state = data[1].rest.length();
    for (int i = 0; i < 4; i++) {
        do {
            if (subgroupElect())
                continue;
            kept[id] = modf(data[i & 1].rest[id].y, kept[i]);
        } while (choose(state, id) > 0);
        atomicMax(counts[i], subgroupBallotBitCount(subgroupBallot(id < i)));
        barrier();
    }
    Pair pair = data[0].pair;
    vec4 sum = inverse(data[0].whole)[id] + frexp(subgroupInclusiveAdd(kept[2]), state);
    sum.zyx = refract(pair.matrix * unpackHalf2x16(counts[id]), sum.xxw, subgroupClusteredMin(sum.x, 4));
    pair.small[id] = i16vec2(subgroupShuffleXor(sum, 1).xy);
    data[1].pair = pair;
    data[1].wide = packUint2x32(uvec2(pow(sum.xy, atan(sum.zw)))) >> state;
}
