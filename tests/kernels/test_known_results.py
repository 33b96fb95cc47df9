import numpy as np
import pytest
from scipy.optimize import brentq

from benchmarks import classical, published
from platesweep.kernels.panels import Panels
from platesweep.kernels.solver import solve

BACKENDS = ["cpu", "numpy"]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("case", classical.classical_cases(), ids=lambda case: case.name)
def test_classical_coefficients(case, backend):
    found = solve(case.panels, collapse=False, backend=backend).alpha_cr_modes[:, 0]
    np.testing.assert_allclose(found, case.coefficients, rtol=classical.TOLERANCE)


@pytest.mark.parametrize("case", published.published_cases(), ids=lambda case: case.series)
def test_published_shell_results(case):
    results = solve(case.panel, collapse=True, backend="cpu")
    assert results.alpha_cr_modes[0, 0] == pytest.approx(case.alpha_cr, rel=published.CRITICAL_TOLERANCE)
    assert results.alpha_u[0] == pytest.approx(case.alpha_u, rel=case.tolerance)


@pytest.mark.parametrize("backend", BACKENDS)
def test_double_root_where_one_half_wave_gives_way_to_two(backend):
    modes = solve(classical.plates(np.sqrt(2), sigma_x=1), collapse=False, backend=backend).alpha_cr_modes
    np.testing.assert_allclose(modes[0], [4.5, 4.5, 121 / 18], rtol=1e-4)


def test_higher_modes_follow_the_closed_form():
    aspect, across = (each.ravel() for each in np.meshgrid([0.3, 0.7, 1.6, 5.5], [-1, 0, 0.4, 3]))
    modes = solve(
        classical.plates(aspect, sigma_x=1, sigma_y=across), collapse=False, backend="cpu"
    ).alpha_cr_modes
    np.testing.assert_allclose(modes, classical.biaxial_coefficients(aspect, 1, across)[:, :3], rtol=0.005)


def test_strong_tension_across_gives_short_waves_along():
    found = solve(classical.plates(3.0, sigma_x=1, sigma_y=-100), collapse=False, backend="cpu")
    expected = classical.biaxial_coefficients(np.array([3.0]), 1, -100)[:, :3]
    np.testing.assert_allclose(found.alpha_cr_modes, expected, rtol=0.003)


@pytest.mark.parametrize("backend", BACKENDS)
def test_thin_unloaded_stiffeners_leave_hinged_subpanels(backend):
    panel = Panels.of(a=2000, b=3000, t=10, fy=355, sigma_x=1, n_stiffeners=2, hw=100, tw=0.5, sniped=True)
    local = solve(panel, collapse=False, backend=backend).alpha_cr_local[0]
    assert local == pytest.approx(4 * classical.EULER_STRESS, rel=0.003)


@pytest.mark.parametrize("backend", BACKENDS)
def test_global_mode_of_a_central_stiffener(backend):
    """Timoshenko and Gere, section 9.9, with one term: good for a long plate and a light stiffener."""
    a, b, t, hw, tw = 2500, 1000, 10, 25, 3
    panel = Panels.of(a=a, b=b, t=t, fy=355, sigma_x=1, n_stiffeners=1, hw=hw, tw=tw, sides=2)
    inertia = tw * ((2 * hw + t) ** 3 - t**3) / 12
    gamma, delta, aspect = inertia * 12 * (1 - 0.3**2) / (b * t**3), 2 * hw * tw / (b * t), a / b
    coefficient = min(((1 + (aspect / m) ** 2) ** 2 + 2 * gamma) / (aspect / m) ** 2 for m in (1, 2, 3))
    found = solve(panel, collapse=False, backend=backend)
    expected = coefficient / (1 + 2 * delta) * classical.EULER_STRESS
    assert [found.alpha_cr_global[0], found.alpha_cr_modes[0, 0]] == pytest.approx([expected] * 2, rel=0.005)


@pytest.mark.parametrize("backend", BACKENDS)
def test_each_stress_alone(backend):
    found = solve(
        classical.plates(2, sigma_x=1, sigma_y=np.array([1, -1]), tau=-1), collapse=False, backend=backend
    )
    np.testing.assert_allclose(found.alpha_cr_x, 4, rtol=0.003)
    np.testing.assert_allclose(found.alpha_cr_y, [1.25**2, np.inf], rtol=0.003)
    np.testing.assert_allclose(found.alpha_cr_tau, 6.546, rtol=0.003)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("aspect", [0.1, 1, 30])
def test_an_unsupported_plate_follows_levys_solution(aspect, backend):
    def free_edges(share):
        """`share` is of the load that bends the plate into a cylinder."""
        fast, slow = np.sqrt(1 + np.sqrt(share)), np.sqrt(1 - np.sqrt(share))
        terms = [
            r * np.tanh(r * np.pi / aspect / 2) * (s**2 - 0.3) ** 2 for r, s in ((fast, slow), (slow, fast))
        ]
        return terms[0] - terms[1]

    found = solve(classical.plates(aspect, sigma_x=1, tau=1), collapse=False, backend=backend)
    assert found.alpha_cr_column[0] * aspect**2 == pytest.approx(brentq(free_edges, 0.5, 1), rel=0.001)


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_unsupported_stiffened_plate_is_an_euler_column(backend):
    a, b, t, hw, tw = 12_000, 600, 10, 150, 15
    area = b * t + hw * tw
    inertia = (b * t**3 + tw * hw**3) / 12 + b * t * hw * tw / area * ((hw + t) / 2) ** 2
    panel = Panels.of(a=a, b=b, t=t, fy=355, sigma_x=1, n_stiffeners=1, hw=hw, tw=tw)
    found = solve(panel, collapse=False, backend=backend).alpha_cr_column[0]
    assert found == pytest.approx(np.pi**2 * 210_000 * inertia / (area * a**2), rel=0.01)
