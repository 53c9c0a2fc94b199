"""Writes tuff(1) from --help and from the tables of docs/command.md. Usage: man_page.py TUFF TEMPLATE COMMAND.MD"""

import re
import sys
from pathlib import Path
from string import Template

from command_help import Command, Option, Reader, read_commands


def roff(text: str) -> str:
    """Takes Markdown's code and links too."""
    text = re.sub(r"\[([^]]+)\]\([^)]+\)", r"\1", text).replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return re.sub(r"^\.", r"\\&.", re.sub(r"`([^`]+)`", r"\\fB\1\\fR", text))


def synopsis(usage: str) -> str:
    """Placeholders are in italics, and what is typed as it stands is in bold."""
    return re.sub(
        r"[A-Z]+|(?:\\-|[a-z])+", lambda word: rf"\f{'I' if word[0].isupper() else 'B'}{word[0]}\fR", roff(usage)
    )


def body(parts: tuple[str | Option, ...]) -> str:
    return "\n".join(
        f".PP\n{roff(part)}"
        if isinstance(part, str)
        else f".TP\n{synopsis(' '.join([', '.join(part.names), part.placeholder]).strip())}\n{roff(part.description)}"
        for part in parts
    )


def section(command: Command) -> str:
    return f".SS tuff {command.name}\n" + body(command.parts).removeprefix(".PP\n")


def table(document: str, first_heading: str) -> str:
    found = re.search(rf"^\| {first_heading} \|.*\n.*\n((?:\|.*\n)+)", document, re.MULTILINE)
    if not found:
        sys.exit(f"the command's page has no table that begins with '{first_heading}'")
    rows = (row.strip("| ").split(" | ") for row in found[1].splitlines())
    return "\n".join(f".TP\n{roff(row[0])}\n{roff(row[-1])}" for row in rows)


def main(program: str, template: Path, page: Path) -> None:
    tuff, commands = read_commands(program)
    document = page.read_text(encoding="utf-8")
    text = Template(template.read_text(encoding="utf-8")).substitute(
        version=Reader(program).output("--version").strip(),
        synopsis="\n.br\n".join(synopsis(command.usage) for command in commands),
        options=body(tuple(tuff.options)),
        commands="\n".join(map(section, commands)),
        statuses=table(document, "exit status"),
        variables=table(document, "variable"),
    )
    sys.stdout.write(text)


if __name__ == "__main__":
    main(sys.argv[1], *map(Path, sys.argv[2:]))
