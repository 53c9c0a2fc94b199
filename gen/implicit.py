"""The tables of implicit valid usage that src/check/implicit.c interprets, and the entry points that consult them.

The ids follow the script that writes these rules into the specification, validitygenerator.py.
"""

from collections.abc import Iterator, Sequence

import enums
from registry import Api, header, source
from vulkan_object.vulkan_object import Command, EnumField, Flag, Member, Param, Struct

Field = Member | Param

# A command is checked where its arguments lead to one of these types.
SUBJECTS = {
    "VkAccelerationStructureDeviceAddressInfoKHR",
    "VkBuffer",
    "VkBufferCreateInfo",
    "VkBufferView",
    "VkClearAttachment",
    "VkCopyAccelerationStructureInfoKHR",
    "VkCopyAccelerationStructureToMemoryInfoKHR",
    "VkCopyMemoryToAccelerationStructureInfoKHR",
    "VkCopyMemoryToMicromapInfoEXT",
    "VkCopyMicromapInfoEXT",
    "VkCopyMicromapToMemoryInfoEXT",
    "VkDeviceMemory",
    "VkImage",
    "VkImageCreateInfo",
    "VkImageView",
    "VkSwapchainKHR",
    "VkTensorARM",
    "VkTensorCreateInfoARM",
    "VkTensorViewARM",
}
# Like those of other views, the handles in descriptors are left to the descriptors' own rules.
UNFOLLOWED = {"VkDescriptorGetTensorInfoARM", "VkWriteDescriptorSetTensorARM"}

# What the registry leaves to an explicit rule, although that rule asks the same as an implicit one.
EXPLICIT_NUMBERS = {
    "VkAllocationCallbacks.pfnAllocation": "pfnAllocation-00632",
    "VkAllocationCallbacks.pfnFree": "pfnFree-00634",
    "VkBindImageMemoryInfo.memory": "pNext-01632",
    "VkFramebufferCreateInfo.pAttachments": "flags-02778",
    "vkCmdClearColorImage.pColor": "pColor-04961",
}

# Members that the specification's text ignores unless a condition on their structure, `s`, holds.
CONDITIONS = {
    "VkBindImageMemoryInfo.memory": "!FIND_IN_CHAIN(s, BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR)",
    "VkFramebufferCreateInfo.pAttachments": "!(s->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT)",
    "VkRenderingAttachmentInfo.imageLayout": "s->imageView",
    "VkRenderingAttachmentInfo.loadOp": "s->imageView",
    "VkRenderingAttachmentInfo.resolveImageLayout": "s->imageView && s->resolveMode",
    "VkRenderingAttachmentInfo.resolveImageView": "s->imageView && s->resolveMode",
    "VkRenderingAttachmentInfo.resolveMode": "s->imageView",
    "VkRenderingAttachmentInfo.storeOp": "s->imageView",
}

# A wrong enumerant refuses the call, and wrong flags do not. These types and members are the exceptions.
HARMLESS_ENUMS = {"VkImageLayout", "VkSharingMode", "pViewFormats"}
VITAL_FLAGS = {"VkExternalMemoryHandleTypeFlags", "VkImageAspectFlags"}

# What src/api/refusals.c does in place of a refused command, so that later ones neither hang nor crash.
AFTER_REFUSAL = {
    "vkCmdBeginRenderPass": "refused_render_pass(commandBuffer)",
    "vkCmdBeginRenderPass2": "refused_render_pass(commandBuffer)",
    "vkCmdBeginRendering": "refused_render_pass(commandBuffer)",
    "vkCmdSetEvent2": "refused_event_signal(commandBuffer, event)",
}

# The device and the label of a call, by the type of its first parameter.
CONTEXT_OF = {
    "VkCommandBuffer": (
        "command_buffer_from_handle(commandBuffer)->device, command_buffer_from_handle(commandBuffer)->labels.top"
    ),
    "VkDevice": "device_from_handle(device), NULL",
    "VkQueue": "queue_from_handle(queue)->device, NULL",
}
MAX_EXTENDERS = 64  # the interpreter keeps a bit for each


def has_rule(scope: str, field: Field) -> bool:
    return not field.noAutoValidity or f"{scope}.{field.name}" in EXPLICIT_NUMBERS


def leads_to_subject(api: Api, scope: str, fields: Sequence[Field], seen: set[str]) -> bool:
    types = [field.type for field in fields if has_rule(scope, field)] + [s.name for s in api.extending(scope)]
    structs = [api.vk.structs[name] for name in types if name in api.vk.structs and name not in seen]
    seen.update(types)
    return bool(SUBJECTS & set(types)) or any(leads_to_subject(api, s.name, s.members, seen) for s in structs)


