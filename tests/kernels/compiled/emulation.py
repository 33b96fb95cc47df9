"""Building and running block.cpp, the CUDA kernels with a fiber for each thread of a block."""

import os
import platform
import shutil
import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from platesweep.kernels.backends.cache import SOURCE, include_flags

SANITIZERS = {
    None: [],
    "thread": ["-g1", "-fsanitize=thread"],
    "address": ["-g1", "-fsanitize=address", "-DWATCH_ARENAS"],
}
ENVIRONMENT = {"TSAN_OPTIONS": "halt_on_error=1", "ASAN_OPTIONS": "detect_leaks=0"}
HUNG_SECONDS = 900
PROBE = "#include <ucontext.h>\nint main() { ucontext_t here; return getcontext(&here); }"


class KernelFault(Exception):
    """A crash, or a sanitizer's report."""


@dataclass(frozen=True)
class Parameter:
    passing: str  # value, in or out
    kind: str  # f, i, or V for bytes and structs
    size: int
    alignment: int


class Emulator:
    """A small block has an odd count of warps, or each lane would stay with one thread and hide races."""

    def __init__(self, folder: Path, warps=3, warp_threads=2, sanitizer=None, source=SOURCE):
        self.warps, self.warp_threads = warps, warp_threads
        compiler = shutil.which("g++") or shutil.which("clang++") or "c++"
        command = [compiler, "-std=c++20", "-O1", "-fno-strict-aliasing", *SANITIZERS[sanitizer]]
        self._program = [*_launcher(command, folder), str(folder / "block")]
        sizes = f"-DWARPS={warps}", f"-DWARP_THREADS={warp_threads}"
        entry = Path(__file__).with_name("block.cpp")
        subprocess.run([*command, *sizes, *include_flags(source), entry, "-o", folder / "block"], check=True)
        listed = [line.split() for line in self._run([], b"").decode().splitlines()]
        self.signatures = {name: list(map(_parameter, words)) for name, *words in listed}

    def launch(
        self, kernel: str, blocks: int, threads: int, shared_bytes: int, arguments: list[bytes]
    ) -> bytes:
        """The contents of the `out` parameters afterwards, and of the arguments beyond them, joined."""
        given = b"".join(struct.pack("q", len(argument)) + argument for argument in arguments)
        return self._run([kernel, blocks, threads, shared_bytes], given)

    def _run(self, words: list, given: bytes) -> bytes:
        done = subprocess.run(
            [*self._program, *map(str, words)],
            input=given,
            capture_output=True,
            env=os.environ | ENVIRONMENT,
            timeout=HUNG_SECONDS,
        )
        if done.returncode:
            raise KernelFault(f"exit status {done.returncode}\n{done.stderr.decode(errors='replace')}")
        return done.stdout


def _parameter(word: str) -> Parameter:
    passing, kind, size, alignment = word.split(":")
    return Parameter(passing, kind, int(size), int(alignment))


def _launcher(command: list[str], folder: Path) -> list[str]:
    """What to start such programs with. Skips the test if even an empty one cannot be built or run."""
    probe = folder / "probe"
    build = [*command, "-x", "c++", "-", "-o", probe]
    if shutil.which(command[0]) and not subprocess.run(build, input=PROBE, text=True).returncode:
        # Older sanitizers fail at random under the wider address randomisation of newer systems.
        for launcher in ["setarch", platform.machine(), "-R"], ["env"]:
            run = [*launcher, probe]
            if shutil.which(run[0]) and not subprocess.run(run, env=os.environ | ENVIRONMENT).returncode:
                return launcher
    pytest.skip(f"this machine cannot build or run a program with: {' '.join(command)}")
