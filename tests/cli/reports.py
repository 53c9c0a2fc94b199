"""What the tests of reports share."""

import json
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from conftest import BUILD, ROOT, tuff

Json = dict[str, Any]
Result = subprocess.CompletedProcess[str]

SCRIPTED = BUILD / "tests" / "scripted"
TERRAIN = BUILD / "examples" / "terrain"
THUMBNAIL = BUILD / "examples" / "thumbnail"
# As Tuff 0.1.0 wrote it.
RELEASED_REPORT = ROOT / "tests" / "fuzz" / "seeds" / "report" / "released.json"
RGBA8 = 37
MIB = 1 << 20

# The escapes of `surrogateescape` stand for bytes that are no UTF-8.
HOSTILE = "</script><img src=x onerror=alert(1)><!-- [a](1) *b* {0} \x1b[2J \u202e \x9b \udcff \u00e9"
HOSTILE_CLEANED = "</script><img src=x onerror=alert(1)><!-- [a](1) *b* {0} ?[2J ??? ?? ? \u00e9"
HOSTILE_SCRIPT = [
    f"allocate 0 {MIB} 0",
    f"image 1 {RGBA8} 8 8 0 0",
    "buffer 2 16 0 524288",
    f"name 0 :{HOSTILE}",
    f"name 1 :{HOSTILE}",
    "transition 1",
    f"fetch 1 0 0 2 0 :{HOSTILE}",
]


def load(path: Path) -> Json:
    document: Json = json.loads(path.read_text(encoding="utf-8"))
    return document


def run_script(folder: Path, lines: Iterable[str], *options: object, flags: Iterable[str] = ()) -> tuple[Result, Json]:
    """Runs tests/cli/scripted.c. Its script is a file, so that each device of a series gets all of it."""
    script, report = folder / "script.txt", folder / "report.json"
    script.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", errors="surrogateescape")
    with script.open() as stdin:
        result = tuff("run", "--json", report, *options, "--", SCRIPTED, *flags, stdin=stdin, encoding="utf-8")
    return result, load(report)


def finding(number: int = 0, **members: object) -> Json:
    """One that is at a place of its own for each number."""
    location = {"function": "draw", "file": "src/draw.c", "line": number + 1}
    usual = {"id": "undefined-read", "severity": "warning", "message": "m", "command": "vkCmdDraw", "count": 1}
    return usual | {"location": location, "stack": [location]} | members


def save(path: Path, findings: list[Json], **members: object) -> Path:
    path.write_text(json.dumps({"version": 1, "device": "strict", "findings": findings} | members))
    return path
