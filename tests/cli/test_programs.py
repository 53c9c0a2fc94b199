"""Unmodified programs."""

import random
import re
import sys

import pytest
from conftest import BUILD, ROOT, example_lines, findings_of, needs_lavapipe, needs_plain_build, on_lavapipe, tuff

DEMO = BUILD / "examples" / "thumbnail"
SCALE, BLUR, FLIP = "scale_vulkan=w=32:h=64", "gblur_vulkan=sigma=1", "hflip_vulkan"
RAMP = bytes(channel for _ in range(64) for x in range(64) for channel in (4 * x, 100, 0, 255))
NO_DEVICE = """
from ctypes import *
CDLL("libvulkan.so.1").vkCreateInstance((c_int * 16)(1), None, byref(c_void_p()))
"""


@needs_plain_build
@pytest.mark.parametrize("has_display", [False, True])
def test_vulkaninfo_runs_clean(has_display, monkeypatch, tmp_path):
    for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    # vulkaninfo connects several times, and a server that resets in between may refuse it.
    server = ["xvfb-run", "--auto-servernum", "--server-args=-noreset"] if has_display else []
    result = tuff("run", "--", *server, "vulkaninfo", "--show-formats")
    assert result.returncode == 0
    assert ("COLOR_SPACE_SRGB_NONLINEAR_KHR" in result.stdout) == has_display
    assert "error" not in result.stderr.lower()
    assert "Tuff (strict)" in result.stdout
    assert result.stderr.endswith("tuff: no findings (device strict)\n")


def through_ffmpeg(options, pixel_format, size, frames, effect="null"):
    """The result, and the ids of the findings."""
    source = ["-f", "rawvideo", "-pix_fmt", pixel_format, "-s", size, "-i", "-"]
    filters = ["-vf", f"hwupload,{effect},hwdownload,format={pixel_format}", "-f", "rawvideo", "-"]
    command = ["ffmpeg", "-v", "error", "-init_hw_device", "vulkan", *source, *filters]
    result = tuff("run", "--fail-on", "never", *options, "--", *command, input=frames, text=False)
    return result, re.findall(r"^(?:error|warning): (\S+): ", result.stderr.decode(), re.MULTILINE)


def clean_output_of_ffmpeg(*arguments):
    result, ids = through_ffmpeg(*arguments)
    assert (result.returncode, ids) == (0, []), result.stderr
    return result.stdout


@needs_plain_build
@pytest.mark.parametrize(("width", "height"), [(320, 240), (322, 242)])
@pytest.mark.parametrize(("name", "bits"), [("nv12", 12), ("yuv420p", 12), ("p010", 24), ("rgba", 32), ("bgra", 32)])
def test_ffmpeg_gets_its_frames_back(name, bits, width, height):
    frames = random.Random(1).randbytes(3 * width * height * bits // 8)
    assert clean_output_of_ffmpeg(["--device", "plain"], name, f"{width}x{height}", frames) == frames


@needs_plain_build
def test_ffmpeg_on_strict_copies_to_and_from_its_own_pages():
    frames = random.Random(2).randbytes(322 * 242 * 4)
    assert clean_output_of_ffmpeg(["--device", "strict"], "rgba", "322x242", frames) == frames


@needs_plain_build
@pytest.mark.parametrize(
    ("effect", "checks", "width", "expected"),
    [
        (SCALE, "all", 32, lambda x: 8 * x + 2),
        (BLUR, "rules", 64, lambda x: 4 * x),  # its race can discard the first pass
        (FLIP, "all", 64, lambda x: 4 * (63 - x)),
    ],
)
def test_ffmpeg_filters_a_ramp(effect, checks, width, expected):
    """Some of these filters sample between texels, which moves the ramp by up to one step."""
    frame = clean_output_of_ffmpeg(["--device", "plain", "--checks", checks], "rgba", "64x64", RAMP, effect)
    assert len(frame) == 4 * width * 64
    for x in range(4, width - 4):
        red, green, blue, _ = frame[4 * (32 * width + x) :][:4]
        assert abs(red - expected(x)) <= 5 and abs(green - 100) <= 1 and blue == 0


# docs/programs.md describes the three bugs that these show.


@needs_plain_build
def test_ffmpeg_copies_from_any_offset_on_a_transfer_queue():
    frames = random.Random(3).randbytes(63 * 61 + 2 * 32 * 31)
    result, ids = through_ffmpeg(["--device", "strict"], "yuv420p", "63x61", frames)
    assert (result.stdout, ids) == (frames, ["VUID-vkCmdCopyBufferToImage-commandBuffer-07737"]), result.stderr


@needs_plain_build
def test_ffmpegs_blur_races_with_the_first_transition_of_its_own_image():
    """Which queue wins is open. A transition that comes between the two passes also discards the first."""
    result, ids = through_ffmpeg(["--device", "plain"], "rgba", "64x64", RAMP, BLUR)
    assert result.returncode == 0
    assert set(ids) in (set(), {"wrong-layout"}, {"wrong-layout", "undefined-read"}), result.stderr


@needs_plain_build
def test_ffmpegs_blur_fails_at_its_second_flush():
    result, ids = through_ffmpeg(["--device", "strict"], "rgba", "64x64", RAMP, BLUR)
    assert (result.returncode, ids) == (1, [])
    assert b"Cannot allocate memory" in result.stderr


@needs_plain_build
def test_wgpu_computes_running_sums():
    result = tuff("run", "--", sys.executable, ROOT / "tests/cli/wgpu_program.py")
    assert result.returncode == 0, result.stderr
    assert result.stdout.splitlines() == ["Tuff (strict)", str([sum(range(i - i % 64, i + 1)) for i in range(256)])]
    assert result.stderr.endswith("tuff: no findings (device strict)\n")


@needs_plain_build
def test_a_program_that_creates_no_device_is_reported_unchecked():
    assert "no process created a device" in tuff("run", sys.executable, "-c", NO_DEVICE).stderr


def test_the_demo_shows_its_bugs(tmp_path):
    result, findings = findings_of(tmp_path, DEMO)
    assert result.returncode == 1
    assert "expected ff8000ff, got ff8000ff" not in result.stdout
    assert [finding["id"] for finding in findings] == [
        "VUID-VkImageCreateInfo-imageCreateMaxMipLevels-02251",
        "undefined-read",
        "missing-invalidate",
    ]
    loss = findings[1]["cause"]
    assert (loss["kind"], loss["labels"]) == ("lost", ["shrink"])
    assert "transition(commands, picture, VK_IMAGE_LAYOUT_UNDEFINED" in example_lines("thumbnail", loss)


def test_the_demo_passes_on_a_forgiving_device():
    assert tuff("run", "--device", "plain", "--checks", "off", DEMO).returncode == 0


@needs_lavapipe
def test_the_demo_passes_on_lavapipe():
    result = on_lavapipe(DEMO)
    assert (result.returncode, result.stdout) == (0, "thumbnail: expected ff8000ff, got ff8000ff\n")
