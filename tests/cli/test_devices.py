"""Built-in GPUs and device files. The files in devices/ describe invented GPUs."""

import json
import re
import shlex
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

import pytest
from conftest import BUILD, ROOT, SUBJECT, TUFF, assert_refused, needs_lavapipe, needs_plain_build, on_lavapipe, tuff
from screens import xvfb

FIXTURES = Path(__file__).parent / "devices"
FILES = sorted(FIXTURES.iterdir())
SHARED = ROOT.parent / "shared" / "devices"
GPUS = ["nvidia", "amd", "intel", "mali", "adreno", "apple", "pi"]
ADVICE = "vulkaninfo --show-formats"
DUMP = (FIXTURES / "vulkaninfo-2024.txt").read_text()
REPORT = (FIXTURES / "report-new.json").read_text()
DESCRIPTION = (FIXTURES / "version-1.ini").read_text()
POWERSHELL_NOISE = """vulkaninfo : WARNING: [Loader Message] Code 0 : No manifest in the registry key
{4d36e968-e325-11ce-bfc1-08002be10318}
At line:1 char:1
+ vulkaninfo > gpu.txt 2>&1
    + CategoryInfo          : NotSpecified: (WARNING: [Loader:String) [], RemoteException
[Vulkan Loader] \x1b[33mWARNING\x1b[0m: C:\\Users\\Zoë\\layer.json
"""

Device = dict[str, list[str]]


def export(name: object) -> str:
    result = tuff("devices", "--export", name)
    assert (result.returncode, result.stderr) == (0, "")
    return str(result.stdout)


def load(name: object) -> Device:
    """The words of each key as "section/key", those of a list as "section", and a format's as "FORMAT/key"."""
    device: Device = defaultdict(list)
    for block in export(name).split("\n\n"):
        lines = block.splitlines()
        section = lines[0].strip("[]") if lines[0].startswith("[") else ""
        names = [word for line in lines[1:] if " = " not in line for word in line.split()]
        device[section] += names
        for key, _, value in (line.partition(" = ") for line in lines if " = " in line):
            for owner in names if section == "formats" else [section]:
                device[f"{owner}/{key}"] += value.split()
    return device


def assert_has(device: Device, expected: dict[str, str]) -> None:
    assert {key: " ".join(device[key]) for key in expected} == expected


def write(folder: Path, content: str | bytes, name: str = "gpu.dat") -> Path:
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def vulkaninfo(device: object) -> str:
    result = tuff("run", "--device", device, "--", "vulkaninfo", "--show-formats")
    assert result.returncode == 0
    return str(result.stdout)


def test_an_old_report_is_read() -> None:
    device = load(FIXTURES / "report-old.json")
    assert_has(
        device,
        {
            "/name": "Basalt 100",
            "/type": "discrete-gpu",
            "/vulkan": "1.0.5",
            "heap 1/size": "4 GiB",
            "memory-type 0/flags": "none",
            "memory-type 2/holds": "buffers linear",
            "queue-family 0/count": "16",
            "queue-family 0/granularity": "1 1 1",
            "queue-family 1/granularity": "0 0 0",
            "limits/bufferImageGranularity": "65536",
            "limits/maxComputeWorkGroupSize": "1024 512 64",
            "limits/framebufferColorSampleCounts": "1 4",
            "extensions": "VK_KHR_swapchain",
            "features": "samplerAnisotropy",
            "R8G8B8A8_UNORM/images": "sampled-image transfer-src transfer-dst",
        },
    )
    assert "D16_UNORM" in device["formats"]
    assert not {"D24_UNORM_S8_UINT", "BC7_SRGB_BLOCK"} & set(device["formats"])


