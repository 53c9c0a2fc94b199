import json
import subprocess

import pytest
from conftest import SUBJECT, assert_refused, tuff

EMPTY = "VUID-VkBufferCreateInfo-size-00912"
UNMAP = "VUID-vkUnmapMemory-memory-00689"
BUGS = ["bug", "bug-on-größe [0]", "bug-on-other", "bug-on-größe [0]"]


def run(tmp_path, content, *actions):
    path = tmp_path / "known.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return tuff("run", "--suppress", path, "--json", tmp_path / "report.json", "--", SUBJECT, *actions)


def counts(tmp_path):
    report = json.loads((tmp_path / "report.json").read_text())
    return {finding["id"]: finding["count"] for finding in report["findings"]}, report["suppressed"]


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("", {EMPTY: 1, UNMAP: 3}),
        (f"version 1\n\n  {EMPTY}  # known", {UNMAP: 3}),
        ("VUID-VkBufferCreateInfo", {EMPTY: 1, UNMAP: 3}),
        ("id = VUID-vk*-0068?", {EMPTY: 1}),
        ('object="größe [0]"', {EMPTY: 1, UNMAP: 1}),
        ("object=*", {EMPTY: 1}),
        (f"{EMPTY} object=other", {EMPTY: 1, UNMAP: 3}),
        ("function=make_empty_*\nobject=other", {UNMAP: 2}),
        ("function=act", {}),
        (f"function=main {UNMAP}", {EMPTY: 1}),
        ("function=tuff_*", {EMPTY: 1, UNMAP: 3}),
    ],
)
def test_a_line_suppresses_what_all_its_fields_match(tmp_path, text, left):
    result = run(tmp_path, text, *BUGS)
    assert counts(tmp_path) == (left, 4 - sum(left.values()))
    assert result.returncode == (66 if left else 0)


def test_a_cxx_symbol_is_shown_demangled_and_matches_either_way(tmp_path):
    program, symbol = tmp_path / "app", "_ZN6engine3App3runEi"
    subprocess.run(["objcopy", "--strip-debug", f"--redefine-sym=main={symbol}", SUBJECT, program], check=True)
    result = tuff("run", "--json", tmp_path / "report.json", "--", program, "bug")
    assert " engine::App::run (app+0x" in result.stderr and symbol not in result.stderr
    [finding] = json.loads((tmp_path / "report.json").read_text())["findings"]
    assert (symbol, "engine::App::run") in [(f.get("function"), f.get("demangled")) for f in finding["stack"]]
    assert " engine::App::run (app+0x" in tuff("report", tmp_path / "report.json").stderr
    for pattern in [symbol, "engine::App::*"]:
        (tmp_path / "known.txt").write_text(f"function={pattern}")
        assert tuff("run", "--suppress", tmp_path / "known.txt", "--", program, "bug").returncode == 0


def test_a_suppressed_finding_is_only_counted(tmp_path):
    result = run(tmp_path, "*", "bug", "bug", "messages")
    assert (result.stdout, result.stderr) == ("", "tuff: no findings; 2 suppressed (device strict)\n")


def test_files_add_up_and_may_be_pipes(tmp_path):
    (tmp_path / "first").write_text(EMPTY)
    options = ["--suppress", tmp_path / "first", "--suppress", "/dev/stdin"]
    assert tuff("run", *options, "--", SUBJECT, *BUGS, input=UNMAP).returncode == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_a_file_reads_the_same_as_editors_save_it(tmp_path, encoding, end):
    text = ("\ufeff" if encoding == "utf-16-be" else "") + end.join(
        ["version 1", "# known", EMPTY, "object=größe*", ""]
    )
    run(tmp_path, text.encode(encoding), *BUGS)
    assert counts(tmp_path) == ({UNMAP: 1}, 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("version 2", "known.txt:1: the file is of version 2"),
        ("\nname=x", "known.txt:2: 'name' is none of id, object and function"),
        ('object="a b', "a quotation mark is not closed"),
        (f"{EMPTY} object=shadow map", "'map' would be a second id"),
        ("object=", "a pattern must have 1 to 1024 bytes"),
        (f"{EMPTY}:", "matches no id"),
        ("#\nobject=größe".encode("cp1252"), "known.txt:2: this is not text in UTF-8"),
        pytest.param(b"#" * 200 + b"\n" + EMPTY.encode("utf-16"), "known.txt:2: this is not text", id="mixed"),
        pytest.param("#" * (2**20 + 1), "is larger than 1 MiB", id="large"),
        pytest.param(f"{EMPTY}\n" * 5000, "the suppressions take more than 120 KiB", id="many"),
    ],
)
def test_a_wrong_file_is_refused_before_the_program_runs(tmp_path, content, message):
    assert_refused(run(tmp_path, content, "name"), message)


def test_a_missing_file_is_refused(tmp_path):
    assert_refused(tuff("run", "--suppress", tmp_path / "absent", "--", SUBJECT), "No such file")
