"""The cache of compiled kernels, and the choice of a compiler."""

import importlib.metadata
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock

from platesweep.kernels.backends import build, cache
from platesweep.kernels.choice import BackendUnavailable

WORKER = """
from platesweep.kernels.panels import Panels
from platesweep.kernels.solver import solve
plate = Panels.of(a=900, b=900, t=9, fy=355, sigma_x=1)
print(solve(plate, collapse=False, backend="cpu").alpha_cr_modes[0, 0])
"""


@pytest.fixture(scope="module")
def library():
    return Path(build.load_library()[0]._name)


@pytest.fixture
def folder(library, tmp_path, monkeypatch):
    monkeypatch.setenv("PLATESWEEP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def builds(folder):
    return []


@pytest.fixture
def load(builds):
    def make():
        builds.append(1)
        return b"binary"

    return lambda identity="": cache.load_cached(identity, ".so", make, lambda path: Path(path).read_bytes())


@pytest.fixture
def compilers(library, folder, tmp_path, monkeypatch):
    """Puts scripts on an otherwise empty path. One that works copies the real library, and logs its call."""
    if not library.exists():
        pytest.skip("the user's own cache cannot be written")
    tools = {name: shutil.which(name) for name in ("cp", "sleep")}
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)

    def no_extra(name):
        raise importlib.metadata.PackageNotFoundError(name)

    monkeypatch.setattr(importlib.metadata, "version", no_extra)

    def install(name, works=True, seconds=0):
        copy = f'for last; do :; done; {tools["sleep"]} {seconds}; {tools["cp"]} "{library}" "$last"'
        body = (
            f'echo >> "{tmp_path}/calls"; {copy}' if works else "echo 'a.cuh:1: error: too old' >&2; exit 1"
        )
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)

    return install


def test_a_binary_is_built_once_for_each_identity(load, builds):
    assert [load("a"), load("a"), load("b"), load("a")] == [b"binary"] * 4
    assert len(builds) == 2


def test_a_changed_header_is_built_again(load, builds, monkeypatch):
    load()
    changed = cache.read_source() | {"team.cuh": b""}
    assert changed.keys() == cache.read_source().keys()
    monkeypatch.setattr(cache, "read_source", lambda: changed)
    load()
    assert len(builds) == 2


@pytest.mark.parametrize("suffix", [".so", ".sha256"])
@pytest.mark.parametrize("content", [b"", b"bin", b"\xffinary", None])
def test_a_damaged_cache_is_repaired(load, builds, folder, suffix, content):
    load()
    (file,) = folder.glob(f"*{suffix}")
    file.unlink()
    if content is not None:
        file.write_bytes(content)
    assert [load(), load()] == [b"binary"] * 2
    assert len(builds) == 2


def test_a_sound_cache_is_only_read(load, builds, folder):
    load()
    for lock in folder.glob("*.lock"):
        lock.unlink()
    os.utime(folder, (0, 0))
    assert (load(), len(builds), folder.stat().st_mtime) == (b"binary", 1, 0)


def test_a_cache_that_cannot_be_made_is_done_without(load, folder):
    folder.write_text("a file in the way")
    assert load() == b"binary"


def test_a_cache_that_cannot_be_written_costs_one_build(load, builds, folder, monkeypatch):
    save = cache._save

    def refuse(binary, content):
        if binary.parent == folder:
            raise PermissionError  # permission bits would not stop root
        save(binary, content)

    monkeypatch.setattr(cache, "_save", refuse)
    assert (load(), len(builds)) == (b"binary", 1)


def test_a_lock_that_is_never_released_is_given_up_on(load, folder, monkeypatch):
    load()
    (binary,) = folder.glob("*.so")
    binary.unlink()
    monkeypatch.setattr(cache, "LOCK_SECONDS", 0)
    with FileLock(binary.with_suffix(".lock")):
        assert load() == b"binary"
    assert not binary.exists()


def test_a_binary_that_never_loads_gives_a_reason(folder):
    def refuse(path):
        raise OSError("failed to map segment")

    with pytest.raises(BackendUnavailable, match="failed to map segment"):
        cache.load_cached("", ".so", bytes, refuse)


def test_workers_that_start_at_once_on_a_truncated_library_build_it_once(compilers, folder, tmp_path):
    compilers("g++", seconds=1)
    subprocess.run([sys.executable, "-c", WORKER], check=True)
    (binary,) = folder.glob("*.so")
    os.truncate(binary, 8000)
    workers = [subprocess.Popen([sys.executable, "-c", WORKER], stdout=subprocess.PIPE) for _ in range(4)]
    factors = [float(worker.communicate(timeout=300)[0]) for worker in workers]
    assert factors == pytest.approx([4 * 189_800 * (9 / 900) ** 2] * 4, rel=1e-3)
    assert (tmp_path / "calls").read_text().count("\n") == 2


def test_a_compiler_that_fails_gives_way_to_the_next(compilers):
    compilers("g++", works=False)
    with pytest.raises(BackendUnavailable, match=r"g\+\+ could not .*too old.*platesweep\[compiler\]"):
        build.load_library()
    compilers("clang++")
    assert build.load_library()[1].name == "clang++"


def test_the_compiler_that_cxx_names_is_the_only_one_tried(compilers, monkeypatch):
    compilers("g++")
    monkeypatch.setenv("CXX", "icpx")
    with pytest.raises(BackendUnavailable, match="icpx, was not found"):
        build.load_library()


def test_without_a_compiler_the_extra_is_named(compilers):
    with pytest.raises(BackendUnavailable, match=r"no C\+\+ compiler was found.*platesweep\[compiler\]"):
        build.load_library()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (r"C:\tools\g++.exe -O2", [r"C:\tools\g++.exe", "-O2"]),
        (
            r'"C:\Program Files\clang++.exe" -I"D:\my code"',
            [r"C:\Program Files\clang++.exe", r"-ID:\my code"],
        ),
    ],
)
def test_on_windows_cxx_keeps_its_backslashes(monkeypatch, line, words):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        found = build.split_words(line)
    assert found == words
