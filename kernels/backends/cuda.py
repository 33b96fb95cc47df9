"""The `cuda` backend's device: a GPU through CuPy, with a thread block for each panel."""

import shutil
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from platesweep.kernels.arrays import Flags, Ints
from platesweep.kernels.backends.cache import load_cached
from platesweep.kernels.backends.device import (
    ENTRIES,
    STRIPS,
    Argument,
    Array,
    BackendUnavailable,
    Launch,
    job_words,
)
from platesweep.kernels.backends.host import Host
from platesweep.kernels.backends.nvrtc import WARPS, compile_kernels, find_target

NO_GPU = "no NVIDIA GPU was found"
MEMORY_SHARE = 0.5  # of what is free; other workers and a display may want the rest
KEPT_BYTES = 128 << 20  # between launches; what CuPy's pool keeps, no other worker can have
# A display's watchdog allows a launch two seconds. No block starts after the first of these times,
# and one that is still at work at the second gives up, and leaves its panel to the processor.
LAST_START_SECONDS, DEADLINE_SECONDS = 0.4, 1.5
LEAST_BLOCKS = 2  # a multiprocessor has the shared memory for these, so one works while another waits
_WAITING, _STARTED, _FINISHED = range(3)  # a turn's state in `watch`: see launch.cuh
_NEVER = 1 << 60


