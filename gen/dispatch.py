"""Prototypes of the entry points and their table. A command without a body fails the link."""

import re
from collections.abc import Iterator

import implicit
from registry import BANNER, VERSION, Api, extension_id, header, holds, source
from vulkan_object.vulkan_object import Command

LEVELS = {
    "VkInstance": "INSTANCE",
    "VkPhysicalDevice": "PHYSICAL_DEVICE",
    "VkDevice": "DEVICE",
    "VkQueue": "DEVICE",
    "VkCommandBuffer": "DEVICE",
}
TABLE_HEADERS = [
    "api/dispatch.h",
    "api/refusals.h",
    "entry_points.h",
    "exec/command_buffer.h",
    "exec/scheduler.h",
    "implicit_tables.h",
]
# The loader answers these itself.
LOADER_ONLY = {"vkEnumerateInstanceLayerProperties", "vkEnumerateDeviceLayerProperties"}


def body_name(command: Command) -> str:
    return "tuff_" + (command.alias or command.name).removeprefix("vk")


def prototype(command: Command) -> str:
    parameters = ", ".join(implicit.declarations(command))
    return f"VKAPI_ATTR {command.returnType} VKAPI_CALL {body_name(command)}({parameters})"


def rows(api: Api, command: Command, checked: set[str]) -> Iterator[str]:
    """A row for each way in which a program can come by the command."""
    level = LEVELS.get(command.params[0].type, "GLOBAL")
    base = command.alias or command.name
    functions = [body_name(command), implicit.wrapper_name(base) if base in checked else body_name(command)]
    pointers = ", ".join(f"(PFN_vkVoidFunction){function}" for function in functions)
    for provider, depends in api.providers(command.definingRequirements).items():
        version = VERSION.fullmatch(provider)
        needed = [] if version else [provider]
        if not holds(depends, []):
            needed += [name for name in re.findall(r"\w+", depends or "") if name in api.extensions][:1]
        extensions = ", ".join(extension_id(name) for name in needed) or "0"
        yield (
            f'    {{"{command.name}", {pointers}, LEVEL_{level}, '
            f"VK_API_VERSION_1_{version[1] if version else 0}, {len(needed)}, {{{extensions}}}}},"
        )


def generate(api: Api) -> dict[str, str]:
    commands = [c for _, c in sorted(api.vk.commands.items()) if api.providers(c.definingRequirements)]
    driver = [command for command in commands if command.name not in LOADER_ONLY]
    bodies = {body_name(command): api.vk.commands[command.alias or command.name] for command in driver}
    checked = implicit.checked_commands(api)
    checked_names = {command.name for command in checked}
    return {
        "entry_points.h": header(
            "#include <vulkan/vulkan_core.h>\n", *(prototype(command) + ";" for command in bodies.values())
        ),
        "entry_point_table.c": source(
            *(f'#include "{name}"' for name in TABLE_HEADERS),
            *(implicit.wrapper(command, body_name(command)) for command in checked),
            "const struct entry_point entry_points[] = {",
            *(row for command in driver for row in rows(api, command, checked_names)),
            "};\nconst size_t entry_point_count = ARRAY_LEN(entry_points);",
        ),
        # For programs that load the commands themselves: the tests and the benchmark.
        "command_list.inc": BANNER
        + "".join(f"{LEVELS.get(c.params[0].type, 'GLOBAL')}_COMMAND({c.name})\n" for c in commands),
    }
