"""The map of memory at peak use, as the JSON report has it."""

import random
from pathlib import Path

import pytest
from conftest import SUBJECT, tuff
from reports import MIB, RGBA8, SCRIPTED, Json, load, run_script

USES = ["data", "aliased", "padding", "sparse", "unused"]
Picture = dict[str, tuple[int, list[tuple[str, int, int]]]]


def only_map(folder: Path, lines: list[str], *options: str) -> Json:
    result, report = run_script(folder, lines, *options)
    assert not report["findings"], result.stderr
    [memory] = report["memory"]
    return dict(memory)


def random_life(seed: int) -> tuple[list[str], Picture]:
    """A script, and its peak as found by taking a picture after every step."""
    dice = random.Random(seed)
    memories: dict[int, int] = {}
    buffers: dict[int, tuple[int, int, int]] = {}
    lines: list[str] = []
    moments: list[tuple[tuple[int, int], Picture]] = []
    for slot in range(600):
        roll = dice.random()
        if not memories or roll < 0.08 * (len(memories) < 5):
            memories[slot] = dice.choice([8192, 16384])
            lines += [f"allocate {slot} {memories[slot]} {dice.choice([0, 2])}", f"name {slot} :m{slot}"]
        elif roll < 0.55:
            buffers[slot] = (dice.choice(list(memories)), 256 * dice.randrange(24), dice.randrange(1, 2000))
            memory, offset, size = buffers[slot]
            lines += [f"buffer {slot} {size} {memory} {offset}", f"name {slot} :b{slot}"]
        else:
            kind = buffers if buffers and roll < 0.93 else memories
            victim = dice.choice(list(kind))
            del kind[victim]
            lines.append(f"drop {victim}")
        picture = {
            f"m{memory}": (size, sorted((f"b{key}", *rest) for key, (home, *rest) in buffers.items() if home == memory))
            for memory, size in memories.items()
        }
        bound = sum(-size % 256 + size for memory, _, size in buffers.values() if memory in memories)
        moments.append(((sum(memories.values()), bound), picture))
    return lines, max(moments, key=lambda moment: moment[0])[1]


@pytest.mark.parametrize(("seed", "checks"), [(1, "all"), (2, "all"), (3, "rules"), (4, "off")])
def test_the_map_is_that_of_the_peak(tmp_path: Path, seed: int, checks: str) -> None:
    lines, expected = random_life(seed)
    memory = only_map(tmp_path, [*lines, "die"], "--checks", checks)
    assert expected == {
        each["name"]: (each["size"], sorted((item["name"], item["offset"], item["data"]) for item in each["resources"]))
        for each in memory["allocations"]
    }
    for allocation in memory["allocations"]:
        owners, data = [0] * allocation["size"], set()
        for item in allocation["resources"]:
            data |= set(range(item["offset"], item["offset"] + item["data"]))
            for at in range(item["offset"], item["offset"] + item["size"]):
                owners[at] += 1
        assert allocation["aliased"] == sum(count > 1 for count in owners)
        assert allocation["data"] == sum(owners[at] == 1 for at in data)
        assert allocation["unused"] == owners.count(0)
        assert sum(allocation[use] for use in USES) == allocation["size"]
    for use in [*USES, "size"]:
        assert memory[use] == sum(heap[use] for heap in memory["heaps"])
        assert memory[use] == sum(each[use] for each in memory["allocations"])


def test_padding_is_told_from_waste(tmp_path: Path) -> None:
    memory = only_map(tmp_path, [f"allocate 0 {MIB} 0", "buffer 1 100 0 0", f"image 2 {RGBA8} 33 32 0 4096"])
    [allocation] = memory["allocations"]
    texels, two_tiles_twice = 33 * 32 * 4 * 2, 4 * 4096
    assert allocation["resources"][1] == {
        "kind": "image",
        "shape": "R8G8B8A8_UNORM 33x32, 2 layers",
        "offset": 4096,
        "size": two_tiles_twice,
        "data": texels,
        "alignment": 4096,
    }
    assert (allocation["data"], allocation["padding"]) == (100 + texels, 4096 - 100 + two_tiles_twice - texels)
    assert (allocation["flags"], memory["heaps"][0]["size"]) == ("device-local", MIB)


def test_memory_behind_sparse_blocks_is_not_called_unused(tmp_path: Path) -> None:
    [allocation] = only_map(tmp_path, [f"allocate 0 {MIB} 0", f"sparse 1 {MIB} 0"])["allocations"]
    assert (allocation["traits"], allocation["sparse"], allocation["unused"]) == (["sparse"], MIB, 0)


def test_churn_takes_no_room(tmp_path: Path) -> None:
    measure = f'shell :cat "$TUFF_JOURNAL_DETAILS"/* | wc -c >> {tmp_path}/sizes'
    lines = [f"allocate 0 {64 * MIB} 0", measure, "churn 1 0 100000", measure]
    [allocation] = only_map(tmp_path, lines)["allocations"]
    before, after = (tmp_path / "sizes").read_text().split()
    assert before == after != "0"
    assert [item["size"] for item in allocation["resources"]] == [256 * 99999]


def test_nothing_is_followed_unless_a_report_wants_it(tmp_path: Path) -> None:
    script = f"allocate 0 256 0\nshell :ls {tmp_path}\n"
    for option, count in [("--sarif", 1), ("--html", 2)]:
        result = tuff("run", option, "/dev/null", SCRIPTED, input=script, env={"TMPDIR": str(tmp_path)})
        assert len(result.stdout.split()) == count
        assert not list(tmp_path.iterdir())


def test_a_forked_child_has_a_map_of_its_own(tmp_path: Path) -> None:
    lines = ["allocate 0 4096 0", "fork", "drop 0", "fork", "allocate 1 65536 0", "buffer 2 16 0 0"]
    _, report = run_script(tmp_path, lines)
    assert [(each["size"], each["resource_count"]) for each in report["memory"]] == [(65536, 0), (4096, 1)]


def test_the_highest_peaks_of_many_processes_are_kept(tmp_path: Path) -> None:
    script = f'for n in $(seq 9 18) $(seq 8); do echo "allocate 0 $((n * 256)) 0" | "{SCRIPTED}"; done; "{SUBJECT}"'
    tuff("run", "--json", tmp_path / "report.json", "sh", "-c", script)
    maps = load(tmp_path / "report.json")["memory"]
    assert [each["size"] // 256 for each in maps] == list(range(18, 2, -1))
    assert {(each["program"], each["device"]) for each in maps} == {("scripted", "strict")}
