"""The `cuda` backend from Python to the thread block, on the stand-in for CuPy."""

import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from platesweep.kernels import selftest
from platesweep.kernels.backends import cuda
from platesweep.kernels.choice import BackendUnavailable, choose_backend, device_for
from platesweep.kernels.discretisation import ALL_STRESSES, Reach, Restraint, Search
from platesweep.kernels.panels import Panels
from platesweep.kernels.selftest import compare
from platesweep.kernels.solver import solve
from platesweep.kernels.strips.discretisation import Strips
from platesweep.kernels.strips.waves import make_waves
from tests.kernels.compiled import standin
from tests.kernels.compiled.agreement import (
    SMALL_DRAWING,
    assert_agrees_with_numpy,
    assert_cells_agree_with_numpy,
)
from tests.kernels.solving import solved

NO_SHARED = {"MaxSharedMemoryPerBlockOptin": standin.STATIC_SHARED}


def device(backend):
    return device_for(backend, "strips")


def buckle(on, count, harmonics=16, wanted=(True, True)):
    """The lowest mode of some plates on one mesh, sought twice. In shear the workspace dwarfs the inputs."""
    panels = Panels.of(a=np.linspace(900, 1400, count), b=1000, t=10, fy=355, sigma_x=1, tau=0.1)
    ((_, model),) = Strips(on).models(panels, Reach(*np.ones((2, count))))
    model = replace(model, waves=make_waves(harmonics, False, False))
    searches = [Search(Restraint.AS_GIVEN, ALL_STRESSES, 1)] * 2
    return model.buckle(searches, np.tile(wanted, (count, 1)), [])


def blocks_to_buckle(cupy, count):
    """The blocks of each launch, having checked that every panel got its own result."""
    found, expected = (buckle(device(name), count) for name in ("cuda", "numpy"))
    np.testing.assert_allclose(found.inverse_factors, expected.inverse_factors, rtol=1e-5)
    return [launch.blocks for launch in cupy.launches if launch.kernel == "buckling"]


def recorded(count, harmonics=16):
    """A launch of `buckle` that has not run."""
    launches = []
    with np.errstate(invalid="ignore"):
        buckle(SimpleNamespace(blocks=1, run=launches.append), count, harmonics)
    return launches[0]


@pytest.fixture
def launch():
    return recorded(2)


@pytest.fixture
def team_bytes(emulator, plug_in, launch):
    """The workspace of one plate, with no shared memory."""
    cupy = plug_in(emulator, memory=1 << 16, **NO_SHARED)
    with pytest.raises(MemoryError):
        cuda.Cuda().run(launch)
    return cupy.refused[-1]


def test_a_sound_device_passes_its_first_use_and_is_chosen(emulator, plug_in):
    cupy = plug_in(emulator, checked=True)
    assert choose_backend().name == "cuda"
    assert choose_backend().notice is None
    assert {launch.kernel for launch in cupy.launches if launch.shared_bytes} == {
        "buckling",
        "movements",
        "path",
    }


@pytest.mark.sanitizer
def test_a_device_without_shared_memory_agrees_with_numpy(emulator, plug_in):
    cupy = plug_in(emulator, **NO_SHARED)
    assert_agrees_with_numpy("cuda", (2, 3, 5))
    assert {launch.shared_bytes for launch in cupy.launches} == {0}


@pytest.mark.sanitizer
def test_paths_split_between_launches_keep_their_panels(emulator, plug_in, monkeypatch):
    cupy = plug_in(emulator, KernelExecTimeout=1)
    monkeypatch.setattr(cuda, "LAST_START_SECONDS", 0)
    monkeypatch.setattr(cuda, "DEADLINE_SECONDS", 1000)
    panels = Panels.of(a=1000, b=1000, t=[14, 15, 16], fy=355, sigma_x=1)
    found, expected = (solve(panels, collapse=True, backend=name) for name in ("cuda", "numpy"))
    assert compare(found, expected).holds
    assert [launch.blocks for launch in cupy.launches if launch.kernel == "path"][:3] == [3, 2, 1]


@pytest.mark.sanitizer
@pytest.mark.parametrize(("kernel", "factor"), [("buckling", 1.001), ("path", 1.02), ("path", np.nan)])
def test_a_device_that_disagrees_is_refused(emulator, plug_in, monkeypatch, kernel, factor):
    plug_in(emulator, checked=True)
    sound = device("cpu")

    def faulty(_, launch):
        sound.run(launch)
        if launch.kernel == kernel:
            launch.outputs[0][:, 0] *= factor

    monkeypatch.setattr(cuda.Cuda, "run", faulty)
    choice = choose_backend()
    assert choice.name == "cpu"
    assert "Emulated GPU" in choice.notice
    with pytest.raises(BackendUnavailable, match="differs from the numpy backend"):
        device("cuda")