def test_a_new_report_is_read() -> None:
    device = load(FIXTURES / "report-new.json")
    assert_has(
        device,
        {
            "/name": "Pumice™ 7",
            "heap 0/flags": "device-local multi-instance",
            "memory-type 2/holds": "transient",
            "memory-type 3/holds": "none",
            "queue-family 1/flags": "none",
            "queue-family 2/granularity": "16 16 8",
            "limits/timestampPeriod": "52.5",
            "limits/maxMemoryAllocationSize": "1073741824",
            "limits/maxTimelineSemaphoreValueDifference": "18446744073709551615",
            "limits/subgroupSupportedOperations": "basic vote",
            "limits/independentResolve": "",
            "extensions": "VK_EXT_buffer_device_address VK_EXT_memory_priority VK_KHR_maintenance3",
            "R8G8B8A8_UNORM/images": "sampled-image transfer-src transfer-dst",
        },
    )
    assert {"sparseResidencyBuffer", "bufferDeviceAddressEXT", "memoryPriority", "multiview"} <= set(device["features"])
    assert not {"bufferDeviceAddress", "synchronization2", "rayQuery"} & set(device["features"])


def test_a_dump_of_2016_is_read() -> None:
    assert_has(
        load(FIXTURES / "vulkaninfo-2016.txt"),
        {
            "/vulkan": "1.0.11",
            "/type": "discrete-gpu",
            "heap 0/flags": "device-local",
            "heap 1/flags": "none",
            "memory-type 1/heap": "1",
            "queue-family 0/flags": "graphics compute transfer",
            "queue-family 1/flags": "transfer",
            "queue-family 1/granularity": "8 8 8",
            "limits/maxComputeWorkGroupSize": "512 256 64",
            "limits/minTexelOffset": "-16",
            "limits/framebufferColorSampleCounts": "1 4",
            "features": "vertexPipelineStoresAndAtomics inheritedQueries",
            "R8G8B8A8_UNORM/optimal": "sampled-image transfer-src transfer-dst",
        },
    )


def test_a_dump_without_formats_has_its_vendors_as_far_as_it_agrees() -> None:
    device = load(FIXTURES / "vulkaninfo-2019.txt")
    assert_has(
        device,
        {
            "/vulkan": "1.1.95",
            "queue-family 0/flags": "graphics compute transfer sparse-binding",
            "memory-type 0/holds": "buffers optimal",
            "memory-type 1/holds": "buffers depth",
            "memory-type 2/holds": "buffers linear",
        },
    )
    assert "timelineSemaphore" in device["features"]
    assert {"R8G8B8A8_UNORM", "D24_UNORM_S8_UINT", "EAC_R11_UNORM_BLOCK"} <= set(device["formats"])
    assert not {"D32_SFLOAT", "BC7_SRGB_BLOCK", "R4G4_UNORM_PACK8"} & set(device["formats"])


def test_what_a_dump_says_of_types_is_not_taken_blindly(tmp_path: Path) -> None:
    text = (FIXTURES / "vulkaninfo-2019.txt").read_text()
    repeated = load(write(tmp_path, re.sub("OPTIMAL: D16.*", "OPTIMAL: None", text)))
    assert_has(repeated, {"memory-type 0/holds": "buffers optimal depth", "memory-type 1/holds": "none"})
    without_linear = load(write(tmp_path, text.replace("LINEAR: color images", "LINEAR: None")))
    assert_has(without_linear, {"memory-type 0/holds": "buffers linear optimal"})


def test_a_dump_of_2024_is_read() -> None:
    device = load(FIXTURES / "vulkaninfo-2024.txt")
    assert_has(
        device,
        {
            "/type": "integrated-gpu",
            "heap 0/size": "512 MiB",
            "memory-type 0/holds": "buffers linear optimal depth",
            "memory-type 1/holds": "transient",
            "queue-family 0/flags": "graphics compute",
            "queue-family 0/timestamp-bits": "48",
            "limits/maxComputeWorkGroupSize": "256 128 64",
            "limits/viewportBoundsRange": "-8192 8191.5",
            "limits/framebufferColorSampleCounts": "1 4",
            "limits/supportedStencilResolveModes": "none",
            "B8G8R8A8_UNORM/optimal": "color-attachment transfer-src transfer-dst",
        },
    )
    assert "wideLines" in device["features"] and "timelineSemaphore" not in device["features"]
    assert "R8_UNORM" not in device["formats"]


