import itertools
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import platesweep
from benchmarks.slender_webs import DESIGNS
from platesweep.sizing.search import pareto_front

SLENDER_WEBS = str(files("platesweep.configs") / "slender-webs.toml")


def candidates(**changes):
    """Plates of 2 m², whose strength is t (1 + n) / sigma_x times 5, with flats of 1000 mm²."""
    cases = xr.Dataset(coords={"sigma_x": [100, 200], "t": [10, 15, 20, 45], "n_stiffeners": [0, 1, 2]})
    alpha = 5 / cases.sigma_x * cases.t * (1 + cases.n_stiffeners) * (1 + 1e-9)
    fixed = {"a": 2000, "b": 1000, "hw": 100, "tw": 10}
    return cases.assign({"alpha_u": alpha, "status": xr.zeros_like(alpha, "i1"), **fixed, **changes})


def chosen(result):
    best = result.isel(design=result.chosen)
    return list(zip(best.t.values.tolist(), best.n_stiffeners.values.tolist(), strict=True))


def test_each_load_gets_its_lightest_design():
    found = platesweep.optimize(candidates())
    assert chosen(found) == [(10, 1), (15, 2)]
    assert found.mass[found.chosen].values == approx([15.7 * 11, 15.7 * 17])
    assert found.case_number[found.chosen].values.tolist() == [1, 17]


@pytest.mark.parametrize(
    ("options", "designs"),
    [
        ({"every": "sigma_x"}, [(15, 2)]),
        ({"factor": 1.2}, [(10, 2), (20, 2)]),
        ({"weld_price": 40}, [(20, 0), (20, 1)]),  # a flat's 4 m of weld costs as much as 10.2 mm of plate
        ({"require": "t >= 20 and n_stiffeners < 2"}, [(20, 0), (20, 1)]),
        ({"over": "t"}, [(20, 0), (10, 1), (10, 2), (45, 0), (20, 1), (15, 2)]),
    ],
)
def test_the_options_change_the_choice(options, designs):
    assert chosen(platesweep.optimize(candidates(), **options)) == designs


def test_mass_and_welds_count_flanges_faces_and_transverse_stiffeners():
    cases = candidates(bf=50, tf=8, sides=2, cross_n=3, cross_hw=200, cross_tw=5)
    found = platesweep.optimize(cases.sel(sigma_x=100, t=[10], n_stiffeners=[2]))
    assert found.mass.item() == approx(7850 * (2 * 0.01 + 4 * 2 * 1400e-6 + 3 * 1 * 1000e-6))
    assert found.weld_length.item() == approx(4 * 2 * 4 + 3 * 1 * 2)


def test_a_design_with_a_load_case_unsolved_is_never_chosen(caplog):
    cases = candidates()
    cases.alpha_u.loc[100, 15, 2] = np.nan
    assert chosen(platesweep.optimize(cases, every="sigma_x")) == [(20, 1)]
    assert "might be cheaper have no result" in caplog.text


def test_a_check_that_no_load_affects_rules_a_design_out():
    cases = candidates()
    cases = cases.assign(
        en_stiffener_utilisation=0 * cases.alpha_u, en_stiffener_ratio=2.0 * cases.n_stiffeners
    )
    assert chosen(platesweep.optimize(cases, "alpha_u,en_stiffener")) == [(20, 0), (45, 0)]


def test_the_front_is_what_a_comparison_of_all_pairs_leaves():
    cost, utilisation = np.random.default_rng(0).integers(0, 40, (2, 200)).astype(float)
    points = set(zip(cost, utilisation - cost, strict=True))
    beaten = {p for p, q in itertools.permutations(points, 2) if q[0] <= p[0] and q[1] <= p[1]}
    front = pareto_front(cost, utilisation - cost)
    assert list(zip(cost[front], (utilisation - cost)[front], strict=True)) == sorted(points - beaten)


