import math
import statistics
from importlib.resources import files
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import platesweep
from platesweep.calibration import annex_d
from platesweep.study.expressions import Expression


def dataset(ratio, **variables):
    ratio = np.asarray(ratio, float)
    columns = {"alpha_u": 2 * ratio, "dnv_alpha": 2 + 0 * ratio, "status": np.zeros(len(ratio), "i1")}
    columns |= {"a": 2000, "b": 1000, "sigma_x": 100} | variables
    return xr.Dataset({name: ("case" if np.ndim(v) else (), np.asarray(v)) for name, v in columns.items()})


@pytest.mark.parametrize(
    ("count", "k_n", "k_d_n"),
    [
        (4, 2.63, 11.40),
        (5, 2.33, 7.85),
        (6, 2.18, 6.36),
        (10, 1.92, 4.51),
        (30, 1.73, 3.44),
        (100, 1.64, 3.04),
    ],
)
def test_the_fractile_factors_are_those_of_tables_d1_and_d2(count, k_n, k_d_n):
    assert annex_d.fractile_factors(count) == approx((k_n, k_d_n), rel=0.005)


def test_three_cases_give_no_design_value():
    assert annex_d.fractile_factors(3) == approx((3.37, math.nan), rel=0.005, nan_ok=True)


def test_annex_d_against_a_hand_calculation_with_the_tabulated_factors():
    r_t, r_e = [100, 120, 150, 180, 200], [112, 126, 171, 193, 226]
    b = (11_200 + 15_120 + 25_650 + 34_740 + 45_200) / (10_000 + 14_400 + 22_500 + 32_400 + 40_000)
    v_delta2 = math.exp(statistics.variance(math.log(e / t / b) for e, t in zip(r_e, r_t, strict=True))) - 1
    v_r2 = (v_delta2 + 1) * (0.08**2 + 1) - 1
    q_rt, q_delta, q = (math.sqrt(math.log(v2 + 1)) for v2 in (0.08**2, v_delta2, v_r2))
    r_k = b * math.exp(-1.64 * q_rt / q * q_rt - 2.33 * q_delta / q * q_delta - 0.5 * q**2)
    r_d = b * math.exp(-3.04 * q_rt / q * q_rt - 7.85 * q_delta / q * q_delta - 0.5 * q**2)
    found = annex_d.evaluate(np.array(r_e), np.array(r_t), 0.08)
    assert (found["model_factor"], found["v_delta"]) == approx((b, math.sqrt(v_delta2)))
    assert (found["gamma_m"], found["gamma_m_star"]) == approx((r_k / r_d, 1 / r_d), rel=1e-3)


def test_the_design_value_is_the_fractile_of_a_simulated_population():
    random = np.random.default_rng(3)
    error = random.lognormal(0.1, 0.08, 400_000)
    basic = random.lognormal(-math.log(1 + 0.06**2) / 2, math.sqrt(math.log(1 + 0.06**2)), error.size)
    found = annex_d.evaluate(error, np.ones(error.size), 0.06)
    share = statistics.NormalDist().cdf(-0.8 * 3.8)
    assert 1 / found["gamma_m_star"] == approx(np.quantile(error * basic, share), rel=0.005)


def test_the_statistics_overall_and_by_group_leave_out_cases_without_a_result(caplog):
    cases = dataset([1.2, np.nan, 0.9, 1.5, 1.0, 1.4], a=[1000, 1000, 1000, 3000, 3000, 3000])
    found = platesweep.calibrate(cases, by="aspect").sel(layer="dnv")
    assert found.aspect.values.tolist() == ["all", "1", "3"]
    assert found.cases.values.tolist() == [5, 2, 3]
    assert found.mean_ratio.values == approx([1.2, 1.05, 1.3])
    assert found.cov[0] == approx(math.sqrt(0.26 / 4) / 1.2)
    assert found.p50.values == approx([1.2, 1.05, 1.4])
    assert found.unsafe.values == approx([0.2, 0.5, 0])
    assert (found.worst.values.tolist(), found.worst_case.values.tolist()) == ([0.9, 0.9, 1], [2, 2, 4])
    assert "1 of 6 cases have no alpha_u" in caplog.text


def test_the_model_factor_does_not_depend_on_the_size_of_the_given_stresses():
    cases, scale = dataset([1.0, 1.2, 1.4]), xr.Variable("case", [1, 10, 100])
    scaled = cases.assign(
        sigma_x=100 * scale, alpha_u=cases.alpha_u / scale, dnv_alpha=cases.dnv_alpha / scale
    )
    assert platesweep.calibrate(scaled).model_factor.item() == approx(1.2)