def checked_commands(api: Api) -> list[Command]:
    return [
        command
        for name, command in sorted(api.vk.commands.items())
        if not command.alias
        and api.providers(command.definingRequirements)
        and leads_to_subject(api, name, command.params, set(UNFOLLOWED))
    ]


def declarations(command: Command) -> list[str]:
    return [" ".join(parameter.cDeclaration.split()) for parameter in command.params]


def wrapper_name(name: str) -> str:
    return "checked_" + name.removeprefix("vk")


def wrapper(command: Command, body: str) -> str:
    """An entry point that goes on to `body` where the implicit rules find that safe."""
    arguments = ", ".join(parameter.name for parameter in command.params)
    refusal = {"void": "", "VkResult": "    return VK_ERROR_VALIDATION_FAILED;\n"}.get(
        command.returnType, "    return 0;\n"
    )
    if command.name in AFTER_REFUSAL:
        refusal = f"    else\n        {AFTER_REFUSAL[command.name]};\n"
    return (
        f"static VKAPI_ATTR {command.returnType} VKAPI_CALL {wrapper_name(command.name)}"
        f"({', '.join(declarations(command))})\n{{\n"
        f"    const struct {command.name}_arguments arguments = {{{arguments}}};\n"
        f"    if (check_arguments({CONTEXT_OF[command.params[0].type]}, &{command.name}_rules, &arguments))\n"
        f"        {'' if command.returnType == 'void' else 'return '}{body}({arguments});\n"
        f"{refusal}}}\n"
    )


def initializer(values: dict[str, object]) -> str:
    given = {name: "true" if value is True else value for name, value in values.items() if value}
    return "{" + ", ".join(f".{name} = {value}" for name, value in given.items()) + "}"