def test_the_command_finds_the_thinnest_plate_by_winters_formula(cli, folder, snapshot):
    # 200 / 355 = (λ - 0.22) / λ² at λ = 1.518, and λ = 1000 / t / 46.21 there at t = 14.3.
    plates = "a = 3000\nb = 1000\nt = [12, 14, 15, 16]\nfy = 355\nsigma_x = 200"
    (folder / "s.toml").write_text(
        f'title = "$^$"\nanalyses = []\nchecks = "en_width"\n[parameters]\n{plates}'
    )
    done = cli("optimize s.toml --by en_width -o o.csv -o o.png")
    assert (done.code, done.err) == (0, "")
    assert pd.read_csv("o.csv").query("chosen")["t"].tolist() == [15]
    unmet = cli("optimize s.toml --by en_width --require t<15")
    assert unmet.code == 1 and "no design carries" in unmet.err and "The strongest" in unmet.out
    before = snapshot()
    for options, message in {
        "": "s.toml: there is no alpha_u",
        "--by en_wdth": "choose from alpha_u, alpha_cr, alpha_y, en_width",
        "--by en_width --over hw": "there is no dimension 'hw'; there are t",
        "--by en_width --every t": "the design changes along it",
        "--by en_width --require depth>1": "there is no variable 'depth'",
        "--by en_width --require status!='skiped'": "status is never 'skiped'; did you mean 'skipped'?",
        "--by en_width --require ends=='snipped'": "did you mean 'sniped'?",
        "--by en_width --factor 1.1": "its own partial factors",
        "--weld-price -1": "0 or more",
        "-o o.csv": "already exists",
    }.items():
        refused = cli(f"optimize s.toml {options}")
        assert refused.code == 2 and message in refused.err, options
    assert snapshot() == before


def test_bejus_table_5_1(toy):
    found = platesweep.lighten(SLENDER_WEBS)
    assert found.area.values == approx(DESIGNS[..., 3], rel=0.03)
    assert found.tw.sel(rule="slender_web").values.tolist() == [4] * 5
    assert found.bf.sel(rule="slender_web").values == approx(DESIGNS[:, 2, 1], rel=0.03)
    assert found.saving.sel(rule="slender_web")[-1] == approx(0.23, abs=0.005)
    assert found.alpha_u.sel(rule="given").values == approx((1400e6 + 5000e2 + found.t.values) / 2, abs=1e-3)


def test_a_design_that_leaves_its_grades_thickness_band_is_still_checked(toy):
    panel = {"a": 1400, "b": 2000, "t": 14, "n_stiffeners": 1, "ends": "sniped", "sigma_x": 150}
    tee = {"hw": 200, "tw": 18, "bf": 100, "tf": 10}
    graded, plain = (
        platesweep.lighten({"parameters": panel | tee | steel}).sel(rule="slender_web")
        for steel in ({"steel": "S355"}, {"fy": 355})
    )
    assert graded.tw < 16 and graded.tf <= 16
    assert graded.utilisation.item() == approx(plain.utilisation.item())


def test_a_rule_that_no_stock_size_meets_has_no_design(toy, cli, folder):
    cli("examples .")
    done = cli("lighten slender-webs.toml --webs 2,5 -o l.csv -o l.svg")
    assert done.code == 0 and "no stock thickness meets that rule" in done.out
    assert pd.read_csv("l.csv")["tw"][:3].tolist() == approx([np.nan, 10, 5], nan_ok=True)
    assert "webs: give 1 to 100 thicknesses" in cli("lighten slender-webs.toml --webs 0").err
    assert "case 0: the checks are for tee stiffeners" in cli("lighten plate-strength.toml").err


def test_strength_beyond_a_dip_counts_only_when_asked_for():
    cases = candidates()
    first = cases.alpha_u.where((cases.t != 10) | (cases.n_stiffeners != 1), 0.9 * cases.alpha_u)
    cases["alpha_first_peak"] = first.assign_attrs(long_name="first limit point")
    careful, bold = (platesweep.optimize(cases, beyond_dip=asked) for asked in (False, True))
    assert (chosen(careful)[0], chosen(bold)[0]) == ((10, 2), (10, 1))
    assert "first peak" in careful.strength_basis and bold.strength_basis[bold.chosen][0] == "beyond dip"


