"""Finding the backends that run on this machine."""

import threading
from dataclasses import dataclass

from platesweep.kernels import selftest
from platesweep.kernels.backends.cuda import Cuda
from platesweep.kernels.backends.device import BackendUnavailable, Device
from platesweep.kernels.backends.host import Host

__all__ = ["BACKENDS", "BackendUnavailable", "choose_backend", "describe_backends", "device_for"]

BACKENDS = ("cuda", "cpu", "numpy")


@dataclass(frozen=True)
class Choice:
    name: str
    notice: str | None = None


@dataclass(frozen=True)
class BackendInfo:
    name: str
    available: bool
    detail: str  # what it runs on, or why it does not
    device: Device | None = None  # the NumPy twins need none
    refused: bool = False  # it started, but failed its check


_known: dict[str, BackendInfo] = {}
_cell_problems: dict[Device, str | None] = {}
_starting = threading.RLock()


def _start(name: str) -> BackendInfo:
    if name == "numpy":
        return BackendInfo(name, True, "array code, many times slower than the compiled kernels")
    try:
        device = Cuda() if name == "cuda" else Host()
    except BackendUnavailable as error:
        return BackendInfo(name, False, str(error))
    if name == "cuda" and (problem := selftest.first_use_problem(device)):
        return BackendInfo(
            name, False, f"the GPU ({device.description}) is not used, as {problem}", refused=True
        )
    return BackendInfo(name, True, device.description, device)


def describe_backend(name: str) -> BackendInfo:
    """Starts it, once in each process."""
    if name not in BACKENDS:
        raise BackendUnavailable(f"there is no backend {name!r}; choose auto, {', '.join(BACKENDS)}")
    with _starting:
        if name not in _known:
            _known[name] = _start(name)
        return _known[name]


def describe_backends() -> list[BackendInfo]:
    return list(map(describe_backend, BACKENDS))


def _required(name: str) -> BackendInfo:
    backend = describe_backend(name)
    if not backend.available:
        raise BackendUnavailable(f"the {name} backend is not available: {backend.detail}")
    return backend


def choose_backend(name: str = "auto") -> Choice:
    """The named backend, or the fastest that runs here with a notice of any fallback."""
    if name != "auto":
        return Choice(_required(name).name)
    reasons = []
    for backend in map(describe_backend, BACKENDS):
        if backend.available:
            break
        reasons.append(backend.detail)
    notice = f"Using the {backend.name} backend: {'; '.join(reasons)}."
    return Choice(backend.name, notice if reasons else None)


def device_for(backend: str, discretisation: str) -> Device | None:
    """The cells' kernels are built when first needed, and on a GPU checked then."""
    chosen = _required(choose_backend(backend).name)
    if chosen.name != "cuda" or discretisation != "cells" or chosen.device is None:
        return chosen.device
    with _starting:
        if chosen.device not in _cell_problems:
            _cell_problems[chosen.device] = selftest.first_use_problem(chosen.device, cells=True)
    if problem := _cell_problems[chosen.device]:
        raise BackendUnavailable(
            f"the GPU is not used for panels of this layout, as {problem}; use the cpu backend"
        )
    return chosen.device
