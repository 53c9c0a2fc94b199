import shutil
import subprocess

import pytest
from conftest import PAGES, TUFF, assert_refused, tuff


@pytest.mark.parametrize("name", PAGES)
def test_an_id_gets_its_page(name):
    result = tuff("explain", name)
    assert (result.returncode, result.stdout, result.stderr) == (0, PAGES[name].read_text(), "")


def test_the_pages_are_inside_the_command(tmp_path):
    copy = shutil.copy(TUFF, tmp_path)
    printed = subprocess.check_output([copy, "explain", "undefined-read"], cwd=tmp_path, text=True)
    assert printed == PAGES["undefined-read"].read_text()


def test_no_id_lists_them_all():
    result = tuff("explain")
    assert (result.returncode, result.stderr) == (0, "")
    listed = dict(line.split(maxsplit=1) for line in result.stdout.splitlines())
    assert listed.pop("VUID-...")
    assert listed == {name: page.read_text().splitlines()[2] for name, page in PAGES.items()}
    assert len(listed) == 10


@pytest.mark.parametrize("rule", ["VUID-VkBufferCreateInfo-size-00912", "VUID-vkCreateImage-pCreateInfo-parameter"])
def test_a_rule_gets_its_link(rule):
    result = tuff("explain", rule)
    assert result.returncode == 0
    assert "valid-usage rule" in result.stdout
    assert result.stdout.endswith(f" https://registry.khronos.org/vulkan/specs/latest/html/vkspec.html#{rule}\n")


@pytest.mark.parametrize(
    ("given", "nearest"),
    [
        ("undefined_read", "undefined-read"),
        ("Wrong-Layout", "wrong-layout"),
        ("mising-flsh", "missing-flush"),
        ("ownership", "missing-ownership-transfer"),
        ("granularity", "granularity-conflict"),
        ("alias-hazard:", "alias-hazard"),
    ],
)
def test_an_unknown_id_gets_the_nearest(given, nearest):
    assert_refused(tuff("explain", given), f"'{given}'", f"the nearest is '{nearest}'")


@pytest.mark.parametrize("given", ["", "x" * 5000, "\033[2J\n", "VUID-", "VUID-a b", "VUID-\033[2J", "vuid-a-00001"])
def test_what_is_no_id_gets_one_clean_line(given):
    result = tuff("explain", given)
    assert_refused(result)
    assert "\033" not in result.stderr


def test_wrong_arguments_are_refused():
    assert_refused(tuff("explain", "wrong-layout", "missing-flush"), "one id", "'missing-flush'")
    assert_refused(tuff("explain", "--all"), "--all")
