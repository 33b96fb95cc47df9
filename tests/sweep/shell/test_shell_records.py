"""The solver against CalculiX's recorded answers, which need no CalculiX."""

import pytest

from benchmarks.calculix.cases import read_cases
from benchmarks.calculix.comparison import TOLERANCES
from benchmarks.calculix.figures import read_figures
from benchmarks.calculix.measure import reference_model
from platesweep.kernels.solver import solve

CASES, SHELL = read_cases(), read_figures()
# These collapse further below their shell models than the tolerance. The manual lists them.
LOW = {"bottom-biaxial", "wide-bulb", "girder-point-load"}


@pytest.mark.parametrize("name", CASES)
def test_a_panel_is_near_its_shell_model(name):
    found = solve(CASES[name].panels, collapse=True, backend="cpu")
    critical, ultimate = (SHELL[reference_model(CASES[name], analysis)].alpha for analysis in TOLERANCES)
    assert found.alpha_cr_modes[0, 0] == pytest.approx(critical, rel=TOLERANCES["buckling"])
    if name in LOW:
        assert found.alpha_u[0] < (1 - TOLERANCES["collapse"]) * ultimate, (
            "it is no longer among the low ones"
        )
        pytest.xfail(f"alpha_u is {found.alpha_u[0] / ultimate:.3f} of the shell model's")
    assert found.alpha_u[0] == pytest.approx(ultimate, rel=TOLERANCES["collapse"])
