"""The two discretisations share no element, so each is an independent solver for the other."""

import numpy as np
import pytest

from benchmarks.kinds import KINDS, draw
from tests.kernels.solving import solved_as_written

OUTPUTS = ("modes", "local", "global", "x", "y", "tau", "column")
PANELS = draw(10, seed=2027, kinds=list(KINDS)[:5])
# The two lowest modes of this one change places.
PANELS += [("competing modes", {"a": 2400, "b": 800, "t": 10, "sigma_x": 100, "sigma_y": 37.5})]


@pytest.mark.parametrize(("kind", "panel"), PANELS, ids=[kind for kind, _ in PANELS])
def test_strips_and_cells_agree(kind, panel):
    found = solved_as_written(discretisation=["strips", "cells"], **panel)
    assert found.discretisation_used.tolist() == [1, 2]
    assert np.isfinite(found.alpha_u).all()
    for name in ("alpha_u", *(f"alpha_cr_{each}" for each in OUTPUTS)):
        strips, cells = getattr(found, name)
        # Ten times above collapse the stress is some percent of E, and in-plane terms that strips omit tell.
        remote = np.min(strips) > 10 * found.alpha_u[0]
        np.testing.assert_allclose(strips, cells, rtol=0.04 if remote else 0.03, err_msg=name)


def test_strips_and_cells_agree_where_a_pressure_alone_reaches_the_limit_of_slope():
    strips, cells = (
        solved_as_written(a=1200, b=900, t=[7, 9, 8], pressure=0.1, discretisation=each).alpha_u
        for each in ("strips", "cells")
    )
    # By cells the last has an estimate of 3%, so that rounding decides whether it is flagged.
    answered = slice(2 if np.isnan(cells[2]) else 3)
    assert cells[answered] == pytest.approx(strips[answered], rel=0.03)
