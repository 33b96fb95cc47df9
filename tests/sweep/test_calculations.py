"""The report of one case: its verdict, and each line of its calculations redone as on a calculator."""

import html
import math
import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import platesweep
from platesweep.checks.cases import to_cases
from platesweep.codes.cases import EIGENVALUES
from platesweep.codes.registry import LAYERS
from platesweep.codes.settings import Settings
from platesweep.reports.checks import work_out
from platesweep.reports.workings import WORKINGS
from platesweep.schema.implied import completed
from platesweep.schema.outputs import OUTPUTS

KEYS = {"×": "*", "−": "-", "^": "**", "²": "**2", "³": "**3", "⁴": "**4", "√": "sqrt", "∞": "inf", "π": "pi"}


def calculator(printed):
    try:
        return eval(
            printed.translate(str.maketrans(KEYS)), {"sqrt": math.sqrt, "inf": math.inf, "pi": math.pi}
        )
    except ZeroDivisionError:
        return math.inf


def redo(numbers, result):
    """Terms that cancel to 0 leave what their five digits do."""
    left = 1e-4 * calculator(re.sub(r"(?<!e)−", "+", numbers)) if result == "0" else 0
    assert calculator(numbers) == approx(calculator(result), rel=5e-4, abs=abs(left)), numbers


def words(path):
    return " ".join(
        html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?sub>", "", Path(path).read_text()))).split()
    )


def random_case(name, rng):
    """A panel with any of the features that the layer takes, and settings for it."""

    def pick(*values):
        return values[rng.integers(len(values))]

    def sometimes(low, high, share=0.5):
        return rng.uniform(low, high) * (rng.random() < share)

    eurocode, count = name.startswith("en_"), pick(0, 1, 1, 2, 3, 5)
    case = {"a": rng.uniform(1500, 6000), "b": rng.uniform(500, 900) * (count + 1), "t": rng.uniform(8, 25)}
    case |= {"fy": pick(235, 355), "n_stiffeners": count, "ends": pick("continuous", "continuous", "sniped")}
    case |= {"profile": pick("flat", "tee", "angle", "bulb", "trapezoid", "channel"), "opening": 250}
    case |= {"hw": rng.uniform(80, 300), "tw": rng.uniform(6, 16), "bf": rng.uniform(60, 150), "tf": 12}
    case |= {"sigma_x": sometimes(-60, 200, 0.9), "psi_x": pick(1, 1, 0.7, 0, -0.6, -1, -1.8, 1.5)}
    case |= {"tau": sometimes(-90, 90) if case["sigma_x"] else 40, "long_edges": pick("free", "straight")}
    case |= {"corrosion": pick(0, 1), "alpha_u": 2, "alpha_u_error": 0.01, "alpha_first_peak": 2}
    case |= {key: 1 + rng.uniform(0, 3) * (key != "alpha_cr") for key in EIGENVALUES}
    if name in ("en_stress", "din", "dnv", "s35"):
        case |= {"sigma_y": sometimes(-30, 60), "psi_y": pick(1, 1, 0.4, -0.7)}
    if name in ("dnv", "s35"):
        case["pressure"] = sometimes(-0.15, 0.15, 0.7)
        case |= pick({}, {}, {}, {}, {"sigma_x": 0, "sigma_y": 0, "tau": 0, "pressure": 0.1})
    if name != "dnv" and count < 2 and rng.random() < 0.4:
        case |= {"s1_y": 0.2 * case["b"], "s1_hw": 120, "s1_tw": 10, "s1_fy": pick(235, 355)}
    if eurocode or name == "din":
        case |= {
            "sides": pick(1, 1, 2),
            "member_slenderness": pick(0, 0.8),
            "girder_span": pick(np.nan, 6000),
        }
        case |= pick({}, {"girder_bf": rng.uniform(200, 700), "girder_tf": 20, "girder_fy": pick(235, 355)})
    if eurocode:
        patch = {
            "patch_force": 3e5,
            "patch_length": 150,
            "patch_x": 200,
            "patch_edges": pick("y0", "yb", "both"),
        }
        cross = {"cross_n": 1, "cross_hw": 200, "cross_tw": 15, "cross_bf": pick(0, 80), "cross_tf": 10}
        outstand = {"b": 300, "edge_yb": "free", "n_stiffeners": 0, "tau": 0, "sigma_y": 0, "girder_bf": 0}
        case |= pick({}, {}, patch, cross, {} if "s1_y" in case else outstand | {"sigma_x": 100})
    if name in ("orthotropic", "slender_web"):
        case = {key: value for key, value in case.items() if not key.startswith("s1_")}
        case |= {"sigma_x": 80, "psi_x": 1, "tau": 0, "profile": "tee", "ends": "sniped"}
    if name == "orthotropic":
        case |= {
            "profile": pick("flat", "tee"),
            "ends": "continuous",
            "cross_n": 2,
            "cross_hw": 150,
            "cross_tw": 12,
        }
    choices = {
        **{"critical": ("ritz", "formula"), "k_sigma": ("code", "table", "aspect"), "gamma_m1": (1.0, 1.1)},
        **{"end_post": ("non-rigid", "rigid", "none"), "curve": ("4.4", "annex-b"), "gamma_m0": (1.0, 1.05)},
        **{"column_slenderness": ("plate", "column"), "reduction": ("each", "each", "smallest")},
        **{"biaxial_correction": (True, False), "widths": ("clear", "centre-lines"), "gamma_fe": (1.1,)},
        **{"shear_lag": ("sagging", "hogging"), "dnv_z_star": ("zero", "optimised")},
        **{"s35_safety_factor": (1.0, 1.1), "s35_stresses": ("prescriptive", "fe")},
        "effective_width": ("dnv-1995", "dnv-2002", "eurocode"),
    }
    return case, {key: pick(*values) for key, values in choices.items()}


