"""Installations and the package, made from the build as it is."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import BUILD, ROOT, SUBJECT, needs_plain_build

pytestmark = needs_plain_build


def install(folder: Path | str, **options) -> subprocess.CompletedProcess[str]:
    return subprocess.run([ROOT / "packaging/install.sh", BUILD, folder], capture_output=True, text=True, **options)


def assert_works(command: Path, prefix: Path) -> None:
    """The loader names the library that it takes, which must be the installed one."""
    result = subprocess.run(
        [command, "run", "--", "vulkaninfo", "--summary"],
        capture_output=True,
        text=True,
        cwd="/",
        env={"PATH": "/usr/bin:/bin", "LD_DEBUG": "files"},
    )
    assert result.returncode == 0 and "Tuff" in result.stdout
    assert f"{prefix}/share/tuff/../../lib/tuff/libvulkan_tuff.so" in result.stderr
    assert subprocess.run([command, "run", SUBJECT, "bug"], capture_output=True).returncode == 66


def assert_stands_alone(prefix: Path) -> None:
    for path in filter(Path.is_file, prefix.rglob("*")):
        assert not path.is_symlink()
        assert bytes(ROOT) not in path.read_bytes() and b".venv/lib" not in path.read_bytes(), path
        assert path.stat().st_mode & 0o444 == 0o444, path
    for binary in ["bin/tuff", "lib/tuff/libvulkan_tuff.so"]:
        listing = subprocess.check_output(["readelf", "--dynamic", "--sections", prefix / binary], text=True)
        assert not re.search(r"RPATH|RUNPATH|\.debug_info|\.symtab", listing)
    assert not list(prefix.rglob("icd.d"))


def test_an_installation_can_be_moved_and_linked_to(tmp_path: Path) -> None:
    first, moved = tmp_path / "it's a $prefix", tmp_path / "moved here" / "größe"
    assert install(first.name, cwd=tmp_path, umask=0o077).returncode == 0
    assert_stands_alone(first)
    assert_works(first / "bin/tuff", first)
    moved.parent.mkdir()
    first.rename(moved)
    (tmp_path / "link").symlink_to(moved / "bin/tuff")
    assert_works(tmp_path / "link", moved)


def test_installing_again_replaces_the_driver_and_leaves_other_files(tmp_path: Path) -> None:
    prefix = tmp_path / "local"
    (prefix / "bin").mkdir(parents=True)
    (prefix / "bin/other").write_text("kept")
    assert install("~/local", env=os.environ | {"HOME": str(tmp_path)}).returncode == 0
    with (prefix / "lib/tuff/libvulkan_tuff.so").open("rb") as in_use:
        assert install(prefix).returncode == 0
        assert os.fstat(in_use.fileno()).st_nlink == 0
    assert (prefix / "bin/other").read_text() == "kept"


def test_a_prefix_that_the_loader_would_split_is_refused(tmp_path: Path) -> None:
    result = install(tmp_path / "a:b")
    assert result.returncode == 1 and "colon" in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(BUILD != ROOT / "build", reason="the Makefile installs from build")
def test_make_puts_the_prefix_below_destdir(tmp_path: Path) -> None:
    command = ["make", "--assume-old=product", "install", f"DESTDIR={tmp_path}/a stage", "PREFIX=/opt/my tuff"]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    prefix = tmp_path / "a stage/opt/my tuff"
    assert_works(prefix / "bin/tuff", prefix)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="this is no Debian")
def test_the_package_names_its_dependencies_and_works(tmp_path: Path) -> None:
    (tmp_path / "tuff_0.0.1_amd64.deb").touch()
    subprocess.run([ROOT / "packaging/deb.sh", BUILD, tmp_path], check=True, capture_output=True)
    [package] = tmp_path.glob("*.deb")
    depends = subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    names = {entry.split()[0] for entry in depends.split(",")}
    assert names >= {"libvulkan1", "libllvm19", "libc6", "libjansson4", "libdw1", "libxcb1", "libwayland-client0"}
    assert not [name for name in names if name.endswith("-dev") or "python" in name]

    subprocess.run(["dpkg-deb", "--raw-extract", package, tmp_path / "root"], check=True)
    assert sorted(path.name for path in (tmp_path / "root/DEBIAN").iterdir()) == ["control", "md5sums"]
    assert sorted(path.name for path in (tmp_path / "root").iterdir()) == ["DEBIAN", "usr"]
    prefix = tmp_path / "root/usr"
    assert "SPIRV-Tools" in (prefix / "share/doc/tuff/copyright").read_text()
    assert (prefix / "share/man/man1/tuff.1.gz").exists()
    assert_stands_alone(prefix)
    assert_works(prefix / "bin/tuff", prefix)
