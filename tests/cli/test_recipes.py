"""The recipes of docs/installing.md, each with a test that is clean and one that raises a finding."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import BUILD, ROOT, SUBJECT, needs_plain_build

pytestmark = needs_plain_build
FINDING = "VUID-VkBufferCreateInfo-size-00912"


def recipe(language: str) -> str:
    [text] = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/installing.md").read_text(), re.DOTALL)
    return text


def run(folder: Path, *command: str) -> tuple[int, str]:
    environment = os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120)
    return result.returncode, result.stdout + result.stderr


def test_ctest(tmp_path: Path) -> None:
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.20)\nproject(app NONE)\nenable_testing()\n{recipe('cmake')}"
        f'add_vulkan_test(clean "{SUBJECT}")\nadd_vulkan_test(buggy "{SUBJECT}" bug)\n'
    )
    assert run(tmp_path, "cmake", "-B", "build")[0] == 0
    status, output = run(tmp_path / "build", "ctest", "--output-on-failure")
    assert status != 0 and FINDING in output and "1 tests failed out of 2" in output and "buggy (Failed)" in output
    assert FINDING in (tmp_path / "build/buggy.tuff.json").read_text()


def test_pytest(tmp_path: Path) -> None:
    (tmp_path / "conftest.py").write_text(recipe("python"))
    (tmp_path / "test_app.py").write_text(
        f"def test_clean(run_on_tuff): assert 'Tuff' in run_on_tuff({SUBJECT!r}, 'name')\n"
        f"def test_buggy(run_on_tuff): run_on_tuff({SUBJECT!r}, 'bug')\n"
    )
    status, output = run(tmp_path, sys.executable, "-m", "pytest")
    assert status == 1 and FINDING in output and "1 failed, 1 passed" in output and "::test_buggy" in output


@pytest.mark.skipif(not shutil.which("cargo"), reason="cargo is not installed")
def test_cargo(tmp_path: Path) -> None:
    (tmp_path / ".cargo").mkdir()
    (tmp_path / ".cargo/config.toml").write_text(recipe("toml"))
    (tmp_path / "Cargo.toml").write_text('[package]\nname = "app"\nversion = "0.1.0"\n[lib]\npath = "lib.rs"\n')
    (tmp_path / "lib.rs").write_text(
        f'fn act(word: &str) {{ std::process::Command::new("{SUBJECT}").arg(word).status().unwrap(); }}\n'
        '#[test] fn clean() { act("name") }\n#[test] fn buggy() { act("bug") }\n'
    )
    assert run(tmp_path, "cargo", "test", "--offline", "--lib", "clean")[0] == 0
    status, output = run(tmp_path, "cargo", "test", "--offline", "--lib", "buggy")
    assert status == 66 and FINDING in output
