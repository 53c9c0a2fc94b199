"""The compiler against oracles in Python, at every SIMD level."""

import math
import os
import random

import pytest
from kernels import LEVELS, from_glsl, pack, run, unpack
from random_programs import GROUP_SIZES, INPUT_WORDS, RESULTS, Program

GROUPS = 3
SEEDS = range(int(os.environ.get("TUFF_RANDOM_PROGRAMS", "24")))
HEAD = """#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require
layout(local_size_x = 64) in;
layout(binding = 0) buffer In {{ {0} a[]; }};
layout(binding = 1) buffer Out {{ {1} b[]; }};
#define i gl_GlobalInvocationID.x
"""


def shader(folder, name, body, in_type="uint", out_type="uint"):
    return from_glsl(folder, name, HEAD.format(in_type, out_type) + f"void main() {{ {body} }}")


@pytest.mark.parametrize("first", SEEDS[::12])
def test_random_programs_agree_with_their_model(tmp_path, first):
    seeds = range(first, first + 12)
    inputs = [random.Random(word).getrandbits(32 if word % 3 else 4) for word in range(INPUT_WORDS)]
    programs = [Program(seed) for seed in seeds]
    modules = [from_glsl(tmp_path, seed, p.glsl(), optimised=seed % 2) for seed, p in zip(seeds, programs, strict=True)]
    expected = [program.evaluate(GROUPS, inputs) for program in programs]
    size = 4 * RESULTS * GROUPS * max(width * height for width, height in GROUP_SIZES)
    for simd in LEVELS:
        for seed, wanted, output in zip(
            seeds, expected, run(modules, GROUPS, pack("I", inputs), size, simd), strict=True
        ):
            assert unpack("I", output)[: len(wanted)] == wanted, f"seed {seed} at {simd}"


# GLSL, the same in Python, the range to try, and the error allowed: absolute, and relative in units of 2^-23.
FUNCTIONS = [
    ("exp2(x)", lambda x: 2**x, -140, 127, 2e-45, 2),
    ("exp(x)", math.exp, -10, 10, 0, 12),
    ("log2(exp2(x))", lambda x: x, -125, 127, 3e-7, 2),
    ("log(x)", math.log, 1e-3, 50, 1e-7, 3),
    ("sin(x)", math.sin, -100, 100, 3e-7, 0),
    ("cos(x)", math.cos, -100, 100, 3e-7, 0),
    ("atan(x, -0.75)", lambda x: math.atan2(x, -0.75), -9, 9, 0, 4),
    ("asin(x)", math.asin, -1, 1, 0, 6),
    ("acos(x)", math.acos, -1, 1, 0, 6),
    ("tanh(x)", math.tanh, -2, 30, 0, 8),
    ("asinh(x)", math.asinh, -30, 30, 3e-7, 4),
    ("pow(x, 2.4)", lambda x: x**2.4, 0.01, 4, 0, 24),
    ("ldexp(x, -140)", lambda x: x * 2.0**-140, -9, 9, 1e-45, 0),
    ("float(float16_t(x) * 2.0hf)", lambda x: 2 * x, -9, 9, 1e-7, 4096),
    ("float(sqrt(double(x)))", math.sqrt, 0, 9, 0, 1),
]