def test_a_description_of_version_1_keeps_its_meaning() -> None:
    assert_has(
        load(FIXTURES / "version-1.ini"),
        {
            "/name": "Tephra #2",
            "/type": "virtual-gpu",
            "/vulkan": "1.2.0",
            "/group-size": "2",
            "heap 0/size": "1536 MiB",
            "heap 1/size": "1 MiB",
            "memory-type 0/holds": "buffers optimal depth",
            "memory-type 1/holds": "buffers linear optimal depth transient",
            "memory-type 3/holds": "protected",
            "queue-family 0/count": "1",
            "queue-family 0/passes-images-to": "1",
            "queue-family 1/granularity": "4 4 2",
            "layout/buffer-alignment": "128",
            "layout/always-pad-rows": "true",
            "limits/lineWidthRange": "1 7.5",
            "limits/independentResolve": "true",
            "limits/independentResolveNone": "",
            "limits/nonCoherentAtomSize": "64",
            "extensions": "VK_KHR_maintenance9 VK_KHR_swapchain",
            "features": "wideLines protectedMemory maintenance9",
            "formats": "R8G8B8A8_UNORM B8G8R8A8_UNORM",
            "B8G8R8A8_UNORM/linear": "transfer-src",
            "B8G8R8A8_UNORM/optimal": "sampled-image color-attachment",
        },
    )


@pytest.mark.parametrize("device", ["strict", "plain", "pair", *GPUS, *FILES], ids=lambda name: Path(name).name)
def test_a_description_gives_the_same_device(tmp_path: Path, device: object) -> None:
    text = export(device)
    assert export(write(tmp_path, text)) == text


@needs_plain_build
@pytest.mark.parametrize("device", ["strict", "pair", "adreno"])
def test_a_program_cannot_tell_a_device_from_its_description(tmp_path: Path, device: str) -> None:
    assert vulkaninfo(write(tmp_path, export(device))) == vulkaninfo(device)


def test_the_description_in_the_docs_is_whole() -> None:
    assert load(ROOT / "docs" / "device-files.md")["/name"] == ["handheld"]


@pytest.mark.parametrize("name", GPUS)
def test_a_built_in_gpu_needs_no_correction(name: str) -> None:
    remarks = tuff("devices", ROOT / "src/device/gpu/builtin" / f"{name}.ini").stdout
    assert "Assumed\n  nothing\n" in remarks


def test_what_was_taken_assumed_and_lacking_is_said() -> None:
    taken, assumed, lacked = re.split("\nTaken\n|\nAssumed\n|\nTuff lacks\n", tuff("devices", FILES[0]).stdout)[1:]
    assert FILES[0].name == "report-new.json"
    assert "format 4.0" in taken and "4 memory types" in taken
    assert "VK_KHR_ray_query" in assumed and "memoryPriority" in assumed and "256 for their rows" in assumed
    assert "video-decode of family 1" in lacked and "sparseAddressSpaceSize" in lacked


@pytest.mark.parametrize("original", FILES, ids=lambda path: path.name)
def test_a_file_reads_the_same_as_people_save_it(tmp_path: Path, original: Path) -> None:
    text, expected = original.read_text(), export(original)
    windows = (POWERSHELL_NOISE + text).replace("\n", "\r\n")
    variants = [windows.encode(code) for code in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]]
    variants += [
        POWERSHELL_NOISE.encode("cp1252") + text.encode(),
        f"It crashes on my machine:\n```text\n{text}```\nThanks!".encode(),
        re.sub(r"(?m)^\s+", "", text).encode(),
        re.sub(r"(?m)^(.*)$", r"    \1  ", text.replace("\t", "\N{NO-BREAK SPACE}" * 4)).encode(),
        text.rstrip().encode(),
        re.sub(r"(\w+)", "\x1b[01;36m\x1b[K\\1\x1b[m", text).encode(),
    ]
    if original.suffix != ".json":
        variants.append(re.sub("(?m)^", "> ", text).encode())
    for variant in variants:
        assert export(write(tmp_path, variant)) == expected


