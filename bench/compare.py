"""Runs the workloads on Tuff and its peers in turns, and prints how they compare and what Tuff's checks cost."""

import argparse
import itertools
import json
import math
import os
import platform
import statistics
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

CHURN = "image-churn"
RAY_BUILDS = ["build-100k", "build-1m", "build-10m"]
RAY_WORKLOADS = [*RAY_BUILDS, "fast-build-1m", "refit-1m", "primary-rays", "diffuse-rays"]


@dataclass
class Driver:
    name: str
    manifest: Path
    variables: dict[str, str] = field(default_factory=dict)
    description: str = ""
    best_s: dict[str, float] = field(default_factory=dict)
    families: dict[str, str] = field(default_factory=dict)

    def output(self, program: Path, workloads: list[str], variables: dict[str, str]) -> str:
        environment = os.environ | {
            "VK_DRIVER_FILES": str(self.manifest),
            "VK_LOADER_LAYERS_DISABLE": "~implicit~",
            "MESA_SHADER_CACHE_DISABLE": "true",
            "TUFF_DEVICE": "plain",
            "TUFF_CHECKS": "off",
        }
        environment |= self.variables | variables
        result = subprocess.run([program, *workloads], env=environment, capture_output=True, text=True)
        if result.returncode:
            raise SystemExit(f"the workloads failed on {self.name}:\n{result.stderr}")
        return result.stdout

    def run(self, program: Path, workloads: list[str]) -> None:
        self.description, *lines = self.output(program, workloads, {}).splitlines()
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


def print_cost(tuff: Driver, checked: Driver) -> None:
    costs = {name: checked.best_s[name] / seconds for name, seconds in tuff.best_s.items()}
    print(f"\n{'workload':<16}{'checks off':>13}{'all checks':>13}      cost")
    for name, cost in costs.items():
        print(f"{name:<16}{duration(tuff.best_s[name]):>13}{duration(checked.best_s[name]):>13}{cost:>10.2f}")
    if work := [cost for name, cost in costs.items() if tuff.families[name] != "latency"]:
        print(f"\ngeometric mean of the cost: {statistics.geometric_mean(work):.2f}")


def time_validated_churn(options: argparse.Namespace, program: Path) -> float:
    """On lavapipe under the Khronos validation layer, which chromium-common ships without a manifest."""
    name = "VK_LAYER_KHRONOS_validation"
    layer = {"name": name, "type": "GLOBAL", "library_path": str(options.validation_layer), "api_version": "1.3.239"}
    layer |= {"implementation_version": "1", "description": "validation"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "layer.json").write_text(json.dumps({"file_format_version": "1.2.0", "layer": layer}))
        peer = Driver("validated lavapipe", options.lavapipe, {"VK_LAYER_PATH": folder, "VK_INSTANCE_LAYERS": name})
        peer.run(program, [CHURN])
    return peer.best_s[CHURN]


def print_scaling(program: Path, drivers: list[Driver]) -> None:
    print(f"\n{'on strict':<52}{'checks off':>12}{'all checks':>12}")
    columns = [driver.output(program, [], {"TUFF_DEVICE": "strict"}).splitlines() for driver in drivers]
    for lines in zip(*columns, strict=True):
        print(f"{lines[0].split(':')[0]:<52}" + "".join(f"{line.split(':')[1]:>12}" for line in lines))


def compare_rays(options: argparse.Namespace, drivers: list[Driver], workloads: list[str]) -> None:
    """Tuff, Tuff with checks and Embree. The mean distance of the hits must agree."""
    programs = [options.build / "bench" / name for name in ["rays", "rays", "rays_embree"]]
    best_s: dict[str, list[float]] = {}
    distances: dict[str, float] = {}
    for _ in range(options.rounds):
        for column, (driver, program) in enumerate(zip([*drivers, drivers[0]], programs, strict=True)):
            for name, seconds, distance in map(str.split, driver.output(program, workloads, {}).splitlines()):
                if not math.isclose(float(distance), distances.setdefault(name, float(distance)), rel_tol=1e-3):
                    raise SystemExit(f"Tuff and Embree disagree in {name}")
                times = best_s.setdefault(name, [math.inf] * len(programs))
                times[column] = min(times[column], float(seconds))
    print(f"\n{'workload':<16}{'Tuff':>13}{'Embree':>13}  Tuff / Embree  cost of checks")
    for name, (tuff, checked, embree) in best_s.items():
        print(f"{name:<16}{duration(tuff):>13}{duration(embree):>13}{tuff / embree:>15.2f}{checked / tuff:>16.2f}")
    for small, large in itertools.pairwise(RAY_BUILDS):
        if small in best_s and large in best_s:
            print(f"{large} / {small}: {best_s[large][0] / best_s[small][0]:.1f}")


def compare_with_drivers(options: argparse.Namespace, tuff: Driver, checked: Driver, workloads: list[str]) -> None:
    peers = [Driver("lavapipe", options.lavapipe), Driver("SwiftShader", options.swiftshader)]
    program = options.build / "bench" / "workloads"
    for _ in range(options.rounds):
        for driver in [tuff, checked, *peers]:
            driver.run(program, workloads)
    print_table(tuff, peers)
    print_cost(tuff, checked)
    if CHURN in checked.best_s:
        ratio = time_validated_churn(options, program) / checked.best_s[CHURN]
        print(f"{CHURN} on lavapipe under the validation layer / Tuff with all checks: {ratio:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help="default: all; `rays` stands for those beside Embree")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--lavapipe", type=Path, default=f"/usr/share/vulkan/icd.d/lvp_icd.{platform.machine()}.json")
    parser.add_argument("--swiftshader", type=Path, default="/usr/lib/chromium/vk_swiftshader_icd.json")
    parser.add_argument("--validation-layer", type=Path, default="/usr/lib/chromium/libVkLayer_khronos_validation.so")
    options = parser.parse_args()

    tuff = Driver("Tuff", options.build.resolve() / "tuff_icd.json")
    checked = Driver("Tuff with checks", tuff.manifest, {"TUFF_CHECKS": "all"})
    rays = RAY_WORKLOADS if "rays" in options.workloads else [w for w in options.workloads if w in RAY_WORKLOADS]
    others = [name for name in options.workloads if name not in ["rays", *RAY_WORKLOADS]]
    if others or not options.workloads:
        compare_with_drivers(options, tuff, checked, others)
    if rays or not options.workloads:
        compare_rays(options, [tuff, checked], rays)
    if not options.workloads:
        print_scaling(options.build / "bench" / "scaling", [tuff, checked])


if __name__ == "__main__":
    main()
