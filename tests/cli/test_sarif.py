"""SARIF, against what GitHub code scanning documents as required."""

import re
from pathlib import Path

import pytest
from conftest import PAGES, ROOT, tuff
from reports import HOSTILE_SCRIPT, RELEASED_REPORT, THUMBNAIL, Json, finding, load, run_script, save


def checked_results(path: Path) -> list[Json]:
    log = load(path)
    [run] = log["runs"]
    rules = run["tool"]["driver"]["rules"]
    assert (log["version"], run["tool"]["driver"]["name"]) == ("2.1.0", "Tuff") and "2.1.0" in log["$schema"]
    for rule in rules:
        assert rule["shortDescription"]["text"] and rule["help"]["text"]
        assert 0 < len(rule["fullDescription"]["text"]) <= 1000
    for result in run["results"]:
        assert rules[result["ruleIndex"]]["id"] == result["ruleId"] and result["message"]["text"]
        uri, line = place(result["locations"][0])
        assert re.fullmatch(r"([\w.~/-]|%[0-9A-F]{2})+", uri, re.ASCII) and line >= 1
        assert not {"", ".", ".."} & set(uri.split("/"))
    assert len({fingerprint(result) for result in run["results"]}) == len(run["results"]) <= 25000
    return list(run["results"])


def place(location: Json) -> tuple[str, int]:
    physical = location["physicalLocation"]
    return physical["artifactLocation"]["uri"], physical["region"]["startLine"]


def fingerprint(result: Json) -> str:
    return str(result["partialFingerprints"]["primaryLocationLineHash"])


def converted(folder: Path, findings: list[Json]) -> list[Json]:
    tuff("report", save(folder / "in.json", findings), "--sarif", "out.sarif", cwd=folder)
    return checked_results(folder / "out.sarif")


def test_results_point_into_the_repository(tmp_path: Path) -> None:
    def source(location: Json) -> str:
        uri, line = place(location)
        return (ROOT / uri).read_text().splitlines()[line - 1]

    tuff("run", "--sarif", tmp_path / "out.sarif", THUMBNAIL, cwd=ROOT)
    rule, read, _ = checked_results(tmp_path / "out.sarif")
    assert (rule["level"], read["level"], read["ruleId"]) == ("error", "warning", "undefined-read")
    assert "vkCmdDispatch" in source(read["locations"][0])
    [cause] = read["relatedLocations"]
    assert (
        "vkCmdPipelineBarrier" in source(cause) and f"[vkCmdPipelineBarrier]({cause['id']})" in read["message"]["text"]
    )
    steps = [source(step["location"]) for step in read["codeFlows"][0]["threadFlows"][0]["locations"]]
    assert "VK_IMAGE_LAYOUT_UNDEFINED" in steps[1] and steps[-1] == source(read["locations"][0])
    rules = load(tmp_path / "out.sarif")["runs"][0]["tool"]["driver"]["rules"]
    assert rules[0]["helpUri"].endswith(f"#{rule['ruleId']}")
    assert rules[1]["help"]["markdown"] == PAGES["undefined-read"].read_text()


def test_a_released_report_and_an_empty_one_convert(tmp_path: Path) -> None:
    tuff("report", RELEASED_REPORT, "--sarif", tmp_path / "out.sarif", cwd=tmp_path)
    uris = [place(result["locations"][0])[0] for result in checked_results(tmp_path / "out.sarif")]
    assert uris == ["examples/common.c", "examples/thumbnail.c", "examples/thumbnail.c"]
    assert converted(tmp_path, []) == []


@pytest.mark.parametrize(
    ("stack", "expected"),
    [
        ([{"path": "a b/caf\u00e9#1%:.c", "line": 7}], ("a%20b/caf%C3%A9%231%25%3A.c", 7)),
        ([{"path": "/../../x//./y.c", "line": 7}], ("x/y.c", 7)),
        ([{"file": "/usr/include/vma.h", "line": 9}, {"file": "HERE/src/a.c", "line": 7}], ("src/a.c", 7)),
        ([{"file": "../src/a.c", "directory": "HERE/build", "line": 7}], ("src/a.c", 7)),
        ([{"file": "/elsewhere/a.c", "line": 7}], ("a.c", 7)),
        ([{"module": "libgame.so", "offset": 4096}], ("libgame.so", 1)),
        ([{}], ("unknown", 1)),
    ],
)
def test_every_result_has_a_place(tmp_path: Path, stack: list[Json], expected: tuple[str, int]) -> None:
    here = str(tmp_path.resolve())
    stack = [{k: v.replace("HERE", here) if isinstance(v, str) else v for k, v in frame.items()} for frame in stack]
    [result] = converted(tmp_path, [finding(location=stack[0], stack=stack)])
    assert place(result["locations"][0]) == expected


def test_fingerprints_outlast_moved_lines_and_tell_bugs_apart(tmp_path: Path) -> None:
    def at(line: int, text: str, name: str) -> Json:
        frame = {"file": "a.c", "line": line, "source": {"first_line": line, "lines": [text]}}
        return finding(location=frame, stack=[frame], fix="f", objects=[name])

    before = converted(tmp_path, [at(5, "draw(a);", "sky"), at(5, "draw(a);", "sea"), at(9, "draw(b);", "sky")])
    after = converted(tmp_path, [at(70, "    draw(b);", "sky"), at(66, "draw(a);", "sea")])
    assert [fingerprint(result) for result in after] == [fingerprint(before[2]), fingerprint(before[1])]


def test_names_make_no_links_and_no_markup(tmp_path: Path) -> None:
    run_script(tmp_path, HOSTILE_SCRIPT, "--sarif", tmp_path / "out.sarif")
    [result] = checked_results(tmp_path / "out.sarif")
    assert r"\[a\](1) *b* {{0}} ?\[2J" in result["message"]["text"]
    unescaped = re.sub(r"\\.", "", result["message"]["markdown"])
    assert not re.search("[<>*_`&]", unescaped) and unescaped.count("[") == len(result["relatedLocations"])


def test_errors_come_first_where_not_all_fit(tmp_path: Path) -> None:
    results = converted(tmp_path, [*(finding(n, stack=[]) for n in range(25000)), finding(severity="error")])
    assert (len(results), results[0]["level"]) == (25000, "error")
