"""tuff run --device all."""

import signal
import subprocess
from pathlib import Path

import pytest
from conftest import SUBJECT, TUFF, assert_refused, tuff
from reports import load


@pytest.fixture(scope="module")
def devices() -> list[str]:
    return list(tuff("run", "--device", "all", "sh", "-c", "echo $TUFF_DEVICE").stdout.split())


def test_every_built_in_device_has_its_turn(devices: list[str]) -> None:
    assert devices[:3] == ["strict", "plain", "pair"]
    assert devices == [line.split()[0] for line in tuff("devices").stdout.splitlines()]


def test_a_finding_is_printed_once_and_counted_by_device(tmp_path: Path, devices: list[str]) -> None:
    script = f"case $TUFF_DEVICE in strict) '{SUBJECT}' bug bug;; plain) '{SUBJECT}';; pair) '{SUBJECT}' bug;; esac"
    result = tuff("run", "--device", "all", "--json", tmp_path / "report.json", "sh", "-c", script)
    report = load(tmp_path / "report.json")
    assert (result.returncode, result.stderr.count("size is 0")) == (66, 1)
    heading, row, statuses = (line.split() for line in result.stderr.split("\n\n")[1].splitlines())
    assert heading == devices == [run["device"] for run in report["runs"]]
    assert row[: len(devices) + 1] == ["2", ".", "1", *"?" * (len(devices) - 3), "error:"]
    assert statuses[: len(devices)] == ["0"] * len(devices)
    assert [(each["count"], each["devices"]) for each in report["findings"]] == [(3, {"strict": 2, "pair": 1})]
    assert result.stderr.endswith(tuff("report", tmp_path / "report.json").stderr.partition("\n\n")[2])


def test_the_series_goes_on_after_a_failure_and_gives_the_first(devices: list[str]) -> None:
    script = "echo $TUFF_DEVICE; case $TUFF_DEVICE in plain) kill -KILL $$;; pair) exit 3;; esac"
    result = tuff("run", "--device", "all", "sh", "-c", script)
    assert (result.returncode, result.stdout.split()) == (128 + signal.SIGKILL, devices)
    assert "the program failed in 2 runs" in result.stderr


def test_a_missing_program_is_tried_once() -> None:
    result = tuff("run", "--device", "all", "no-such-program")
    assert (result.returncode, result.stderr.count("no-such-program")) == (127, 1)
    assert_refused(tuff("run", "--device", "all", "--html", "/absent/report.html", "true"), "No such file")


def test_each_run_has_the_signal_state_of_the_caller(devices: list[str]) -> None:
    probe = ["grep", "-E", "^Sig(Blk|Ign)", "/proc/self/status"]
    assert tuff("run", "--device", "all", *probe).stdout == subprocess.check_output(probe, text=True) * len(devices)


@pytest.mark.parametrize(
    ("number", "action"),
    [(signal.SIGINT, signal.SIG_DFL), (signal.SIGTERM, signal.SIG_DFL), (signal.SIGHUP, signal.SIG_IGN)],
)
def test_an_interrupt_stops_the_series(
    tmp_path: Path, devices: list[str], number: int, action: signal.Handlers
) -> None:
    script = f"trap : {int(number)}; echo ready; read line; exit 0"
    with subprocess.Popen(
        [TUFF, "run", "--device", "all", "--json", tmp_path / "report.json", "sh", "-c", script],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, action),
    ) as process:
        assert process.stdout
        process.stdout.readline()
        process.send_signal(number)
        process.communicate(timeout=60)
    outcome = (process.returncode, len(load(tmp_path / "report.json")["runs"]))
    assert outcome == ((0, len(devices)) if action == signal.SIG_IGN else (128 + number, 1))
