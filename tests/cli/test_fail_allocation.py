import os
import subprocess
from pathlib import Path

import pytest
from conftest import BUILD, assert_refused, tuff
from reports import SCRIPTED, run_script

THREE = ["allocate 1 4096 0", "drop 1", "allocate 2 8192 2", "allocate 3 4096 0"]
OUT_OF_DEVICE_MEMORY = -2


@pytest.mark.parametrize(("number", "checks"), [(1, "all"), (2, "off"), (3, "all")])
def test_only_that_allocation_fails_and_its_call_is_named(tmp_path: Path, number: int, checks: str) -> None:
    result, report = run_script(tmp_path, THREE, "--fail-allocation", number, "--checks", checks)
    assert (result.returncode, result.stdout) == (0, f"slot {number}: {OUT_OF_DEVICE_MEMORY}\n")
    assert "called at   vkAllocateMemory in allocate (scripted.c:" in result.stderr
    assert result.stderr.endswith(f"; allocation {number} of 3 failed on demand, in vkAllocateMemory\n")
    fault = report["runs"][0]["fail_allocation"]
    frame = fault["call"]["stack"][0]
    assert (fault["number"], fault["allocations"], fault["call"]["size"]) == (number, 3, 8192 if number == 2 else 4096)
    assert frame["source"]["lines"][frame["line"] - frame["source"]["first_line"]].endswith("/* the allocation */")


def test_the_summary_says_where_a_loop_can_stop(tmp_path: Path) -> None:
    result, report = run_script(tmp_path, [*THREE, "die"], "--fail-allocation", 4)
    assert (result.stdout, report["runs"][0]["fail_allocation"]) == ("", {"number": 4, "allocations": 3})
    assert result.stderr.endswith("; there was no allocation 4 to fail, only 3\n")


def test_the_processes_of_a_run_count_together() -> None:
    script = f"for slot in 1 2 3; do echo allocate $slot 256 0 | '{SCRIPTED}'; done"
    result = tuff("run", "sh", "-c", script, env={"TUFF_FAIL_ALLOCATION": "2"})
    assert result.stdout == f"slot 2: {OUT_OF_DEVICE_MEMORY}\n"


def test_each_device_of_a_series_counts_anew(tmp_path: Path) -> None:
    result, report = run_script(tmp_path, ["allocate 1 256 0"], "--fail-allocation", 1, "--device", "all")
    assert result.stdout == f"slot 1: {OUT_OF_DEVICE_MEMORY}\n" * len(report["runs"])


@pytest.mark.parametrize(
    ("number", "words"), [(1, "vkAllocateMemory in allocate (common.c:"), (3, "no allocation 3 to fail, only 2")]
)
def test_the_variable_works_without_the_command(number: int, words: str) -> None:
    env = os.environ | {"VK_DRIVER_FILES": str(BUILD / "tuff_icd.json"), "TUFF_FAIL_ALLOCATION": str(number)}
    result = subprocess.run([BUILD / "examples/undefined-read", "--fixed"], env=env, capture_output=True, text=True)
    assert words in result.stderr
    assert (result.returncode == 0) == (number == 3)


@pytest.mark.parametrize("value", ["0", "-1", "2x", "4294967296", "99999999999999999999"])
def test_a_wrong_number_is_refused(value: str) -> None:
    assert_refused(tuff("run", "--fail-allocation", value, "true"), "--fail-allocation", "from 1 to")
    assert_refused(tuff("run", "true", env={"TUFF_FAIL_ALLOCATION": value}), "TUFF_FAIL_ALLOCATION")
