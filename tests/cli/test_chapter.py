"""docs/chapter.md says what the driver offers, and leaves nothing of the chapter out."""

import re
import subprocess

import pytest
from conftest import BUILD, ROOT
from registry import read_list

PAGE = (ROOT / "docs/chapter.md").read_text()
RULES = ROOT.parent / "shared" / "spec" / "rules.tsv"
EXTENSION = r"VK_[A-Z]+_[a-z]\w+"


def test_the_extensions_that_it_calls_working_are_those_offered():
    offered = set(read_list(ROOT / "src/device/extensions.txt"))
    working, lacking = (set(re.findall(EXTENSION, part)) for part in PAGE.split("## Extensions that")[1:])
    assert working and working <= offered
    assert lacking and not lacking & offered


def test_the_commands_that_it_calls_working_are_those_written():
    symbols = subprocess.run(["nm", BUILD / "libvulkan_tuff.so"], capture_output=True, text=True, check=True).stdout
    written = set(re.findall(r" t tuff_([A-Z]\w+)$", symbols, re.MULTILINE))
    rows = [line.split("|") for line in PAGE.splitlines() if line.count("|") == 4]
    working, lacking = ({name for row in rows for name in re.findall(r"`vk(\w+)`", row[i])} for i in (2, 3))
    assert working and working <= written
    assert lacking and not lacking & written


@pytest.mark.skipif(not RULES.exists(), reason="the list of the chapter's rules is not beside the checkout")
def test_it_names_each_command_and_extension_that_has_a_rule():
    named = set(re.findall(r"`(\w+)`", PAGE))
    rules = RULES.read_text()
    assert set(re.findall(r"VUID-(vk\w+)-", rules)) | set(re.findall(EXTENSION, rules)) <= named
