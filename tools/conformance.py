"""Runs a seeded sample of the Khronos conformance suite on Tuff, and prints the results by group.

A group is a prefix of case names without "dEQP-VK.", such as api.buffer, and may hold `*`. With `@DEVICE`
after it, it runs on that device.
The exit status is 1 where a case failed or crashed.
"""

import argparse
import fnmatch
import json
import os
import random
import re
import select
import signal
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
PREFIX = "dEQP-VK."
BATCH_SIZE = 1000
OUTCOMES = ["pass", "fail", "crash", "unsupported"]
OUTCOME_OF_STATUS = {
    "Pass": "pass",
    "QualityWarning": "pass",
    "CompatibilityWarning": "pass",
    "Waiver": "pass",
    "NotSupported": "unsupported",
}
FINDING_LINE = re.compile(r"(?:error|warning): (\S+): ")
CASE_LINE = re.compile(r"Test case '(.*)'\.\.")
STATUS_LINE = re.compile(rf"  ({'|'.join(OUTCOME_OF_STATUS)}|Fail|\w+Error|DeviceLost|Crash|Timeout) \((.*)")


@dataclass(frozen=True)
class Result:
    case: str
    outcome: str
    detail: str


def default_groups() -> list[str]:
    lines = (HERE / "conformance_groups.txt").read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def in_group(case: str, group: str) -> bool:
    return fnmatch.fnmatchcase(case + ".", f"{PREFIX}{group}.*")


def lines_until_silence(descriptor: int, timeout_s: float) -> Iterator[str]:
    pending = b""
    while select.select([descriptor], [], [], timeout_s)[0] and (chunk := os.read(descriptor, 1 << 16)):
        *lines, pending = (pending + chunk).split(b"\n")
        yield from (line.decode(errors="replace") for line in lines)


class Suite:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.device: str = options.device
        self.scratch = scratch
        self.deqp = options.deqp.resolve()
        self.findings: Counter[str] = Counter()
        self.first_cases: defaultdict[str, list[str]] = defaultdict(list)  # by finding, for each place in the suite
        self.environment = dict(os.environ, VK_LOADER_LAYERS_DISABLE="~implicit~")
        self.arguments = [
            f"--deqp-archive-dir={self.deqp.parent}",
            "--deqp-log-filename=/dev/null",
            "--deqp-log-images=disable",
            "--deqp-log-shader-sources=disable",
            "--deqp-shadercache=disable",
        ]
        if options.loader:
            self.arguments.append(f"--deqp-vk-library-path={options.loader.resolve()}")

    def command(self, report: Path, *arguments: str) -> list[str | Path]:
        tuff = [self.options.tuff.resolve(), "run", "--device", self.device, "--checks", self.options.checks]
        return [*tuff, "--fail-on", "never", "--json", report, "--", self.deqp, *self.arguments, *arguments]

    def list_cases(self, groups: list[str]) -> list[str]:
        patterns = ",".join(f"{PREFIX}{group},{PREFIX}{group}.*" for group in groups)
        command = self.command(self.scratch / "list.json", "--deqp-runmode=stdout-caselist", f"--deqp-case={patterns}")
        listing = subprocess.run(command, cwd=self.scratch, env=self.environment, capture_output=True, text=True)
        if listing.returncode:
            raise SystemExit(f"cannot list the cases of {self.deqp}:\n{listing.stderr[-2000:]}")
        return re.findall(r"^TEST: (\S+)$", listing.stdout, re.MULTILINE)

    def run_once(self, cases: list[str], folder: Path) -> list[Result]:
        """Runs cases until they are done or the process is not. The case that it died in counts as a crash."""
        (folder / "cases.txt").write_text("\n".join(cases) + "\n")
        report = folder / "report.json"
        command = self.command(report, f"--deqp-caselist-file={folder / 'cases.txt'}")
        results: list[Result] = []
        current, last_line = None, ""
        with subprocess.Popen(
            command, cwd=folder, env=self.environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ) as process:
            assert process.stdout
            for line in lines_until_silence(process.stdout.fileno(), self.options.timeout):
                if started := CASE_LINE.match(line):
                    current, last_line = started[1], ""
                elif current and (ended := STATUS_LINE.match(line)):
                    detail = f"{ended[2].removesuffix(')')} {last_line}".strip()
                    results.append(Result(current, OUTCOME_OF_STATUS.get(ended[1], "fail"), detail))
                    current = None
                elif current and (raised := FINDING_LINE.match(line)):
                    self.first_cases[raised[1]].append(current)
                elif line.strip() and not line.startswith("  "):
                    last_line = line
            if process.poll() is None:
                process.send_signal(signal.SIGTERM)
        if report.exists():
            self.findings.update({f["id"]: f["count"] for f in json.loads(report.read_text())["findings"]})
            report.unlink()
        if current or not results:
            results.append(Result(current or cases[0], "crash", last_line or "no answer in time"))
        return results

    def run(self, cases: list[str]) -> list[Result]:
        results: list[Result] = []
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            while cases:
                results += self.run_once(cases, Path(folder))
                done = {result.case for result in results}
                cases = [case for case in cases if case not in done]
        return results


