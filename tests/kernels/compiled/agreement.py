from functools import cache

import numpy as np

from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.selftest import COLLAPSE_TOLERANCE, DRAWING, check_panels, compare
from platesweep.kernels.solver import first_yield, solve
from tests.kernels.solving import solved

SMALL_DRAWING = Panel(500, 600, 14, 355, sigma_x=100, residual_ratio=0.1)
ALL = tuple(range(len(check_panels())))


@cache
def _expected(rows):
    return solve(check_panels().take(np.array(rows)), collapse=True, backend="numpy")


def assert_agrees_with_numpy(backend, rows=ALL):
    found = solve(check_panels().take(np.array(rows)), collapse=True, backend=backend)
    agreement = compare(found, _expected(rows))
    assert agreement.holds, agreement


def assert_cells_agree_with_numpy(backend, drawings=(DRAWING, SMALL_DRAWING)):
    names = backend, "numpy"
    agreement = compare(*(solved(*drawings, by="cells", backend=name) for name in names))
    assert agreement.holds, agreement
    found, expected = (first_yield(Panels.stack([SMALL_DRAWING]), backend=name).alpha_y for name in names)
    np.testing.assert_allclose(found, expected, COLLAPSE_TOLERANCE, equal_nan=False)
