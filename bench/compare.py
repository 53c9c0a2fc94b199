"""Runs the workloads on Tuff, lavapipe and SwiftShader in turns, and prints how many times as fast Tuff is."""

import argparse
import math
import os
import platform
import statistics
import subprocess
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Driver:
    name: str
    manifest: Path
    description: str = ""
    best_s: dict[str, float] = field(default_factory=dict)
    families: dict[str, str] = field(default_factory=dict)

    def run(self, program: Path, workloads: list[str]) -> None:
        environment = os.environ | {
            "VK_DRIVER_FILES": str(self.manifest),
            "VK_LOADER_LAYERS_DISABLE": "~implicit~",
            "MESA_SHADER_CACHE_DISABLE": "true",
            "TUFF_DEVICE": "plain",
            "TUFF_CHECKS": "off",
        }
        result = subprocess.run([program, *workloads], env=environment, capture_output=True, text=True)
        if result.returncode:
            raise SystemExit(f"the workloads failed on {self.name}:\n{result.stderr}")
        self.description, *lines = result.stdout.splitlines()
        for workload, family, text in map(str.split, lines):
            self.families[workload] = family
            if float(text) < 0:
                raise SystemExit(f"{self.name} gave a wrong result in {workload}")
            self.best_s[workload] = min(float(text), self.best_s.get(workload, math.inf))


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.2f} ms" if seconds >= 1e-4 else f"{seconds * 1e6:.2f} us"


def print_table(tuff: Driver, peers: list[Driver]) -> None:
    ratios = {name: min(peer.best_s[name] for peer in peers) / seconds for name, seconds in tuff.best_s.items()}
    for driver in [tuff, *peers]:
        print(f"{driver.name}: {driver.description}")
    print(f"{len(os.sched_getaffinity(0))} cores\n")
    print(f"{'workload':<16}" + "".join(f"{d.name:>13}" for d in [tuff, *peers]) + "   faster peer / Tuff")
    for workload, ratio in ratios.items():
        times = "".join(f"{duration(driver.best_s[workload]):>13}" for driver in [tuff, *peers])
        print(f"{workload:<16}{times}{ratio:>10.1f}")
    print()
    for family in sorted(set(tuff.families.values()) - {"latency"}):
        mean = statistics.geometric_mean(ratio for name, ratio in ratios.items() if tuff.families[name] == family)
        print(f"geometric mean of {family}: {mean:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help="default: all")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--lavapipe", type=Path, default=f"/usr/share/vulkan/icd.d/lvp_icd.{platform.machine()}.json")
    parser.add_argument("--swiftshader", type=Path, default="/usr/lib/chromium/vk_swiftshader_icd.json")
    options = parser.parse_args()

    tuff = Driver("Tuff", options.build.resolve() / "tuff_icd.json")
    peers = [Driver("lavapipe", options.lavapipe), Driver("SwiftShader", options.swiftshader)]
    for _ in range(options.rounds):
        for driver in [tuff, *peers]:
            driver.run(options.build / "bench" / "workloads", options.workloads)
    print_table(tuff, peers)


if __name__ == "__main__":
    main()
