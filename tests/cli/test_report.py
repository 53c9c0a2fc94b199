"""tuff report, and the files that both commands write."""

import json
import os
import random
import resource
from pathlib import Path

import pytest
from conftest import ROOT, SUBJECT, assert_refused, tuff
from reports import HOSTILE_CLEANED, HOSTILE_SCRIPT, RELEASED_REPORT, TERRAIN, Json, finding, load, run_script, save

KINDS = ["json", "sarif", "html"]
RELEASED_TEXT = RELEASED_REPORT.read_text()


def all_outputs(stem: Path) -> list[str]:
    return [f"--{kind}={stem}.{kind}" for kind in KINDS]


def merged(output: Path, *inputs: Path) -> Path:
    result = tuff("report", *inputs, "--json", output, "--fail-on", "never")
    assert result.returncode == 0, result.stderr
    return output


def test_a_report_renders_again_as_it_did(tmp_path: Path) -> None:
    first = tuff("run", *all_outputs(tmp_path / "first"), "--fail-allocation", 9, TERRAIN)
    second = tuff("report", *all_outputs(tmp_path / "second"), tmp_path / "first.json", cwd=tmp_path)
    assert (second.returncode, second.stdout, second.stderr) == (66, "", first.stderr)
    for kind in KINDS:
        assert (tmp_path / f"first.{kind}").read_bytes() == (tmp_path / f"second.{kind}").read_bytes()


def test_a_released_report_opens_whole(tmp_path: Path) -> None:
    old, new = load(RELEASED_REPORT), load(merged(tmp_path / "new.json", RELEASED_REPORT))
    for each in new["findings"]:
        assert each.pop("devices") == {"strict": each["count"]}
    assert {key: new[key] for key in old} == old | {"tuff_version": new["tuff_version"]}


def test_shards_add_up(tmp_path: Path) -> None:
    shards = [
        save(tmp_path / "a.json", [finding(0, count=2), finding(1)], processes=2, suppressed=1),
        save(tmp_path / "b.json", [finding(0, message="later")], device="plain", checks="rules", program_status=3),
        save(tmp_path / "c.json", [], processes=0, program_status=4),
    ]
    report = load(merged(tmp_path / "all.json", *shards))
    counts = [(each["message"], each["count"], each["devices"]) for each in report["findings"]]
    assert counts == [("m", 3, {"strict": 2, "plain": 1}), ("m", 1, {"strict": 1})]
    totals = [report[key] for key in ["device", "checks", "program_status", "processes", "suppressed"]]
    assert totals == ["strict, plain", "rules", 3, 3, 1]
    assert tuff("report", *shards).stderr.endswith(
        "tuff: 0 errors and 2 warnings, raised 4 times; 1 suppressed (3 runs on 2 devices); "
        "nothing was checked in 1 run; the program failed in 2 runs\n"
    )


def random_map(dice: random.Random) -> Json:
    sums = dict.fromkeys(["data", "aliased", "padding", "sparse", "unused", "allocation_count"], 0)
    sizes = {"size": dice.randrange(5), "resource_count": dice.choice([1, 1, 200000, 600000])}
    return sums | sizes | {"device": "d", "program": "p", "pid": dice.randrange(999), "heaps": [], "allocations": []}


@pytest.mark.parametrize("seed", range(4))
def test_merging_is_associative(tmp_path: Path, seed: int) -> None:
    dice = random.Random(seed)
    a, b, c = (
        save(
            tmp_path / f"{name}.json",
            [finding(dice.randrange(6), message=name, count=dice.choice([1, 2**52])) for _ in range(5)],
            device=dice.choice(["strict", "plain"]),
            memory=[random_map(dice) for _ in range(9)],
        )
        for name in "abc"
    )
    flat = merged(tmp_path / "flat.json", a, b, c).read_text()
    assert merged(tmp_path / "left.json", merged(tmp_path / "ab.json", a, b), c).read_text() == flat
    assert merged(tmp_path / "right.json", a, merged(tmp_path / "bc.json", b, c)).read_text() == flat
    assert merged(tmp_path / "flat.json", tmp_path / "flat.json").read_text() == flat


