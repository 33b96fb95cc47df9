"""The worked examples are from chapter 9.1 of Dlubal's PLATE-BUCKLING manual."""

import numpy as np
import pytest
from pytest import approx

from platesweep.codes.bay import Bay
from platesweep.codes.din import (
    DIN,
    Direction,
    column_stress,
    effective_width,
    shear_reduction,
    stress_coefficient,
)

FORMULA = {"critical": "formula"}
PLAIN = {"a": 1000, "b": 1200, "t": 10, "fy": 240, "sigma_x": 80, "tau": 12}


def test_dlubals_plain_panel_with_column_like_behaviour(apply):
    found = apply(DIN, FORMULA, **PLAIN)
    assert (found.slenderness_x, found.slenderness_tau) == approx((2.098, 0.948), rel=0.002)
    assert (found.weight_x, found.kappa_x, found.kappa_tau) == approx((0.377, 0.393, 0.886), rel=0.003)
    assert found.interaction == approx(0.984, rel=0.003)


def test_dlubals_stiffened_panel_with_the_coefficients_that_it_takes_from_tables(apply):
    euler = 7.3
    panel = {"a": 2500, "b": 1940, "t": 12, "fy": 240, "sigma_x": 130, "psi_x": -1, "tau": 52}
    stiffener = {"n_stiffeners": 1, "stiffener_y": 485, "hw": 150, "tw": 12}
    critical = {"alpha_cr": 1, "alpha_cr_x": 84 * euler / 130, "alpha_cr_tau": 12 * euler / 52}
    found = apply(DIN, **panel, **stiffener, **critical, alpha_cr_y=np.inf)
    assert found.governing == "panel"
    assert found.slenderness_tau == approx(1.254, rel=0.005)
    # The tabulated k is not a solver's value for the full plate, so it goes to the curve as it is.
    given = Direction.of(*map(np.array, (240.0, 130.0, -1.0, 84 * euler, euler)), slope=0.25)
    assert (given.slenderness, given.kappa) == approx((0.625, 1), rel=0.005)
    assert (found.kappa_x, found.kappa_tau) == approx((1, 0.669), rel=0.005)
    # It prints 0.73 for this sum, which is 0.855.
    assert found.interaction == approx((13 / 21.8) ** 2 + (5.2 / 8.4) ** 1.447, rel=0.005)


@pytest.mark.parametrize(
    ("aspect", "psi", "k"),
    [(1 / 1.2, 1, 4.134), (2, 1, 4), (2, 0, 7.64), (2, -1, 23.9), (0.5, -1, 25.5), (2, -3, 95.6)],
)
def test_buckling_coefficients(aspect, psi, k):
    assert stress_coefficient(np.array(aspect), np.array(psi)) == approx(k, rel=0.001)


def test_many_stiffeners_make_a_row_of_euler_columns(cases):
    panel = cases(a=3000, b=31 * 600, t=12, fy=355, sigma_x=100, n_stiffeners=30, hw=150, tw=14)
    # A flat with 600 mm of plate has 9300 mm2 and 14.69e6 mm4.
    assert column_stress(Bay.of(panel, clear=False)) == approx(
        np.pi**2 * 210_000 * 14.69e6 / 9300 / 3000**2, rel=0.025
    )


@pytest.mark.parametrize(
    ("a", "t", "width"),
    [(3000, 10, 562.1 * (1 - 123.6 / 800)), (3000, 30, 800), (900, 10, 300)],  # λa = 92.9
)
def test_the_effective_width_of_a_compressed_stiffener(cases, a, t, width):
    panel = cases(a=a, b=2400, t=t, fy=240, sigma_x=100, n_stiffeners=2, hw=100, tw=10)
    assert effective_width(Bay.of(panel, clear=False)) == approx(width, rel=0.001)


