"""The tables behind src/base/enum_names.h."""

from collections.abc import Sequence

from registry import Api, header, source
from vulkan_object.vulkan_object import EnumField, Flag

ENUMS = [
    "VkFormat",
    "VkImageLayout",
    "VkImageTiling",
    "VkImageType",
    "VkImageViewType",
    "VkPhysicalDeviceType",
    "VkResult",
    "VkSharingMode",
]
BITMASKS = [
    "VkBufferCreateFlagBits",
    "VkBufferUsageFlagBits",
    "VkBufferUsageFlagBits2",
    "VkImageAspectFlagBits",
    "VkExternalMemoryHandleTypeFlagBits",
    "VkFormatFeatureFlagBits2",
    "VkImageCreateFlagBits",
    "VkImageUsageFlagBits",
    "VkMemoryHeapFlagBits",
    "VkMemoryPropertyFlagBits",
    "VkQueueFlagBits",
    "VkResolveModeFlagBits",
    "VkSampleCountFlagBits",
    "VkShaderStageFlagBits",
    "VkSubgroupFeatureFlagBits",
    "VkTensorUsageFlagBitsARM",
]


def table(api: Api, name: str, values: Sequence[EnumField | Flag]) -> str:
    rows = "".join(f'    {{{v.value}, "{v.name}", {int(api.offers_value(v))}}},\n' for v in values)
    return (
        f"static const struct enum_entry {name}_entries[] = {{\n{rows}}};\n"
        f"const struct enum_table {name}_names = {{{name}_entries, {len(values)}}};\n"
    )


def generate(api: Api) -> dict[str, str]:
    return {
        "enum_tables.h": header(*(f"extern const struct enum_table {name}_names;" for name in ENUMS + BITMASKS)),
        "enum_tables.c": source(
            '#include "base/enum_names.h"\n',
            *(table(api, name, api.enumerants(name)) for name in ENUMS),
            *(table(api, name, api.vk.bitmasks[name].flags) for name in BITMASKS),
        ),
    }
