"""Finding the backends that run on this machine."""

import threading
from dataclasses import dataclass

from platesweep.kernels.engine import BackendUnavailable, Engine

__all__ = ["BACKENDS", "BackendUnavailable", "choose_backend", "describe_backends", "get_engine"]

BACKENDS = ("cuda", "cpu", "numpy")


@dataclass(frozen=True)
class Choice:
    name: str
    notice: str | None = None


@dataclass(frozen=True)
class BackendInfo:
    name: str
    engine: Engine | None
    detail: str  # what it runs on, or why it does not
    refused: bool = False  # it started, but failed its check

    @property
    def available(self) -> bool:
        return self.engine is not None


_known: dict[str, BackendInfo] = {}
_cell_problems: dict[Engine, str | None] = {}
_starting = threading.RLock()


def _start(name: str) -> BackendInfo:
    if name == "numpy":
        from platesweep.kernels.strips.engine import NumpyEngine

        return BackendInfo(name, NumpyEngine(), "array code, many times slower than the compiled kernels")
    from platesweep.kernels.backends.cuda import Cuda
    from platesweep.kernels.backends.host import Host
    from platesweep.kernels.strips.launch import CompiledEngine

    try:
        device = Cuda() if name == "cuda" else Host()
    except BackendUnavailable as error:
        return BackendInfo(name, None, str(error))
    started = BackendInfo(name, CompiledEngine(device), device.description)
    return _checked(started) if name == "cuda" else started


def _checked(gpu: BackendInfo) -> BackendInfo:
    from platesweep.kernels.selftest import first_use_problem

    _known[gpu.name] = gpu  # the check solves through this entry, which the lock hides from other threads
    try:
        problem = first_use_problem(gpu.name)
    finally:
        del _known[gpu.name]
    if problem is None:
        return gpu
    return BackendInfo(gpu.name, None, f"the GPU ({gpu.detail}) is not used, as {problem}", refused=True)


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


def get_engine(name: str) -> Engine:
    backend = describe_backend(choose_backend().name if name == "auto" else name)
    if backend.engine is None:
        raise BackendUnavailable(f"the {name} backend is not available: {backend.detail}")
    return backend.engine


def choose_backend(name: str = "auto") -> Choice:
    """The named backend, or the fastest that runs here with a notice of any fallback."""
    if name != "auto":
        get_engine(name)
        return Choice(name)
    reasons = []
    for backend in map(describe_backend, BACKENDS):
        if backend.available:
            break
        reasons.append(backend.detail)
    notice = f"Using the {backend.name} backend: {'; '.join(reasons)}."
    return Choice(backend.name, notice if reasons else None)


def get_cell_engine(name: str) -> Engine:
    """The cell model's kernels are built when first needed, and on a GPU checked then."""
    from platesweep.kernels import selftest

    name, engine = choose_backend(name).name, get_engine(name)
    with _starting:
        if name == "cuda" and engine not in _cell_problems:
            _cell_problems[engine] = None  # the check comes back through here
            try:
                problem = selftest.first_use_problem(name, cells=True)
            finally:
                del _cell_problems[engine]
            _cell_problems[engine] = problem
    if problem := _cell_problems.get(engine):
        raise BackendUnavailable(
            f"the GPU is not used for panels of this layout, as {problem}; use the cpu backend"
        )
    return engine
