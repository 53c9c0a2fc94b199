"""A driver with its settings, and the times that it has taken."""

import math
import os
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path

Command = list[str | Path]


@dataclass
class Driver:
    name: str
    manifest: Path
    variables: dict[str, str] = field(default_factory=dict)
    description: str = ""
    best_s: dict[str, float] = field(default_factory=dict)
    families: dict[str, str] = field(default_factory=dict)

    def varied(self, name: str, **variables: str) -> "Driver":
        return Driver(name, self.manifest, self.variables | variables)

    def output(self, command: Command, **variables: str) -> str:
        """No driver may recall shaders from disk, unless the variables say so."""
        environment = os.environ | {
            "VK_DRIVER_FILES": str(self.manifest),
            "VK_LOADER_LAYERS_DISABLE": "~implicit~",
            "MESA_SHADER_CACHE_DISABLE": "true",
            "TUFF_SHADER_CACHE": "off",
            "TUFF_DEVICE": "plain",
            "TUFF_CHECKS": "off",
        }
        result = subprocess.run(command, env=environment | self.variables | variables, capture_output=True, text=True)
        if result.returncode:
            raise SystemExit(f"{command[0]} ended with {result.returncode} on {self.name}:\n{result.stderr[-2000:]}")
        return result.stdout

    def note(self, workload: str, seconds: float) -> None:
        self.best_s[workload] = min(seconds, self.best_s.get(workload, math.inf))

    def run_workloads(self, program: Path, workloads: list[str]) -> None:
        self.description, *lines = self.output([program, *workloads]).splitlines()
        for workload, family, text in map(str.split, lines):
            if float(text) < 0:
                raise SystemExit(f"{self.name} gave a wrong result in {workload}")
            self.families[workload] = family
            self.note(workload, float(text))

    def time_process(self, workload: str, command: Command, **variables: str) -> None:
        start_s = time.perf_counter()
        self.output(command, **variables)
        self.note(workload, time.perf_counter() - start_s)


def in_turns(drivers: list[Driver], rounds: int) -> list[Driver]:
    """Each round begins with another, since what ran before a process changes its times."""
    return [drivers[(first + i) % len(drivers)] for first in range(rounds) for i in range(len(drivers))]


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.2f} s"
    return f"{seconds * 1e3:.2f} ms" if seconds >= 1e-4 else f"{seconds * 1e6:.2f} us"


def print_row(name: str, cells: list[str]) -> None:
    print(f"{name:<18}" + "".join(f"{cell:>15}" for cell in cells))
