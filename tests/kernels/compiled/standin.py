"""A stand-in for the parts of CuPy that the `cuda` backend uses, running the kernels on an `Emulator`.

It takes arguments as CuPy does (`_pointer` in cupy/cuda/function.pyx). Where CuPy would then pass whatever it
was given, it checks them against the kernel's C++ signature, and the launch against the device's limits.
"""

import itertools
import weakref
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np

ADDRESS_BIT = 40  # as in block.cpp
STATIC_SHARED = 512
DEFAULT_SHARED = 48 * 1024  # what a kernel may use without asking
ATTRIBUTES = {  # of compute capability 8.9, but for the count
    "KernelExecTimeout": 0,
    "MaxSharedMemoryPerBlock": DEFAULT_SHARED,
    "MaxSharedMemoryPerBlockOptin": 99 * 1024,
    "MaxSharedMemoryPerMultiprocessor": 100 * 1024,
    "MultiProcessorCount": 2,
    "ReservedSharedMemoryPerBlock": 1024,
}


class CUDADriverError(RuntimeError):
    pass


class CUDARuntimeError(RuntimeError):
    pass


class NVRTCError(RuntimeError):
    pass


class OutOfMemoryError(MemoryError):
    pass


class SignatureMismatch(Exception):
    """On a device this would pass unnoticed, and the kernel would read nonsense."""


class DeviceArray:
    """As with CuPy, NumPy cannot read it."""

    _numbers, living = itertools.count(1), weakref.WeakValueDictionary()

    def __init__(self, contents):
        self.contents, self.data = contents, SimpleNamespace(ptr=next(self._numbers) << ADDRESS_BIT)
        self.living[self.data.ptr] = self

    def get(self):
        return self.contents.copy()

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")


@dataclass(frozen=True)
class Launched:
    kernel: str
    blocks: int
    shared_bytes: int


class Kernel:
    shared_size_bytes = STATIC_SHARED

    def __init__(self, cupy, name):
        self._cupy, self._name, self._signature = cupy, name, cupy.emulator.signatures[name]
        self._dynamic_limit = DEFAULT_SHARED - STATIC_SHARED

    @property
    def max_dynamic_shared_size_bytes(self):
        return self._dynamic_limit

    @max_dynamic_shared_size_bytes.setter
    def max_dynamic_shared_size_bytes(self, size):
        if not 0 <= size <= self._cupy.attributes["MaxSharedMemoryPerBlockOptin"] - STATIC_SHARED:
            raise CUDADriverError("CUDA_ERROR_INVALID_VALUE: invalid argument")
        self._dynamic_limit = size

    def __call__(self, grid, block, args, *, shared_mem=0):
        if not isinstance(grid, tuple) or not isinstance(block, tuple):
            raise TypeError("grid and block must be tuples")
        (blocks,), (threads,), emulator = grid, block, self._cupy.emulator
        if threads > emulator.warps * emulator.warp_threads or shared_mem > self._dynamic_limit:
            raise CUDADriverError("CUDA_ERROR_INVALID_VALUE: invalid argument")
        if len(args) != len(self._signature):
            raise SignatureMismatch(f"{self._name} takes {len(self._signature)} arguments, not {len(args)}")
        pairs = list(zip(args, self._signature, strict=True))
        passed = [_as_bytes(argument, parameter) for argument, parameter in pairs]
        self._cupy.launches.append(Launched(self._name, blocks, shared_mem))
        passed[0], pointed = _relocated(args[0].contents, len(args))
        passed += [array.tobytes(order="A") for array in pointed]
        changed = emulator.launch(self._name, max(blocks, 1), threads, shared_mem, passed)
        for array in [argument.contents for argument, each in pairs if each.passing == "out"] + pointed:
            array[...] = np.frombuffer(changed, array.dtype, array.size).reshape(array.shape)
            changed = changed[array.nbytes :]


def _relocated(jobs, first):
    """With the arrays that they point to numbered from `first`; and those arrays, which must still exist."""
    words, addresses = jobs.copy(), jobs >> ADDRESS_BIT > 0
    words[addresses] = (first + np.arange(addresses.sum())) << ADDRESS_BIT
    return words.tobytes(), [DeviceArray.living[address].contents for address in jobs[addresses].tolist()]