@pytest.mark.parametrize(("options", "status"), [([], 66), (["--fail-on", "error"], 0), (["--fail-on=never"], 0)])
def test_exit_status(tmp_path: Path, options: list[str], status: int) -> None:
    save(tmp_path / "-a.json", [finding()])
    assert tuff("report", *options, "--", "-a.json", cwd=tmp_path).returncode == status


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_report_saved_on_windows_is_the_same(tmp_path: Path, encoding: str) -> None:
    (tmp_path / "windows.txt").write_text(RELEASED_TEXT, encoding=encoding, newline="\r\n")
    assert tuff("report", tmp_path / "windows.txt").stderr == tuff("report", RELEASED_REPORT).stderr


WRONG_FILES = {
    "is empty": " \n",
    "does not begin with '{'": "<!doctype html>",
    "looks like SARIF": '{"version": "2.1.0", "runs": []}',
    'lacks a "version" or "findings"': '{"name": "left-pad", "version": 7}',
    "version 2, and this Tuff reads up to 1": '{"version": 2, "findings": {}}',
    ".version must be a whole number": '{"version": "1", "findings": []}',
    "more follows the end": RELEASED_TEXT * 2,
    ":2: this is not JSON": '{"version": 1,\n findings: []}',
    "nested more than 32 deep": '{"a":' * 100000,
    "more than 8000000 values": '{"a":[' + "0," * 8000000 + "0]}",
    ".findings is missing": '{"version": 1, "tuff_version": "0.1.0"}',
    ".findings[1].count must be a whole number": json.dumps({"version": 1, "findings": [finding(), finding(count=-1)]}),
    '.severity must be "warning" or "error"': json.dumps({"version": 1, "findings": [finding(severity="note")]}),
    ".labels[0] must be a string": json.dumps({"version": 1, "findings": [finding(labels=[3])]}),
    ".png must be a string of base64": json.dumps({"version": 1, "findings": [finding(picture={"png": '"><'})]}),
    "each printable name": json.dumps({"version": 1, "findings": [finding(devices={"\x1b[2J": 1})]}),
}


@pytest.mark.parametrize("words", WRONG_FILES)
def test_a_wrong_file_is_named_with_its_cause(tmp_path: Path, words: str) -> None:
    (tmp_path / "wrong.json").write_text(WRONG_FILES[words])
    result = tuff("report", RELEASED_REPORT, tmp_path / "wrong.json", "--html", tmp_path / "out.html")
    assert_refused(result, "wrong.json", words)
    assert not (tmp_path / "out.html").exists()


def test_a_report_that_is_cut_short_anywhere_is_called_so(tmp_path: Path) -> None:
    for size in range(1, len(RELEASED_TEXT.rstrip()), 97):
        (tmp_path / "cut.json").write_text(RELEASED_TEXT[:size])
        assert_refused(tuff("report", tmp_path / "cut.json"), "cut short")


def test_what_is_no_file_of_a_report_is_refused(tmp_path: Path) -> None:
    with (tmp_path / "large.json").open("w") as file:
        file.truncate((256 << 20) + 1)
    assert_refused(tuff("report", tmp_path / "large.json"), "256 MiB")
    assert_refused(tuff("report", tmp_path / "absent.json"), "No such file")
    assert_refused(tuff("report", tmp_path), "Is a directory")
    assert_refused(tuff("report"), "no report given")
    assert_refused(tuff("report", RELEASED_REPORT, "--frobnicate"), "'--frobnicate'")


def test_a_report_makes_tuff_read_no_source(tmp_path: Path) -> None:
    (tmp_path / "private.txt").write_text("the contents of a local file\n")
    frames = [{"file": name, "path": name, "line": 1} for name in [f"{tmp_path}/private.txt", "private.txt"]]
    save(tmp_path / "foreign.json", [finding(location=frames[0], stack=frames)])
    assert tuff("report", "foreign.json", *all_outputs(tmp_path / "out"), cwd=tmp_path).returncode == 66
    for kind in KINDS:
        assert "a local file" not in (tmp_path / f"out.{kind}").read_text()


