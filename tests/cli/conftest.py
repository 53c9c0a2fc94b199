import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TUFF_BUILD", ROOT / "build")).resolve()
TUFF = str(BUILD / "tuff")
SUBJECT = str(BUILD / "tests" / "subject")

needs_plain_build = pytest.mark.skipif(
    BUILD.name == "sanitize", reason="a program that was built without sanitizers cannot load this driver"
)


def tuff(*arguments, env=None, **options):
    options.setdefault("text", True)
    return subprocess.run(
        [TUFF, *map(str, arguments)], capture_output=True, env=os.environ | (env or {}), timeout=120, **options
    )


def assert_refused(result, *words, status=125):
    assert result.returncode == status
    assert result.stdout == ""
    assert result.stderr.startswith("tuff: ") and result.stderr.count("\n") == 1
    for word in words:
        assert word in result.stderr


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch):
    for name in ["TUFF_DEVICE", "TUFF_CHECKS", "TUFF_JOURNAL", "NO_COLOR"]:
        monkeypatch.delenv(name, raising=False)
