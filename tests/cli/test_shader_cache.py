"""Compiled shaders on disk. tests/unit/test_disk_cache.c has the store itself."""

from conftest import BUILD, assert_refused, tuff

PROGRAM = BUILD / "examples" / "convolution"
RIGHT = "wrong bytes: expected 00000000, got 00000000\n"


def run(folder, *options, **variables):
    """Returns the entries, each with the identity of its file."""
    result = tuff("run", *options, "--", PROGRAM, env={"TUFF_SHADER_CACHE": str(folder)} | variables)
    assert (result.returncode, result.stdout) == (0, RIGHT), result.stderr
    return {path: path.stat().st_ino for path in folder.rglob("*.tuff-shader")}


def test_a_second_run_takes_what_the_first_compiled(tmp_path):
    first = run(tmp_path)
    assert len(first) == 1
    assert run(tmp_path) == first


def test_other_code_gets_other_entries(tmp_path):
    run(tmp_path)
    assert len(run(tmp_path, "--checks", "off")) == 2


def test_a_damaged_entry_is_compiled_again(tmp_path):
    (entry,) = run(tmp_path)
    size = entry.stat().st_size
    entry.write_bytes(bytes(size))
    run(tmp_path)
    assert entry.stat().st_size == size and b"\x7fELF" in entry.read_bytes()


def test_a_folder_that_cannot_be_made_is_no_error(tmp_path):
    (tmp_path / "file").touch()
    assert run(tmp_path / "file" / "below") == {}


def test_it_lies_among_the_users_caches_unless_it_is_off(tmp_path):
    assert run(tmp_path, TUFF_SHADER_CACHE="off", XDG_CACHE_HOME=str(tmp_path)) == {}
    (entry,) = run(tmp_path, TUFF_SHADER_CACHE="", XDG_CACHE_HOME="", HOME=str(tmp_path))
    assert entry.is_relative_to(tmp_path / ".cache" / "tuff")


def test_a_relative_folder_is_refused():
    assert_refused(tuff("run", "--", PROGRAM, env={"TUFF_SHADER_CACHE": "cache"}), "TUFF_SHADER_CACHE", "absolute")
