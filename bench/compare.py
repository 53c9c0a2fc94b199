"""Runs workloads on Tuff and its peers in turns, and prints how they compare and what Tuff's checks cost."""

import argparse
import platform
from pathlib import Path

import engines
import programs
import rays
from driver import Driver

PARTS = {"engines": engines.compare, "rays": rays.compare, "programs": programs.compare}


def print_scaling(options: argparse.Namespace, off: Driver) -> None:
    print(f"{'on strict':<52}{'checks off':>12}{'all checks':>12}")
    program = options.build / "bench" / "scaling"
    columns = [off.output([program], TUFF_DEVICE="strict", TUFF_CHECKS=level).splitlines() for level in ["off", "all"]]
    for lines in zip(*columns, strict=True):
        print(f"{lines[0].split(':')[0]:<52}" + "".join(f"{line.split(':')[1]:>12}" for line in lines))


def part_of(workload: str) -> str:
    return "rays" if workload in rays.WORKLOADS else "programs" if workload in programs.WORKLOADS else "engines"


def main() -> None:
    parts = [*PARTS, "scale"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=parts, help=f"by name, or whole parts: {', '.join(parts)}")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--lavapipe", type=Path, default=f"/usr/share/vulkan/icd.d/lvp_icd.{platform.machine()}.json")
    parser.add_argument("--swiftshader", type=Path, default="/usr/lib/chromium/vk_swiftshader_icd.json")
    parser.add_argument("--validation-layer", type=Path, default="/usr/lib/chromium/libVkLayer_khronos_validation.so")
    parser.add_argument("--deqp", type=Path, help="the conformance suite's deqp-vk")
    parser.add_argument("--cases", type=Path, help="a list of its cases that pass on both Tuff and lavapipe")
    options = parser.parse_args()

    off = Driver("Tuff", options.build.resolve() / "tuff_icd.json")
    for part, compare in PARTS.items():
        named = [name for name in options.workloads if name not in parts and part_of(name) == part]
        if named or part in options.workloads:
            compare(options, off, [] if part in options.workloads else named)
            print(flush=True)
    if "scale" in options.workloads:
        print_scaling(options, off)


if __name__ == "__main__":
    main()