def shared_capacity(per_multiprocessor: int, per_block: int, reserved: int, static: int) -> int:
    """The bytes of shared memory that a block may fill with its hot arrays."""
    return min(per_block, per_multiprocessor // LEAST_BLOCKS - reserved) - static


class Cuda:
    def __init__(self) -> None:
        self._cupy = cupy = _cupy_with_device()
        try:
            device = cupy.cuda.Device()
            self._id, self._attributes = device.id, device.attributes
            name = cupy.cuda.runtime.getDeviceProperties(device.id)["name"].decode(errors="replace")
            self.blocks: int = LEAST_BLOCKS * self._attributes["MultiProcessorCount"]
            watched = bool(self._attributes.get("KernelExecTimeout", True))
            self._target = find_target(int(device.compute_capability), watched)
            self._kernels: dict[str, Any] = {}
            self._capacity: dict[str, int] = {}
            self._build(STRIPS)
        except BackendUnavailable:
            raise
        except (RuntimeError, OSError, ImportError, MemoryError) as error:
            raise BackendUnavailable(f"the GPU could not be started ({_first_line(error)})") from error
        self.description = f"{name}, sm_{device.compute_capability}, CuPy {cupy.__version__}"

    def run(self, *launches: Launch) -> None:
        cuda, kernel = self._cupy.cuda, launches[0].kernel
        try:
            # A stream for each calling thread lets one launch fill the device as another drains.
            with cuda.Device(self._id), cuda.Stream.ptds:
                if kernel not in self._capacity:
                    self._build(ENTRIES[kernel])
                self._run(kernel, launches)
                pool = self._cupy.get_default_memory_pool()
                if pool.free_bytes() > KEPT_BYTES:
                    pool.free_all_blocks()
        except MemoryError as error:
            if sum(len(launch.panels) for launch in launches) > 1:
                raise  # the caller can try fewer panels
            raise BackendUnavailable("the GPU has no free memory for even one panel") from error
        except (cuda.driver.CUDADriverError, cuda.runtime.CUDARuntimeError) as error:
            raise BackendUnavailable(f"the GPU failed ({_first_line(error)})") from error

    @cached_property
    def _host(self) -> Host:
        return Host()

    def _build(self, entry: str) -> None:
        target, kernels = self._target, [kernel for kernel, own in ENTRIES.items() if own == entry]

        def load(path: str) -> dict[str, Any]:
            module = self._cupy.RawModule(path=path)
            return {name: module.get_function(name) for k in kernels for name in (k, f"{k}_workspace")}

        identity = entry, target.version, target.options
        self._kernels |= load_cached(identity, target.suffix, lambda: compile_kernels(target, entry)[0], load)
        self._capacity |= {kernel: self._allow_shared(self._kernels[kernel]) for kernel in kernels}

    def _allow_shared(self, kernel: Any) -> int:
        capacity = shared_capacity(
            self._attributes["MaxSharedMemoryPerMultiprocessor"],
            self._attributes["MaxSharedMemoryPerBlockOptin"] or self._attributes["MaxSharedMemoryPerBlock"],
            self._attributes.get("ReservedSharedMemoryPerBlock", 0),
            kernel.shared_size_bytes,
        )
        kernel.max_dynamic_shared_size_bytes = capacity
        return capacity

    def _run(self, kernel: str, launches: tuple[Launch, ...]) -> None:
        """The outputs, which may also be inputs, stay as they were if anything fails."""
        found: dict[int, tuple[Array, ...]] = {}
        taken = {number: launch.panels for number, launch in enumerate(launches)}
        while pending := [n for n, panels in taken.items() if len(panels) and n not in found]:
            uploaded = [[*map(self._upload, (*launches[n].inputs, *launches[n].outputs))] for n in pending]
            jobs = np.stack([job_words(each, lambda array: array.data.ptr) for each in uploaded])
            counts = [len(taken[n]) for n in pending]
            turns = np.repeat(np.arange(len(jobs)), counts), np.concatenate([taken[n] for n in pending])
            given_up = np.split(self._launch(kernel, self._upload(jobs), *turns), np.cumsum(counts)[:-1])
            for n, arrays, left in zip(pending, uploaded, given_up, strict=True):
                taken[n] = taken[n][~left]
                if not left.any():  # else they have spoilt the outputs, and the others are solved again
                    pairs = zip(launches[n].outputs, arrays[len(launches[n].inputs) :], strict=True)
                    found[n] = tuple(each.get().view(like.dtype).reshape(like.shape) for like, each in pairs)
        for n, launch in enumerate(launches):
            if n not in found:
                found[n] = tuple(map(np.copy, launch.outputs))
            if len(taken[n]) < len(launch.panels):
                self._host.run(
                    replace(launch, panels=np.setdiff1d(launch.panels, taken[n]), outputs=found[n])
                )
        for n, launch in enumerate(launches):
            for output, values in zip(launch.outputs, found[n], strict=True):
                output[...] = values

    def _launch(self, kernel: str, jobs: Any, owners: Ints, panels: Ints) -> Flags:
        """As often as memory and the watchdog require. Returns the turns whose blocks gave up."""
        count, capacity = int(owners[-1]) + 1, np.int32(self._capacity[kernel])
        sizes = self._cupy.empty((count, 2), np.int64)
        self._kernels[f"{kernel}_workspace"]((1,), (1,), (jobs, np.int32(count), capacity, sizes))
        shared_bytes, team_bytes = sizes.get()[owners].T
        workspace, room = self._workspace(team_bytes)
        limits = [int(1e9 * seconds) for seconds in (LAST_START_SECONDS, DEADLINE_SECONDS)]
        header = [0, *(limits if self._target.watched else [_NEVER, _NEVER])]
        states, threads = np.full(len(panels), _WAITING), WARPS * self._attributes["WarpSize"]
        while len(waiting := np.flatnonzero(states == _WAITING)):
            waiting = waiting[np.cumsum(team_bytes[waiting]) <= room]
            starts = np.cumsum(team_bytes[waiting]) - team_bytes[waiting]
            turns = self._upload(np.column_stack([owners[waiting], panels[waiting], starts]).astype(np.int64))
            watch = self._upload(np.concatenate([header, states[waiting]], dtype=np.int64))
            self._kernels[kernel](
                (len(waiting),),
                (threads,),
                (jobs, turns, np.int32(len(waiting)), capacity, workspace, watch),
                shared_mem=int(shared_bytes[waiting].max()),
            )
            self._cupy.cuda.get_current_stream().synchronize()
            states[waiting] = watch.get()[len(header) :]
            if (states[waiting] == _WAITING).all():
                raise BackendUnavailable("the GPU ran a launch without starting any of its panels")
        return np.asarray(states == _STARTED)

    def _upload(self, argument: Argument) -> Any:
        if isinstance(argument, int):
            return argument
        flat = argument.ravel()
        return self._cupy.asarray(flat.view(np.uint8) if flat.dtype.names else flat)  # records go as bytes

    def _workspace(self, team_bytes: Ints) -> tuple[Any, int]:
        """Memory for as many of these blocks as there is room for, but for any one; and its size."""
        free = self._cupy.cuda.runtime.memGetInfo()[0] + self._cupy.get_default_memory_pool().free_bytes()
        least, size = int(team_bytes.max()), min(int(team_bytes.sum()), int(free * MEMORY_SHARE))
        while True:
            size = max(size, least)
            try:
                return self._cupy.empty(size, np.uint8), size
            except MemoryError:
                if size == least:
                    raise
                size //= 2


def _cupy_with_device() -> Any:
    """CuPy, if it sees a GPU. Advice on installing things is only for a machine that has NVIDIA's driver."""
    try:
        cupy = import_module("cupy")
        if cupy.cuda.runtime.getDeviceCount():
            return cupy
        problem = NO_GPU
    except Exception as error:  # a CuPy that does not match its libraries fails in many ways
        problem = f"CuPy cannot use the GPU ({_first_line(error)})"
        if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
            problem = 'the GPU needs the extra "platesweep[cuda12]" or "platesweep[cuda13]"'
        elif "cudaErrorNoDevice" in str(error):
            problem = NO_GPU
    raise BackendUnavailable(problem if _has_driver() else NO_GPU)


def _has_driver() -> bool:
    return shutil.which("nvidia-smi") is not None


def _first_line(error: Exception) -> str:
    return next((line for line in str(error).splitlines() if line.strip("= ")), type(error).__name__)
