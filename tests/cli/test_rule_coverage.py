"""Every rule of the two create-infos that applies to Tuff's extensions has a test."""

import re

import pytest
from conftest import ROOT
from registry import holds, read_list

RULES = ROOT.parent / "shared" / "spec" / "rules.tsv"
STRUCTURES = ("VkBufferCreateInfo", "VkImageCreateInfo", "VkImageStencilUsageCreateInfo", "VkImageFormatListCreateInfo")
# It binds only devices without Vulkan 1.3.
UNBREAKABLE = {"VUID-VkImageCreateInfo-None-12279"}


def applies(condition, extensions):
    return all(holds(term.lstrip("!"), extensions) != term.startswith("!") for term in condition.split())


@pytest.mark.skipif(not RULES.exists(), reason="the list of the chapter's rules is not beside the checkout")
def test_each_rule_that_applies_has_a_test():
    extensions = read_list(ROOT / "src/device/extensions.txt")
    rows = [line.split("\t") for line in RULES.read_text().splitlines()[1:]]
    wanted = {vuid for vuid, condition in rows if vuid.split("-")[1] in STRUCTURES and applies(condition, extensions)}

    source = (ROOT / "tests/driver/test_create_rules.c").read_text()
    prefixes = {"BUFFER": "VUID-VkBufferCreateInfo-", "IMAGE": "VUID-VkImageCreateInfo-", "IMAGE_CHAIN": ""}
    tested = {prefixes[macro] + rest for macro, rest in re.findall(r'(BUFFER|IMAGE|IMAGE_CHAIN)\(\s*"(.*?)"', source)}
    assert len(wanted) > 80
    assert wanted - tested == UNBREAKABLE
