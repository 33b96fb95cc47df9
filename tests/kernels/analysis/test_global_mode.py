import numpy as np
import pytest
from pytest import approx

from tests.kernels.solving import solved_as_written


def test_it_is_continuous_as_a_web_thickens_through_a_change_of_mode():
    section = {"n_stiffeners": 1, "stiffener_y": 600, "hw": 200, "tw": 12, "bf": 150, "tf": 20}
    loads = {"sigma_x": 180, "psi_x": -1, "tau": 80}
    found = solved_as_written(
        a=4000, b=3000, t=18 * 1.01 ** np.arange(45), **section, **loads, collapse=False
    )
    assert np.abs(np.diff(np.log(found.alpha_cr_global))).max() < 0.01


def test_it_is_continuous_from_weak_stiffeners_to_stiff_ones():
    heights = 40 * 1.02 ** np.arange(90)
    found = solved_as_written(
        a=1400, b=2500, t=15, sigma_x=100, n_stiffeners=2, hw=heights, tw=heights / 10, collapse=False
    )
    assert found.alpha_cr_global[0] == approx(found.alpha_cr_modes[0, 0], rel=0.01)
    assert found.alpha_cr_global[-1] > 3 * found.alpha_cr_local[-1]
    steps = np.diff(np.log(found.alpha_cr_global))
    assert steps.min() > 0
    assert steps.max() < 0.08  # the second moment of area grows by that


@pytest.mark.parametrize(("a", "b", "t", "count", "hw"), [(3000, 2400, 12, 3, 150), (7000, 2000, 10, 4, 100)])
def test_it_is_near_the_orthotropic_plate(a, b, t, count, hw):
    spacing, area, lever = b / (count + 1), hw * t, (hw + t) / 2
    inertia = area * hw**2 / 12 + area * spacing * t / (area + spacing * t) * lever**2
    gamma, delta, aspect = inertia / (spacing * t**3 / 10.92), area / (spacing * t), a / b
    # EN 1993-1-5 (A.2), with each stiffener smeared over its own spacing.
    k = ((1 + aspect**2) ** 2 + gamma) / aspect**2 / (1 + delta)
    found = solved_as_written(a=a, b=b, t=t, sigma_x=1, n_stiffeners=count, hw=hw, tw=t, collapse=False)
    assert found.alpha_cr_global[0] == approx(k * 190_000 * (t / b) ** 2, rel=0.1)
