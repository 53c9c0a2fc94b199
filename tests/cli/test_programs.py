"""Unmodified programs."""

import random

import pytest
from conftest import BUILD, needs_plain_build, tuff


@needs_plain_build
def test_vulkaninfo_runs_clean():
    result = tuff("run", "--", "vulkaninfo", "--show-formats")
    assert result.returncode == 0
    assert "Tuff (strict)" in result.stdout
    assert result.stderr.endswith("tuff: no findings (device strict)\n")


def through_ffmpeg(options, pixel_format, size, frames):
    source = ["-f", "rawvideo", "-pix_fmt", pixel_format, "-s", size, "-i", "-"]
    filters = ["-vf", f"hwupload,hwdownload,format={pixel_format}", "-f", "rawvideo", "-"]
    command = ["ffmpeg", "-v", "error", "-init_hw_device", "vulkan", *source, *filters]
    result = tuff("run", *options, "--", *command, input=frames, text=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


@needs_plain_build
@pytest.mark.parametrize(("width", "height"), [(320, 240), (322, 242)])
@pytest.mark.parametrize(("name", "bits"), [("nv12", 12), ("yuv420p", 12), ("p010", 24), ("rgba", 32), ("bgra", 32)])
def test_ffmpeg_gets_its_frames_back(name, bits, width, height):
    frames = random.Random(1).randbytes(3 * width * height * bits // 8)
    assert through_ffmpeg(["--device", "plain"], name, f"{width}x{height}", frames) == frames


@needs_plain_build
def test_ffmpeg_on_strict_needs_only_coherent_memory():
    """FFmpeg 5.1 reads its download buffer without invalidating it: see docs/programs.md."""
    frames = random.Random(2).randbytes(322 * 242 * 4)
    assert through_ffmpeg(["--device", "strict", "--checks", "off"], "rgba", "322x242", frames) == frames


def test_the_demo_shows_its_bugs():
    result = tuff("run", "--", BUILD / "examples" / "thumbnail")
    assert result.returncode == 66
    assert "VUID-VkImageCreateInfo-imageCreateMaxMipLevels-02251" in result.stderr
    assert "expected ff8000ff, got ff8000ff" not in result.stdout
    assert "expected ff8000ff, got ff8000ff" in tuff("run", "--device", "plain", BUILD / "examples/thumbnail").stdout
