"""Worked examples: Beju (TU Delft, 2013), Derik (NTNU, 2013) and Dlubal's PLATE-BUCKLING manual (2015)."""

from functools import partial

import numpy as np
import pytest

from platesweep.codes.bay import Bay
from platesweep.codes.en1993 import EN_STIFFENER, EN_STRESS, EN_WIDTH, curves
from platesweep.codes.en1993.shear import panel_critical_shear, stiffener_inertias
from platesweep.codes.en1993.stiffened import stiffened_buckling

close = partial(pytest.approx, rel=0.01)
CENTRES = {"widths": "centre-lines"}
BY_HAND = CENTRES | {"critical": "formula", "k_sigma": "aspect"}
BEJU = {"a": 1400, "b": 5000, "t": 40, "fy": 345, "sigma_x": 100}


@pytest.mark.parametrize("k_sigma", ["code", "aspect"])
def test_beju_by_effective_width(apply, k_sigma):
    r = apply(EN_WIDTH, {"k_sigma": k_sigma, "gamma_m0": 1.1}, **BEJU)
    assert (r.sigma_cr_p, r.rho, r.alpha) == close((180.1, 0.445, 0.445 * 3.45))
    assert 100 / r.utilisation == close(140)


@pytest.mark.parametrize("critical", ["formula", "ritz"])
def test_beju_by_reduced_stress(apply, critical):
    settings = {"critical": critical, "curve": "annex-b", "column_slenderness": "column", "gamma_m1": 1.1}
    r = apply(EN_STRESS, settings, **BEJU, alpha_cr=1.801, alpha_cr_x=1.801)
    assert (r.alpha_cr, r.rho_x, 100 / r.utilisation) == close((1.801, 0.422, 133))


@pytest.mark.parametrize(
    ("b", "a", "t", "critical", "resistance"),
    [
        (1500, 1500, 20, 4049.1, 5672.7),
        (1500, 2000, 20, 4394, 5870.5),
        (1500, 3500, 20, 4146, 5729.5),
        (1500, 5000, 20, 4094.2, 5699.3),
        (1500, 6000, 20, 4049.1, 5672.7),
        (2000, 5000, 30, 10593.7, 12683.8),
        (3000, 5000, 30, 7062.5, 13459.6),
        (4000, 5000, 30, 5384, 13951.4),
        (5000, 5000, 30, 4099.7, 13864.5),
        (6000, 5000, 30, 3531.2, 14235.5),
    ],
)
def test_derik_tables_6_1_to_6_3(apply, b, a, t, critical, resistance):
    plate = {"a": a, "b": b, "t": t, "fy": 355, "sigma_x": 1000 / (b * t)}  # 1 kN
    width, stress = apply(EN_WIDTH, BY_HAND, **plate), apply(EN_STRESS, BY_HAND, **plate)
    assert (width.sigma_cr_p * b * t / 1000, stress.alpha_cr) == close((critical, critical))
    assert (width.alpha, stress.alpha) == close((resistance, resistance))


@pytest.mark.parametrize(
    ("a", "ratio", "critical", "strength"),
    [
        (2000, 0.25, 60.700, 143.5),
        (2000, 0.5, 50.611, 131.8),
        (2000, 0.75, 43.394, 113.3),
        (2000, 1, 37.920, 94.8),
        (4000, 0.25, 46.300, 127.3),
        (4000, 0.5, 33.248, 108.3),
        (4000, 0.75, 25.960, 88.3),
        (4000, 1, 21.330, 71.34),
    ],
)
def test_derik_tables_6_4_to_6_7(apply, a, ratio, critical, strength):
    plate = {"a": a, "b": 2000, "t": 20, "fy": 355, "sigma_x": 1, "sigma_y": ratio}
    r = apply(EN_STRESS, BY_HAND, **plate)
    assert r.alpha_cr == close(critical)
    # He mixes curves, as no setting does: 4.4 along, Annex B across with no column-like check, and V = 1.
    x, y = 1 / r.rho_x, ratio / curves.general_reduction(r.slenderness, 0.8)
    assert 355 / np.sqrt(x**2 + y**2 - x * y) == close(strength)
    assert r.alpha < strength


