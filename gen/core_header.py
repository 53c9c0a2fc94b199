"""Writes vulkan_core.h with the registry's own generator. Usage: core_header.py OUTPUT"""

import importlib.resources
import sys
from pathlib import Path
from xml.etree import ElementTree

from vulkan_object.cgenerator import CGeneratorOptions, COutputGenerator
from vulkan_object.reg import Registry
from vulkan_object.vkconventions import VulkanConventions

PLATFORMS = {None, "wayland", "xcb", "xlib"}
# These repeat the window systems' own declarations, whose headers would bring macros such as Status into every file.
PREFIX = [
    "/* Generated from the Vulkan registry. Copyright The Khronos Group Inc., Apache-2.0 OR MIT. */",
    "#include <stdint.h>",
    "struct wl_display;",
    "struct wl_surface;",
    "typedef struct xcb_connection_t xcb_connection_t;",
    "typedef uint32_t xcb_window_t, xcb_visualid_t;",
    "typedef struct _XDisplay Display;",
    "typedef unsigned long Window, VisualID;",
]


def main(output: Path) -> None:
    tree = ElementTree.parse(str(importlib.resources.files("vulkan_object") / "vk.xml"))
    # Other window systems and video codecs need headers of their own.
    foreign = [
        extension.attrib["name"]
        for extension in tree.iterfind("extensions/extension")
        if extension.get("platform") not in PLATFORMS or "_video_" in extension.attrib["name"]
    ]
    options = CGeneratorOptions(
        conventions=VulkanConventions(),
        filename=output.name,
        directory=str(output.parent),
        apiname="vulkan",
        versions=".*",
        emitversions=".*",
        defaultExtensions="vulkan",
        removeExtensions=f"^({'|'.join(foreign)})$",
        emitExtensions=".*",
        prefixText=PREFIX,
        protectFeature=False,
        protectProto="#ifndef",
        protectProtoStr="VK_NO_PROTOTYPES",
        apicall="VKAPI_ATTR ",
        apientry="VKAPI_CALL ",
        apientryp="VKAPI_PTR *",
    )
    registry = Registry(COutputGenerator(diagFile=None), options)
    registry.loadElementTree(tree)
    registry.apiGen()
    output.write_text(output.read_text().replace('"vk_platform.h"', "<vulkan/vk_platform.h>"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
