"""Whole processes, from their start to their end, beside lavapipe."""

import argparse
import sys
import tempfile
from pathlib import Path

from driver import Command, Driver, duration, in_turns, print_row

WORKLOADS = ["start", "cached-start", "ffmpeg", "glmark2", "conformance"]
STARTS_IN_A_ROUND = 5
FILTERS = "format=rgba,hwupload,scale_vulkan=w=1280:h=720,avgblur_vulkan,hflip_vulkan,hwdownload,format=rgba"
SCENES = ["build", "texture", "shading", "bump", "effect2d", "pulsar", "desktop", "ideas", "jellyfish", "shadow"]
ZINK = {"GALLIUM_DRIVER": "zink", "MESA_LOADER_DRIVER_OVERRIDE": "zink", "LIBGL_ALWAYS_SOFTWARE": "1"}


def ffmpeg_command() -> Command:
    source = ["-f", "lavfi", "-i", "testsrc2=size=1920x1080", "-frames:v", "30"]
    return ["ffmpeg", "-v", "error", "-init_hw_device", "vulkan", *source, "-vf", FILTERS, "-f", "null", "-"]


def glmark2_command() -> Command:
    scenes = [f"--benchmark={scene}:nframes=40" for scene in SCENES]
    return ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 800x600x24", "glmark2", *scenes]


def suite_command(options: argparse.Namespace) -> Command:
    arguments = [f"--deqp-archive-dir={options.deqp.parent}", f"--deqp-caselist-file={options.cases}"]
    arguments += ["--deqp-log-filename=/dev/null", "--deqp-log-images=disable", "--deqp-shadercache=disable"]
    return [options.deqp, *arguments]


def run(options: argparse.Namespace, driver: Driver, workload: str, cache: str) -> None:
    if workload == "ffmpeg":
        driver.time_process(workload, ffmpeg_command())
    elif workload == "glmark2":
        driver.time_process(workload, glmark2_command(), **ZINK)
    elif workload == "conformance":
        driver.time_process(workload, suite_command(options))
    else:
        caching = {"TUFF_SHADER_CACHE": cache, "MESA_SHADER_CACHE_DIR": cache, "MESA_SHADER_CACHE_DISABLE": "false"}
        command: Command = [options.build / "bench" / "workloads", "first-result"]
        for _ in range(STARTS_IN_A_ROUND):
            driver.time_process(workload, command, **(caching if workload == "cached-start" else {}))


def compare(options: argparse.Namespace, off: Driver, workloads: list[str]) -> None:
    tuff, checked = off.varied("Tuff"), off.varied("checked", TUFF_CHECKS="all")
    lavapipe = Driver("lavapipe", options.lavapipe)
    workloads = workloads or WORKLOADS
    if "conformance" in workloads and not (options.deqp and options.cases):
        print("conformance is left out: it needs --deqp and --cases", file=sys.stderr)
        workloads = [name for name in workloads if name != "conformance"]
    print_row("process", ["Tuff", "all checks", "lavapipe", "peer / Tuff", "peer / checked"])
    for name in workloads:
        with tempfile.TemporaryDirectory() as cache:
            for driver in in_turns([tuff, checked, lavapipe], options.rounds):
                run(options, driver, name, str(Path(cache, driver.name)))
        times_s = [driver.best_s[name] for driver in [tuff, checked, lavapipe]]
        print_row(name, [*map(duration, times_s), *(f"{times_s[2] / seconds:.2f}" for seconds in times_s[:2])])