def test_frames_get_their_path_and_lines_wherever_tuff_runs(tmp_path: Path) -> None:
    tuff("run", "--json", tmp_path / "report.json", SUBJECT, "bug", cwd=tmp_path if (ROOT / ".git").exists() else ROOT)
    frame = load(tmp_path / "report.json")["findings"][0]["stack"][0]
    lines = (ROOT / frame["path"]).read_text().splitlines()
    assert frame["path"] == "tests/cli/subject.c"
    assert frame["source"] == {"first_line": frame["line"] - 3, "lines": lines[frame["line"] - 4 : frame["line"] + 3]}


def test_sources_are_found_in_a_moved_checkout_and_quoted_as_text(tmp_path: Path) -> None:
    for folder in [".git", "src", "build"]:
        (tmp_path / folder).mkdir()
    (tmp_path / "src/a.c").write_bytes(b"\xef\xbb\xbfone\r\n\tx\ty\r\ncaf\xe9 \x1b[2J\r\n" + b"z" * 9999)
    os.mkfifo(tmp_path / "src/pipe.c")
    places = [("../src/a.c", 2), ("../src/a.c", 5), ("../src/pipe.c", 1), ("/absent/src", 1)]
    stack = [{"file": file, "directory": "/absent/game/build", "line": line} for file, line in places]
    # As the driver would write it to the journal.
    record = f"{1:020} {json.dumps(finding(stack=stack))}\n"
    tuff("run", "--json", "out.json", "sh", "-c", 'cat >> "$TUFF_JOURNAL"', input=record, cwd=tmp_path / "build")
    frames = load(tmp_path / "build/out.json")["findings"][0]["stack"]
    assert [frame.get("path") for frame in frames] == ["src/a.c", "src/a.c", "src/pipe.c", None]
    assert frames[0]["source"] == {"first_line": 1, "lines": ["one", "    x   y", "caf? ?[2J", "z" * 240]}
    assert not any("source" in frame for frame in frames[1:])


def test_names_of_a_program_stay_text(tmp_path: Path) -> None:
    result, report = run_script(tmp_path, HOSTILE_SCRIPT)
    [found] = report["findings"]
    assert found["objects"] == found["labels"] == [report["memory"][0]["allocations"][0]["name"]] == [HOSTILE_CLEANED]
    assert result.stderr.replace("\n", "").isprintable()


def test_text_of_a_report_cannot_steer_the_terminal(tmp_path: Path) -> None:
    evil = "\x1b]0;x\x07\x9b2J\u202e\r"
    origin = {"command": evil, "location": {"function": evil, "module": evil}, "labels": [evil]}
    foreign = finding(id=evil, message=evil, fix=evil, cause=origin | {"kind": evil, "reason": evil}, **origin)
    save(tmp_path / "evil.json", [foreign | {evil: evil}], device=evil)
    result = tuff("report", tmp_path / "evil.json", RELEASED_REPORT, "--json", "/dev/stdout", text=False)
    assert result.returncode == 66
    assert (result.stderr + result.stdout).decode().replace("\n", "").isprintable()
    assert b"\\u" not in result.stdout


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_that_cannot_be_written_leaves_the_old_file(tmp_path: Path, kind: str) -> None:
    assert_refused(tuff("run", f"--{kind}", "/absent/report", "echo", "ran"), "No such file")
    assert tuff("report", RELEASED_REPORT, f"--{kind}", "/dev/full").returncode == 125
    (tmp_path / "old").write_text("old")
    result = tuff(
        *["report", RELEASED_REPORT, f"--{kind}", tmp_path / "old"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert (result.returncode, "File too large" in result.stderr) == (125, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_two_reports_cannot_share_a_file(tmp_path: Path) -> None:
    assert_refused(tuff("run", "--json", "out", "--html", "./out", "echo", "ran", cwd=tmp_path), "--json and --html")
