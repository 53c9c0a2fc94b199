"""The table behind src/format/format.h."""

import re

from registry import Api, header, source
from vulkan_object.vulkan_object import Format

CHANNEL_INDEX = {"R": 0, "G": 1, "B": 2, "A": 3, "D": 0, "S": 0}
DEPTH_PLANE = {"16": "VK_FORMAT_D16_UNORM", "24": "VK_FORMAT_X8_D24_UNORM_PACK32", "32": "VK_FORMAT_D32_SFLOAT"}


def planes(fmt: Format) -> list[tuple[str, int, int]]:
    """Depth and stencil are stored apart, as planes of the formats that buffer copies use."""
    if fmt.planes:
        return [(plane.compatible, plane.widthDivisor, plane.heightDivisor) for plane in fmt.planes]
    if [c.type for c in fmt.components] == ["D", "S"]:
        return [(DEPTH_PLANE[fmt.components[0].bits], 1, 1), ("VK_FORMAT_S8_UINT", 1, 1)]
    return [(fmt.name, 1, 1)]


def channel_shifts(fmt: Format) -> list[int]:
    """The position of each component's lowest bit in a little-endian texel."""
    bits = [int(c.bits) for c in fmt.components]
    if re.search(r"1[02]X[46]", fmt.name):  # one 16-bit word each, with the padding below the value
        return [16 * (i + 1) - width for i, width in enumerate(bits)]
    if fmt.packed:  # named from the top bit down
        return [sum(bits[i + 1 :]) for i in range(len(bits))]
    return [sum(bits[:i]) for i in range(len(bits))]


def channels(fmt: Format) -> str:
    shifts = [0] * len(fmt.components) if fmt.compressed else channel_shifts(fmt)
    found: dict[int, str] = {}
    for component, shift in zip(fmt.components, shifts, strict=True):
        bits = 0 if fmt.compressed else component.bits
        found.setdefault(CHANNEL_INDEX[component.type], f"{{NUMERIC_{component.numericFormat}, {bits}, {shift}}}")
    return ", ".join(f"[{index}] = {text}" for index, text in sorted(found.items()))


def aspects(fmt: Format) -> str:
    names = [{"D": "DEPTH", "S": "STENCIL"}.get(c.type, "COLOR") for c in fmt.components]
    return " | ".join(f"VK_IMAGE_ASPECT_{name}_BIT" for name in dict.fromkeys(names))


def row(fmt: Format, class_id: int) -> str:
    width, height = (fmt.blockExtent or ["1", "1"])[:2]
    numeric = min(fmt.components, key=lambda c: c.type == "A").numericFormat  # alpha is never sRGB
    plane_list = ", ".join(f"{{{name}, {x}, {y}}}" for name, x, y in planes(fmt))
    return (
        f'    {{.id = {fmt.name}, .name = "{fmt.name}", .class_id = {class_id}, .block_B = {fmt.blockSize},\n'
        f"     .block_width_px = {width}, .block_height_px = {height}, .aspects = {aspects(fmt)},\n"
        f"     .is_compressed = {int(bool(fmt.compressed))}, .chroma = CHROMA_{fmt.chroma or 'NONE'},\n"
        f"     .numeric = NUMERIC_{numeric},\n"
        f"     .plane_count = {len(planes(fmt))}, .planes = {{{plane_list}}},\n"
        f"     .channels = {{{channels(fmt)}}}}},"
    )


def generate(api: Api) -> dict[str, str]:
    offered = {field.name for field in api.enumerants("VkFormat") if api.offers(field.definingRequirements)}
    formats = [fmt for fmt in api.vk.formats.values() if fmt.name in offered]
    classes = list(dict.fromkeys(fmt.className for fmt in formats))
    return {
        "format_count.h": header(f"#define FORMAT_COUNT {len(formats)}"),
        "format_table.c": source(
            '#include "format/format.h"\n',
            "const struct format format_table[FORMAT_COUNT] = {",
            *(row(fmt, classes.index(fmt.className)) for fmt in formats),
            "};\n",
            "const struct format *format_get(VkFormat id)\n{\n    switch (id) {",
            *(f"    case {fmt.name}: return &format_table[{i}];" for i, fmt in enumerate(formats)),
            "    default: return NULL;\n    }\n}",
        ),
    }
