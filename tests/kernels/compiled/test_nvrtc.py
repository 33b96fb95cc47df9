"""What the real CuPy can do without a device. `benchmarks.cuda_resources` builds for each architecture."""

import os
import struct
import subprocess
import sys
from types import SimpleNamespace

import pytest

from platesweep.kernels.backends import nvrtc
from platesweep.kernels.choice import BackendUnavailable
from tests.kernels.compiled import standin

pytestmark = pytest.mark.toolchain


@pytest.fixture(autouse=True)
def cupy():
    return pytest.importorskip("cupy")


def build(monkeypatch, code):
    source = {"kernels.cu": b'#include "k.cuh"', "k.cuh": code.encode()}
    monkeypatch.setattr(nvrtc, "read_source", lambda: source)
    return nvrtc.compile_kernels(nvrtc.find_target(80))[0]


def test_a_cubin_is_a_whole_elf_file(monkeypatch):
    cubin = build(monkeypatch, 'extern "C" __global__ void k(float* x) { *x = 1; }')
    magic, segments, sections, segment_size, segment_count, section_size, section_count = struct.unpack_from(
        "<4s28x2Q6x4H", cubin
    )
    assert magic == b"\x7fELF"
    assert len(cubin) >= max(segments + segment_size * segment_count, sections + section_size * section_count)


def test_an_error_in_the_source_is_reported(monkeypatch):
    with pytest.raises(BackendUnavailable, match="k.cuh.*undeclared"):
        build(monkeypatch, "__global__ void k() { undeclared(); }")


def test_a_gpu_newer_than_the_toolkit_gets_ptx():
    ptx, _ = nvrtc.compile_kernels(nvrtc.find_target(9990))
    assert b".entry buckling(" in ptx
    assert b".entry path(" in ptx


def test_cupy_has_every_name_that_the_stand_in_offers(cupy):
    def check(fake, real):
        for name, value in vars(fake).items():
            assert hasattr(real, name), name
            if isinstance(value, SimpleNamespace):
                check(value, getattr(real, name))

    fake = standin.StandIn(SimpleNamespace(warp_threads=32))
    check(fake.cuda, cupy.cuda)
    for fake_class, real in (
        (standin.StandIn, cupy),
        (standin.Kernel, cupy.RawKernel),
        (fake.cuda.Device, cupy.cuda.Device),
    ):
        assert {name for name in vars(fake_class) if name[0] != "_"} <= set(dir(real))
    assert {f"cudaDevAttr{name}" for name in fake.attributes} <= set(dir(cupy.cuda.runtime))
    assert hasattr(cupy.ndarray, "data") and hasattr(cupy.cuda.MemoryPointer, "ptr")
    check(fake.get_default_memory_pool(), cupy.get_default_memory_pool())
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)


def test_cupy_without_a_device_falls_back_quietly():
    script = "from platesweep.kernels.choice import choose_backend; print(choose_backend().notice)"
    hidden = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    done = subprocess.run([sys.executable, "-c", script], env=hidden, capture_output=True, text=True)
    assert done.stdout == "Using the cpu backend: no NVIDIA GPU was found.\n"
