"""On a real device, where there is one."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple

import numpy as np
import pytest

from benchmarks.sample import random_panels
from platesweep.kernels.selftest import BUCKLING_TOLERANCE, COLLAPSE_TOLERANCE, check_panels
from platesweep.kernels.solver import solve
from tests.kernels.compiled.agreement import assert_agrees_with_numpy, assert_cells_agree_with_numpy

pytestmark = pytest.mark.gpu


@pytest.fixture(autouse=True)
def _device():
    """A device that the backend refuses fails these tests; only the lack of one skips them."""
    if not pytest.importorskip("cupy").cuda.is_available():
        pytest.skip("no GPU")


def test_the_device_agrees_with_numpy():
    assert_agrees_with_numpy("cuda")
    assert_cells_agree_with_numpy("cuda")


def test_the_device_agrees_with_the_cpu_on_a_wide_sample():
    panels = random_panels(200, seed=1)
    found, expected = (solve(panels, collapse=True, backend=name) for name in ("cuda", "cpu"))
    np.testing.assert_allclose(found.alpha_cr_modes[:, 0], expected.alpha_cr_modes[:, 0], BUCKLING_TOLERANCE)
    # Near a change of mode, rounding can send a few paths another way.
    assert np.isclose(found.alpha_u, expected.alpha_u, COLLAPSE_TOLERANCE, equal_nan=True).mean() >= 0.95


def test_copies_in_a_busy_device_give_the_same_bits():
    """Warps run in another order each time, so a race would show."""
    alone = solve(check_panels(), collapse=True, backend="cuda")
    rows = np.tile(np.arange(len(alone)), 300)
    with ThreadPoolExecutor(4) as pool:
        runs = [
            pool.submit(solve, check_panels().take(rows), collapse=True, backend="cuda") for _ in range(4)
        ]
    for run in runs:
        np.testing.assert_equal(astuple(run.result()), astuple(alone.take(rows)))
