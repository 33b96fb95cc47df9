"""The thread block under ThreadSanitizer and AddressSanitizer, and at its real size."""

import shutil

import numpy as np
import pytest

from benchmarks.sample import random_panels
from platesweep.kernels.analysis import collapse
from platesweep.kernels.backends.cache import SOURCE
from platesweep.kernels.backends.nvrtc import WARPS
from platesweep.kernels.cells import dissection, mesh, packing
from platesweep.kernels.cells.mesh import Mesh
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.selftest import BUCKLING_TOLERANCE, DRAWING, compare
from platesweep.kernels.solver import solve
from tests.kernels.cells.test_factors import CROSSED
from tests.kernels.compiled.agreement import assert_agrees_with_numpy, assert_cells_agree_with_numpy
from tests.kernels.compiled.emulation import Emulator, KernelFault
from tests.kernels.solving import solved

pytestmark = pytest.mark.sanitizer


@pytest.fixture(scope="module", params=["thread", "address"])
def sanitized(request, tmp_path_factory):
    return Emulator(tmp_path_factory.mktemp("block"), warps=7, warp_threads=1, sanitizer=request.param)


def test_collapse_is_clean(sanitized, plug_in):
    plug_in(sanitized)
    assert_agrees_with_numpy("cuda", (0, 1, 4, 5, 6, 7))


def on_coarse_cells(monkeypatch, x, y):
    """The fewest, since each column of tiles costs a barrier."""
    for name in ("path_mesh", "buckling_mesh"):
        monkeypatch.setattr(mesh, name, lambda *_: Mesh(np.array(x, float), np.array(y, float), 100, 1))
    for limit in ("WANTED_ERROR", "WORST_ERROR"):  # one mesh gives no estimate
        monkeypatch.setattr(collapse, limit, np.inf)


def test_the_cell_model_is_clean(sanitized, plug_in, monkeypatch):
    plug_in(sanitized)
    on_coarse_cells(monkeypatch, [0, DRAWING.a], [0, 250, DRAWING.b])
    assert_cells_agree_with_numpy("cuda", [DRAWING])


def test_in_plane_unknowns_with_a_factor_of_their_own_are_clean(sanitized, plug_in, monkeypatch):
    plug_in(sanitized)
    monkeypatch.setattr(dissection, "MOST_DELAYED", 0)
    monkeypatch.setattr(packing, "_arrange_small", packing._arrange_small.__wrapped__)
    on_coarse_cells(monkeypatch, [0, 450, 900], [0, 300, 700])
    agreement = compare(*(solved(CROSSED, backend=name) for name in ("cuda", "cpu")))
    assert agreement.holds, agreement


def test_a_shifted_search_is_clean(sanitized, plug_in):
    plug_in(sanitized)
    strip = Panel(15000, 500, 10, 355, sigma_y=10)  # its roots lie close together
    found, expected = (solved(strip, by="cells", collapse=False, backend=name) for name in ("cuda", "numpy"))
    np.testing.assert_allclose(found.alpha_cr_modes, expected.alpha_cr_modes, BUCKLING_TOLERANCE)


def test_buckling_of_varied_panels_is_clean(sanitized, plug_in):
    plug_in(sanitized)
    panels = random_panels(40, seed=2)
    panels = panels.take(
        np.flatnonzero((panels.runs_through.sum(axis=1) <= 3) & (panels.a < 2 * panels.b))[:10]
    )
    found, expected = (solve(panels, collapse=False, backend=name) for name in ("cuda", "numpy"))
    np.testing.assert_allclose(found.alpha_cr_modes[:, 0], expected.alpha_cr_modes[:, 0], BUCKLING_TOLERANCE)


@pytest.mark.parametrize(
    ("sanitizer", "sound", "broken", "report"),
    [
        ("thread", "[warp]);\n    }\n    barrier();", "[warp]);\n    }", "data race"),
        (
            "address",
            "offset, count * sizeof(T))",
            "offset, (count - !!count) * sizeof(T))",
            "use-after-poison",
        ),
    ],
    ids=["a-barrier-removed", "arrays-one-item-short"],
)
def test_a_planted_fault_is_found(plug_in, tmp_path, sanitizer, sound, broken, report):
    source = shutil.copytree(SOURCE, tmp_path / "source")
    text = (source / "numerics/team.cuh").read_text()
    assert text.count(sound) == 1
    (source / "numerics/team.cuh").write_text(text.replace(sound, broken))
    plug_in(Emulator(tmp_path, warps=7, warp_threads=1, sanitizer=sanitizer, source=source))
    with pytest.raises(KernelFault, match=report):
        assert_agrees_with_numpy("cuda", (2,))


def test_a_block_of_the_real_size_agrees_with_numpy(plug_in, tmp_path):
    plug_in(Emulator(tmp_path, warps=WARPS, warp_threads=32))
    assert_agrees_with_numpy("cuda", (2,))
