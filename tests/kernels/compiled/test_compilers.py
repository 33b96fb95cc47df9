"""The `cpu` backend as other users build it: by other compilers, and for narrower vectors."""

import importlib.util
import platform
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from platesweep.kernels import choice as backends
from platesweep.kernels.backends.build import FLAGS, LIBRARY_FLAGS, compile_library, find_compilers
from platesweep.kernels.backends.cache import include_flags, source_file
from platesweep.kernels.backends.device import ENTRIES, STRIPS
from tests.kernels.compiled.agreement import assert_agrees_with_numpy, assert_cells_agree_with_numpy

pytestmark = pytest.mark.toolchain
HOT_FUNCTIONS = (
    *("strain", "yield", "gather_forces", "contract", "expand"),
    *("to_stations", "to_harmonics", "forward", "backward", "advance"),
)


@pytest.fixture(autouse=True)
def _afresh(monkeypatch, tmp_path):
    monkeypatch.setattr(backends, "_known", {})
    monkeypatch.setenv("PLATESWEEP_CACHE", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)


def require(feature):
    cpuinfo = Path("/proc/cpuinfo")
    if platform.machine() != "x86_64" or not cpuinfo.exists() or feature not in cpuinfo.read_text().split():
        pytest.skip(f"the processor has no {feature}")


@pytest.mark.parametrize(("target", "feature"), [("x86-64-v3", "avx2"), ("x86-64", "sse2")])
def test_narrower_vectors_agree_with_numpy(monkeypatch, target, feature):
    require(feature)
    monkeypatch.setenv("CXXFLAGS", f"-march={target}")
    assert_agrees_with_numpy("cpu")
    assert_cells_agree_with_numpy("cpu")


def test_clang_agrees_with_numpy(monkeypatch):
    if not shutil.which("clang++"):
        pytest.skip("clang++ is not installed")
    monkeypatch.setenv("CXX", "clang++")
    assert_agrees_with_numpy("cpu")
    assert_cells_agree_with_numpy("cpu")


@pytest.mark.parametrize("target", ["native", "x86_64_v3"])
def test_the_compiler_extra_serves_a_machine_with_no_compiler_or_home(monkeypatch, tmp_path, target):
    if not importlib.util.find_spec("ziglang"):
        pytest.skip("the `compiler` extra is not installed")
    if target != "native":
        require("avx2")
        monkeypatch.setenv("CXXFLAGS", f"-march={target}")
    (tmp_path / "home").write_text("not a folder")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("PATH", str(tmp_path))
    assert_agrees_with_numpy("cpu")
    assert "ziglang" in backends.describe_backend("cpu").detail


@pytest.mark.parametrize(
    ("system", "target", "processor", "magic"),
    [
        ("win32", "x86_64-windows-gnu", "x86_64_v3", b"MZ"),
        ("darwin", "aarch64-macos", "apple_m1", b"\xcf\xfa\xed\xfe"),
        ("darwin", "x86_64-macos", "x86_64_v3", b"\xcf\xfa\xed\xfe"),
    ],
)
def test_the_kernels_link_for_windows_and_macos(system, target, processor, magic):
    if not (zig := next((each for each in find_compilers() if each.is_zig), None)):
        pytest.skip("the `compiler` extra is not installed")
    flags = [*FLAGS, *LIBRARY_FLAGS, *zig.system_flags(system), "-target", target, f"-mcpu={processor}"]
    libraries = {entry: compile_library(zig, flags, entry) for entry in set(ENTRIES.values())}
    for kernel, entry in ENTRIES.items():
        assert libraries[entry].startswith(magic)
        assert f"{kernel}_workspace\0".encode() in libraries[entry]


@pytest.mark.parametrize(("target", "register"), [("x86-64-v3", "ymm"), ("x86-64-v4", "zmm")])
def test_the_hot_loops_use_the_widest_vectors(tmp_path, target, register):
    if platform.machine() != "x86_64" or not shutil.which("g++"):
        pytest.skip("needs g++ for x86-64")
    command = ["g++", *FLAGS, f"-march={target}", "-S", *include_flags(), source_file(STRIPS), "-o", "-"]
    assembly = subprocess.check_output(command, text=True)
    functions = re.findall(r"^(_Z\w+)[.\w]*:$(.*?)^\s+\.size", assembly, re.MULTILINE | re.DOTALL)
    for hot in HOT_FUNCTIONS:
        code = "".join(body for name, body in functions if f"{len(hot)}{hot}" in name)
        widest = len(re.findall(rf"vfn?m\w+p[sd]\s.*%{register}", code))
        assert widest > len(re.findall(r"vfn?m\w+s[sd]\s", code)), hot
        assert "vgather" not in code, hot
