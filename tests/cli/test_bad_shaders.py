"""What Tuff cannot compile is refused with its cause, and nothing crashes."""

import os
import random

import pytest
from kernels import from_assembly, from_glsl, pack, run, unpack
from random_programs import Program

MODULE = """
OpCapability Shader
{capability}
OpMemoryModel Logical GLSL450
OpEntryPoint GLCompute %main "{name}"
OpExecutionMode %main LocalSize {size} 1 1
{decorations}
%void = OpTypeVoid
%fn = OpTypeFunction %void
%uint = OpTypeInt 32 0
%float = OpTypeFloat 32
%one = OpConstant %uint 1
{declarations}
%main = OpFunction %void None %fn
%entry = OpLabel
{body}
OpReturn
OpFunctionEnd
{functions}
"""
PARTS = dict.fromkeys(["capability", "decorations", "declarations", "body", "functions"], "")
PARTS |= {"name": "main", "size": 1}
SECOND_FUNCTION = "%f{0} = OpFunction %void None %fn\n%l{0} = OpLabel\n{1}\nOpReturn\nOpFunctionEnd\n"


def call_tree(depth, calls):
    bodies = ["".join(f"%c{n}_{k} = OpFunctionCall %void %f{n + 1}\n" for k in range(calls)) for n in range(depth)]
    functions = "".join(SECOND_FUNCTION.format(n, body) for n, body in enumerate([*bodies, ""]))
    return {"body": "%c = OpFunctionCall %void %f0", "functions": functions}


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"capability": "OpCapability Geometry"}, "capability Geometry"),
        ({"name": "other"}, "entry point named 'main'"),
        ({"size": 2000}, "workgroup size is 2000x1x1"),
        ({"body": "%sum = OpFAdd %float %one %one"}, "invalid SPIR-V"),
        ({"body": "%sum = OpIAdd %uint %one %absent"}, "has not been defined"),
        ({"capability": '%set = OpExtInstImport "OpenCL.std"', "body": "%x = OpExtInst %uint %set clz %one"}, "OpenCL"),
        (call_tree(300, 1), "nested more than"),
        (call_tree(40, 2), "too large"),
        (call_tree(0, 0) | {"functions": SECOND_FUNCTION.format(0, "%d = OpFunctionCall %void %f0")}, "calls itself"),
    ],
)
def test_a_module_is_refused_with_its_cause(tmp_path, parts, cause):
    good, bad = (from_assembly(tmp_path, n, MODULE.format(**p)) for n, p in enumerate([PARTS, PARTS | parts]))
    accepted, refused = run([good, bad])
    assert accepted == bytes(4)
    assert cause in refused


@pytest.mark.parametrize(
    ("declaration", "cause"),
    [
        ("layout(binding = 5) buffer B { uint v[9]; };", "set 0, binding 5"),
        ("layout(binding = 0, r32ui) uniform uimage1D t;\n#define v uint[](imageLoad(t, 0).x)", "does not suit"),
        ("shared uint v[9000];", "maxComputeSharedMemorySize"),
        ("uint v[1 << 20];", "in each invocation"),
    ],
)
def test_a_shader_that_does_not_fit_is_refused(tmp_path, declaration, cause):
    text = f"#version 450\n{declaration}\nlayout(binding = 1) buffer O {{ uint o; }}; void main() {{ o = v[o]; }}"
    assert cause in run([from_glsl(tmp_path, "misfit", text)])[0]


def test_what_is_not_spirv_is_refused(tmp_path):
    for n, data in enumerate([b"", b"#version 450\nvoid main() {}\n", b"\x03\x02\x23\x07"]):
        (tmp_path / str(n)).write_bytes(data)
    assert all("not SPIR-V" in reason for reason in run([tmp_path / str(n) for n in range(3)]))


RICH_SHADER = """#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_EXT_buffer_reference : require
layout(local_size_x_id = 0, local_size_y = 20) in;
layout(constant_id = 1) const int N = 3;
layout(buffer_reference) buffer Link;
layout(buffer_reference) buffer Link { vec3 v; Link next; };
struct S { mat3x2 m; uvec2 u[N + 1]; double d; };
layout(binding = 0, row_major) buffer In { Link link; S s[]; };
layout(binding = 1) buffer Out { vec4 o; uint n; };
layout(push_constant) uniform P { mat2 p; };
shared float board[N * 2];
void main() {
    int e;
    board[n] = frexp(link.next.v.y, e) + subgroupInclusiveAdd(float(s[n].d));
    barrier();
    o = vec4(inverse(p) * s[n].m * link.v, refract(o.xy, o.zw, board[e])) + unpackSnorm4x8(s[1].u[n].y);
    atomicMax(n, bitfieldExtract(s.length(), e, N));
}
"""


def damaged(words, generator):
    words = list(words)
    for _ in range(generator.randint(1, 2)):
        at = generator.randrange(5, len(words))
        near = words[at] + generator.choice([-2, -1, 1, 2])
        words[at] = (
            generator.choice([near, near, generator.choice(words), generator.randrange(words[3]), 2**31]) % 2**32
        )
    return words[: generator.choice([len(words)] * 30 + [generator.randrange(len(words))])]


def test_damaged_modules_compile_or_are_refused(tmp_path):
    generator, modules = random.Random(1), []
    sources = [from_glsl(tmp_path, "rich", RICH_SHADER), from_glsl(tmp_path, "flow", Program(5).glsl(), True)]
    assert run(sources, groups=0) == [bytes(4)] * 2
    for n in range(int(os.environ.get("TUFF_DAMAGED_MODULES", "300"))):
        modules.append(tmp_path / f"damaged{n}.spv")
        modules[-1].write_bytes(pack("I", damaged(unpack("I", sources[n % 4 == 0].read_bytes()), generator)))
    outcomes = run(modules, groups=0)
    assert len(outcomes) == len(modules)
    assert all(outcome == bytes(4) or "vkCreateComputePipelines: " in outcome for outcome in outcomes)
    assert not [outcome for outcome in outcomes if "no machine code" in str(outcome)]