@pytest.mark.sanitizer
def test_the_cell_model_agrees_with_numpy(emulator, plug_in):
    plug_in(emulator)
    assert_cells_agree_with_numpy("cuda", [SMALL_DRAWING, replace(SMALL_DRAWING, b=400, residual_ratio=0)])


@pytest.mark.sanitizer
def test_a_device_that_disagrees_on_cells_is_refused_for_them(emulator, plug_in, monkeypatch):
    plug_in(emulator, checked=True)
    monkeypatch.setattr(selftest, "DRAWING", replace(SMALL_DRAWING, discretisation="cells"))
    sound = device("cpu")

    def faulty(_, launch):
        sound.run(launch)
        if launch.kernel == "cell_buckling":
            launch.outputs[0][:] *= 1.001

    monkeypatch.setattr(cuda.Cuda, "run", faulty)
    assert choose_backend().name == "cuda"
    with pytest.raises(BackendUnavailable, match="differs from the numpy backend"):
        solved(SMALL_DRAWING, by="cells", collapse=False, backend="cuda")


def test_a_device_that_fails_on_first_use_is_refused(emulator, plug_in, monkeypatch):
    plug_in(emulator, checked=True)

    def crash(*_, **__):
        raise standin.CUDADriverError("CUDA_ERROR_ILLEGAL_ADDRESS: an illegal memory access")

    monkeypatch.setattr(standin.Kernel, "__call__", crash)
    assert choose_backend().name == "cpu"
    assert "CUDA_ERROR_ILLEGAL_ADDRESS" in choose_backend().notice


def test_with_memory_to_spare_and_no_watchdog_one_launch_does_all(emulator, plug_in):
    assert blocks_to_buckle(plug_in(emulator), 7) == [7]


def test_launches_are_sized_from_free_memory(emulator, plug_in, team_bytes):
    cupy = plug_in(emulator, memory=int(7.5 * team_bytes), **NO_SHARED)
    assert blocks_to_buckle(cupy, 7) == [3, 3, 1]
    assert (cupy.refused, cupy.used) == ([], 0)


def test_launches_are_halved_when_memory_runs_out(emulator, plug_in, team_bytes):
    cupy = plug_in(emulator, **NO_SHARED)
    cupy.taken_by_others = cupy.memory - int(3.9 * team_bytes)
    assert blocks_to_buckle(cupy, 8) == [2, 2, 2, 2]
    assert cupy.refused == [8 * team_bytes, 4 * team_bytes]


def test_a_large_workspace_is_handed_back_for_other_workers(emulator, plug_in, team_bytes, monkeypatch):
    cupy = plug_in(emulator, **NO_SHARED)
    monkeypatch.setattr(cuda, "KEPT_BYTES", 3 * team_bytes)
    blocks_to_buckle(cupy, 1)
    assert cupy.pooled > team_bytes
    blocks_to_buckle(cupy, 4)
    assert cupy.pooled == 0


def test_a_full_device_stops_the_run_instead_of_failing_each_panel(emulator, plug_in):
    plug_in(emulator, memory=1000)
    with pytest.raises(BackendUnavailable, match="no free memory"):
        buckle(device("cuda"), 1)


def test_under_a_watchdog_blocks_that_would_start_late_wait_for_the_next_launch(
    emulator, plug_in, monkeypatch
):
    monkeypatch.setattr(cuda, "LAST_START_SECONDS", 0)
    monkeypatch.setattr(cuda, "DEADLINE_SECONDS", 1000)
    assert blocks_to_buckle(plug_in(emulator, KernelExecTimeout=1), 3) == [3, 2, 1]


@pytest.mark.parametrize(
    ("watched", "collapse"), [(0, False), (1, False), pytest.param(1, True, marks=pytest.mark.sanitizer)]
)
def test_a_block_that_would_outlast_a_watchdog_leaves_its_panel_to_the_processor(
    emulator, plug_in, monkeypatch, watched, collapse
):
    plug_in(emulator, KernelExecTimeout=watched)
    monkeypatch.setattr(cuda, "LAST_START_SECONDS", 1000)
    monkeypatch.setattr(cuda, "DEADLINE_SECONDS", 0)
    monkeypatch.setattr(cuda, "Host", lambda: device("cpu"))  # another would be built in the empty cache
    panels = Panels.of(a=1000, b=1000, t=[14, 15], fy=355, sigma_x=1)
    found, expected = (solve(panels, collapse=collapse, backend=name) for name in ("cuda", "cpu"))
    assert (found.alpha_cr_modes == expected.alpha_cr_modes).all() == watched  # to the last bit
    np.testing.assert_array_equal(found.alpha_u, expected.alpha_u)


