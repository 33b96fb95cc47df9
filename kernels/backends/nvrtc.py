"""Building the kernel source for a GPU with NVRTC, which needs no device."""

from dataclasses import dataclass
from importlib import import_module

from platesweep.kernels.backends.cache import read_source
from platesweep.kernels.backends.device import STRIPS, BackendUnavailable

WARPS = 4  # in a block
BLOCKS = 4  # that a multiprocessor should have the registers for

# What CuPy gives a RawModule that it compiles itself.
CUPY_OPTIONS = ("--std=c++17", "-ftz=true", "--device-as-default-execution-space")


@dataclass(frozen=True)
class Target:
    """An architecture, as 89 for compute capability 8.9, and the NVRTC that builds for it."""

    version: tuple[int, ...]
    architecture: int
    native: bool  # if not, the result is PTX, which the driver finishes for a later architecture
    watched: bool = True  # by a display's watchdog

    @property
    def suffix(self) -> str:
        return ".cubin" if self.native else ".ptx"

    @property
    def options(self) -> tuple[str, ...]:
        code = f"-arch={'sm' if self.native else 'compute'}_{self.architecture}"
        sizes = "-DWARP_THREADS=32", f"-DWARPS={WARPS}", f"-DBLOCKS={BLOCKS}"
        return *CUPY_OPTIONS, code, *sizes, *["-DWATCHDOG"] * self.watched


def find_target(architecture: int, watched: bool = True) -> Target:
    nvrtc = import_module("cupy").cuda.nvrtc
    version = tuple(nvrtc.getVersion())
    usable = [known for known in nvrtc.getSupportedArchs() if known <= architecture]
    if not usable:
        raise BackendUnavailable(
            f'CUDA {version[0]} no longer supports this GPU (sm_{architecture}); try "platesweep[cuda12]"'
        )
    return Target(version, max(usable), architecture in usable, watched)


def compile_kernels(target: Target, entry: str = STRIPS) -> tuple[bytes, str]:
    """The binary, and the log with ptxas's account of each kernel."""
    nvrtc = import_module("cupy").cuda.nvrtc
    headers = read_source()
    source = headers.pop(entry).decode()
    program = nvrtc.createProgram(source, entry, tuple(headers.values()), tuple(map(str.encode, headers)))
    try:
        nvrtc.compileProgram(program, (*target.options, "--ptxas-options=-v"))
        binary = nvrtc.getCUBIN(program) if target.native else nvrtc.getPTX(program)
        # CuPy drops the last byte as if it ended a string, which leaves a cubin's file one short.
        return binary + b"\0", nvrtc.getProgramLog(program).rstrip("\0")
    except nvrtc.NVRTCError as error:
        errors = [line for line in nvrtc.getProgramLog(program).splitlines() if "error" in line]
        raise BackendUnavailable(f"NVRTC could not build the kernels ({[*errors, error][0]})") from error
    finally:
        nvrtc.destroyProgram(program)
