"""What a reviewer of a calibration asks for: means, all the scatter, the tail, bounds, and like with like."""

import math
from statistics import NormalDist

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import platesweep
from platesweep.study.expressions import Expression

DESIGN_SHARE = NormalDist().cdf(-3.04)


def dataset(ratio, **variables):
    ratio = np.asarray(ratio, float)
    columns = {"alpha_u": 2 * ratio, "dnv_alpha": 2 + 0 * ratio, "status": np.zeros(len(ratio), "i1")}
    columns |= {"a": 2000, "b": 1000, "sigma_x": 100} | variables
    return xr.Dataset({name: ("case" if np.ndim(v) else (), np.asarray(v)) for name, v in columns.items()})


def test_steel_stronger_than_nominal_lowers_the_factor_by_winters_formula():
    plates = platesweep.analyse(a=3000, b=1000, t=[10, 10], steel="S355", sigma_x=100, analyses=[])
    checked = platesweep.check(plates, "en_width").assign(alpha_u=("case", [1.5, 1.51]))
    nominal, real = (platesweep.calibrate(checked, bias=bias) for bias in ({}, {"fy": 426 / 355}))

    def resistance(fy):
        slenderness = 100 / (28.4 * math.sqrt(235 / fy) * 2)
        return fy * (slenderness - 0.22) / slenderness**2

    assert real.mean_over_nominal.item() == approx(resistance(426) / resistance(355), rel=1e-3)
    assert nominal.mean_over_nominal.item() == 1


def test_a_rolled_profile_scatters_like_the_same_sizes():
    panel = {"a": 2400, "b": 2800, "t": [13, 14], "fy": 355, "n_stiffeners": 3, "sigma_x": 100}
    sections = {"profile": "L150x90x10"}, {"profile": "angle", "hw": 140, "tw": 10, "bf": 90, "tf": 10}
    solved = (platesweep.analyse(**panel, **section, analyses=[]) for section in sections)
    cases = (each.assign(known=("case", [2.0, 2.1])) for each in solved)
    named, sized = (
        platesweep.calibrate(platesweep.check(each, "dnv"), strength="known", scatter={"tw": 0.1}).v_rt.item()
        for each in cases
    )
    assert named == approx(sized) and sized > 0


def test_the_solvers_uncertainty_gives_the_fractile_of_a_simulated_population():
    random = np.random.default_rng(2)
    ratio = random.lognormal(0.1, 0.07, 300_000)
    real = 1.05 * random.lognormal(-math.log1p(0.1**2) / 2, math.sqrt(math.log1p(0.1**2)), ratio.size)
    found = platesweep.calibrate(dataset(ratio), scatter={"solver": 0.1}, bias={"solver": 1.05})
    assert 1 / found.gamma_m_star.item() == approx(np.quantile(ratio * real, DESIGN_SHARE), rel=0.01)


def test_the_imperfections_scatter_is_that_of_a_sampled_population():
    plate = {"a": 700, "b": 700, "t": 14, "fy": 355, "sigma_x": 100, "imperfection_shape": "mode1"}
    deviation = math.sqrt(math.log1p(0.5**2))
    scores, weights = np.polynomial.hermite_e.hermegauss(5)
    scales = 0.7 * np.exp(deviation * scores - deviation**2 / 2)
    population = platesweep.analyse(**plate, imperfection_scale=scales).alpha_u.values
    mean = np.average(population, weights=weights)
    nominal = platesweep.check(platesweep.analyse(**plate | {"t": [14, 14]}), "en_width")
    found = platesweep.calibrate(nominal, scatter={"imperfection": 0.5}, bias={"imperfection": 0.7})
    assert found.mean_over_nominal.item() == approx(mean / nominal.alpha_u[0].item(), rel=0.005)
    assert found.v_imperfection.item() == approx(
        np.sqrt(np.cov(population, aweights=weights, ddof=0)) / mean, rel=0.1
    )


def test_cases_far_on_the_safe_side_do_not_raise_the_factor_of_the_tail():
    ratio = np.random.default_rng(0).lognormal(0.05, 0.06, 20_000)
    found = platesweep.calibrate(dataset(np.where(ratio > 1.08, ratio**4, ratio)))
    assert found.tail_gamma_m_star.item() == approx(math.exp(3.04 * 0.06 - 0.05), rel=0.01)
    assert found.gamma_m_star.item() > 1.3


def test_the_fitted_bound_is_safe_at_its_fractile_on_fresh_cases():
    random = np.random.default_rng(4)
    t = random.uniform(8, 30, 24_000)
    ratio = 3 * t**-0.3 * np.exp(-random.exponential(0.05, t.size))
    found = platesweep.calibrate(dataset(ratio[:4000], t=t[:4000]), fit="t", fractile=0.02)
    bound = Expression.parse(found.fit_bound_formula.item()).number({"t": t[4000:]})
    assert 0.012 < np.mean(ratio[4000:] < bound) < 0.024


def test_where_selects_and_broken_preconditions_are_left_out_and_counted():
    cases = dataset([1.0, 1.2, 0.5, 3.0], t=[10, 10, 10, 20])
    cases = cases.rename(dnv_alpha="en_width_alpha").assign(
        en_stiffener_ratio=("case", [np.nan, 1, 2.9, 2.9])
    )
    found = platesweep.calibrate(cases, where="t < 15")
    assert (found.cases.item(), found.left_out.item(), found.mean_ratio.item()) == (2, 1, approx(1.1))
    with pytest.raises(platesweep.InputError, match="where: no case meets it"):
        platesweep.calibrate(cases, where="t > 50")


def test_gamma_fe_against_a_hand_calculation():
    # Test over computed: 0.9, 1.0, 1.1, 1.0, 1.0; m = 1, V = 0.0707, and kn = 2.33 in table D1.
    known = np.array([0.9, 1.0, 1.1, 1.0, 1.0])
    at_failure = dataset(0.5 / known, sigma_x=0, t=8, patch_force=2e5, patch_length=[0, 0, 50, 50, 90])
    by_column = dataset(np.ones(5), measured=2 * known)
    for found in (
        platesweep.calibrate(at_failure, tests=True),
        platesweep.calibrate(by_column, strength="measured", tests=True),
    ):
        assert found.gamma_fe.sel(layer="solver").item() == approx(1 / (1 - 2.33 * 0.0707), rel=0.002)
    assert platesweep.calibrate(dataset(0.25 / known), tests=True).gamma_fe[0] == 1


def test_a_web_alone_is_not_compared_with_a_girder():
    cases = dataset(
        [0.5, 0.6, 1.1, 1.2], girder_bf=700, girder_tf=20, flanges=["ignored"] * 2 + ["modelled"] * 2
    )
    cases = cases.assign(en_width_alpha=cases.dnv_alpha, en_stiffener_ratio=np.nan)
    for options in ({}, {"tests": True}):
        with pytest.raises(platesweep.InputError, match="in 2 cases alpha_u ignores the girder's flanges"):
            platesweep.calibrate(cases, **options)
    assert platesweep.calibrate(cases, "en_width", where="flanges == 'modelled'").unsafe.item() == 0
    assert platesweep.calibrate(cases, "dnv").cases.item() == 4