def _as_bytes(argument, parameter):
    if isinstance(argument, DeviceArray):
        value = argument.contents
    elif isinstance(argument, np.generic | bool | int | float) or getattr(argument, "size", None) == 1:
        value = np.asarray(argument)  # Python's numbers become 64 bits wide
    else:
        raise TypeError(f"Unsupported type {type(argument)}")
    if parameter.kind == "V":
        fits = value.itemsize in (1, parameter.alignment) and value.nbytes % parameter.size == 0
    else:
        fits = value.dtype == f"{parameter.kind}{parameter.size}"
    if not fits or isinstance(argument, DeviceArray) == (parameter.passing == "value"):
        raise SignatureMismatch(f"{value.dtype} of shape {value.shape} was given for {parameter}")
    return value.tobytes(order="A")  # as it lies in memory: a kernel sees no strides


class StandIn:
    __version__ = "stand-in"

    def __init__(self, emulator, memory=1 << 30, capability="89", **attributes):
        self.emulator = emulator
        self.attributes = ATTRIBUTES | {"WarpSize": emulator.warp_threads} | attributes
        self.memory, self.used, self.pooled = memory, 0, 0
        self.taken_by_others = 0  # between being reported free and being asked for
        self.launches, self.compiled, self.refused = [], [], []

        class Device(nullcontext):
            id, attributes, compute_capability = 0, self.attributes, capability

        self.cuda = SimpleNamespace(
            Device=Device,
            Stream=SimpleNamespace(ptds=nullcontext()),
            get_current_stream=lambda: SimpleNamespace(synchronize=lambda: None),
            driver=SimpleNamespace(CUDADriverError=CUDADriverError),
            runtime=SimpleNamespace(
                CUDARuntimeError=CUDARuntimeError,
                getDeviceCount=lambda: 1,
                getDeviceProperties=lambda device: {"name": b"Emulated GPU"},
                memGetInfo=lambda: (self.memory - self.used - self.pooled, self.memory),
            ),
            nvrtc=SimpleNamespace(
                NVRTCError=NVRTCError,
                getVersion=lambda: (13, 0),
                getSupportedArchs=lambda: (75, 80, 86, 89, 90),
                createProgram=lambda source, name, headers, header_names: 1,
                compileProgram=lambda program, options: self.compiled.append(options),
                getCUBIN=lambda program: b"cubin",
                getPTX=lambda program: b"ptx",
                getProgramLog=lambda program: "\0",
                destroyProgram=lambda program: None,
            ),
        )

    def RawModule(self, *, path):
        def get_function(name):
            if Path(path).read_text() != Path(path).suffix[1:] + "\0":
                raise CUDADriverError("CUDA_ERROR_INVALID_IMAGE: device kernel image is invalid")
            return Kernel(self, name)

        return SimpleNamespace(get_function=get_function)

    def get_default_memory_pool(self):
        return SimpleNamespace(
            free_bytes=lambda: self.pooled, free_all_blocks=lambda: setattr(self, "pooled", 0)
        )

    def asarray(self, a):
        if a.dtype.kind not in "biufc":
            raise ValueError(f"Unsupported dtype {a.dtype}")
        return self._allocated(a.copy(order="K"))

    def empty(self, shape, dtype=float):
        contents = np.empty(shape, dtype)
        contents.view(np.uint8)[...] = 0xFF  # NaNs
        return self._allocated(contents)

    def _allocated(self, contents):
        if self.used + self.taken_by_others + contents.nbytes > self.memory:
            self.refused.append(contents.nbytes)
            raise OutOfMemoryError(f"Out of memory allocating {contents.nbytes:,} bytes")
        array = DeviceArray(contents)
        self._count(contents.nbytes)
        weakref.finalize(array, self._count, -contents.nbytes)
        return array

    def _count(self, size):
        self.used += size
        self.pooled = max(self.pooled - size, 0)
