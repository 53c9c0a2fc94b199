"""Each rule of the chapter has a test that breaks it, depends on something that Tuff lacks, or is listed as open."""

import re

import pytest
from conftest import BUILD, ROOT, tuff
from registry import holds, read_list

RULES = ROOT.parent / "shared" / "spec" / "rules.tsv"
PROGRAMS = [
    "test_create_rules",
    "test_view_rules",
    "test_bind_rules",
    "binding/test_descriptor_buffer_rules",
    "binding/test_protected",
    "contents/test_lifetimes",
    "rays/test_object_rules",
    "tensors/test_contents",
    "tensors/test_rules",
    "wsi/test_swapchain_rules",
    "association/test_capture_replay",
    "association/test_external_memory",
    "association/test_group",
    "association/test_image_chain",
    "association/test_modifiers",
    "association/test_sparse_rules",
    "association/test_tile_memory",
]

# By the number that ends the id. No program can break these on Tuff's devices, or only after another rule.
UNBREAKABLE = {
    "every device has Vulkan 1.3": "12278 12279 12280",
    "every device has a queue family for graphics": "09664 09665 09666 09667",
    "blockTexelViewCompatibleMultipleLayers is true": "09487",
    "every multi-planar format can be disjoint, in either tiling": "02260",
    "no resource requires a dedicated allocation": "01444 01445 09717",
    "every device has Vulkan 1.1": "07920 07921",
}
# docs/rules.md names these.
UNCHECKED = {
    "HDR blocks under an 8-bit ASTC decode mode may be written after the view is created": "02232",
}


def applies(condition, extensions):
    return all(holds(term.lstrip("!"), extensions) != term.startswith("!") for term in condition.split())


@pytest.mark.skipif(not RULES.exists(), reason="the list of the chapter's rules is not beside the checkout")
def test_each_rule_that_applies_has_a_test():
    extensions = read_list(ROOT / "src/device/extensions.txt")
    rows = [line.split("\t") for line in RULES.read_text().splitlines()[1:]]
    wanted = {vuid for vuid, condition in rows if applies(condition, extensions)}

    output = "".join(tuff("run", "--fail-on", "never", "--", BUILD / "tests" / name).stdout for name in PROGRAMS)
    tested = set(re.findall(r"^broke (\S+)$", output, re.MULTILINE))
    excused = " ".join([*UNBREAKABLE.values(), *UNCHECKED.values()]).split()
    assert {vuid[-5:] for vuid in wanted - tested} == set(excused)
