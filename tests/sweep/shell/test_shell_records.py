"""The solver against CalculiX's recorded answers, which need no CalculiX."""

import pytest

from benchmarks.calculix.cases import read_cases
from benchmarks.calculix.comparison import TOLERANCES
from benchmarks.calculix.figures import read_figures
from benchmarks.calculix.measure import reference_model
from platesweep.kernels.solver import solve

CASES, SHELL = read_cases(), read_figures()
# Beyond the tolerance, with the sign of the gap. The manual explains each.
MISSES = {"girder-point-load": -1}


@pytest.mark.parametrize("name", CASES)
def test_a_panel_is_near_its_shell_model(name):
    found = solve(CASES[name].panels, collapse=True, backend="cpu")
    critical, ultimate = (SHELL[reference_model(CASES[name], analysis)].alpha for analysis in TOLERANCES)
    assert found.alpha_cr_modes[0, 0] == pytest.approx(critical, rel=TOLERANCES["buckling"])
    if name in MISSES:
        miss = MISSES[name] * (found.alpha_u[0] / ultimate - 1)
        assert TOLERANCES["collapse"] < miss < 0.07, "it no longer misses as the manual says"
        pytest.xfail(f"alpha_u is {found.alpha_u[0] / ultimate:.3f} of the shell model's")
    assert found.alpha_u[0] == pytest.approx(ultimate, rel=TOLERANCES["collapse"])
