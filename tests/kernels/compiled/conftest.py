import sys

import pytest

from platesweep.kernels import choice as backends
from platesweep.kernels import selftest
from platesweep.kernels.backends import cuda
from tests.kernels.compiled.emulation import Emulator
from tests.kernels.compiled.standin import StandIn


@pytest.fixture(scope="session")
def emulator(tmp_path_factory):
    return Emulator(tmp_path_factory.mktemp("block"))


@pytest.fixture
def plug_in(monkeypatch, tmp_path):
    """Starts the `cuda` backend afresh on a stand-in for CuPy, by default without its first-use check."""
    started = {name: backends.describe_backend(name) for name in ("cpu", "numpy")}
    monkeypatch.setenv("PLATESWEEP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cuda, "_has_driver", lambda: True)

    def plug(emulator, checked=False, **options):
        cupy = StandIn(emulator, **options)
        monkeypatch.setitem(sys.modules, "cupy", cupy)
        monkeypatch.setattr(cuda, "WARPS", emulator.warps)
        monkeypatch.setattr(backends, "_known", dict(started))
        if not checked:
            monkeypatch.setattr(selftest, "first_use_problem", lambda device, cells=False: None)
        return cupy

    return plug
