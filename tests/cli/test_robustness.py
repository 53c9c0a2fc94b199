"""What the command adds to the tests of tests/robustness."""

import json
import os
from pathlib import Path

import pytest
from conftest import SUBJECT, assert_refused, tuff

REPEAT_COUNT = int(os.environ.get("TUFF_TEST_REPEATS", "20000"))


def test_repeats_make_one_entry_and_one_line_of_the_journal(tmp_path: Path) -> None:
    script = f'"$0" bugs-{REPEAT_COUNT} && wc -c < "$TUFF_JOURNAL"'
    result = tuff("run", "--json", tmp_path / "report.json", "--", "sh", "-c", script, SUBJECT)
    [finding] = json.loads((tmp_path / "report.json").read_text())["findings"]
    assert finding["count"] == REPEAT_COUNT
    assert result.stderr.count(finding["id"]) == 1
    assert int(result.stdout) < 16384


def test_the_shader_timeout_goes_to_the_driver() -> None:
    command = ["--", "printenv", "TUFF_SHADER_TIMEOUT"]
    assert tuff("run", "--shader-timeout", "2.5", *command, env={"TUFF_SHADER_TIMEOUT": "9"}).stdout == "2.5\n"
    assert tuff("run", "--shader-timeout", "0", SUBJECT).returncode == 0


@pytest.mark.parametrize("value", ["-1", "1s", "1e3", ".", "1.", "0.0001", "1,5", "10000000000"])
def test_a_wrong_shader_timeout_gets_one_line(value: str) -> None:
    assert_refused(tuff("run", "--shader-timeout", value, "true"), "--shader-timeout", f"'{value}'", "seconds")
    assert_refused(tuff("run", "true", env={"TUFF_SHADER_TIMEOUT": value}), "TUFF_SHADER_TIMEOUT")
