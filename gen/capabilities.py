"""Extensions, and one flat structure each for the features and the properties that pNext chains spread out."""

from collections.abc import Iterator

from registry import Api, extension_id, header, source
from vulkan_object.vulkan_object import Member, Struct

# The same value under two names. The flat structure takes the name that the core version gave it.
RENAMED = {
    ("VkPhysicalDeviceSubgroupProperties", "supportedStages"): "subgroupSupportedStages",
    ("VkPhysicalDeviceSubgroupProperties", "supportedOperations"): "subgroupSupportedOperations",
    ("VkPhysicalDeviceSubgroupProperties", "quadOperationsInAllStages"): "subgroupQuadOperationsInAllStages",
}
# Other values under the same names. In the flat structure they end in EXT.
RENAMED |= {
    ("VkPhysicalDeviceBufferDeviceAddressFeaturesEXT", name): name + "EXT"
    for name in ("bufferDeviceAddress", "bufferDeviceAddressCaptureReplay", "bufferDeviceAddressMultiDevice")
}
# The caller owns these arrays, so they cannot be copied like the rest.
CALLER_ARRAYS = {"copySrcLayoutCount", "pCopySrcLayouts", "copyDstLayoutCount", "pCopyDstLayouts"}


def members(struct: Struct) -> Iterator[tuple[Member, str]]:
    for member in struct.members:
        if member.name not in {"sType", "pNext", *CALLER_ARRAYS}:
            yield member, RENAMED.get((struct.name, member.name), member.name)


def flat_struct(name: str, structs: list[Struct]) -> str:
    fields: dict[str, str] = {}
    for struct in structs:
        for member, flat in members(struct):
            fields.setdefault(flat, member.type + " " + flat + "".join(f"[{n}]" for n in member.fixedSizeArray))
    return f"struct {name} {{\n" + "".join(f"    {field};\n" for field in fields.values()) + "};\n"


def member_table(name: str, structs: list[Struct]) -> str:
    """`structs[0]` is the 1.0 structure, which stands in the head of the chain."""
    lines = []
    for struct in structs:
        lines.append(f"static const struct flat_member {struct.name}_members[] = {{")
        for member, flat in members(struct):
            lines.append(
                f'    {{"{flat}", offsetof({struct.name}, {member.name}), offsetof(struct {name}, {flat}), '
                f"sizeof((({struct.name} *)0)->{member.name})}},"
            )
        lines.append("};")
    for struct in structs:
        table = f"{struct.name}_members"
        lines.append(f"static const struct flat_mapping {struct.name}_mapping = {{{table}, ARRAY_LEN({table})}};")
    lines.append(f"const struct flat_mapping *const {name}_core_mapping = &{structs[0].name}_mapping;\n")
    lines.append(f"const struct flat_mapping *{name}_mapping(VkStructureType type)\n{{\n    switch (type) {{")
    lines += [f"    case {struct.sType}: return &{struct.name}_mapping;" for struct in structs[1:]]
    lines.append("    default: return NULL;\n    }\n}\n")
    return "\n".join(lines)


def extension_row(api: Api, name: str) -> str:
    extension = api.vk.extensions[name]
    return f'    {{{{"{name}", {extension.specVersionValue}}}, {int(extension.instance)}}},'


def generate(api: Api) -> dict[str, str]:
    features = [api.vk.structs["VkPhysicalDeviceFeatures"], *api.extending("VkPhysicalDeviceFeatures2")]
    properties = [api.vk.structs["VkPhysicalDeviceProperties"], *api.extending("VkPhysicalDeviceProperties2")]
    return {
        "capability_structs.h": header(
            "#include <vulkan/vulkan_core.h>\n",
            "enum extension {",
            *(f"    {extension_id(name)}," for name in api.extensions),
            "    EXTENSION_COUNT\n};\n",
            flat_struct("features", features),
            flat_struct("properties", properties),
        ),
        "capability_tables.c": source(
            '#include "device/capabilities.h"\n',
            "const struct extension_info extension_table[EXTENSION_COUNT] = {",
            *(extension_row(api, name) for name in api.extensions),
            "};\n",
            member_table("features", features),
            member_table("properties", properties),
        ),
    }
