from functools import cache

import numpy as np

from platesweep.kernels.cells.first_yield import find_first_yield
from platesweep.kernels.cells.solve import solve_drawings
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.selftest import COLLAPSE_TOLERANCE, DRAWING, check_panels, compare
from platesweep.kernels.solve import solve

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
    agreement = compare(*(solve_drawings(drawings, collapse=True, backend=name) for name in names))
    assert agreement.holds, agreement
    found, expected = (find_first_yield([SMALL_DRAWING], name).alpha_y for name in names)
    np.testing.assert_allclose(found, expected, COLLAPSE_TOLERANCE, equal_nan=False)