def test_one_of_several_gpus_is_chosen_by_the_user(tmp_path: Path) -> None:
    second = DUMP[DUMP.index("GPU0") :].replace("GPU0", "GPU1").replace("Rhyolite G9", "Dacite 3070")
    path = write(tmp_path, DUMP + second)
    assert_refused(tuff("devices", path), "2 GPUs", "'#0' for Rhyolite G9", "'#1' for Dacite 3070")
    assert_refused(tuff("devices", f"{path}#ite"), "names 2", "'#1' for Dacite")
    assert_refused(tuff("devices", f"{path}#2"), "names 0")
    assert_refused(tuff("devices", f"{FILES[0]}#1"), "its only GPU is Pumice")
    assert export(f"{path}#0") == export(FIXTURES / "vulkaninfo-2024.txt")
    for choice in ["1", "dacite", "3070"]:
        assert load(f"{path}#{choice}")["/name"] == ["Dacite", "3070"]
    assert export(write(tmp_path, REPORT, "bug#1")) == export(FILES[0])


@pytest.mark.parametrize(
    ("text", "whole_after"),
    [(DUMP, "subgroupBroadcastDynamicId = true"), (REPORT, "\n}"), (DESCRIPTION, "[end]")],
    ids=["dump", "report", "description"],
)
def test_a_file_that_is_cut_short_is_refused(tmp_path: Path, text: str, whole_after: str) -> None:
    for size in range(120, text.index(whole_after) + len(whole_after), 53):
        assert_refused(tuff("devices", write(tmp_path, text[:size])), "cut short")


def case(name: str, content: str | bytes, *words: str) -> Any:
    return pytest.param(content, words, id=name)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        case("empty", "\n", "is empty", ADVICE),
        case("prose", "hello", "no report", "no text of vulkaninfo"),
        case("gzip", b"\x1f\x8b\x08\0\0\0\0\0\0\x03abc", "not text", "unpack"),
        case("web page", '<!DOCTYPE html><html>\n{"a": 1}', "web page"),
        case("large", " " * (8 * 2**20 + 1), "larger than 8 MiB"),
        case("deep", '{"a":' + "[" * 100_000, "nested more than 32"),
        case("other json", '{"version": 1}', 'no "properties"'),
        case("two reports", REPORT + REPORT, "several reports"),
        case("broken json", "noise\n" + REPORT.replace('"features": {', '"features" {', 1), ":10: the JSON is broken"),
        case("no head", DUMP[DUMP.index("Device Extensions") :], "beginning is missing", ADVICE),
        case("no tail", DUMP[: DUMP.index("Unsupported")], "formats are not all there", ADVICE),
        case("lost type", DUMP.replace("memoryTypes[0]", "..."), "lines are missing", ADVICE),
        case("heap index", REPORT.replace('"heapIndex": 0', '"heapIndex": 1'), "in heap 1, but the GPU has 1"),
        case("negative", REPORT.replace('"queueCount": 2', '"queueCount": -2'), '"queueCount"'),
        case("incoherent", REPORT.replace('"propertyFlags": 7', '"propertyFlags": 3'), "host-visible and coherent"),
        case("types", REPORT.replace('"memoryTypes": [', '"memoryTypes": [' + "{}," * 29), "33 memory types"),
        case("version", DESCRIPTION.replace("tuff-device 1", "tuff-device 2"), ":2:", "version '2'"),
        case("feature", DESCRIPTION.replace("wideLines", "wideLine"), "'wideLine' is none of the features"),
        case("flag", DESCRIPTION.replace("host-visible", "visible"), ":21:", "'visible'"),
        case("key", DESCRIPTION.replace("count = 3", "queues = 3"), "'queues' is none of"),
        case("order", DESCRIPTION.replace("[heap 1]", "[heap 2]"), "must be number 1"),
        case("unit", DESCRIPTION.replace("1.5 GiB", "1,5 GB"), "'1,5 GB'"),
        case("extra", DESCRIPTION.replace("= 2048", "= 2,048"), "'048' is too much"),
        case("group", DESCRIPTION.replace("group-size = 2", "group-size = 3"), "at most 2"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path: Path, content: str | bytes, words: list[str]) -> None:
    assert_refused(tuff("run", "--device", write(tmp_path, content), "--", "true"), "gpu.dat", *words)


