"""Building SPIR-V modules, and running them on Tuff."""

import struct
import subprocess
import sysconfig
from pathlib import Path

from conftest import BUILD, tuff

TOOLS = Path(sysconfig.get_path("platlib")) / "cmeel.prefix" / "bin"
LEVELS = ["portable", "avx2", "avx512"]


def from_glsl(folder, name, text, optimised=False):
    source, module = folder / f"{name}.comp", folder / f"{name}.spv"
    source.write_text(text)
    subprocess.run(["glslangValidator", "--quiet", "--target-env", "vulkan1.3", "-o", module, source], check=True)
    if optimised:
        subprocess.run([TOOLS / "spirv-opt", "-O", "-o", module, module], check=True)
    return module


def from_assembly(folder, name, text):
    module = folder / f"{name}.spv"
    subprocess.run([TOOLS / "spirv-as", "--target-env", "spv1.3", "-o", module, "-"], input=text.encode(), check=True)
    return module


def run(modules, groups=1, data=b"\0\0\0\0", output_size=4, simd="avx512", checks="all", bare=False):
    """For each module, the bytes of its output, or the text of its refusal. A bare device has no robustness."""
    path = modules[0].with_name("input")
    path.write_bytes(data)
    command = [BUILD / "tests" / "run_kernels", *["--without-features"] * bare, groups, path, output_size, *modules]
    result = tuff("run", "--checks", checks, "--", *command, env={"TUFF_SIMD": simd})
    lines = result.stdout.splitlines()
    assert result.returncode == 0, f"at {modules[min(len(lines), len(modules) - 1)]}: {result.stderr[-3000:]}"
    return [line if line.startswith("refused") else bytes.fromhex(line) for line in lines]


def pack(kind, values):
    return struct.pack(f"<{len(values)}{kind}", *values)


def unpack(kind, data):
    assert isinstance(data, bytes), data
    return [value for (value,) in struct.iter_unpack(f"<{kind}", data)]