class Tables:
    """C definitions by name, each after those that it refers to."""

    def __init__(self, api: Api) -> None:
        self.api = api
        self.vk = api.vk
        self.definitions: dict[str, str] = {}
        self.type_numbers = {field.name: field.value for field in api.enumerants("VkStructureType")}
        self.names("VkStructureType", api.enumerants("VkStructureType"))

    def names(self, name: str, values: Sequence[EnumField | Flag]) -> str:
        if name not in enums.ENUMS + enums.BITMASKS:
            self.definitions.setdefault(name, enums.table(self.api, name, values))
        return f"&{name}_names"

    def offered(self, values: Sequence[EnumField | Flag]) -> set[int]:
        return {value.value for value in values if self.api.offers_value(value)}

    def enum_rule(self, field: Field, values: Sequence[EnumField | Flag]) -> dict[str, object]:
        offered = self.offered(values)
        return {
            "kind": "IMPLICIT_ENUM",
            "names": self.names(field.type, values),
            "dense_count": next(value for value in range(len(offered) + 1) if value not in offered),
            "is_harmless": bool({field.type, field.name} & HARMLESS_ENUMS),
        }

    def flags_rule(self, field: Field) -> dict[str, object]:
        name = self.vk.flags[field.type].bitmaskName
        bits = self.vk.bitmasks[name].flags if name in self.vk.bitmasks else []
        mask = 0
        for value in self.offered(bits):
            mask |= value
        return {
            "kind": "IMPLICIT_FLAGS",
            "names": self.names(name, bits) if name and bits else None,
            "offered_bits": f"{mask:#x}",
            "is_harmless": field.type not in VITAL_FLAGS,
        }

    def value_rule(self, field: Field) -> dict[str, object]:
        """What one value of the field's type must be. Empty where any will do."""
        if field.type in self.vk.handles:
            return {"kind": "IMPLICIT_HANDLE", "object_type": self.vk.handles[field.type].type}
        if field.type in self.vk.flags:
            return self.flags_rule(field)
        if field.type in self.vk.bitmasks:
            return self.enum_rule(field, self.vk.bitmasks[field.type].flags)
        if field.type in self.vk.enums:
            return self.enum_rule(field, self.api.enumerants(field.type))
        if field.type in self.vk.structs and (rules := self.structure(self.vk.structs[field.type])):
            return {"kind": "IMPLICIT_STRUCTURE", "structure": rules}
        return {}

    def condition(self, scope: str, field: Field) -> str | None:
        if not (expression := CONDITIONS.get(f"{scope}.{field.name}")):
            return None
        name = f"{scope}_uses_{field.name}"
        self.definitions[name] = (
            f"static bool {name}(const void *structure)\n{{\n"
            f"    const {scope} *s = structure;\n    return {expression};\n}}\n"
        )
        return name

    def member(self, scope: str, c_type: str, field: Field, fields: Sequence[Field]) -> dict[str, object]:
        is_function = field.type.startswith("PFN_")
        is_pointer = field.pointer or is_function
        is_output = is_pointer and not field.const and not is_function
        is_opaque = is_function or (field.type == "void" and field.fullType.count("*") == 1)
        rule = self.value_rule(field)
        if is_output and rule.get("kind") != "IMPLICIT_STRUCTURE":
            rule = {"kind": "IMPLICIT_RESULT"} if field.type == "VkResult" else {}
        if not rule and (not is_pointer or (is_opaque and field.optional)):
            return {}

        count = next((other for other in fields if other.name == field.length), None)
        if field.fixedSizeArray or (field.length and not count):
            raise SystemExit(f"{scope}.{field.name}: the implicit rules cannot follow a length of {field.length}")
        if count and count.pointer:
            return {}  # the optional array of a query that is made twice
        number = EXPLICIT_NUMBERS.get(f"{scope}.{field.name}")
        return {
            "name": f'"{field.name}"',
            "type_name": f'"{field.type}"',
            "explicit_id": number and f'"{number}"',
            "is_used": self.condition(scope, field),
            "offset_B": f"offsetof({c_type}, {field.name})",
            "size_B": None if is_opaque else f"sizeof({'void *' if field.type == 'void' else field.type})",
            "is_pointer": is_pointer,
            "is_output": is_output and not is_opaque,
            "may_be_null": is_pointer and field.optional,
            "may_be_zero": field.optionalPointer if is_pointer else field.optional,
            "count_name": count and f'"{count.name}"',
            "count_offset_B": count and f"offsetof({c_type}, {count.name})",
            "count_size_B": count and f"sizeof({count.type})",
            "needs_count": bool(count and not count.optional and field is required_array(count, fields)),
        } | rule

    def members(self, scope: str, c_type: str, fields: Sequence[Field]) -> dict[str, object]:
        ruled = [field for field in fields if has_rule(scope, field) and field.name not in ("sType", "pNext")]
        return self.array("member", scope, [self.member(scope, c_type, field, fields) for field in ruled])

    def array(self, noun: str, scope: str, candidates: list[dict[str, object]]) -> dict[str, object]:
        rows = [f"    {initializer(row)},\n" for row in candidates if row]
        if not rows:
            return {}
        name = f"{scope}_{noun}s"
        self.definitions[name] = f"static const struct implicit_{noun} {name}[] = {{\n{''.join(rows)}}};\n"
        return {f"{noun}s": name, f"{noun}_count": len(rows)}

    def extenders(self, struct: Struct) -> Iterator[dict[str, object]]:
        """Also those that Tuff does not offer, which it must pass over."""
        others = [other for other in self.vk.structs.values() if struct.name in other.extends and other.sType]
        if len(others) > MAX_EXTENDERS:
            raise SystemExit(f"{struct.name} has more than {MAX_EXTENDERS} extending structures")
        for other in others:
            yield {
                "type": self.type_numbers[other.sType or ""],
                "may_repeat": other.allowDuplicate,
                "rules": self.api.offers(other.definingRequirements) and self.structure(other),
            }

    def structure(self, struct: Struct) -> str | None:
        name = f"{struct.name}_rules"
        if name in self.definitions:
            return "&" + name
        rules = {} if struct.union or struct.returnedOnly else self.members(struct.name, struct.name, struct.members)
        if struct.sType:
            rules |= {"has_type": True, "type": struct.sType}
        # A structure that extends another has no rule for its own chain.
        if struct.sType and not struct.extends and not struct.members[1].noAutoValidity:
            rules |= {"has_chain": True} | self.array("extender", struct.name, list(self.extenders(struct)))
        if not rules:
            return None
        self.define(struct.name, rules | {"size_B": f"sizeof({struct.name})"})
        return "&" + name

    def command(self, command: Command) -> None:
        # The loader has already followed the first parameter.
        self.define(command.name, self.members(command.name, f"struct {command.name}_arguments", command.params[1:]))

    def define(self, scope: str, rules: dict[str, object]) -> None:
        named: dict[str, object] = {"name": f'"{scope}"'}
        self.definitions[f"{scope}_rules"] = (
            f"const struct implicit_rules {scope}_rules = {initializer(named | rules)};\n"
        )


def required_array(count: Field, fields: Sequence[Field]) -> Field | None:
    """The first array of this length that must be given, so that a length of 0 is reported once."""
    return next((field for field in fields if field.length == count.name and not field.optional), None)


def generate(api: Api) -> dict[str, str]:
    commands = checked_commands(api)
    tables = Tables(api)
    for command in commands:
        tables.command(command)
    return {
        "implicit_tables.h": header(
            '#include "check/implicit.h"\n',
            "extern const struct enum_table VkStructureType_names;",
            *(f"extern const struct implicit_rules {name};" for name in tables.definitions if name.endswith("_rules")),
            *(f"struct {c.name}_arguments {{ {'; '.join(declarations(c))}; }};" for c in commands),
        ),
        "implicit_tables.c": source(
            '#include "implicit_tables.h"\n#include "base/chain.h"\n', *tables.definitions.values()
        ),
    }
