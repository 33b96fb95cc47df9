"""Build the CUDA kernels for each architecture, and tabulate what they take of a multiprocessor.

    python -m benchmarks.cuda_resources

Needs CuPy and NVRTC but no GPU, and fails if a build does.
"""

import argparse
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from platesweep.cluster.pool import available_cores
from platesweep.kernels.backends.cuda import shared_capacity
from platesweep.kernels.backends.device import ENTRIES, BackendUnavailable, Launch
from platesweep.kernels.backends.host import Host
from platesweep.kernels.backends.nvrtc import WARPS, compile_kernels, find_target
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.quantities import DISCRETISATIONS
from platesweep.kernels.routing import solve_on

KIB = 1024
REGISTERS, REGISTERS_GRANULE, SHARED_GRANULE = 64 * KIB, 8, 256
EXAMPLES = {
    "plate": Panels.of(a=3000, b=1000, t=10, fy=355, sigma_x=1),
    "three flats": Panels.of(a=3000, b=2400, t=12, fy=355, sigma_x=1, n_stiffeners=3, hw=150, tw=12),
}


@dataclass(frozen=True)
class Multiprocessor:
    warps: int
    shared: int
    reserved: int  # of the shared memory, for each block


ARCHITECTURES = {
    75: Multiprocessor(32, 64 * KIB, 0),
    80: Multiprocessor(64, 164 * KIB, KIB),
    89: Multiprocessor(48, 100 * KIB, KIB),
    90: Multiprocessor(64, 228 * KIB, KIB),
}


@dataclass(frozen=True)
class Usage:
    registers: int
    stack: int
    spill_stores: int
    spill_loads: int
    static_shared: int


def read_usage(log: str, kernel: str) -> Usage:
    """From ptxas's log; the spills include those of the routines that the kernel calls."""
    (part,) = [part for part in log.split("Compiling entry function ") if part.startswith(f"'{kernel}'")]

    def numbers(pattern: str) -> list[int]:
        return list(map(int, re.findall(pattern, part)))

    return Usage(
        numbers(r"Used (\d+) registers")[0],
        max(numbers(r"(\d+) bytes (?:stack frame|cumulative stack)")),
        sum(numbers(r"(\d+) bytes spill stores")),
        sum(numbers(r"(\d+) bytes spill loads")),
        sum(numbers(r"(\d+) bytes smem")),
    )


def resident_blocks(limits: Multiprocessor, usage: Usage, dynamic_shared: int) -> int:
    registers = WARPS * 32 * _rounded(usage.registers, REGISTERS_GRANULE)
    shared = _rounded(usage.static_shared + dynamic_shared + limits.reserved, SHARED_GRANULE)
    return min(limits.warps // WARPS, REGISTERS // registers, limits.shared // shared)


def _rounded(size: int, granule: int) -> int:
    return -(-size // granule) * granule


class _Recorder(Host):
    """Keeps each kernel's last launch. Hot arrays have the same sizes on a CPU as on a GPU."""

    def __init__(self, panel: Panels) -> None:
        super().__init__()
        self.launches: dict[str, Launch] = {}
        for name in DISCRETISATIONS:
            solve_on(lambda _: self, replace(panel, discretisation=np.array([name])), collapse=True)

    def run(self, *launches: Launch) -> None:
        self.launches |= {launch.kernel: launch for launch in launches}
        super().run(*launches)


def _build(architecture: int) -> str:
    target = find_target(architecture)
    if not target.native:
        raise BackendUnavailable(f"this NVRTC does not know sm_{architecture}")
    return "\n".join(compile_kernels(target, entry)[1] for entry in set(ENTRIES.values()))


def tabulate() -> str:
    version = ".".join(map(str, find_target(min(ARCHITECTURES)).version))
    with ThreadPoolExecutor(available_cores()) as pool:
        logs = dict(zip(ARCHITECTURES, pool.map(_build, ARCHITECTURES), strict=True))
    recorders = [_Recorder(panel) for panel in EXAMPLES.values()]
    heads = ["kernel", "target", "registers", "stack", "spill stores / loads", "static shared", *EXAMPLES]
    rows = [heads, ["---"] * len(heads)]
    for kernel in ENTRIES:
        for architecture, limits in ARCHITECTURES.items():
            usage = read_usage(logs[architecture], kernel)
            per_block = limits.shared - limits.reserved
            capacity = shared_capacity(limits.shared, per_block, limits.reserved, usage.static_shared)
            row = [f"`{kernel}`", f"sm_{architecture}", str(usage.registers), f"{usage.stack} B"]
            row += [f"{usage.spill_stores} / {usage.spill_loads} B", f"{usage.static_shared} B"]
            for recorder in recorders:
                shared, _ = recorder.measure(recorder.launches[kernel], capacity)
                blocks = resident_blocks(limits, usage, shared)
                row.append(f"{shared / KIB:.0f} KiB, {blocks} blocks, {blocks * WARPS / limits.warps:.0%}")
            rows.append(row)
    return "\n".join([f"With NVRTC {version}:", "", *(f"| {' | '.join(row)} |" for row in rows)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.parse_args()
    try:
        table = tabulate()
    except BackendUnavailable as error:
        sys.exit(f"error: {error}")
    print(table)


if __name__ == "__main__":
    main()
