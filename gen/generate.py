"""Writes every generated table. Usage: generate.py EXTENSION_LIST SPIRV_GRAMMAR OUTPUT_FOLDER"""

import sys
from pathlib import Path

import capabilities
import dispatch
import enums
import formats
import gpu_tables
import implicit
import spirv
from registry import Api


def main(extension_list: Path, spirv_grammar: Path, folder: Path) -> None:
    api = Api(extension_list)
    files = capabilities.generate(api) | enums.generate(api) | formats.generate(api)
    files |= dispatch.generate(api) | implicit.generate(api) | gpu_tables.generate(api)
    files |= spirv.generate(api, spirv_grammar, files["capability_structs.h"])
    for name, text in files.items():
        (folder / name).write_text(text)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
