"""Transfers, compute shaders and drawing, beside lavapipe and SwiftShader."""

import argparse
import json
import os
import statistics
import tempfile
from pathlib import Path

from driver import Driver, duration, in_turns, print_row

CHURN = "image-churn"
COMPUTE_BOUND = ["matrix-product", "divergent-loop"]
# What the C library takes for the same bytes.
YARDSTICKS = {"upload": "memcpy", "readback": "memcpy", "buffer-copy": "memcpy", "clear": "memset", "fill": "memset"}
MEANS = [
    ["copies"],
    ["blits"],
    ["compute"],
    ["drawing"],
    ["blits", "compute"],
    ["copies", "blits", "compute", "drawing"],
]


def print_table(ours: list[Driver], peers: list[Driver]) -> None:
    tuff = ours[0]
    families = {name: family for name, family in tuff.families.items() if family != "host"}
    ratios = {name: [min(p.best_s[name] for p in peers) / own.best_s[name] for own in ours] for name in families}
    for driver in [tuff, *peers]:
        print(f"{driver.name}: {driver.description}")
    print(f"{len(os.sched_getaffinity(0))} cores. The last columns divide the faster peer's time by Tuff's.\n")
    print_row("workload", [driver.name for driver in [tuff, *peers, *ours]])
    for name, row in ratios.items():
        print_row(name, [*(duration(driver.best_s[name]) for driver in [tuff, *peers]), *(f"{r:.2f}" for r in row)])
    print()
    for chosen in MEANS:
        if rows := [row for name, row in ratios.items() if families[name] in chosen]:
            means = [f"{statistics.geometric_mean(column):.2f}" for column in zip(*rows, strict=True)]
            print_row(f"{'mean of ' + ', '.join(chosen):<{18 + 15 * (1 + len(peers))}}", means)
    for name, yardstick in YARDSTICKS.items():
        if name in tuff.best_s and yardstick in tuff.best_s:
            print(f"{name} / {yardstick}: {tuff.best_s[name] / tuff.best_s[yardstick]:.2f}")


def print_threads(options: argparse.Namespace, program: Path, off: Driver, workloads: list[str]) -> None:
    one, two = off.varied("one thread", TUFF_THREADS="1"), off.varied("two threads", TUFF_THREADS="2")
    for driver in in_turns([one, two], options.rounds):
        driver.run_workloads(program, workloads)
    for name in workloads:
        print(f"{name} on one thread / on two: {one.best_s[name] / two.best_s[name]:.2f}")


def time_validated_churn(options: argparse.Namespace, program: Path) -> float:
    """On lavapipe under the Khronos validation layer, which chromium-common ships without a manifest."""
    name = "VK_LAYER_KHRONOS_validation"
    layer = {"name": name, "type": "GLOBAL", "library_path": str(options.validation_layer), "api_version": "1.3.239"}
    layer |= {"implementation_version": "1", "description": "validation"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "layer.json").write_text(json.dumps({"file_format_version": "1.2.0", "layer": layer}))
        peer = Driver("validated lavapipe", options.lavapipe, {"VK_LAYER_PATH": folder, "VK_INSTANCE_LAYERS": name})
        peer.run_workloads(program, [CHURN])
    return peer.best_s[CHURN]


def compare(options: argparse.Namespace, off: Driver, workloads: list[str]) -> None:
    checked = off.varied("all checks", TUFF_CHECKS="all")
    ours = [off.varied("Tuff"), checked]
    if "avx512" in Path("/proc/cpuinfo").read_text():
        ours.append(off.varied("AVX2 at most", TUFF_SIMD="avx2"))
    peers = [Driver("lavapipe", options.lavapipe), Driver("SwiftShader", options.swiftshader)]
    program = options.build / "bench" / "workloads"
    for driver in in_turns([*ours, *peers], options.rounds):
        driver.run_workloads(program, workloads)
    print_table(ours, peers)
    if bound := [name for name in COMPUTE_BOUND if name in checked.best_s]:
        print_threads(options, program, off, bound)
    if CHURN in checked.best_s:
        ratio = time_validated_churn(options, program) / checked.best_s[CHURN]
        print(f"{CHURN} on lavapipe under the validation layer / Tuff with all checks: {ratio:.1f}")
