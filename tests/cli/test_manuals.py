"""The man page and the completions, in the programs that read them."""

import re
import shlex
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest
from conftest import BUILD, needs_plain_build, tuff

pytestmark = needs_plain_build

MANUALS = BUILD / "packaging"
COMMANDS = re.findall(r"^  ([a-z]+) ", tuff("--help").stdout, re.MULTILINE)

# Completion works only at a terminal. This wraps the builtin that all of it ends in, and notes what matches.
ZSH_SESSION = r"""
zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell "fpath=(${(q)1} \$fpath); autoload -U compinit; compinit -u -C -d ./.dump"
zpty -w shell 'compadd() { local -a m; if (( $@[(I)-[ADO]] )); then builtin compadd "$@"; return; fi
    builtin compadd -O m "$@"; print -rl -- $m >> offered; builtin compadd "$@" }'
zpty -w shell 'finish() { zle complete-word; BUFFER=exit; zle accept-line }; zle -N finish; bindkey "^I" finish'
zpty -w -n shell "$2"$'\t'
zpty -r shell >/dev/null
"""


def options_of(*command: str) -> set[str]:
    return set(re.findall(r"^ +(?:-\w, )?(--[\w-]+)", tuff(*command, "--help").stdout, re.MULTILINE))


def output(folder: Path, *command: str | Path) -> str:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60).stdout


def in_bash(folder: Path, line: str) -> set[str]:
    words = re.split(r" |(?==)|(?<==)(?=.)", line)
    script = f'. "$0"; COMP_WORDS=({shlex.join(words)}); COMP_CWORD={len(words) - 1}; _tuff; echo "${{COMPREPLY[@]}}"'
    return set(output(folder, "bash", "-c", script, MANUALS / "tuff").split())


def in_zsh(folder: Path, line: str) -> set[str]:
    (folder / "offered").write_text("")
    output(folder, "zsh", "-f", "-c", ZSH_SESSION, "zsh", MANUALS, line)
    return set((folder / "offered").read_text().split())


def in_fish(folder: Path, line: str) -> set[str]:
    offered = output(folder, "fish", "-c", "source $argv[1]; complete -C $argv[2]", MANUALS / "tuff.fish", line)
    return {row.split("\t")[0].split("=")[-1] for row in offered.splitlines()}


each_shell = pytest.mark.parametrize("complete", [in_bash, in_zsh, in_fish])
Completer = Callable[[Path, str], set[str]]


@each_shell
def test_each_command_and_option_is_completed(complete: Completer, tmp_path: Path) -> None:
    assert {"run", "devices", "explain", "layout"} <= set(COMMANDS) <= complete(tmp_path, "tuff ")
    assert complete(tmp_path, "tuff --") == options_of()
    for command in COMMANDS:
        assert complete(tmp_path, f"tuff {command} --") == options_of(command) | {"--help"}


@each_shell
def test_values_and_operands_are_completed(complete: Completer, tmp_path: Path) -> None:
    (tmp_path / "known.supp").touch()
    assert complete(tmp_path, "tuff run --checks ") == {"off", "rules", "all"}
    assert complete(tmp_path, "tuff run --checks=r") == {"rules"}
    assert complete(tmp_path, "tuff run --checks off --device st") == {"strict"}
    assert complete(tmp_path, "tuff run --suppress kn") == {"known.supp"}
    assert complete(tmp_path, "tuff run --device kn") == {"known.supp"}
    assert complete(tmp_path, "tuff devices st") == {"strict"}
    assert complete(tmp_path, "tuff layout --tiling ") == {"optimal", "linear"}
    assert complete(tmp_path, "tuff explain missing-f") == {"missing-flush"}
    assert "vulkaninfo" in complete(tmp_path, "tuff run --checks off -- vulkanin")


def test_the_man_page_is_sound_and_names_everything() -> None:
    page = subprocess.run(
        ["groff", "-man", "-ww", "-Tascii", "-P-cbou", MANUALS / "tuff.1"], capture_output=True, text=True
    )
    assert page.stderr == ""
    for command in COMMANDS:
        section = re.split(r"^ {0,3}\S", page.stdout.split(f"\n   tuff {command}\n")[1], flags=re.MULTILINE)[0]
        assert options_of(command) <= set(re.findall(r"--[\w-]+", section))
    for word in [*options_of(), "TUFF_DEVICE", "TUFF_SHADER_TIMEOUT", "66"]:
        assert word in page.stdout