@pytest.mark.parametrize("stored", ["en_width", "en_width,en_stiffener"])
def test_a_layers_preconditions_bind(stored):
    # 9.2.1(8) allows a flat of S355 up to hw / tw = 10.6, and the rule with warping little more.
    panel = {"a": 2000, "b": 2000, "t": 14, "fy": 355, "n_stiffeners": 3, "hw": 160, "tw": [9, 18]}
    study = {"analyses": [], "checks": stored, "parameters": panel | {"sigma_x": 100}}
    cases = platesweep.run(study)
    assert (cases.en_width_utilisation < 1).all()
    assert platesweep.optimize(cases, "en_width").tw.values.tolist() == [18]


def table(panels, load_cases, stresses, **columns):
    rows = {"panel": panels, "load_case": load_cases, "sigma_x": stresses, **columns}
    cases = xr.Dataset({name: ("case", list(values)) for name, values in rows.items()})
    cases = cases.assign_coords({} if "t" in columns else {"t": [10, 15, 20]})
    alpha = 10.001 * cases.t / cases.sigma_x
    return cases.assign(alpha_u=alpha, status=xr.zeros_like(alpha, "i1"), a=2000, b=1000)


def test_each_panel_of_a_table_is_sized_for_all_its_load_cases():
    found = platesweep.optimize(table("PQPQR", ["hog", "hog", "sag", "sag", "hog"], [90, 190, 140, 60, 80]))
    best = found.isel(design=found.chosen).to_dataframe()[["panel", "t", "governing_load_case"]]
    assert best.values.tolist() == [["P", 15, "sag"], ["Q", 20, "hog"], ["R", 10, "hog"]]


def test_a_table_may_list_each_panels_designs_itself():
    cases = table("PPPPQ", "12121", [90, 140, 90, 140, 80], t=[10, 10, 15, 15, 12])
    found = platesweep.optimize(cases, over="case")
    assert found.t[found.chosen].values.tolist() == [15, 12]
    with pytest.raises(platesweep.InputError, match="a design of panel P lacks some"):
        platesweep.optimize(cases.isel(case=[0, 2, 3]), over="case")
    with pytest.raises(platesweep.InputError, match="the rows of panel P differ in t"):
        platesweep.optimize(cases.assign(status=cases.status.expand_dims(k=2)), over="k")


def test_mass_is_before_corrosion_and_for_a_metre_of_a_wide_field():
    field = {"a": 2000, "bays": "wide", "spacing": 500, "t": [10], "hw": 100, "tw": 10, "corrosion": 2}
    cases = platesweep.run({"analyses": [], "parameters": field | {"fy": 355, "sigma_x": 100}})
    found = platesweep.optimize(cases.assign(alpha_u=("t", [2.0])))
    assert found.mass.item() == approx(7850 * 2 * (0.01 + 2 * 1000e-6))


def test_a_finite_element_export_is_sized_and_summed_up_by_panel(folder):
    # By Winter's formula the plates of 12, 14 and 16 mm carry 173, 197 and 220 MPa.
    (folder / "t.csv").write_text("Panel ID,LC,sigma_x\nA,hog,100\nB,hog,210\nA,sag,190\nB,sag,50\n")
    plates = {"a": 3000, "b": 1000, "t": [12, 14, 16], "fy": 355}
    cases = platesweep.run({"cases": "t.csv", "analyses": [], "checks": "en_width", "parameters": plates})
    best = platesweep.optimize(cases, "en_width").to_dataframe().query("chosen")
    assert best.iloc[:, 0].tolist() == ["A", "B"] and best["t"].tolist() == [14, 16]
    assert best["governing_load_case"].tolist() == ["sag", "hog"]
    platesweep.report(cases.sel(t=14), "store.html")
    page = (folder / "store.html").read_text()
    assert (
        page.index(">B<")
        < page.index(">fail<")
        < page.index(">A<")
        < page.index(">pass<")
        < page.index("<h2>Study")
    )