def test_a_launch_that_fails_late_leaves_its_outputs_for_another_try(emulator, plug_in, monkeypatch):
    plug_in(emulator)
    gpu, launches, launch_once = cuda.Cuda(), [recorded(1), recorded(1)], cuda.Cuda._launch

    def last_gives_up(*given):
        return launch_once(*given) | [False, True]

    def no_memory(*_):
        raise MemoryError

    monkeypatch.setattr(cuda.Cuda, "_launch", last_gives_up)
    monkeypatch.setattr(cuda, "Host", lambda: SimpleNamespace(run=no_memory))
    with pytest.raises(MemoryError):
        gpu.run(*launches)
    assert not any(output.any() for launch in launches for output in launch.outputs)


def test_shared_memory_leaves_room_for_a_second_block(emulator, plug_in):
    cupy = plug_in(emulator, MaxSharedMemoryPerMultiprocessor=12 * 1024)
    blocks_to_buckle(cupy, 1)
    assert 0 < cupy.launches[-1].shared_bytes <= 6 * 1024 - 1024 - standin.STATIC_SHARED


def test_more_shared_memory_than_the_default_is_asked_for(emulator, plug_in):
    cupy = plug_in(emulator, MaxSharedMemoryPerMultiprocessor=228 * 1024)
    found, expected = (buckle(device(name), 1, 256) for name in ("cuda", "cpu"))
    assert cupy.launches[-1].shared_bytes > standin.DEFAULT_SHARED
    np.testing.assert_allclose(found.inverse_factors, expected.inverse_factors, rtol=1e-5)


def test_both_devices_leave_alone_the_modes_not_asked_for(emulator, plug_in):
    plug_in(emulator)
    found, expected = (buckle(device(name), 2, wanted=(True, False)) for name in ("cuda", "cpu"))
    np.testing.assert_allclose(np.abs(found.shapes), np.abs(expected.shapes), atol=1e-3)


def test_the_stand_in_notices_a_job_of_the_wrong_size(emulator, plug_in, launch):
    plug_in(emulator)
    with pytest.raises(standin.SignatureMismatch):
        cuda.Cuda().run(replace(launch, inputs=launch.inputs[:-1]))


@pytest.mark.parametrize("memory", [1 << 30, 1 << 21])
def test_jobs_on_different_meshes_share_a_launch(emulator, plug_in, memory):
    cupy = plug_in(emulator, memory=memory, **NO_SHARED)
    found, expected = ([recorded(2, 32), recorded(3, 16)] for _ in range(2))
    cuda.Cuda().run(*found)
    device("cpu").run(*expected)
    for one, other in zip(found, expected, strict=True):
        assert (other.outputs[0] > 0).all()
        np.testing.assert_allclose(one.outputs[0], other.outputs[0], rtol=1e-5)
    blocks = [launch.blocks for launch in cupy.launches if launch.kernel == "buckling"]
    assert sum(blocks) == 5 and (len(blocks) == 1) == (memory == 1 << 30)


@pytest.mark.parametrize(("capability", "option"), [("86", "-arch=sm_86"), ("120", "-arch=compute_90")])
def test_the_build_is_for_the_device_and_is_cached(emulator, plug_in, capability, option):
    cupy = plug_in(emulator, capability=capability)
    cuda.Cuda(), cuda.Cuda()
    (options,) = cupy.compiled
    assert option in options


def test_a_device_too_old_for_the_toolkit_is_told_what_to_install(emulator, plug_in):
    plug_in(emulator, capability="70")
    assert "platesweep[cuda12]" in choose_backend().notice


def test_missing_nvrtc_is_a_reason_and_not_a_crash(emulator, plug_in):
    def missing():
        raise RuntimeError('Failure finding "libnvrtc.so"\nand a long list of folders')

    plug_in(emulator).cuda.nvrtc.getVersion = missing
    assert choose_backend().notice.endswith('(Failure finding "libnvrtc.so").')


@pytest.mark.parametrize(
    ("driver", "reason"),
    [
        (False, "no NVIDIA GPU was found"),
        (True, 'the GPU needs the extra "platesweep[cuda12]" or "platesweep[cuda13]"'),
    ],
)
def test_only_a_machine_with_a_driver_is_told_to_install_cupy(emulator, plug_in, monkeypatch, driver, reason):
    plug_in(emulator)
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(cuda, "_has_driver", lambda: driver)
    assert choose_backend().notice == f"Using the cpu backend: {reason}."
