import json
import os
import pty
import signal
import subprocess

import pytest
from conftest import BUILD, ROOT, SUBJECT, TUFF, assert_refused, needs_plain_build, tuff

EMPTY_BUFFER = "VUID-VkBufferCreateInfo-size-00912"


def run_with_report(tmp_path, *program):
    result = tuff("run", "--json", tmp_path / "report.json", "--", *program)
    return result, json.loads((tmp_path / "report.json").read_text())


@pytest.mark.parametrize(
    ("options", "actions", "status"),
    [
        ([], [], 0),
        ([], ["bug"], 66),
        (["--fail-on", "error"], ["bug"], 66),
        (["--fail-on=never"], ["bug"], 0),
        (["--checks", "rules"], ["bug"], 66),
        (["--checks", "off"], ["bug"], 0),
        ([], ["bug", "3"], 3),
        ([], ["bug", "kill"], 128 + signal.SIGKILL),
    ],
)
def test_exit_status(options, actions, status):
    assert tuff("run", *options, "--", SUBJECT, *actions).returncode == status


def test_a_clean_run_says_one_line_and_writes_an_empty_report(tmp_path):
    result, report = run_with_report(tmp_path, SUBJECT)
    assert result.stderr == "tuff: no findings (device strict)\n"
    assert (report["version"], report["findings"], report["processes"]) == (1, [], 1)
    assert os.listdir(tmp_path) == ["report.json"]


def test_a_finding_names_its_place_and_repeats_fold(tmp_path):
    result, report = run_with_report(tmp_path, SUBJECT, "bug", "bug", "bug")
    source = (ROOT / "tests/cli/subject.c").read_text().splitlines()
    line = next(number for number, text in enumerate(source, 1) if "the place of the finding" in text)
    callers = report["findings"][0]["stack"][1:]
    assert [frame["function"] for frame in callers] == ["act", "main"]
    assert "make_empty_buffer(" in source[callers[0]["line"] - 1] and "act(" in source[callers[1]["line"] - 1]
    assert result.stderr == (
        f"error: {EMPTY_BUFFER}: size is 0\n"
        f"  called at   vkCreateBuffer in make_empty_buffer (subject.c:{line})\n"
        f"                from act (subject.c:{callers[0]['line']})\n"
        f"                from main (subject.c:{callers[1]['line']})\n"
        "tuff: 1 error and 0 warnings, raised 3 times (device strict)\n"
    )
    [finding] = report["findings"]
    assert (finding["id"], finding["severity"], finding["count"]) == (EMPTY_BUFFER, "error", 3)
    assert (finding["message"], finding["location"]["line"]) == ("size is 0", line)


def test_findings_of_all_children_survive_their_ends(tmp_path):
    script = f"cd /; '{SUBJECT}' bug kill & '{SUBJECT}' bug bug quit & '{SUBJECT}' bug bug-in-fork 2>/dev/null; wait"
    result, report = run_with_report(tmp_path, "sh", "-c", script)
    assert result.returncode == 66
    assert [finding["count"] for finding in report["findings"]] == [5]
    assert report["processes"] == 3


def test_findings_survive_a_program_that_closes_its_descriptors(tmp_path):
    _, report = run_with_report(tmp_path, SUBJECT, "bug", "close-descriptors", "bug", "quit")
    assert report["findings"][0]["count"] == 2


def test_a_program_without_vulkan_keeps_its_streams_and_is_reported_unchecked():
    result = tuff("run", "cat", input=b"\x00\xff text", text=False)
    assert (result.returncode, result.stdout) == (0, b"\x00\xff text")
    assert b"nothing was checked" in result.stderr


def test_the_device_comes_from_the_option_before_the_environment():
    assert tuff("run", SUBJECT, "name", env={"TUFF_DEVICE": "plain"}).stdout == "Tuff (plain)\n"
    assert tuff("run", "--device", "strict", SUBJECT, "name", env={"TUFF_DEVICE": "x"}).stdout == "Tuff (strict)\n"


