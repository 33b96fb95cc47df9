"""The solver against CalculiX's recorded answers, which need no CalculiX."""

import pytest

from benchmarks.calculix.cases import read_cases
from benchmarks.calculix.comparison import TOLERANCES
from benchmarks.calculix.figures import read_figures
from benchmarks.calculix.measure import reference_model
from platesweep.kernels.solver import solve

CASES, SHELL = read_cases(), read_figures()


@pytest.mark.parametrize(
    "name",
    [
        n
        for n, c in CASES.items()
        if c.panels.imperfection_shape[0] != "annex-c"
        and reference_model(c, "collapse") in SHELL
        and n != "part-free"
    ],
)
def test_a_panel_is_near_its_shell_model(name):
    found = solve(CASES[name].panels, collapse=True, backend="cpu")
    for analysis, own in (("buckling", found.alpha_cr_modes[0, 0]), ("collapse", found.alpha_u[0])):
        shell = SHELL[reference_model(CASES[name], analysis)].alpha
        assert own == pytest.approx(shell, rel=TOLERANCES[analysis]), analysis
