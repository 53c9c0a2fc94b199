"""Builds and rays, beside Embree."""

import argparse
import itertools
import math

from driver import Driver, duration, print_row

BUILDS = ["build-100k", "build-1m", "build-10m"]
WORKLOADS = [*BUILDS, "fast-build-1m", "refit-1m", "primary-rays", "diffuse-rays"]


def compare(options: argparse.Namespace, off: Driver, workloads: list[str]) -> None:
    """The mean distance of the hits must agree."""
    tuff, checked, embree = off.varied("Tuff"), off.varied("checked", TUFF_CHECKS="all"), off.varied("Embree")
    distances: dict[str, float] = {}
    for _ in range(options.rounds):
        for driver, program in [(tuff, "rays"), (checked, "rays"), (embree, "rays_embree")]:
            lines = driver.output([options.build / "bench" / program, *workloads]).splitlines()
            for name, time_text, distance in map(str.split, lines):
                if not math.isclose(float(distance), distances.setdefault(name, float(distance)), rel_tol=1e-3):
                    raise SystemExit(f"Tuff and Embree disagree in {name}")
                driver.note(name, float(time_text))
    print_row("workload", ["Tuff", "Embree", "Tuff / Embree", "checks' cost"])
    for name, seconds in tuff.best_s.items():
        ratios = [seconds / embree.best_s[name], checked.best_s[name] / seconds]
        print_row(name, [duration(seconds), duration(embree.best_s[name]), *(f"{ratio:.2f}" for ratio in ratios)])
    for small, large in itertools.pairwise(BUILDS):
        if small in tuff.best_s and large in tuff.best_s:
            print(f"{large} / {small}: {tuff.best_s[large] / tuff.best_s[small]:.1f}")
