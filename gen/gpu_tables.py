"""What src/device/gpu needs of the registry: features and limits by name, and what depends on what."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from capabilities import RENAMED, members
from registry import VERSION, Api, extension_id, header, source
from vulkan_object.vulkan_object import Member, Struct

TYPES = {
    "VkDeviceSize": "UINT64",
    "uint64_t": "UINT64",
    "int64_t": "UINT64",
    "size_t": "UINT64",
    "int32_t": "INT32",
    "float": "FLOAT",
}
MASKS = {
    "VkResolveModeFlags": "VK_RESOLVE_MODE_",
    "VkSampleCountFlags": "VK_SAMPLE_COUNT_",
    "VkShaderStageFlags": "VK_SHADER_STAGE_",
    "VkSubgroupFeatureFlags": "VK_SUBGROUP_FEATURE_",
}
# These say how Tuff works, or follow from other values, so no GPU changes them.
OWN = re.compile(
    r"deviceLUIDValid|strictLines|standardSampleLocations|tileBufferTransfers|identicalMemoryTypeRequirements"
    r"|m..SubgroupSize|maxComputeWorkgroupSubgroups|maxCombinedImageSamplerDescriptorCount"
    r"|minImportedHostPointerAlignment|robust.*SizeAlignment|integerDotProduct.*|.*Native"
)
ALIGNMENT = re.compile(r".*Alignment(Bytes)?|bufferImageGranularity|nonCoherentAtomSize")


def limit_kind(member: Member, name: str) -> str | None:
    """The name of its `enum limit_kind`, or None for a property that stays Tuff's."""
    if OWN.fullmatch(name):
        return None
    if name.endswith("SingleTexelAlignment") or name == "timestampPeriod":
        return "EXACT"
    if member.type == "VkBool32":
        return "PROMISE" if member.limitType == "max" else None
    if member.type in MASKS:
        return "MASK"
    if ALIGNMENT.fullmatch(name):
        return "ALIGNMENT"
    # The precision of offsets goes with their range, which ends one step below its bound.
    if name.startswith("max") or name.endswith("AddressSpaceSize") or name == "subPixelInterpolationOffsetBits":
        return "UPPER"
    return {"min": "LOWER", "range": "RANGE"}.get(member.limitType or "")


def limit_rows(structs: list[Struct]) -> dict[str, str]:
    rows = {}
    for struct in structs:
        for member, name in members(struct):
            if kind := limit_kind(member, name):
                path = name if struct.sType else "limits." + name
                count = member.fixedSizeArray[0] if member.fixedSizeArray else 1
                value_type = "BOOL" if member.type == "VkBool32" else TYPES.get(member.type, "UINT32")
                bits = member.type.replace("Flags", "FlagBits")
                names = f', &{bits}_names, "{MASKS[member.type]}"' if kind == "MASK" else ""
                rows[name] = (
                    f'    {{"{name}", offsetof(struct properties, {path}), {count}, '
                    f"VALUE_{value_type}, LIMIT_{kind}{names}}},"
                )
    return rows


def term(api: Api, name: str, features: Iterable[str]) -> str:
    if version := VERSION.fullmatch(name):
        return f"(device->properties.apiVersion >= VK_API_VERSION_1_{version[1]})"
    if "::" in name:
        feature = name.partition("::")[2]
        return f"device->features.{feature}" if feature in features else "false"
    if name not in api.extensions:
        return "false"
    return "true" if api.vk.extensions[name].instance else f"device->extensions[{extension_id(name)}]"


def condition(api: Api, expression: str | None, features: Iterable[str]) -> str:
    """A registry dependency as a C expression."""
    tokens = iter(re.findall(r"[\w:]+|[()+,]", expression or ""))

    def group() -> str:
        text, operator = "", ""
        for token in tokens:
            if token == ")":
                break
            if token in "+,":
                operator = "&&" if token == "+" else "||"
                continue
            operand = group() if token == "(" else term(api, token, features)
            text = f"({text} {operator} {operand})" if text else operand
        return text or "true"

    return group()


def member_providers(structs: list[Struct]) -> dict[str, list[str]]:
    """The versions and extensions that define each member."""
    providers: dict[str, list[str]] = defaultdict(list)
    for struct in structs:
        versions = [struct.version.name] if struct.version else [] if struct.extensions else ["VK_VERSION_1_0"]
        for _, name in members(struct):
            providers[name] += versions + struct.extensions
    return dict(providers)


def feature_requirers(api: Api) -> dict[str, list[str]]:
    """Where one of several features is required, the first stands for them."""
    requirers: dict[str, list[str]] = defaultdict(list)
    needs = {name: version.featureRequirement for name, version in api.vk.versions.items()}
    needs |= {name: api.vk.extensions[name].featureRequirement for name in api.extensions}
    for requirer, requirements in needs.items():
        for need in requirements:
            field = need.field.split(",")[0]
            requirers[RENAMED.get((need.struct, field), field)].append(
                f"({requirer}+({need.depends}))" if need.depends else requirer
            )
    return requirers


def predicate(name: str, cases: dict[str, str]) -> Iterator[str]:
    yield f"bool {name}(const struct device_description *device, size_t index)\n{{\n    switch (index) {{"
    yield from (f"    case {label}: return {text};" for label, text in cases.items())
    yield "    default: return false;\n    }\n}\n"


def generate(api: Api) -> dict[str, str]:
    properties = [api.vk.structs["VkPhysicalDeviceLimits"], *api.extending("VkPhysicalDeviceProperties2")]
    features = member_providers(
        [api.vk.structs["VkPhysicalDeviceFeatures"], *api.extending("VkPhysicalDeviceFeatures2")]
    )
    limits, limit_providers = limit_rows(properties), member_providers(properties)

    def any_of(terms: list[str]) -> str:
        return condition(api, ",".join(dict.fromkeys(terms)), features)

    def by_feature(terms: dict[str, list[str]]) -> dict[str, str]:
        return {f"FEATURE_INDEX({name})": any_of(terms[name]) for name in features if name in terms}

    dependencies = {
        extension_id(name): condition(api, api.vk.extensions[name].depends, features)
        for name in api.extensions
        if api.vk.extensions[name].device
    }
    return {
        "limit_count.h": header(f"#define LIMIT_COUNT {len(limits)}"),
        "gpu_tables.c": source(
            '#include "device/gpu/tables.h"\n',
            "const struct limit_info limit_table[LIMIT_COUNT] = {",
            *limits.values(),
            "};\n",
            "const char *const feature_names[FEATURE_COUNT] = {",
            *(f'    [FEATURE_INDEX({name})] = "{name}",' for name in features),
            "};\n",
            *predicate("extension_is_possible", dependencies),
            *predicate("feature_is_possible", by_feature(features)),
            *predicate("feature_is_required", by_feature(feature_requirers(api))),
            *predicate("limit_is_visible", {str(i): any_of(limit_providers[name]) for i, name in enumerate(limits)}),
        ),
    }