def test_groups_by_mode_and_by_binned_slenderness():
    slenderness = np.linspace(0.5, 3.5, 60)
    modes = {"n_stiffeners": [0, 1, 1] * 20, "alpha_cr": 1, "alpha_cr_global": [np.nan, 3, 1.02] * 20}
    modes["alpha_cr_local"] = [1, 1.01, 2] * 20
    cases = dataset([1, 2, 3] * 20, fy=355, sigma_cr=355 / slenderness**2, **modes)
    found = platesweep.calibrate(cases, by=["mode", "slenderness"]).sel(layer="dnv")
    assert found.mean_ratio.sel(slenderness="all", mode=["plain", "local", "global"]).values.tolist() == [
        1,
        2,
        3,
    ]
    assert (
        found.cases.sel(mode="all", slenderness=["below 1", "1 to 1.5", "from 3"]).values.tolist() == [10] * 3
    )


def test_the_fit_finds_a_known_law_and_its_noise():
    random = np.random.default_rng(1)
    t, psi = random.uniform(8, 30, 5000), random.uniform(-1, 1, 5000)
    law = 3 * t**-0.3 * np.exp(0.1 * psi**2)
    cases = dataset(law * random.lognormal(0, 0.02, 5000), t=t, psi_x=psi)
    found = platesweep.calibrate(cases, fit="t,psi_x").sel(layer="dnv")
    assert Expression.parse(found.fit_formula.item()).number({"t": t, "psi_x": psi}) == approx(law, rel=0.01)
    assert (found.fit_held_out.item(), found.fit_error.item()) == approx((1000, 0.02), rel=0.1)


def test_the_fit_earns_nothing_from_noise_on_held_out_cases():
    random = np.random.default_rng(1)
    noise = {f"x{i}": random.normal(size=110) for i in range(6)}
    found = platesweep.calibrate(dataset(random.lognormal(0, 0.1, 110), **noise), fit=list(noise))
    assert found.fit_error > found.fit_constant_error


@pytest.mark.parametrize("layer", ["en_width", "en_stress"])
def test_scatter_follows_the_derivatives_of_winters_formula(layer):
    plates = platesweep.analyse(a=3000, b=1000, t=[10, 10], steel="S355", sigma_x=100, analyses="buckling")
    checked = platesweep.check(plates, layer)
    found = platesweep.calibrate(checked, strength="alpha_cr", scatter={"fy": 0.05, "t": 0.03})
    # N = ρ b t fy with ρ = (λ - 0.22) / λ², and λ in proportion to √fy / t.
    slenderness = 100 / (28.4 * math.sqrt(235 / 355) * 2)
    slope = slenderness / (slenderness - 0.22) - 2
    assert found.v_rt.item() == approx(math.hypot(0.05 * (1 + slope / 2), 0.03 * (1 - slope)), rel=0.002)


def test_deriks_tables_8_7_and_8_8():
    abaqus = np.array([4249.6, 4326.0, 4510.4, 4695.8, 4858.5, 5006.8])
    by_width = [4149.846, 4453.873, 4463.902, 3866.711, 3428.083, 3181.306]
    by_stress = [3792.401, 3987.872, 3919.178, 3212.712, 2651.798, 2304.38]
    found = platesweep.calibrate(
        str(files("platesweep.configs") / "eurocode-methods.toml"), by="n_stiffeners"
    )
    assert found.mean_ratio.values[:, 1:] == approx(abaqus / [by_width, by_stress], rel=0.03)


@pytest.mark.parametrize("by", [None, "id", "id,aspect"])
def test_users_text_stays_text(folder, by):
    title, label = r"$\frac{$ <b>&", "=1+$_^$"
    cases = dataset([1.1, 0.9, 1.2], id=[label, "all", "b\x01"]).assign_attrs(title=title)
    platesweep.calibrate(cases, by=by, out=["c.svg", "c.csv"])
    assert ElementTree.parse("c.svg").getroot().tag.endswith("svg")
    assert not by or f"'{label}" in set(pd.read_csv("c.csv")["id"])


@pytest.fixture
def store(toy, study, folder):
    platesweep.run(study | {"checks": ["en_width"]}, "s.zarr")


def test_the_command_prints_its_tables_and_draws(store, cli, folder):
    done = cli("calibrate s.zarr --by b --fit t --scatter fy=0.05 -o c.png")
    assert (done.code, done.err) == (0, "")
    assert all(text in done.out for text in ("worst_case", "gamma_m", "on 6 held-out cases", "Wrote c.png"))
    assert (folder / "c.png").read_bytes().startswith(b"\x89PNG")


def test_a_bad_request_is_refused_and_writes_nothing(store, cli, snapshot):
    before = snapshot()
    for options, message in {
        "--by depth": "s.zarr: there is no variable 'depth'; choose from slenderness, aspect, mode, ",
        "--by a,b,t": "one or two names",
        "--layers dnv": "there is no dnv to compare with",
        "--fit fy": "fy does not vary",
        "--fit a,b,t": "too few",
        "--fit ends": "ends is not a number",
        "--scatter fy=5": "from 0 to 0.3",
        "--scatter nu=0.1": "choose from fy, E, t",
        "-o c.doc": "must end in",
    }.items():
        refused = cli(f"calibrate s.zarr -o c.png {options}")
        assert refused.code == 2 and message in refused.err, options
    assert snapshot() == before
