"""Building the kernel source for this processor."""

import ctypes
import importlib.metadata
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from platesweep.kernels.backends.cache import include_flags, load_cached, source_file
from platesweep.kernels.backends.device import STRIPS
from platesweep.kernels.engine import BackendUnavailable

# Never -ffast-math: merely loading such a library changes NumPy's arithmetic too.
FLAGS = ("-x", "c++", "-std=c++17", "-O3", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=fast")
LIBRARY_FLAGS = ("-fno-exceptions", "-fno-rtti", "-fvisibility=hidden", "-w", "-shared", "-fPIC")
_ADVICE = 'install a recent g++ or clang++, or the extra "platesweep[compiler]"'


@dataclass(frozen=True)
class Compiler:
    name: str
    command: tuple[str, ...]
    stamp: object  # changes when the compiler does


def find_compilers() -> list[Compiler]:
    """The one that $CXX names; or else those on the path, and the one that the `compiler` extra installs."""
    if named := shlex.split(os.environ.get("CXX", "")):
        return _on_path(*named)
    found = _on_path("g++") + _on_path("clang++") or _on_path("c++")
    with suppress(importlib.metadata.PackageNotFoundError):
        version = importlib.metadata.version("ziglang")
        found.append(Compiler(f"ziglang {version}", (sys.executable, "-m", "ziglang", "cc"), version))
    return found


def load_library(entry: str = STRIPS) -> tuple[ctypes.CDLL, Compiler]:
    """The kernels for this processor, by the first compiler that can build them."""
    problems = []
    for compiler in find_compilers():
        try:
            return _load(compiler, entry), compiler
        except BackendUnavailable as error:
            problems.append(str(error))
    if named := os.environ.get("CXX", "").strip():
        problem = problems[0] if problems else f"the C++ compiler that CXX names, {named}, was not found"
        raise BackendUnavailable(f"{problem}; unset CXX and, if need be, {_ADVICE}")
    raise BackendUnavailable(f"{'; '.join(problems) or 'no C++ compiler was found'}; {_ADVICE}")


def _on_path(program: str, *options: str) -> list[Compiler]:
    if not (path := shutil.which(program)):
        return []
    status = Path(path).stat()
    return [Compiler(" ".join([program, *options]), (path, *options), (status.st_size, status.st_mtime_ns))]


def _load(compiler: Compiler, entry: str) -> ctypes.CDLL:
    target = "-mcpu=native" if platform.machine().lower() in ("arm64", "aarch64") else "-march=native"
    flags = [*FLAGS, *LIBRARY_FLAGS, target, *shlex.split(os.environ.get("CXXFLAGS", ""))]
    identity = entry, compiler, flags, _processor(), platform.libc_ver()
    return load_cached(identity, ".so", lambda: _compile(compiler, flags, entry), ctypes.CDLL)


def _processor() -> str:
    """Nodes of a cluster often share a home folder but not an instruction set."""
    with suppress(OSError):
        first = Path("/proc/cpuinfo").read_text().split("\n\n")[0].splitlines()
        return repr(
            [line for line in first if line.startswith(("model name", "flags", "Features", "CPU part"))]
        )
    return f"{platform.node()} {platform.machine()}"


def _compile(compiler: Compiler, flags: list[str], entry: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="platesweep-") as folder:
        built = Path(folder) / "kernels.so"
        # Zig keeps a cache of its own, and fails in a read-only home folder.
        environment = os.environ | dict.fromkeys(("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"), folder)
        command = [*compiler.command, *flags, *include_flags(), str(source_file(entry)), "-o", str(built)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
        if done.returncode or not built.exists():
            lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
            cause = next((line for line in lines if "error" in line), lines[-1])
            raise BackendUnavailable(f"{compiler.name} could not build the kernels ({cause.strip()})")
        return built.read_bytes()
