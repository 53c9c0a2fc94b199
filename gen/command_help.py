"""Reads what the built command says of itself, so that the man page and the completions cannot drift from --help."""

import re
import subprocess
from dataclasses import dataclass


@dataclass(frozen=True)
class Values:
    """What may stand in the place of a value or an operand."""

    words: tuple[str, ...]
    takes_files: bool
    takes_program: bool


@dataclass(frozen=True)
class Option:
    names: tuple[str, ...]
    placeholder: str  # empty where it takes no value
    description: str
    values: Values


@dataclass(frozen=True)
class Command:
    name: str  # empty for tuff itself
    summary: str
    usage: str
    parts: tuple[str | Option, ...]  # paragraphs and options, in their order
    operands: Values

    @property
    def options(self) -> list[Option]:
        return [part for part in self.parts if isinstance(part, Option)]


OPTION = re.compile(r" +(?:(-\w), )?(--[\w-]+)(?: (\S+))?  +(.+)")
SUBCOMMAND = re.compile(r"  ([a-z]+) ?(.*?)  +(.+)")
HELP = Option(("-h", "--help"), "", "show the options", Values((), False, False))


class Reader:
    def __init__(self, program: str) -> None:
        self.program = program
        self.listed = {"NAME": self.first_words("devices"), "ID": self.first_words("explain")}

    def output(self, *arguments: str) -> str:
        return subprocess.run([self.program, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout

    def first_words(self, command: str) -> list[str]:
        return re.findall(r"^([a-z-]+)  ", self.output(command), re.MULTILINE)

    def values(self, placeholder: str, description: str = "") -> Values:
        """Lower-case words stand for themselves. A description such as "1, 2 or 4" lists the choices too."""
        parts = re.findall(r"[A-Za-z]+", placeholder) if "|" in placeholder else re.findall(r"[A-Z]+", placeholder)
        words = [word for part in parts for word in self.listed.get(part, [part] if part.islower() else [])]
        if listing := re.fullmatch(r"(\w+(?:, \w+)*) or (\w+)(?: \(.*\))?", description):
            words += [*listing[1].split(", "), listing[2]]
        return Values(tuple(words), "FILE" in parts, "PROGRAM" in parts)

    def command(self, name: str, summary: str, operands: str) -> Command:
        usage, *blocks = self.output(*name.split(), "--help").strip().split("\n\n")
        parts: list[str | Option] = []
        for block in blocks:
            if not block.startswith(" "):
                parts.append(" ".join(block.split()))
            elif block.lstrip().startswith("-"):
                parts += map(self.option, re.sub(r"\n {8,}(?![ -])", " ", block).splitlines())
        return Command(name, summary, usage.removeprefix("Usage: "), tuple(parts), self.values(operands))

    def option(self, line: str) -> Option:
        found = OPTION.fullmatch(line)
        if not found:
            raise SystemExit(f"an option's line is its names, its value, two spaces and its meaning, unlike: {line}")
        short, long, placeholder, description = found.groups("")
        return Option(
            (short, long) if short else (long,), placeholder, description, self.values(placeholder, description)
        )


def read_commands(program: str) -> tuple[Command, list[Command]]:
    """Gives tuff itself, and its subcommands."""
    reader = Reader(program)
    rows = filter(None, map(SUBCOMMAND.fullmatch, reader.output("--help").splitlines()))
    return reader.command("", "", ""), [reader.command(row[1], row[3], row[2]) for row in rows]