def draw_sample(cases: list[str], group: str, size: str, seed: int) -> list[str]:
    members = [case for case in cases if in_group(case, group)]
    if not members:
        raise SystemExit(f"this deqp-vk has no case in {group}")
    if size == "all" or len(members) <= int(size):
        return members
    chosen = set(random.Random(f"{seed} {group}").sample(members, int(size)))
    return [case for case in members if case in chosen]


def run_samples(suite: Suite, samples: dict[str, list[str]]) -> dict[str, list[Result]]:
    cases = list(dict.fromkeys(case for sample in samples.values() for case in sample))
    size = min(BATCH_SIZE, -(-len(cases) // suite.options.jobs))
    with ThreadPoolExecutor(suite.options.jobs) as pool:
        batches = pool.map(suite.run, [cases[i : i + size] for i in range(0, len(cases), size)])
        results = {result.case: result for batch in batches for result in batch}
    return {group: [results[case] for case in sample] for group, sample in samples.items()}


def print_table(by_group: dict[str, list[Result]], every_result: list[Result]) -> None:
    width = max(map(len, [*by_group, "group"]))
    print(f"{'group':<{width}}" + "".join(f"{outcome:>12}" for outcome in OUTCOMES))
    for group, results in [*by_group.items(), ("total", every_result)]:
        counts = Counter(result.outcome for result in results)
        print(f"{group:<{width}}" + "".join(f"{counts[outcome]:>12}" for outcome in OUTCOMES))


def sample_size(text: str) -> str:
    if text != "all" and not (text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError("must be a number from 1 on, or all")
    return text


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("deqp", type=Path, help="the deqp-vk program")
    parser.add_argument("groups", nargs="*", help="default: those of conformance_groups.txt")
    parser.add_argument("--sample", type=sample_size, default="200", help="cases from each group, or all (200)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--loader", type=Path, help="a libvulkan.so.1 of version 1.4, where the system's is older")
    parser.add_argument("--tuff", type=Path, default=HERE.parent / "build" / "tuff")
    parser.add_argument("--device", default="strict", help="for groups that name none (strict)")
    parser.add_argument("--checks", default="all")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--timeout", type=float, default=300, help="seconds for one case (300)")
    parser.add_argument("--results", type=Path, help="write each case's outcome and message here, tab-separated")
    options = parser.parse_intermixed_args()
    for program in [options.deqp, options.tuff]:
        if not (program.is_file() and os.access(program, os.X_OK)):
            parser.error(f"{program} is no program")
    return options


def main() -> int:
    options = parse_options()
    groups = options.groups or default_groups()
    prefixes = {group: group.partition("@")[0] for group in groups}
    devices = {group: group.partition("@")[2] or options.device for group in groups}
    by_group: dict[str, list[Result]] = {}
    results: list[Result] = []
    with tempfile.TemporaryDirectory() as scratch:
        suite = Suite(options, Path(scratch))
        every_case = suite.list_cases(list(prefixes.values()))
        samples = {group: draw_sample(every_case, prefixes[group], options.sample, options.seed) for group in groups}
        for device in dict.fromkeys(devices.values()):
            suite.device = device
            part = run_samples(suite, {group: samples[group] for group in groups if devices[group] == device})
            by_group |= part
            results += dict.fromkeys(result for sample in part.values() for result in sample)

    if options.results:
        options.results.write_text("".join(f"{r.case}\t{r.outcome}\t{r.detail}\n" for r in results))
    bad = [result for result in results if result.outcome in ("fail", "crash")]
    for result in bad:
        print(f"{result.outcome}: {result.case}: {result.detail}")
    for name, count in sorted(suite.findings.items()):
        print(f"finding: {name}, {count} times")
        print(*(f"  in or before {case}\n" for case in dict.fromkeys(suite.first_cases[name])), sep="", end="")
    print_table(by_group, results)
    return 1 if bad else 0


if __name__ == "__main__":
    sys.exit(main())
