"""Building the kernel source for this processor."""

import ctypes
import importlib.metadata
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from platesweep.kernels.backends.cache import cache_folder, include_flags, load_cached, source_file
from platesweep.kernels.backends.device import STRIPS, BackendUnavailable

# Never -ffast-math: merely loading such a library changes NumPy's arithmetic too.
FLAGS = ("-x", "c++", "-std=c++17", "-O3", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=fast")
LIBRARY_FLAGS = ("-fno-exceptions", "-fno-rtti", "-fvisibility=hidden", "-w", "-shared")
_SUFFIX = ".dll" if sys.platform == "win32" else ".so"
_ADVICE = 'install a recent g++ or clang++, or the extra "platesweep[compiler]"'


@dataclass(frozen=True)
class Compiler:
    name: str
    command: tuple[str, ...]
    stamp: object  # changes when the compiler does

    @property
    def is_zig(self) -> bool:
        return "ziglang" in self.command or Path(self.command[0]).stem == "zig"

    def system_flags(self, system: str) -> list[str]:
        """What a library for `system`, as in sys.platform, takes."""
        if system != "win32":
            return ["-fPIC"]
        if self.is_zig:
            entry = str(Path(__file__).with_name("windows.cpp"))
            return ["-s", "-nostdlib", "-rtlib=compiler-rt", "-fno-builtin-memset", entry]
        if "clang" in self.name:
            return []
        # MinGW's g++ does not align the stack for wide vectors, and Python would not find its own libraries.
        return ["-static", "-Wa,-muse-unaligned-vector-move"]


def split_words(line: str) -> list[str]:
    """On Windows a backslash is part of a path, which may also have spaces and no quotes."""
    if sys.platform != "win32":
        return shlex.split(line)
    if os.path.isfile(line.strip()):
        return [line.strip()]
    return [word.replace('"', "") for word in re.findall(r'(?:[^\s"]|"[^"]*")+', line)]


def _words_of(variable: str) -> list[str]:
    try:
        return split_words(os.environ.get(variable, ""))
    except ValueError as error:
        raise BackendUnavailable(f"{variable} cannot be read: {error}") from None


def find_compilers() -> list[Compiler]:
    """The one that $CXX names; or else those on the path, and the one that the `compiler` extra installs."""
    if named := _words_of("CXX"):
        return _on_path(*named)
    found = _on_path("g++") + _on_path("clang++") or _on_path("c++")
    with suppress(importlib.metadata.PackageNotFoundError):
        version = importlib.metadata.version("ziglang")
        zig = Compiler(f"ziglang {version}", (sys.executable, "-m", "ziglang", "cc"), version)
        found.insert(0 if sys.platform == "win32" else len(found), zig)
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
    flags = [*FLAGS, *LIBRARY_FLAGS, *compiler.system_flags(sys.platform), target, *_words_of("CXXFLAGS")]
    identity = entry, compiler, flags, _processor(), platform.libc_ver()
    return load_cached(identity, _SUFFIX, lambda: compile_library(compiler, flags, entry), ctypes.CDLL)


def _processor() -> str:
    """Nodes of a cluster often share a home folder but not an instruction set."""
    with suppress(OSError):
        first = Path("/proc/cpuinfo").read_text().split("\n\n")[0].splitlines()
        return repr(
            [line for line in first if line.startswith(("model name", "flags", "Features", "CPU part"))]
        )
    return f"{platform.node()} {platform.machine()} {os.environ.get('PROCESSOR_IDENTIFIER', '')}"


def _zig_cache(scratch: str) -> str:
    """Zig keeps what it builds of the system's libraries, which takes longer than the kernels do."""
    with suppress(OSError):
        (kept := cache_folder() / "zig").mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=kept):
            return str(kept)
    return scratch


def compile_library(compiler: Compiler, flags: list[str], entry: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="platesweep-", ignore_cleanup_errors=True) as folder:
        built, environment = Path(folder) / f"kernels{_SUFFIX}", dict(os.environ)
        if compiler.is_zig:
            environment |= {"ZIG_GLOBAL_CACHE_DIR": _zig_cache(folder), "ZIG_LOCAL_CACHE_DIR": folder}
        command = [*compiler.command, *flags, *include_flags(), str(source_file(entry)), "-o", str(built)]
        try:
            done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
        except OSError as error:
            raise BackendUnavailable(f"{compiler.name} could not be started ({error.strerror})") from None
        if done.returncode or not built.exists():
            lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
            cause = next((line for line in lines if "error" in line), lines[-1])
            raise BackendUnavailable(f"{compiler.name} could not build the kernels ({cause.strip()})")
        return built.read_bytes()