# Derik's 160 x 12 flats overlap the 10 mm plate. This pair has the same area and the same inertia.
_DEPTH = -15 + np.sqrt(15**2 - 300 + 160**2)
DERIK = {"t": 10, "fy": 355, "sides": 2, "hw": _DEPTH / 2, "tw": 1920 / _DEPTH}


def _derik(a, n, **changes):
    panel = DERIK | {"a": a, "b": 400 * (n + 1), "n_stiffeners": n} | changes
    return panel | {"sigma_x": 1000 / (panel["b"] * 10 + n * 2 * panel["hw"] * panel["tw"])}  # 1 kN


@pytest.mark.parametrize(
    ("a", "n", "column", "plate", "plate_like", "by_width", "by_stress"),
    [
        (7000, 3, 29.589, 111.293, 4149.846, 4149.846, 3792.401),
        (7000, 4, 29.504, 72.04, 4453.873, 4453.873, 3987.872),  # table 6-9 misprints 25.504
        (7000, 5, 29.504, 50.764, 4676.351, 4463.902, 3919.178),
        (7000, 6, 29.504, 40.704, 4970.873, 3866.711, 3212.712),
        (7000, 7, 29.504, 35.794, 5344.954, 3428.083, 2651.798),
        (7000, 8, 29.504, 33.168, 5771.034, 3181.306, 2304.38),
        (2000, 4, 361.424, 320.105, 7156.35, 5269.884, 4634.529),
        (3000, 4, 160.633, 152.269, 5672.295, 3663.606, 2811.178),
        (4000, 4, 90.356, 98.026, 4918.813, 3129.348, 2402.224),
        (5000, 4, 57.828, 77.856, 4566.295, 3594.235, 3062.197),
        (6000, 4, 40.158, 72.138, 4455.806, 4353.831, 3888.257),
        (8000, 4, 22.589, 72.04, 4453.873, 4453.873, 3987.885),
        (9000, 4, 17.848, 72.04, 4453.873, 4453.873, 3987.885),
        (10000, 4, 14.457, 72.04, 4453.873, 4453.873, 3987.885),
        (12000, 4, 10.04, 72.04, 4453.873, 4453.873, 3987.885),
    ],
)
def test_derik_tables_6_8_to_6_14(apply, a, n, column, plate, plate_like, by_width, by_stress):
    r = apply(EN_WIDTH, CENTRES, **_derik(a, n))
    assert (r.sigma_cr_c, r.sigma_cr_p, r.alpha) == close((column, plate, by_width))
    edges = r.rho_local * 400 * 10
    assert (edges + (r.effective_area - edges) * r.rho_p / r.rho) * 0.355 == close(plate_like)
    assert apply(EN_STRESS, BY_HAND, **_derik(a, n)).alpha == close(by_stress)


def test_derik_appendix_d(apply):
    r = apply(EN_WIDTH, CENTRES, **_derik(7000, 5))
    assert (r.rho_local, r.slenderness, r.rho_p) == close((0.8617, 2.5179, 0.36246))
    assert (r.column_slenderness, r.chi_c, r.xi, r.rho) == close((3.3027, 0.076848, 0.721, 0.34016))
    assert r.effective_area == close(12574)
    r = apply(EN_STRESS, BY_HAND, **_derik(7000, 5) | {"sigma_x": 116.642})
    assert (r.alpha_cr, r.alpha_ult, r.slenderness) == close((0.435, 3.043, 2.644))
    assert (r.xi_x, r.rho_x, r.interaction) == close((0.721, 0.329, 1))


def test_derik_appendix_d_without_the_overlap(apply):
    panel = _derik(7000, 5, hw=75, tw=12)
    r = apply(EN_WIDTH, CENTRES, **panel)
    assert (r.sigma_cr_p, r.alpha, apply(EN_STRESS, BY_HAND, **panel).alpha) == close((51.68, 4415, 3875))