@needs_lavapipe
def test_what_the_installed_vulkaninfo_writes(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    for option in ["--text", "--show-formats"]:
        device = load(write(tmp_path, on_lavapipe("vulkaninfo", option).stdout))
        assert device["/type"] == ["cpu"] and "D32_SFLOAT" in device["formats"]
    for option, cause in [("--summary", "no memory types"), ("--json", "no memory types"), ("--html", "--html")]:
        on_lavapipe("vulkaninfo", option, "--output", "out")
        assert_refused(tuff("devices", "out"), cause, ADVICE)


def test_numbers_that_the_driver_cannot_take_are_brought_in_range(tmp_path: Path) -> None:
    text = DESCRIPTION.replace("= 2048", "= 0").replace("= 512", "= 3000").replace("count = 3", "count = 4000000000")
    text = text.replace("4 4 2", "3 0 2").replace("row-alignment = 16", "row-alignment = 99999")
    assert_has(
        load(write(tmp_path, text.replace("0x100000", "0xffffffffffffffff").replace("buffers optimal depth", "none"))),
        {
            "limits/maxImageDimension2D": "16384",
            "limits/bufferImageGranularity": "4096",
            "queue-family 1/count": "64",
            "queue-family 1/granularity": "1 1 1",
            "layout/row-alignment": "4096",
            "heap 1/size": "16384 GiB",
            "memory-type 0/holds": "buffers optimal depth",
        },
    )


def test_text_of_a_file_sends_no_escape_codes(tmp_path: Path) -> None:
    hostile = REPORT.replace("Pumice", r"\u001b[2J\u009b\n[end]").replace("VK_KHR_ray_query", r"VK_\u001b]0;x\u0007")
    for text in [hostile, DUMP.replace("Rhyolite", "\x1b[2J") * 2, DESCRIPTION.replace("wideLines", "\x1b[2J")]:
        result = tuff("devices", write(tmp_path, text))
        assert "?[2J" in result.stdout + result.stderr
        assert not re.search("[\x00-\x09\x0b-\x1f\x80-\x9f]", result.stdout + result.stderr)


def test_layout_knows_what_each_type_holds() -> None:
    def types(device: object, *options: str) -> str:
        return str(tuff("layout", "--device", device, "--extent", "8x8", *options).stdout.splitlines()[3][14:])

    depth = ["--format", "D16_UNORM", "--usage"]
    assert types(FIXTURES / "vulkaninfo-2019.txt", "--format", "R8_UNORM") == "0"
    assert types(FIXTURES / "vulkaninfo-2019.txt", *depth, "sampled") == "1"
    assert types("apple", *depth, "depth-stencil-attachment,transient-attachment") == "0 2"


@pytest.mark.parametrize(
    ("device", "arguments", "word"),
    [
        ("amd", "--format D24_UNORM_S8_UINT --extent 4x4", "device amd cannot"),
        ("pi", "--format R8_UNORM --extent 4097x4", "4096"),
        ("pi", "--format R8_UNORM --extent 4x4 --samples 2", "samples"),
        ("apple", "--format R8_UNORM --extent 4x4 --flags sparse-binding", "SPARSE_BINDING"),
    ],
)
def test_a_gpu_refuses_the_images_that_it_lacks(device: str, arguments: str, word: str) -> None:
    assert_refused(tuff("layout", "--device", device, *arguments.split()), word)


@pytest.mark.parametrize(
    "command",
    [
        "{tuff} run --device gpu.dat -- sh -c 'rm gpu.dat && cd / && {program}'",
        "TUFF_DEVICE=gpu.dat {tuff} run -- sh -c 'cd / && {program}'",
        "{tuff} run --device <(cat gpu.dat) -- sh -c '{program} && {program}'",
        "cat gpu.dat | TUFF_DEVICE=/dev/stdin {tuff} run -- {program}",
        "{tuff} run --device {other} -- {tuff} run --device gpu.dat -- {program}",
        "VK_DRIVER_FILES={manifest} TUFF_DEVICE=gpu.dat env --chdir=/ {program}",
    ],
)
@needs_plain_build
def test_a_file_reaches_the_program(tmp_path: Path, command: str) -> None:
    write(tmp_path, DUMP)
    paths = {"tuff": TUFF, "other": FILES[0], "manifest": BUILD / "tuff_icd.json"}
    script = command.format(program="vulkaninfo --summary", **{key: shlex.quote(str(p)) for key, p in paths.items()})
    result = subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0
    assert "Tuff (Rhyolite G9)" in result.stdout


def test_a_process_may_choose_another_device() -> None:
    result = tuff("run", "--device", FILES[0], "--", "env", "TUFF_DEVICE=voodoo", SUBJECT)
    assert "unknown device 'voodoo'" in result.stderr


@needs_plain_build
@pytest.mark.parametrize("path", [*FIXTURES.glob("*.json"), *SHARED.glob("*.json")], ids=lambda path: path.name)
def test_vulkaninfo_shows_the_heaps_types_and_families_of_a_report(path: Path) -> None:
    report, shown = json.loads(path.read_text()), vulkaninfo(path)

    def numbers(key: str) -> list[int]:
        return [int(number, 0) for number in re.findall(rf"\t{key} += (\w+)", shown)]

    assert numbers("size") == [int(heap["size"], 0) for heap in report["memory"]["memoryHeaps"]]
    for key in ["heapIndex", "propertyFlags"]:
        assert numbers(key) == [entry[key] for entry in report["memory"]["memoryTypes"]]
    for key in ["queueCount", "timestampValidBits"]:
        assert numbers(key) == [family[key] for family in report["queues"]]
    names = ["GRAPHICS", "COMPUTE", "TRANSFER", "SPARSE", "PROTECTED"]
    flags = [sum((name in line) << i for i, name in enumerate(names)) for line in re.findall("queueFlags .*", shown)]
    assert flags == [family["queueFlags"] & 31 for family in report["queues"]]
    assert numbers("vendorID") == [0]
    assert f"= Tuff ({report['properties']['deviceName']})\n" in shown


@needs_plain_build
@pytest.mark.parametrize("path", [FIXTURES / "vulkaninfo-2024.txt", *SHARED.glob("*.txt")], ids=lambda path: path.name)
def test_vulkaninfo_shows_the_heaps_types_and_families_of_a_dump(path: Path) -> None:
    facts = re.compile(r"\t(size|heapIndex|propertyFlags|queueCount|minImageTransferGranularity) += (\S+)")
    assert facts.findall(vulkaninfo(path)) == facts.findall(path.read_text())


@needs_plain_build
def test_vkcube_runs_on_each_gpu(tmp_path: Path) -> None:
    """Where linear images cannot be sampled, vkcube preinitializes an optimal one, as with --use_staging."""
    report = tmp_path / "report.json"
    with xvfb(tmp_path, 64, 64) as screen:
        for name in GPUS:
            cube = ["vkcube", "--c", 2, "--width", 64, "--height", 64]
            tuff("run", "--device", name, "--json", report, "--", *cube, env={"DISPLAY": screen.name})
            outcome = json.loads(report.read_text())
            assert (outcome["program_status"], outcome["processes"]) == (0, 1)
            expected = ["VUID-VkImageCreateInfo-initialLayout-12478"] if name == "pi" else []
            assert [finding["id"] for finding in outcome["findings"]] == expected


@pytest.mark.parametrize(
    ("finding", "device"),
    [("missing-flush", "adreno"), ("missing-invalidate", "adreno"), ("missing-ownership-transfer", "nvidia")],
)
def test_a_bug_shows_on_the_gpu_that_has_its_cause(finding: str, device: str) -> None:
    example = BUILD / "examples" / finding
    assert f"warning: {finding}:" in tuff("run", "--device", device, "--", example).stderr
    assert tuff("run", "--device", device, "--", example, "--fixed").returncode == 0
    assert tuff("run", "--device", "intel", "--", example).returncode == 0
