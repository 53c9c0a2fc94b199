"""Which SPIR-V capabilities a device supports, by the registry's conditions."""

import json
import re
from pathlib import Path

from registry import Api, holds, source
from vulkan_object.vulkan_object import SpirvEnables


def condition(api: Api, enable: SpirvEnables, flat_structs: str) -> str | None:
    """A C expression, or None where Tuff offers nothing of the kind."""
    if enable.version or enable.extension:
        return "true" if holds(enable.version or enable.extension, api.extensions) else None
    member = enable.feature or enable.member
    if not holds(enable.requires, api.extensions) or not re.search(rf" {member};", flat_structs):
        return None
    if enable.feature:
        return f"description->features.{member}"
    return f"(description->properties.{member} & {enable.value})"


def generate(api: Api, grammar: Path, flat_structs: str) -> dict[str, str]:
    kinds = json.loads(grammar.read_text())["operand_kinds"]
    [capabilities] = [kind["enumerants"] for kind in kinds if kind["kind"] == "Capability"]
    numbers = {name: c["value"] for c in capabilities for name in [c["enumerant"], *c.get("aliases", [])]}
    # The registry may know a capability by a name that a later extension gave it.
    numbers = {name.removesuffix("EXT") + "KHR": n for name, n in numbers.items() if name.endswith("EXT")} | numbers
    conditions: dict[int, list[str]] = {}
    for entry in api.vk.spirv:
        for enable in entry.enable if entry.capability and entry.name in numbers else []:
            if text := condition(api, enable, flat_structs):
                conditions.setdefault(numbers[entry.name], []).append(text)
    return {
        "spirv_capabilities.c": source(
            '#include "shader/spirv/grammar.h"\n',
            "bool spirv_capability_is_supported(const struct device_description *description,",
            "                                   SpvCapability capability)",
            "{\n    switch (capability) {",
            *(
                f"    case {number}: return {' || '.join(dict.fromkeys(texts))};"
                for number, texts in conditions.items()
            ),
            "    default: return false;\n    }\n}",
        )
    }
