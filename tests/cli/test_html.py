"""The HTML report, in headless Chromium."""

import time
from collections.abc import Iterator
from pathlib import Path

import pytest
from browser import Browser
from conftest import SUBJECT, tuff
from reports import HOSTILE_CLEANED, HOSTILE_SCRIPT, MIB, RELEASED_REPORT, TERRAIN, finding, load, run_script, save

# The share of a strip's pixels that have the colour of each use.
STRIP_SHARES = """
const canvas = document.querySelector("canvas.strip");
const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
Object.fromEntries(["data", "aliased", "padding", "unused"].map((use) => {
  const [r, g, b] = getComputedStyle(document.querySelector(`.use-${use}`)).backgroundColor.match(/\\d+/g);
  return [use, pixels.filter((pixel) => pixel === (r | g << 8 | b << 16 | 255 << 24) >>> 0).length / pixels.length];
}))"""

# The least contrast of any text with what lies behind it, as WCAG defines that.
LEAST_CONTRAST = """
const linear = (value) => value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
const light = (colour) => colour.match(/\\d+/g).slice(0, 3)
  .reduce((sum, value, i) => sum + linear(value / 255) * [0.2126, 0.7152, 0.0722][i], 0.05);
const behind = (node) => getComputedStyle(node).backgroundColor.endsWith(", 0)")
  ? behind(node.parentElement) : getComputedStyle(node).backgroundColor;
Math.min(...[...document.querySelectorAll("body :not(script, noscript)")]
  .filter((node) => [...node.childNodes].some((child) => child.nodeType === Node.TEXT_NODE))
  .map((node) => light(getComputedStyle(node).color) / light(behind(node)))
  .map((ratio) => Math.max(ratio, 1 / ratio)))"""


@pytest.fixture(scope="module")
def chromium(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Browser]:
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium: Browser) -> Iterator[Browser]:
    yield chromium
    assert chromium.complaints() == []


@pytest.fixture(scope="module")
def terrain(tmp_path_factory: pytest.TempPathFactory) -> Path:
    page = tmp_path_factory.mktemp("terrain") / "report.html"
    tuff("run", "--html", page, "--json", page.with_suffix(".json"), TERRAIN)
    return page


def test_a_finding_has_its_history_its_lines_and_its_picture(browser: Browser, terrain: Path) -> None:
    browser.open(terrain)
    assert browser.texts("h1") == ["0 errors and 1 warning"]
    assert browser.texts(".history h4") == ["lost at vkBindImageMemory", "used at vkCmdDispatch"]
    lost, used = browser.texts(".history mark")
    assert "vkBindImageMemory(device, map.handle" in lost and "vkCmdDispatch(" in used
    browser.click(".frames button:nth-child(2)")
    assert "place_images()" in browser.texts(".history mark")[0]
    assert browser.run("document.querySelector('.picture img').naturalWidth") == 300


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_map_is_drawn_to_scale_and_the_text_is_legible(browser: Browser, terrain: Path, scheme: str) -> None:
    browser.open(terrain, scheme)
    allocation = load(terrain.with_suffix(".json"))["memory"][0]["allocations"][0]
    for use, share in browser.run(STRIP_SHARES).items():
        assert share == pytest.approx(allocation[use] / allocation["size"], abs=0.005) and share > 0
    assert browser.run(LEAST_CONTRAST) >= 4.5
    assert browser.run("parseInt(getComputedStyle(document.body).color.slice(4)) > 128") == (scheme == "dark")


def test_the_page_fits_a_phone_and_its_controls_have_names(browser: Browser, terrain: Path) -> None:
    browser.open(terrain, width=380)
    assert browser.run("document.documentElement.scrollWidth") <= 380
    roles = ["button", "link", "searchbox", "combobox", "image", "application", "DisclosureTriangle"]
    nodes = browser.call("Accessibility.getFullAXTree")["nodes"]
    controls = [node for node in nodes if node.get("role", {}).get("value") in roles]
    assert len(controls) > 15 and all(node["name"]["value"] for node in controls)


def test_names_stay_text_and_the_policy_holds(browser: Browser, tmp_path: Path) -> None:
    run_script(tmp_path, HOSTILE_SCRIPT, "--html", tmp_path / "report.html")
    browser.open(tmp_path / "report.html")
    for selector in [".message", ".history .tag", "summary b", "td button"]:
        assert any(HOSTILE_CLEANED in text for text in browser.texts(selector)), selector
    assert browser.run("[document.images.length, document.scripts.length]") == [1, 2]
    assert browser.complaints() == []
    browser.run(f"new Image().src = '{tmp_path.as_uri()}/absent.png'")
    assert "Content Security Policy" in str(browser.complaints())
    browser.events.clear()


def test_a_hundred_thousand_resources_stay_usable(browser: Browser, tmp_path: Path) -> None:
    lines = [f"allocate {block} {32 * MIB} 0" for block in range(2)]
    for number in range(100000):
        lines += [f"buffer 9 {200 + number % 400} {number % 2} {number // 2 * 512}", f"name 9 :mesh {number}"]
    run_script(tmp_path, lines, "--html", tmp_path / "report.html", "--checks", "off")
    start = time.monotonic()
    browser.open(tmp_path / "report.html")
    assert "2 allocations, 100,000 resources" in browser.texts("dd")
    browser.enter("#memory input", "MESH 7777")
    assert browser.texts(".found h3") == ["11 resources"]
    browser.enter("#memory input", "mesh 70399")
    browser.click(".found td button")
    assert browser.texts(".found .readout") == [
        f"mesh 70399: 768 B at {35199 * 512:#x}; aliases mesh 70397, mesh 70401"
    ]
    before = browser.texts(".found details [role=status]")
    browser.press("ArrowRight")
    assert browser.texts(".found details [role=status]") != before
    browser.press("Home")
    assert browser.texts(".found details [role=status]") == ["0x0 to 0x2000000: 32 MiB, 50,000 resources"]
    assert browser.run("document.querySelectorAll('*').length") < 1000
    assert time.monotonic() - start < 60


def test_merged_runs_have_a_table_and_a_filter(browser: Browser, tmp_path: Path) -> None:
    many = save(tmp_path / "many.json", [finding(n, id="constructor") for n in range(3000)], device="__proto__")
    tuff("report", RELEASED_REPORT, many, "--html", tmp_path / "report.html")
    browser.open(tmp_path / "report.html")
    assert browser.texts("#devices th") == ["Finding", "strict", "__proto__"]
    assert len(browser.texts("article")) == 50
    browser.click("#findings .more")
    assert len(browser.texts("article")) == 100
    browser.enter("#findings input", "read_back")
    assert browser.texts("article h3") == ["missing-invalidate"]


@pytest.mark.parametrize(("program", "verdict"), [(SUBJECT, "No findings"), ("true", "Nothing was checked")])
def test_silence_is_told_from_no_check(browser: Browser, tmp_path: Path, program: str, verdict: str) -> None:
    tuff("run", "--html", tmp_path / "report.html", "--fail-allocation", 1, program)
    browser.open(tmp_path / "report.html")
    assert browser.texts("h1") == [verdict]
    assert "no allocation 1 to fail" in browser.texts("#runs")[0]
