import re

import pytest
from conftest import assert_refused, tuff


def test_version_and_help():
    assert re.fullmatch(r"tuff \d+\.\d+\.\d+\n", tuff("--version").stdout)
    for command in [[], ["run"], ["devices"], ["explain"], ["layout"]]:
        result = tuff(*command, "--help")
        assert (result.returncode, result.stderr) == (0, "")
        assert result.stdout.startswith(" ".join(["Usage: tuff", *command]))


def test_a_wrong_command_gets_one_line():
    assert_refused(tuff(), "no command")
    assert_refused(tuff("walk"), "'walk'")
    assert_refused(tuff("devices", "voodoo"), "'voodoo'")


def test_devices_are_listed_and_described():
    names = [line.split()[0] for line in tuff("devices").stdout.splitlines()]
    assert names == ["strict", "plain", "pair", "nvidia", "amd", "intel", "mali", "adreno", "apple", "pi"]
    strict = tuff("devices", "strict").stdout
    for fact in ["256 MiB", "16x16x8", "65536", "lazily-allocated", "VK_FORMAT_D24_UNORM_S8_UINT"]:
        assert fact in strict


def layout(*arguments):
    result = tuff("layout", *arguments)
    assert result.returncode == 0
    rows = [line.split() for line in result.stdout.splitlines()]
    return int(rows[1][1]), [row for row in rows if row and row[0].isdigit()]


def test_layout_of_a_mip_chain():
    size, levels = layout("--format", "VK_FORMAT_R8G8B8A8_UNORM", "--extent", "64x64", "--levels", "full")
    assert [row[1] for row in levels] == [f"{64 >> level}x{64 >> level}x1" for level in range(7)]
    assert [int(row[2]) for row in levels[:3]] == [0, 16384, 20480]
    assert size == 24576


def test_layout_follows_the_device():
    image = ["--format", "r8-unorm", "--extent", "256x2", "--tiling", "linear"]
    assert layout(*image)[1][0][4] == "512"
    assert layout(*image, "--device", "plain")[1][0][4] == "256"


def test_layout_of_planes():
    _, planes = layout("--format", "G8_B8R8_2PLANE_420_UNORM", "--extent", "64x64", "--flags", "disjoint")
    assert [row[1:3] for row in planes] == [["64x64x1", "0"], ["32x32x1", "0"]]


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("--extent 4x4", "needs --format"),
        ("--format RGBA --extent 4x4", "'RGBA'"),
        ("--format R8_UNORM --extent 4x", "'4x'"),
        ("--format R8_UNORM --extent 4294967297x1", "4294967297"),
        ("--format R8_UNORM --extent 4x4 --layers -1", "'-1'"),
        ("--format R8_UNORM --extent 4x4 --usage drawing", "color-attachment"),
        ("--format R8_UNORM --extent 4x4 --levels 4", "at most 3"),
        ("--format D24_UNORM_S8_UINT --extent 4x4", "device strict cannot"),
        ("--format R32_UINT --extent 16384x16384 --layers 2048", "maxResourceSize"),
    ],
)
def test_layout_refuses_what_is_no_image(arguments, word):
    assert_refused(tuff("layout", *arguments.split()), word)