@pytest.mark.parametrize("simd", LEVELS)
def test_functions_are_precise(tmp_path, simd):
    ranges = [[low + (high - low) * k / 511 for k in range(512)] for _, _, low, high, _, _ in FUNCTIONS]
    arguments = unpack("f", pack("f", [x for values in ranges for x in values]))
    body = "".join(f"{{ float x = a[i + {512 * n}]; b[i + {512 * n}] = {f[0]}; }}" for n, f in enumerate(FUNCTIONS))
    [output] = run(
        [shader(tmp_path, "math", body, "float", "float")], 8, pack("f", arguments), 4 * len(arguments), simd
    )
    for k, (x, result) in enumerate(zip(arguments, unpack("f", output), strict=True)):
        text, function, _, _, absolute, units = FUNCTIONS[k // 512]
        assert abs(result - function(x)) <= absolute + abs(function(x)) * units * 2**-23, f"{text} at {x}"


@pytest.mark.parametrize("simd", LEVELS)
def test_division_by_zero_does_not_trap_and_the_rest_is_exact(tmp_path, simd):
    edges = [0, 1, -1, 7, -7, 2**31 - 1, -(2**31), 46341]
    body = "int n = a[i / 8], d = a[i % 8]; b[i] = ivec4(n / d, uint(n) / uint(d), int(int64_t(n) / d), a[6] / a[0]);"
    [output] = run([shader(tmp_path, "divide", body, "int", "ivec4")], 1, pack("i", edges), 1024, simd)
    results = unpack("I", output)
    for k, (n, d) in enumerate((n, d) for n in edges for d in edges):
        if d and (n, d) != (-(2**31), -1):
            assert results[4 * k : 4 * k + 3] == [int(n / d) % 2**32, (n % 2**32) // (d % 2**32), int(n / d) % 2**32]


@pytest.mark.parametrize("simd", LEVELS)
@pytest.mark.parametrize(("real", "code"), [("float16_t", "e"), ("float", "f"), ("double", "d")])
def test_floats_saturate_as_integers(tmp_path, simd, real, code):
    powers = [7, 8, 15] if code == "e" else [7, 8, 15, 16, 31, 32, 63, 64]
    edges = [0.75, 22.5, 65504, math.inf, math.nan] + [2.0**n * part for n in powers for part in (1, 1 - 2**-10, 1.5)]
    values = (edges + [-x for x in edges] + [0] * 64)[:64]
    kinds = [(sign, bits) for sign in ("", "u") for bits in (8, 16, 32, 64)]
    body = "".join(f"b[{64 * n} + i] = uint64_t({sign}int{bits}_t(a[i]));" for n, (sign, bits) in enumerate(kinds))
    [output] = run([shader(tmp_path, "convert", body, real, "uint64_t")], 1, pack(code, values), 4096, simd)
    for n, (sign, bits) in enumerate(kinds):
        low = 0 if sign else -(2 ** (bits - 1))
        wanted = [0 if math.isnan(x) else int(min(max(x, low), low + 2**bits - 1)) % 2**64 for x in values]
        assert unpack("Q", output)[64 * n : 64 * n + 64] == wanted, f"{sign}int{bits}_t"


@pytest.mark.parametrize("simd", LEVELS)
def test_subgroups_see_only_their_active_lanes(tmp_path, simd):
    body = """if (a[i] % 3 != 0) b[i] = uvec4(gl_SubgroupSize, subgroupAdd(a[i]), subgroupExclusiveMax(a[i]),
        subgroupShuffle(a[i], subgroupBallotFindMSB(subgroupBallot(true))));"""
    values = [random.Random(k).randrange(1000) for k in range(64)]
    results = unpack("I", run([shader(tmp_path, "lanes", body, "uint", "uvec4")], 1, pack("I", values), 1024, simd)[0])
    size = max(results[::4])
    for k, value in enumerate(values):
        active = [v for v in values[k - k % size :][:size] if v % 3]
        before = [v for v in values[k - k % size : k] if v % 3]
        wanted = [size, sum(active), max(before, default=0), active[-1]] if value % 3 else [0] * 4
        assert results[4 * k : 4 * k + 4] == wanted


@pytest.mark.parametrize("simd", LEVELS)
def test_atomics_hand_out_each_number_once(tmp_path, simd):
    body = "if (i % 3 != 0) b[16 + atomicAdd(b[0], 1)] = i; atomicMax(b[1 + i % 4], i); atomicCompSwap(b[5], 0, 9);"
    results = unpack("I", run([shader(tmp_path, "atomics", body)], 300, output_size=4 * 19216, simd=simd)[0])
    assert results[:6] == [12800, 19196, 19197, 19198, 19199, 9]
    assert sorted(results[16 : 16 + 12800]) == [k for k in range(19200) if k % 3]


@pytest.mark.parametrize("checks", ["off", "all"])
@pytest.mark.parametrize("simd", LEVELS)
def test_robust_accesses_stop_at_the_edges_of_a_buffer(tmp_path, simd, checks):
    body = "b[i - 3] = uvec2(a[i - 5].y + a[63 - i].x, a[1000].x + a.length());"
    values = list(range(100, 142))
    [output] = run([shader(tmp_path, "edges", body, "uvec2", "uvec2")], 1, pack("I", values), 8 * 50, simd, checks)

    def load(index):
        return values[index] if 0 <= index < len(values) else 0

    assert unpack("I", output) == [word for i in range(3, 53) for word in (load(2 * i - 9) + load(126 - 2 * i), 21)]


def test_minimum_and_maximum_order_zeroes_where_signs_are_preserved(tmp_path):
    text = HEAD.format("float", "float").replace(
        "layout(local_size_x = 64) in;",
        """#extension GL_EXT_spirv_intrinsics : require
        spirv_execution_mode(capabilities = [4466], 4461, 32);
        layout(local_size_x = 4) in;""",
    )
    body = "float x = a[i & 1], y = a[i >> 1]; b[i] = min(x, y); b[4 + i] = max(x, y);"
    module = from_glsl(tmp_path, "zeroes", text + f"void main() {{ {body} }}")
    for simd in LEVELS:
        [output] = run([module], 1, pack("f", [0.0, -0.0]), 32, simd)
        assert [word >> 31 for word in unpack("I", output)] == [0, 1, 1, 1, 0, 0, 0, 1]


def test_many_narrow_accesses_share_their_code(tmp_path):
    steps = [f"b[{64 * k} + (i * 5) % 64] = a[(i * 7 + {k}) % 64] + uint16_t({k});" for k in range(100)]
    module = shader(tmp_path, "narrow", "".join(steps), "uint16_t", "uint16_t")
    expected = [0] * 6400
    for k in range(100):
        for lane in range(64):
            expected[64 * k + lane * 5 % 64] = 300 * ((lane * 7 + k) % 64) + k
    for simd in LEVELS:
        [output] = run([module], 1, pack("H", range(0, 300 * 64, 300)), 12800, simd)
        assert unpack("H", output) == expected


def test_half_degrees_use_a_half_constant(tmp_path):
    module = shader(tmp_path, "degrees", "b[i] = degrees(a[0] + a[1]);", "float16_t", "float16_t")
    [output] = run([module], 1, pack("H", [0x03F0, 0]), 128)
    assert unpack("H", output) == [0x1B0C] * 64


def test_the_sign_of_anything_is_a_number(tmp_path):
    module = shader(tmp_path, "sign", "b[i] = sign(a[i % 4]);", "float", "float")
    [output] = run([module], 1, pack("f", [math.nan, -math.inf, -0.0, 1e-45]), 256)
    assert output == pack("f", [1, -1, -0.0, 1] * 16)


@pytest.mark.parametrize(
    "stray", ["row[i + 64] = ~0u;", "row[64 + i * i] = ~0u;", "row[a[0] + 80] = ~0u;", "atomicOr(row[i + 64], ~0u);"]
)
def test_a_write_past_a_shared_array_is_left_out_with_checks_off(tmp_path, stray):
    body = f"row[i] = i; other[i] = 7; barrier(); {stray} barrier(); b[i] = row[63 - i] + other[i];"
    text = HEAD.format("uint", "uint") + f"shared uint row[64], other[64]; void main() {{ {body} }}"
    for simd in LEVELS:
        [output] = run([from_glsl(tmp_path, "stray", text)], 1, pack("I", [0]), 256, simd, "off", bare=True)
        assert unpack("I", output) == [70 - lane for lane in range(64)]


@pytest.mark.parametrize("checks", ["off", "all"])
def test_a_store_under_a_condition_reaches_only_its_lanes(tmp_path, checks):
    """The masks are full, then mixed, then empty."""
    module = shader(tmp_path, "masked", "b[i] = uvec2(1, 2); if (i < a[0]) b[i] = uvec2(i, 5);", "uint", "uvec2")
    for simd in LEVELS:
        [output] = run([module], 1, pack("I", [37]), 512, simd, checks, bare=True)
        assert unpack("I", output) == [word for lane in range(64) for word in ([lane, 5] if lane < 37 else [1, 2])]


def test_a_shader_too_long_to_optimise_is_still_right(tmp_path):
    steps = [f"if (a[{k % 64}] > i) sum += a[(i + {k}) % 64];" for k in range(500)]
    module = shader(tmp_path, "long", f"uint sum = 0; {''.join(steps)} b[i] = sum;")
    expected = [sum((lane + k) % 64 for k in range(500) if k % 64 > lane) for lane in range(64)]
    for simd in LEVELS:
        [output] = run([module], 1, pack("I", range(64)), 256, simd)
        assert unpack("I", output) == expected