def test_the_effective_width_lowers_the_solvers_critical_stress(apply):
    def rigidity(width):
        """1 + Σγ, of two flats 100 x 10 that each have `width` of an 800 x 10 plate."""
        inertia = 10 * 100**3 / 12 + 55**2 * 1000 * 10 * width / (1000 + 10 * width) + 800 * 10**3 / 12
        return 1 + 2 * 10.92 * inertia / (2400 * 10**3)

    panel = {"a": 6000, "b": 2400, "t": 10, "fy": 240, "sigma_x": 100, "n_stiffeners": 2, "hw": 100, "tw": 10}
    found = apply(DIN, **panel, alpha_cr=0.5, alpha_cr_x=0.5, alpha_cr_y=np.inf, alpha_cr_tau=np.inf)
    assert found.governing == "panel"
    assert found.slenderness_x == approx((240 / 50 * rigidity(800) / rigidity(475.3)) ** 0.5, rel=1e-4)


def test_only_a_stiffened_panel_loses_its_shear_reserve():
    assert shear_reduction(np.array(2.0), np.array([False, True])) == approx([0.42, 0.29])


def test_a_compression_member_takes_its_own_reduction_too(apply):
    alone, member = apply(
        DIN, FORMULA, **PLAIN | {"tau": 0}, member_slenderness=[0, 1], member_curve="c"
    ).alpha
    assert member / alone == approx(0.540, rel=0.001)  # curve c at a slenderness of 1


@pytest.mark.parametrize("sigma_y", [60, -60])
def test_a_stocky_plate_yields_by_von_mises(apply, sigma_y):
    found = apply(DIN, FORMULA, a=500, b=500, t=100, fy=240, sigma_x=100, sigma_y=sigma_y, tau=30)
    assert found.alpha == approx(240 / np.sqrt(100**2 + 60**2 - 100 * sigma_y + 3 * 30**2))
    assert found.utilisation == approx(1.1 / found.alpha)


def test_turning_a_plate_changes_nothing(apply):
    along = apply(DIN, FORMULA, a=900, b=1500, t=9, fy=355, sigma_x=50, psi_x=-0.4, sigma_y=20, tau=15)
    across = apply(DIN, FORMULA, a=1500, b=900, t=9, fy=355, sigma_y=50, psi_y=-0.4, sigma_x=20, tau=15)
    assert along.alpha == approx(across.alpha)


def test_a_stiffened_panel_has_no_formula(apply):
    found = apply(DIN, FORMULA, **PLAIN, n_stiffeners=1, hw=100, tw=10)
    assert found.reason == "needs_eigenvalues" and np.isnan(found.alpha)


def test_a_subpanel_takes_c_from_the_whole_panels_stress_ratio(apply):
    """The top subpanel of a web in bending has ψ = 0.5 and kσ = 5.25, but c = 1.25."""
    web = {"a": 4000, "b": 4000, "t": 10, "fy": 240, "sigma_x": 100, "psi_x": -1}
    modes = {"alpha_cr": 9, "alpha_cr_x": 9, "alpha_cr_y": np.inf, "alpha_cr_tau": np.inf}
    found = apply(DIN, **web, **modes, n_stiffeners=1, stiffener_y=1000, hw=300, tw=30)
    slenderness = (240 / (5.25 * 18.98)) ** 0.5
    assert found.governing == "subpanel"
    assert found.kappa_x == approx(1.25 * (slenderness - 0.22) / slenderness**2, rel=1e-3)


def test_the_strip_inside_a_trough_is_a_subpanel(apply):
    panel = {"a": 4000, "b": 1400, "t": 10, "fy": 240, "sigma_x": 100, "n_stiffeners": 1}
    modes = {"alpha_cr": 9, "alpha_cr_x": 9, "alpha_cr_y": np.inf, "alpha_cr_tau": np.inf}
    found = apply(DIN, **panel, **modes, profile="trapezoid", hw=300, tw=10, bf=300, opening=800)
    assert found.slenderness_x == approx((240 / (4 * 189_800 / 80**2)) ** 0.5, rel=1e-3)
