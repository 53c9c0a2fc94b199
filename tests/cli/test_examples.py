"""The programs in examples/: one for each named finding."""

import re
import struct
import textwrap
import zlib

import pytest
from conftest import BUILD, PAGES, ROOT, example_lines, findings_of, needs_lavapipe, on_lavapipe, tuff

EXAMPLES = BUILD / "examples"
each_finding = pytest.mark.parametrize("name", PAGES)


@each_finding
def test_the_bug_raises_its_finding_at_the_marked_lines(name, tmp_path):
    result, findings = findings_of(tmp_path, EXAMPLES / name)
    assert result.returncode in (1, 66), result.stderr
    assert [(finding["id"], finding["count"]) for finding in findings] == [(name, 1)]
    [finding] = findings
    assert example_lines(name, finding).endswith("/* the use */")
    assert example_lines(name, finding["cause"]).endswith("/* the cause */")
    assert finding["labels"] == (["frame"] if finding["command"].startswith("vkCmd") else [])
    assert PAGES[name].read_text().splitlines()[2].startswith(finding["severity"].capitalize() + ": ")


@each_finding
def test_the_twin_is_silent_and_right(name, tmp_path):
    result, findings = findings_of(tmp_path, EXAMPLES / name, "--fixed")
    assert (result.returncode, findings) == (0, [])
    assert result.stderr == "tuff: no findings (device strict)\n"


@needs_lavapipe
@each_finding
def test_the_twin_is_right_on_lavapipe(name):
    assert on_lavapipe(EXAMPLES / name, "--fixed").returncode == 0


@each_finding
def test_the_page_quotes_what_tuff_prints(name):
    def without_line_numbers(text):
        return re.sub(r"\.c:\d+", ".c", text)

    printed = tuff("run", "--", EXAMPLES / name).stderr.rpartition("tuff: ")[0]
    quote = textwrap.indent(f"$ tuff run -- build/examples/{name}\n{printed}", "    ")
    assert without_line_numbers(quote) in without_line_numbers(PAGES[name].read_text()), quote


@pytest.mark.parametrize("options", [(), ("--device", "plain", "--checks", "off")])
def test_the_convolution_is_silent_and_right(options):
    result = tuff("run", *options, "--", EXAMPLES / "convolution")
    assert (result.returncode, result.stdout) == (0, "wrong bytes: expected 00000000, got 00000000\n"), result.stderr


def test_the_tree_has_leaves_and_no_finding(tmp_path):
    result, findings = findings_of(tmp_path, EXAMPLES / "foliage", tmp_path / "tree.png")
    assert (result.returncode, findings) == (0, [])
    png = (tmp_path / "tree.png").read_bytes()
    width, height = struct.unpack_from(">II", png, 16)
    rows = zlib.decompressobj().decompress(png.partition(b"IDAT")[2])
    stride = 1 + 4 * width
    assert len(rows) == height * stride
    # Above the horizon, only leaves are green.
    crown = [rows[y * stride + 1 + 4 * x :][:3] for y in range(height // 8, height // 3, 8) for x in range(0, width, 8)]
    assert 0.1 < sum(green > max(red, blue) for red, green, blue in crown) / len(crown) < 0.6


def test_the_index_lists_every_example():
    index = (ROOT / "examples" / "README.md").read_text()
    for source in (ROOT / "examples").glob("*.c"):
        assert f"]({source.name})" in index