@pytest.mark.parametrize(
    ("n", "eigenvalue", "hand", "resistance"),
    [
        (3, 138.36, 111.293, 4160.207),
        (4, 76.892, 72.04, 4104.972),
        (5, 54.137, 50.764, 4032.134),
        (6, 44.043, 40.704, 3312.092),
        (7, 38.933, 35.794, 2723.583),
        (8, 36.099, 33.168, 2352.853),
    ],
)
def test_derik_table_6_13(apply, n, eigenvalue, hand, resistance):
    """He takes αcr from EBPlate, but keeps ξ and χc of the hand calculation."""
    panel = _derik(7000, n)
    found = dict.fromkeys(("alpha_cr", "alpha_cr_global", "alpha_cr_x"), eigenvalue / panel["sigma_x"])
    others = {"alpha_cr_local": np.inf, "alpha_cr_column": 29.504 / hand * found["alpha_cr"]}
    r = apply(EN_STRESS, CENTRES, **panel, **found, **others)
    kept, updated = (curves.column_reduction(np.sqrt(355 / stress), 0.6263) for stress in (hand, eigenvalue))
    stale = (kept - updated) * (1 - r.xi_x) ** 2
    assert (r.rho_x + stale) * r.alpha_ult == close(resistance)


def test_derik_torsion(apply):
    """His IT has the factor 1 - 0.63 t / h of a thick bar, which thin-walled theory omits."""
    r = apply(EN_STIFFENER, **_derik(7000, 5, hw=80, tw=12))
    assert r.torsion_simple_ratio / (1 - 0.63 * 12 / 160) == close(0.009 / 0.0213)


def test_dlubal_9_2_1(apply):
    settings = {"critical": "formula", "k_sigma": "table", "gamma_m1": 1.1}
    r = apply(EN_STRESS, settings, a=600, b=1000, t=12, fy=355, sigma_x=100, tau=50)
    assert (r.alpha_ult, r.alpha_cr, r.slenderness) == close((2.6835, 1.081, 1.576))
    assert (r.xi_x, r.rho_x, r.chi_w, r.interaction) == close((0.44, 0.482, 0.527, 0.672))


DLUBAL = {
    "a": 4000,
    "b": 4647,
    "t": 27,
    "fy": 345,
    "n_stiffeners": 1,
    "stiffener_y": 3098,
    "hw": 300,
    "tw": 30,
}
DLUBAL |= {"sigma_x": -262.1, "psi_x": -297.6 / 262.1, "tau": 119.5}


def test_dlubal_9_2_2_critical_stresses(cases):
    panel = Bay.of(cases(**DLUBAL), clear=False)
    buckling = stiffened_buckling(panel)
    assert (buckling.plate_stress, buckling.column_stress) == close((2134.41, 2109.8))
    assert stiffener_inertias(panel) == close(2.315e8)  # printed ten times too large
    assert panel_critical_shear(panel) == close(103.9)
    assert buckling.imperfection == close(0.640)  # printed as 0.537, from the larger inertia


def test_dlubal_9_2_2(apply):
    r = apply(EN_STRESS, {"critical": "formula", "end_post": "rigid", "gamma_m1": 1.1}, **DLUBAL)
    assert (r.alpha_ult, r.alpha_cr, r.slenderness, r.chi_w) == close((0.952, 0.86, 1.052, 0.789))
    assert r.xi_x == pytest.approx(0.011, abs=0.001)
    # The right αe gives χc = 0.469 for the printed 0.496; the printed 4.50 rests on yet another ρc, 0.487.
    rho = (0.845 - 0.469) * 0.011 * (2 - 0.011) + 0.469
    assert r.rho_x == close(rho)
    assert (1.1 / r.panel_alpha) ** 2 == close(
        ((297.6 / rho) ** 2 + 3 * (119.5 / 0.789) ** 2) / (345 / 1.1) ** 2
    )