def test_stale_loader_variables_do_not_hide_the_driver():
    stale = {"VK_LOADER_DRIVERS_SELECT": "other*", "VK_LOADER_DRIVERS_DISABLE": "*", "VK_DRIVER_FILES": "/absent"}
    assert tuff("run", SUBJECT, "name", env=stale).stdout == "Tuff (strict)\n"


def test_the_driver_prints_its_own_findings_without_the_command():
    env = os.environ | {"VK_DRIVER_FILES": str(BUILD / "tuff_icd.json")}
    result = subprocess.run([SUBJECT, "bug", "bug"], env=env, capture_output=True, text=True)
    assert (result.returncode, result.stderr.count(EMPTY_BUFFER)) == (0, 1)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGUSR1])
def test_signals_reach_the_program(number):
    script = f"trap 'exit 7' {int(number)}; echo ready; while :; do sleep 0.02; done"
    with subprocess.Popen(
        [TUFF, "run", "sh", "-c", script],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        process.send_signal(number)
        assert process.wait(60) == 7


def test_the_program_inherits_signal_state_and_no_extra_descriptors():
    probe = ["sh", "-c", "ls /proc/self/fd; exec grep -E '^Sig(Blk|Ign)' /proc/self/status"]
    assert tuff("run", *probe).stdout == subprocess.run(probe, capture_output=True, text=True).stdout


@pytest.mark.parametrize(("env", "has_color"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_is_for_terminals(env, has_color):
    ours, theirs = pty.openpty()
    subprocess.run([TUFF, "run", SUBJECT, "bug"], stderr=theirs, env=os.environ | {"TERM": "xterm"} | env)
    assert (b"\x1b[" in os.read(ours, 4096)) == has_color
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (["--frobnicate", "--", "true"], "'--frobnicate'"),
        (["--device", "voodoo", "--", "true"], "strict, plain"),
        (["--device", "\x1b[2J", "--", "true"], "'?[2J'"),
        (["--device"], "--device needs a value"),
        (["--checks", "some", "--", "true"], "off, rules or all"),
        (["--fail-on", "always", "--", "true"], "warning, error or never"),
        (["--json", "/absent/report.json", "--", "echo", "ran"], "No such file"),
        (["--json", "/", "--", "echo", "ran"], "Is a directory"),
        (["--"], "no program"),
    ],
)
def test_a_wrong_option_gets_one_line(arguments, word):
    assert_refused(tuff("run", *arguments), word)


@pytest.mark.parametrize("name", ["TUFF_DEVICE", "TUFF_CHECKS", "TUFF_SIMD", "TUFF_THREADS"])
def test_a_wrong_variable_gets_one_line(name):
    assert_refused(tuff("run", "true", env={name: "wrong"}), "'wrong'")


def test_a_program_that_cannot_run_is_told_from_one_that_is_missing(tmp_path):
    assert_refused(tuff("run", "--", "no-such-program"), "no-such-program", status=127)
    assert_refused(tuff("run", "--", tmp_path), "Permission denied", status=126)


def test_a_report_that_cannot_be_written_is_an_error(tmp_path):
    assert tuff("run", "--json", "/dev/full", "true").returncode == 125
    (tmp_path / "gone").mkdir()
    assert tuff("run", "--json", tmp_path / "gone/report.json", "rmdir", tmp_path / "gone").returncode == 125


def test_a_report_can_go_to_standard_output():
    assert json.loads(tuff("run", "--json", "/dev/stdout", "true").stdout)["findings"] == []


@needs_plain_build
def test_the_driver_exports_only_the_loader_interface():
    listing = subprocess.check_output(["nm", "-D", "--defined-only", "-j", BUILD / "libvulkan_tuff.so"], text=True)
    assert [name.startswith("vk_icd") for name in listing.split()] == [True] * 3