def test_every_layer_has_a_sheet():
    assert WORKINGS.keys() == LAYERS.keys()


@pytest.mark.parametrize("name", LAYERS)
def test_every_line_can_be_redone_and_leads_to_the_layers_results(name):
    rng, count, compared = np.random.default_rng(14), 40, 0
    for _ in range(count):
        case, settings = random_case(name, rng)
        cases = to_cases(completed({key: np.array(value) for key, value in case.items()}), np.ones(1, bool))
        sheet, doubts = work_out(LAYERS[name], cases, Settings(**settings))
        assert not doubts, (case, settings)
        compared += bool(sheet.found)
        for line in (line for block in sheet.blocks for line in block.lines if line.numbers):
            redo(line.numbers, line.result)
    assert compared > count / 3


def test_a_girders_page_has_every_step_down_to_the_loaded_length(folder):
    girder = {"a": 3000, "b": 1500, "t": 10, "fy": 355, "girder_bf": 400, "girder_tf": 25, "tau": 50}
    loads = {"sigma_x": 150, "psi_x": -1, "patch_force": 3e5, "patch_length": 200}
    stiffener = {"s1_y": 305, "s1_hw": 100, "s1_tw": 10}
    study = {"analyses": [], "checks": ["en_width"], "parameters": girder | loads | stiffener}
    platesweep.report(platesweep.run(study), "case.html", project="Bridge 7", checker="<b>")
    page, text = Path("case.html").read_text(), words("case.html")
    lines = re.findall(r'class="numbers">(.*?)</span>.*?class="result">(.*?)<', page)
    assert len(lines) > 80 and 'class="warning"' not in page
    for numbers, result in lines:
        redo(numbers, result)
    # ly = 200 + 2 × 25 (1 + √(40 + 72))
    assert "= min(200 + 2 × 25 × (1 + √(40 + 72)), 3000) 779.15 mm" in text
    for shown in ("kF =", "kτ =", "Isl =", "Weff =", "EN 1993-1-5:2006", "Project Bridge 7", "Checker <b>"):
        assert shown in text
    assert f"platesweep {platesweep.__version__}; report of {date.today()}" in text


PANEL = {"a": 4000, "b": 1000, "t": [20, 25], "fy": 355}
# DNV-RP-C201, 6.2: λp = 1.079 and Cx = 0.7377, so 250 MPa uses 1.15 × 250 / (0.7377 × 355) = 1.098.
OPENING = "Verdict: the panel fails. The highest utilisation is 1.098, under load case hog."


def test_the_verdict_is_that_of_all_load_cases(folder):
    cases = {"sag": {"sigma_x": 100}, "hog": {"sigma_x": 250}}
    solved = platesweep.run({"analyses": [], "checks": ["dnv"], "parameters": PANEL, "load_cases": cases})
    for selection, shown in (("t=20,load_case=sag", "sag"), ("t=20", "hog")):
        platesweep.report(solved, "case.html", case=selection, overwrite=True)
        text = words("case.html")
        assert text.index(OPENING) < text.index(f"{shown} (worked out below)") < text.index("Panel and loads")
        assert "z* = 0" in text
    with pytest.raises(platesweep.InputError, match="several cases match; also give t"):
        platesweep.report(solved, "other.html", case="load_case=hog")


def test_a_tables_rows_are_grouped_by_panel(folder):
    Path("t.csv").write_text("panel,load_case,sigma_x\nP1,sag,100\nP2,sag,400\nP1,hog,250\n")
    solved = platesweep.run({"cases": "t.csv", "analyses": [], "checks": ["dnv"], "parameters": PANEL})
    platesweep.report(solved, "case.html", case={"panel": "P1", "t": 20})
    assert OPENING in words("case.html")


def test_a_stored_result_that_the_calculation_does_not_give_is_called_out(folder):
    solved = platesweep.run({"analyses": [], "checks": ["dnv"], "parameters": PANEL | {"sigma_x": 250}})
    platesweep.report(solved.assign(dnv_utilisation=solved.dnv_utilisation * 0.9), "case.html", case=0)
    assert "the calculation below gives 1.098. Run `platesweep check` again" in words("case.html")


def test_what_qualifies_a_computed_strength_is_said(folder):
    solved = platesweep.analyse(a=1000, b=1000, t=10, fy=235, sigma_x=100)
    changes = {"alpha_u_error": 0.012, "alpha_first_peak": 0.9, "path_end": OUTPUTS["path_end"].flags["cap"]}
    platesweep.report(solved.assign({k: solved[k].copy(data=v) for k, v in changes.items()}), "case.html")
    for said in (
        "estimated error of 1.2%",
        "a cap that a formula sets",
        "beyond a dip",
        "first peaks at 0.9",
    ):
        assert said in words("case.html")
