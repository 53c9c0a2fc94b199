import json
import os
import platform
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TUFF_BUILD", ROOT / "build")).resolve()
TUFF = str(BUILD / "tuff")
SUBJECT = str(BUILD / "tests" / "subject")
LAVAPIPE = Path(f"/usr/share/vulkan/icd.d/lvp_icd.{platform.machine()}.json")
PAGES = {page.stem: page for page in sorted((ROOT / "docs" / "findings").glob("*.md"))}

# As in tests/meson.build.
os.environ["TUFF_SHADER_CACHE"] = "off"
os.environ.setdefault("ASAN_OPTIONS", "intercept_tls_get_addr=0")

needs_plain_build = pytest.mark.skipif(
    BUILD.name == "sanitize", reason="a program that was built without sanitizers cannot load this driver"
)
needs_lavapipe = pytest.mark.skipif(
    not LAVAPIPE.exists() or BUILD.name == "sanitize", reason="lavapipe is missing, or would be sanitized too"
)


def tuff(*arguments, env=None, **options):
    options.setdefault("text", True)
    return subprocess.run(
        [TUFF, *map(str, arguments)], capture_output=True, env=os.environ | (env or {}), timeout=120, **options
    )


def on_lavapipe(*command):
    environment = os.environ | {"VK_DRIVER_FILES": str(LAVAPIPE)}
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=120)


def findings_of(folder, *command):
    result = tuff("run", "--json", folder / "report.json", "--", *command)
    return result, json.loads((folder / "report.json").read_text())["findings"]


def example_lines(name, place):
    """The lines of examples/NAME.c on the stack of a finding or of its cause, as one text."""
    source = (ROOT / "examples" / f"{name}.c").read_text().splitlines()
    frames = [frame for frame in place["stack"] if Path(frame.get("file", "")).name == f"{name}.c"]
    return "\n".join(source[frame["line"] - 1] for frame in frames)


def assert_refused(result, *words, status=125):
    assert result.returncode == status
    assert result.stdout == ""
    assert result.stderr.startswith("tuff: ") and result.stderr.count("\n") == 1
    for word in words:
        assert word in result.stderr


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch):
    for name in ["TUFF_DEVICE", "TUFF_CHECKS", "TUFF_JOURNAL", "TUFF_FAIL_ALLOCATION", "NO_COLOR"]:
        monkeypatch.delenv(name, raising=False)
