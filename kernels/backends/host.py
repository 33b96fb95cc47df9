"""The `cpu` backend's device: the calling thread, with the GIL released."""

import ctypes
from collections.abc import Iterable

import numpy as np

from platesweep.kernels.backends.build import load_library
from platesweep.kernels.backends.device import ENTRIES, STRIPS, Argument, Launch

ALIGNMENT = 64
_NO_WATCH = np.zeros(0, np.int64)


class Host:
    blocks = 1

    def __init__(self) -> None:
        library, compiler = load_library()
        self._libraries = {STRIPS: library}
        self.description = f"built by {compiler.name}"

    def measure(self, launch: Launch, fast_capacity: int = 0) -> tuple[int, int]:
        """The bytes of fast and of slow memory that one panel takes."""
        sizes = np.zeros(2, np.int64)
        self._call(f"{launch.kernel}_workspace", launch.plan, *launch.sizes, np.int32(fast_capacity), sizes)
        return int(sizes[0]), int(sizes[1])

    def run(self, launch: Launch, panels: Iterable[int] | None = None) -> None:
        """For all the launch's panels, or for some."""
        _, size = self.measure(launch)
        memory = np.empty(size + ALIGNMENT, np.uint8)
        workspace = memory[-memory.ctypes.data % ALIGNMENT :]
        for first, end in [(0, launch.count)] if panels is None else ((n, n + 1) for n in panels):
            team = np.int32(0), workspace, np.int64(size), np.int32(first), np.int32(end), _NO_WATCH
            self._call(launch.kernel, launch.plan, *launch.sizes, *team, *launch.inputs, *launch.outputs)

    def _call(self, name: str, *arguments: Argument) -> None:
        entry = ENTRIES[name.removesuffix("_workspace")]
        if entry not in self._libraries:
            self._libraries[entry] = load_library(entry)[0]
        getattr(self._libraries[entry], name)(*map(_to_c, arguments))


def _to_c(argument: Argument) -> object:
    if isinstance(argument, np.ndarray):
        return ctypes.c_void_p(argument.ctypes.data)
    return ctypes.c_int64(int(argument)) if argument.itemsize == 8 else ctypes.c_int32(int(argument))
