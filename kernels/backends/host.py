"""The `cpu` backend's device: the calling thread, with the GIL released."""

import ctypes

import numpy as np

from platesweep.kernels.arrays import Ints
from platesweep.kernels.backends.build import load_library
from platesweep.kernels.backends.device import ENTRIES, STRIPS, Array, Launch, job_words

ALIGNMENT = 64
_Pointer = ctypes.c_void_p


class Host:
    blocks = 1

    def __init__(self) -> None:
        library, compiler = load_library()
        self._libraries = {STRIPS: library}
        self.description = f"built by {compiler.name}"

    def measure(self, launch: Launch, fast_capacity: int = 0) -> tuple[int, int]:
        """The bytes of fast and of slow memory that one panel takes."""
        return self._measure(launch.kernel, _job(launch), fast_capacity)

    def run(self, *launches: Launch) -> None:
        for launch in launches:
            job, turns = _job(launch), np.zeros((len(launch.panels), 3), np.int64)
            turns[:, 1] = launch.panels
            memory = np.empty(self._measure(launch.kernel, job, 0)[1] + ALIGNMENT, np.uint8)
            workspace = _Pointer(-(-_address(memory) // ALIGNMENT) * ALIGNMENT)
            self._call(launch.kernel, _pointer(job), _pointer(turns), len(turns), 0, workspace, None)

    def _measure(self, kernel: str, job: Ints, fast_capacity: int) -> tuple[int, int]:
        sizes = (ctypes.c_int64 * 2)()
        self._call(f"{kernel}_workspace", _pointer(job), 1, fast_capacity, sizes)
        return sizes[0], sizes[1]

    def _call(self, name: str, *arguments: object) -> None:
        entry = ENTRIES[name.removesuffix("_workspace")]
        if entry not in self._libraries:
            self._libraries[entry] = load_library(entry)[0]
        getattr(self._libraries[entry], name)(*arguments)


def _address(array: Array) -> int:
    if not array.flags.c_contiguous:
        raise TypeError("a kernel would misread an array with strides")
    return array.ctypes.data


def _pointer(array: Array) -> _Pointer:
    return _Pointer(_address(array))


def _job(launch: Launch) -> Ints:
    return job_words((*launch.inputs, *launch.outputs), _address)
