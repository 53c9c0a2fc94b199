"""The part of the Vulkan registry that Tuff offers."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from vulkan_object import get_vulkan_object
from vulkan_object.vulkan_object import EnumField, Flag, Struct

BANNER = "/* Generated from the Vulkan registry by gen/. Do not edit. */\n"
VERSION = re.compile(r"VK_(?:BASE_|COMPUTE_|GRAPHICS_)?VERSION_1_([0-4])")


def read_list(path: Path) -> list[str]:
    """The words of a file, without its `#` comments."""
    return re.sub(r"#.*", "", path.read_text()).split()


def holds(expression: str | None, extensions: Iterable[str]) -> bool:
    """Evaluates a registry dependency, where `+` is and, `,` is or, and both bind alike from the left."""
    present = set(extensions)
    tokens = iter(re.findall(r"[\w:]+|[()+,]", expression or ""))

    def group() -> bool:
        value, operator = True, "+"
        for token in tokens:
            if token == ")":
                break
            if token in "+,":
                operator = token
                continue
            term = group() if token == "(" else token in present or bool(VERSION.fullmatch(token))
            value = (value and term) if operator == "+" else (value or term)
        return value

    return group()


class Api:
    """Vulkan 1.4 and the extensions named in a list."""

    def __init__(self, extension_list: Path) -> None:
        self.vk = get_vulkan_object()
        self.extensions = read_list(extension_list)
        for name in self.extensions:
            if not holds(self.vk.extensions[name].depends, self.extensions):
                raise SystemExit(f"{extension_list}: {name} depends on {self.vk.extensions[name].depends}")

    def enumerants(self, name: str) -> list[EnumField]:
        # The package has its own Enum, which mypy takes for the standard library's.
        fields: list[EnumField] = self.vk.enums[name].fields  # type: ignore[attr-defined]
        return fields

    def providers(self, requirements: Mapping[str, str | None]) -> dict[str, str | None]:
        """Of the versions and extensions that define something, those that are offered."""
        return {
            provider: depends
            for provider, depends in requirements.items()
            if holds(provider, self.extensions) and holds(depends, self.extensions)
        }

    def offers(self, requirements: Mapping[str, str | None]) -> bool:
        return not requirements or bool(self.providers(requirements))

    def offers_value(self, value: EnumField | Flag) -> bool:
        """Under its own name, or under another that a different extension gives it."""
        known = self.vk.aliasFlagRequirements if isinstance(value, Flag) else self.vk.aliasFieldRequirements
        aliases = (known.get(alias, {}) for alias in value.aliases)
        return self.offers(value.definingRequirements) or any(map(self.providers, aliases))

    def extending(self, base: str) -> list[Struct]:
        """The offered structures that may stand in the pNext chain of `base`."""
        return [s for s in self.vk.structs.values() if base in s.extends and self.offers(s.definingRequirements)]


def extension_id(name: str) -> str:
    return "EXTENSION_" + name.removeprefix("VK_")


def header(*lines: str) -> str:
    return BANNER + "#pragma once\n\n" + "\n".join(lines) + "\n"


def source(*lines: str) -> str:
    return BANNER + "\n".join(lines) + "\n"
