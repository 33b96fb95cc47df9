"""The `cuda` backend's device: a GPU through CuPy, with a thread block for each panel."""

import shutil
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from platesweep.kernels.arrays import Flags
from platesweep.kernels.backends.cache import load_cached
from platesweep.kernels.backends.device import ENTRIES, STRIPS, Argument, BackendUnavailable, Launch
from platesweep.kernels.backends.host import Host
from platesweep.kernels.backends.nvrtc import WARPS, compile_kernels, find_target

NO_GPU = "no NVIDIA GPU was found"
MEMORY_SHARE = 0.5  # of what is free; other workers and a display may want the rest
KEPT_BYTES = 128 << 20  # between launches; what CuPy's pool keeps, no other worker can have
# A display's watchdog allows a launch two seconds. No block starts after the first of these times,
# and one that is still at work at the second gives up, and leaves its panel to the processor.
LAST_START_SECONDS, DEADLINE_SECONDS = 0.4, 1.5
LEAST_BLOCKS = 2  # a multiprocessor has the shared memory for these, so one works while another waits
_WAITING, _STARTED, _FINISHED = range(3)  # a panel's state in `watch`: see launch.cuh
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

    def run(self, launch: Launch) -> None:
        cuda = self._cupy.cuda
        try:
            # A stream for each calling thread lets their small batches share the device.
            with cuda.Device(self._id), cuda.Stream.ptds:
                if launch.kernel not in self._capacity:
                    self._build(ENTRIES[launch.kernel])
                self._run(launch)
                pool = self._cupy.get_default_memory_pool()
                if pool.free_bytes() > KEPT_BYTES:
                    pool.free_all_blocks()
        except MemoryError as error:
            if launch.count > 1:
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

    def _run(self, launch: Launch) -> None:
        inputs, too_long = (
            [self._upload(argument) for argument in launch.inputs],
            np.zeros(launch.count, bool),
        )
        while True:
            # Uploaded too, since a kernel leaves alone what it was not asked for, and may read some.
            outputs = [self._upload(output) for output in launch.outputs]
            given_up = self._launch(launch, [*inputs, *outputs], too_long)
            if not given_up.any():
                break
            too_long |= given_up  # they have spoilt the outputs, so the others are solved again without them
        for output, on_device in zip(launch.outputs, outputs, strict=True):
            output[...] = on_device.get().view(output.dtype).reshape(output.shape)
        if too_long.any():
            self._host.run(launch, np.flatnonzero(too_long).tolist())

    def _launch(self, launch: Launch, arguments: list[Any], left_out: Flags) -> Flags:
        """As often as memory and the watchdog require. Returns the panels whose blocks gave up."""
        problem = self._upload(launch.plan), *launch.sizes, np.int32(self._capacity[launch.kernel])
        sizes = self._cupy.empty(2, np.int64)
        self._kernels[f"{launch.kernel}_workspace"]((1,), (1,), (*problem, sizes))
        shared_bytes, team_bytes = sizes.get().tolist()
        workspace, room = self._workspace(launch.count, team_bytes)
        limits = [int(1e9 * seconds) for seconds in (LAST_START_SECONDS, DEADLINE_SECONDS)]
        header = [0, *(limits if self._target.watched else [_NEVER, _NEVER])]
        states = np.where(left_out, _FINISHED, _WAITING)
        while len(waiting := np.flatnonzero(states == _WAITING)):
            first, end = int(waiting[0]), min(int(waiting[0]) + room, int(waiting[-1]) + 1)
            watch = self._upload(np.concatenate([header, states[first:end]], dtype=np.int64))
            team = workspace, np.int64(team_bytes), np.int32(first), np.int32(end), watch
            threads = WARPS * self._attributes["WarpSize"]
            self._kernels[launch.kernel](
                (end - first,), (threads,), (*problem, *team, *arguments), shared_mem=shared_bytes
            )
            self._cupy.cuda.get_current_stream().synchronize()
            states[first:end] = watch.get()[len(header) :]
            if np.count_nonzero(states == _WAITING) == len(waiting):
                raise BackendUnavailable("the GPU ran a launch without starting any of its panels")
        return np.asarray(states == _STARTED)

    def _upload(self, argument: Argument) -> Any:
        if not isinstance(argument, np.ndarray):
            return argument
        flat = np.ascontiguousarray(argument).ravel()
        return self._cupy.asarray(flat.view(np.uint8) if flat.dtype.names else flat)  # records go as bytes

    def _workspace(self, count: int, team_bytes: int) -> tuple[Any, int]:
        """Memory for as many of `count` blocks as there is room for, and that number."""
        free = self._cupy.cuda.runtime.memGetInfo()[0] + self._cupy.get_default_memory_pool().free_bytes()
        blocks = min(count, max(int(free * MEMORY_SHARE) // team_bytes, 1))
        while True:
            try:
                return self._cupy.empty(blocks * team_bytes, np.uint8), blocks
            except MemoryError:
                if blocks == 1:
                    raise
                blocks //= 2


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
