import numpy as np
import pytest

from platesweep.kernels.panels import Panels
from platesweep.kernels.solver import fields, solve


def test_a_plates_modes_are_sines():
    x, y = np.meshgrid(np.linspace(0, 1800, 41), np.linspace(0, 1000, 11))
    modes = fields(Panels.of(a=1800, b=1000, t=10, fy=355, sigma_x=100).single(), collapse=False).modes
    for shape, half_waves in zip(modes, (2, 3, 1), strict=True):
        expected = 10 * np.sin(half_waves * np.pi * x / 1800) * np.sin(np.pi * y / 1000)
        np.testing.assert_allclose(np.abs(shape.displacement(x, y)[2]), np.abs(expected), atol=0.05)


def test_tension_has_no_modes():
    assert fields(Panels.of(a=2000, b=1000, t=10, fy=355, sigma_x=-100).single(), collapse=False).modes == []


@pytest.mark.parametrize(("psi_x", "tau"), [(0.5, 30), (2, 30), (2, -30)])
def test_the_stresses_at_the_peak_balance_the_loads(psi_x, tau):
    panel = Panels.of(a=1000, b=1000, t=14, fy=355, sigma_x=100, psi_x=psi_x, sigma_y=20, tau=tau)
    found = fields(panel.single(), collapse=True).peak
    peak = found.factors.max()
    assert peak == pytest.approx(solve(panel, collapse=True, backend="cpu").alpha_u[0], rel=0.003)

    y, widths = np.arange(5, 1000, 10.0), np.full(100, 0.01)
    along, across, shear = found.stresses(y, y).mean(axis=2) / peak
    np.testing.assert_allclose(
        np.stack([along, across, shear]) @ widths, [50 * (1 + psi_x), 20, tau], rtol=0.02
    )
    assert along @ (widths * (y / 1000 - 0.5)) == pytest.approx(100 * (psi_x - 1) / 12, rel=0.1)
