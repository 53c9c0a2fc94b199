"""Unmodified programs that draw, against their pictures on lavapipe. docs/programs.md explains their findings."""

import json
import random
import struct
import subprocess
import sys

import pytest
from conftest import BUILD, LAVAPIPE, ROOT, TUFF, findings_of, needs_lavapipe, needs_plain_build, on_lavapipe, tuff
from screens import running, weston, xvfb

pytestmark = needs_plain_build

SIDE = 300
# LD_PRELOAD cannot hold a path with a space.
FROZEN = ["env", f"LD_LIBRARY_PATH={BUILD / 'tests'}", "LD_PRELOAD=frozen_clock.so"]
ON_LAVAPIPE = ["env", f"VK_DRIVER_FILES={LAVAPIPE}"]
ZINK = ["env", "GALLIUM_DRIVER=zink", "MESA_LOADER_DRIVER_OVERRIDE=zink", "LIBGL_ALWAYS_SOFTWARE=1"]
ZINK_BUFFER_USAGE = "VUID-VkBufferCreateInfo-None-09499"
ZINK_DEPTH_VIEW = "VUID-VkImageViewCreateInfo-image-12397"


@pytest.fixture
def screen(tmp_path, monkeypatch):
    with xvfb(tmp_path, SIDE, SIDE) as started:
        monkeypatch.setenv("DISPLAY", started.name)
        monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
        monkeypatch.setenv("MESA_SHADER_CACHE_DISABLE", "true")
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
        monkeypatch.chdir(tmp_path)
        started.wipe()
        yield started


def assert_alike(picture, reference):
    """Rounding may move an edge, or the choice of a nearest texel, in a few pixels."""
    assert len(set(reference)) > 50
    differing = sum(abs(a - b) > 3 for a, b in zip(picture, reference, strict=True))
    assert differing <= len(reference) // 2000


def bitmap_pixels(path):
    data = path.read_bytes()
    start, _, width, height, _, bits = struct.unpack_from("<IIiiHH", data, 10)
    step = bits // 8
    pitch = (step * width + 3) // 4 * 4
    rows = [data[start + y * pitch :][: step * width] for y in reversed(range(height))]
    return [b"".join(row[x : x + 3] for x in range(0, len(row), step)) for row in rows]


@needs_lavapipe
def test_vkcube_is_shown_captured_and_replayed(screen, tmp_path):
    """The reference is a replay too, since lavapipe may not show the last frames of a program that ends."""
    corner, side = 100, SIDE - 100
    capture = ["VK_INSTANCE_LAYERS=VK_LAYER_LUNARG_gfxreconstruct", "GFXRECON_CAPTURE_FILE_TIMESTAMP=false"]
    cube = ["env", *capture, "vkcube", "--c", "3", "--width", str(side), "--height", str(side)]
    result, findings = findings_of(tmp_path, *cube)
    assert (result.returncode, findings) == (0, [])
    picture = screen.picture()
    shown = [picture[3 * (y * SIDE + corner) :][: 3 * side] for y in range(corner, SIDE)]

    replay = ["gfxrecon-replay", "--screenshots", "3", "gfxrecon_capture.gfxr", "--screenshot-prefix"]
    result, findings = findings_of(tmp_path, *replay, "tuff")
    assert (result.returncode, findings) == (0, [])
    assert bitmap_pixels(tmp_path / "tuff_frame_3.bmp") == shown
    assert on_lavapipe(*cube).returncode == 0
    assert on_lavapipe(*replay, "reference").returncode == 0
    assert_alike(b"".join(shown), b"".join(bitmap_pixels(tmp_path / "reference_frame_3.bmp")))


def test_vkcube_preinitializes_an_optimal_texture(screen, tmp_path):
    _, findings = findings_of(tmp_path, "vkcube", "--c", 1, "--width", 64, "--height", 64, "--use_staging")
    assert [finding["id"] for finding in findings] == ["VUID-VkImageCreateInfo-initialLayout-12478"]


def test_vkcube_runs_on_weston(tmp_path):
    with weston(tmp_path) as variables:
        result = tuff("run", "--", "vkcube-wayland", "--c", 5, "--width", 64, "--height", 64, env=variables)
    assert result.returncode == 0
    assert result.stderr.endswith("tuff: no findings (device strict)\n")


@needs_lavapipe
def test_vkd3d_draws_its_gears(screen, tmp_path):
    pictures = []
    for driver in [[TUFF, "run", "--json", "report.json", "--"], ON_LAVAPIPE]:
        screen.wipe()
        with running(*driver, *FROZEN, "vkd3d-gears"):
            pictures.append(screen.still_picture())
    assert_alike(*pictures)
    assert json.loads((tmp_path / "report.json").read_text())["findings"] == []


@needs_lavapipe
@pytest.mark.parametrize(
    ("scene", "device", "expected"),
    [
        ("shadow", "strict", {ZINK_BUFFER_USAGE, ZINK_DEPTH_VIEW}),
        ("jellyfish", "plain", {ZINK_BUFFER_USAGE}),
    ],
)
def test_glmark2_draws_through_zink(screen, tmp_path, scene, device, expected):
    command = [*ZINK, *FROZEN, "glmark2", "--size", "160x120", "--benchmark", f"{scene}:nframes=12"]
    result = tuff("run", "--device", device, "--json", "report.json", "--", *command)
    assert f"zink (Tuff ({device}))" in result.stdout
    assert {finding["id"] for finding in json.loads((tmp_path / "report.json").read_text())["findings"]} == expected
    picture = screen.picture()
    screen.wipe()
    assert "zink (llvmpipe" in on_lavapipe(*command).stdout
    assert_alike(picture, screen.picture())


@pytest.mark.parametrize(("device", "outcome"), [("plain", "Success"), ("strict", "Failure")])
def test_zink_reads_pixels_back_only_from_coherent_memory(screen, device, outcome):
    result = tuff("run", "--device", device, "--", *ZINK, "glmark2", "--validate", "--benchmark", "texture")
    assert f"Validation: {outcome}" in result.stdout
    assert ("missing-invalidate" in result.stderr) == (outcome == "Failure")


@needs_lavapipe
def test_libplacebo_scales_as_on_lavapipe():
    frame = random.Random(3).randbytes(64 * 48 * 3 // 2)
    source = ["-f", "rawvideo", "-pix_fmt", "yuv420p", "-s", "64x48", "-i", "-"]
    filters = ["-vf", "hwupload,libplacebo=w=96:h=72:format=rgba,hwdownload,format=rgba", "-f", "rawvideo", "-"]
    command = ["ffmpeg", "-v", "error", "-init_hw_device", "vulkan", *source, *filters]
    result = tuff("run", "--device", "plain", "--", *command, input=frame, text=False)
    assert result.returncode == 0, result.stderr
    reference = subprocess.run([*ON_LAVAPIPE, *command], input=frame, capture_output=True, check=True, timeout=120)
    assert_alike(result.stdout, reference.stdout)


def test_wgpu_renders_with_samples_depth_and_a_texture():
    result = tuff("run", "--", sys.executable, ROOT / "tests/cli/wgpu_render.py")
    assert result.returncode == 0, result.stderr
    assert result.stdout.splitlines() == ["Tuff (strict)", 4 * "rrrrgggg" + 4 * "rrrrbbbb"]
