"""The pictures that go with findings."""

import base64
import struct
import zlib
from pathlib import Path

import pytest
from reports import MIB, RGBA8, Json, run_script

SETTING = [f"allocate 0 {64 * MIB} 0", "buffer 2 16 0 0"]
HOLE = (0, 0, 0, 0)

# For each format: its number, a block, and the colour of that.
FORMATS = {
    "R8G8B8A8_UNORM": (37, "ff800000", (255, 128, 0)),
    "B8G8R8A8_SRGB": (50, "0080ffff", (255, 128, 0)),
    "R8_UNORM": (9, "40", (64, 64, 64)),
    "R8G8_SNORM": (17, "7f81", (255, 0, 128)),
    "R5G6B5_UNORM_PACK16": (4, "1ff8", (255, 0, 255)),
    "A2B10G10R10_UNORM_PACK32": (64, "00fc0f00", (0, 255, 0)),
    "R16G16B16A16_SFLOAT": (97, "00440038007e003c", (255, 188, 0)),
    "R32G32B32A32_SFLOAT": (109, struct.pack("<4f", -1, 0.5, float("inf"), 1).hex(), (0, 188, 255)),
    "B10G11R11_UFLOAT_PACK32": (122, "c0030000", (255, 0, 0)),
    "E5B9G9R9_UFLOAT_PACK32": (123, "00010080", (255, 0, 0)),
    "R16G16_UINT": (81, "e803fa00", (255, 64, 0)),
    "D16_UNORM": (124, "0080", (128, 128, 128)),
    "D32_SFLOAT": (126, struct.pack("<f", 0.25).hex(), (64, 64, 64)),
    "BC1_RGB_UNORM_BLOCK": (131, "00f81f0000000000", (255, 0, 0)),
    "ETC2_R8G8B8_UNORM_BLOCK": (147, "ff88000000000000", (255, 138, 2)),
    "ASTC_8x8_UNORM_BLOCK": (171, "fcfdffffffffffff0000ffff0000ffff", (0, 255, 0)),
}


def paeth(left: int, up: int, corner: int) -> int:
    return min(left, up, corner, key=lambda value: abs(left + up - corner - value))


def pixels_of(picture: Json) -> list[list[tuple[int, ...]]]:
    png = base64.b64decode(picture["png"], validate=True)
    width, height, depth, kind = struct.unpack_from(">IIBB", png, 16)
    assert (depth, kind) == (8, 6)
    packed, at = b"", 8
    while at < len(png):
        size, name = struct.unpack_from(">I4s", png, at)
        packed += png[at + 8 : at + 8 + size] if name == b"IDAT" else b""
        at += size + 12
    data, rows = iter(zlib.decompress(packed)), [[0] * (4 * width + 4)]
    for _ in range(height):
        method, above, row = next(data), rows[-1], [0] * 4
        for x in range(4 * width):
            left, up = row[x], above[x + 4]
            row.append((next(data) + [0, left, up, (left + up) // 2, paeth(left, up, above[x])][method]) % 256)
        rows.append(row)
    return [[tuple(row[x : x + 4]) for x in range(4, len(row), 4)] for row in rows[1:]]


def test_each_format_shows_its_colours_and_its_holes(tmp_path: Path) -> None:
    lines = list(SETTING)
    for index, (name, (number, block, _)) in enumerate(FORMATS.items()):
        # Findings stay apart where their objects' names differ in more than digits.
        lines += [f"image 1 {number} 48 40 0 {(index + 1) * MIB}", f"name 1 :{chr(ord('a') + index)}", "transition 1"]
        lines += [f"fill 1 8 0 32 24 :{block}", f"fetch 1 44 30 2 {int('UINT' in name)}"]
    result, report = run_script(tmp_path, lines, "--device", "plain")
    assert len(report["findings"]) == len(FORMATS), result.stderr
    for finding, (name, (_, _, colour)) in zip(report["findings"], FORMATS.items(), strict=True):
        picture = finding["picture"]
        facts = [picture[key] for key in ["format", "width", "height", "level", "slice", "x", "y", "step"]]
        # A finding names the first texel of a compressed block.
        x, y = (40, 24) if "8x8" in name else (44, 28) if "BLOCK" in name else (44, 30)
        assert facts == [f"VK_FORMAT_{name}", 48, 40, 0, 1, x, y, 1]
        expected = [[(*colour, 255) if 8 <= x < 40 and y < 24 else HOLE for x in range(48)] for y in range(40)]
        assert pixels_of(picture) == expected, name


def test_one_undefined_texel_shows_in_a_shrunken_picture(tmp_path: Path) -> None:
    boxes = ["0 0 2000 33", "0 34 2000 26", "0 33 1001 1", "1002 33 998 1"]
    lines = [*SETTING, f"image 1 {RGBA8} 2000 60 0 {MIB}", "transition 1"]
    _, report = run_script(
        tmp_path, [*lines, *(f"fill 1 {box} :ffffffff" for box in boxes), "fetch 1 1001 33 2 0", "die"]
    )
    picture = report["findings"][0]["picture"]
    rows = pixels_of(picture)
    assert (picture["step"], len(rows[0]), len(rows)) == (6, 334, 10)
    assert [(x, y) for y, row in enumerate(rows) for x, pixel in enumerate(row) if pixel[3] < 255] == [(166, 5)]


def test_pictures_are_bounded_in_number(tmp_path: Path) -> None:
    lines = [*SETTING, f"image 1 {RGBA8} 8 8 0 {MIB}", "transition 1"]
    for length in range(1, 35):
        lines += [f"name 1 :{'x' * length}", "fetch 1 0 0 2 0"]
    _, report = run_script(tmp_path, lines)
    assert ["picture" in finding for finding in report["findings"]] == [True] * 32 + [False] * 2


@pytest.mark.parametrize(("flags", "memory_type"), [([], 0), (["--protected"], 6)])
def test_protected_contents_get_no_picture(tmp_path: Path, flags: list[str], memory_type: int) -> None:
    lines = [f"allocate 0 {MIB} {memory_type}", "buffer 2 16 0 0", f"image 1 {RGBA8} 8 8 0 65536", "transition 1"]
    result, report = run_script(tmp_path, [*lines, "fetch 1 0 0 2 0"], flags=flags)
    found = [(finding["id"], "picture" in finding) for finding in report["findings"]]
    assert found == [("undefined-read", not flags)], result.stderr
