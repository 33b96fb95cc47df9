"""What must hold for any panel, on seeded random ones."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.layers import random_panels
from platesweep.codes.factors import load_factor, load_factor_below
from platesweep.codes.registry import LAYERS

NAMES = ["din", "dnv", "s35", "orthotropic"]


@pytest.mark.parametrize("name", NAMES)
def test_every_case_in_scope_has_a_result_that_agrees_with_its_interaction(apply, name):
    found = apply(LAYERS[name], **random_panels(name, 5000))
    assert set(found.reason) == {"none"}
    assert not np.isnan([found.alpha, found.utilisation, found.interaction]).any()
    assert np.all(found.alpha * (1 + 1e-6) >= 1 / found.utilisation)
    assert np.all(found.utilisation[found.interaction > 1] > 1)


@pytest.mark.parametrize("name", ["din", "dnv", "orthotropic"])
def test_the_strength_does_not_depend_on_the_size_of_the_given_stresses(apply, name):
    panels = random_panels(name, 2000)
    larger = {key: 7 * panels[key] for key in ("sigma_x", "sigma_y", "tau") if key in panels}
    larger |= {key: value / 7 for key, value in panels.items() if key.startswith("alpha_cr")}
    assert 7 * apply(LAYERS[name], **panels | larger).alpha == approx(
        apply(LAYERS[name], **panels).alpha, rel=1e-5
    )


@pytest.mark.parametrize(
    ("name", "panel"),
    [
        ("din", {"sigma_y": 20, "tau": 30}),
        ("dnv", {"tau": 30}),
        ("dnv", {"n_stiffeners": 1, "hw": 150, "tw": 12}),
        ("dnv", {"n_stiffeners": 1, "hw": 150, "tw": 12, "ends": "sniped"}),
        ("s35", {"sigma_y": 20, "tau": 30}),
        ("s35", {"n_stiffeners": 1, "profile": "HP160x8", "sigma_y": 20, "tau": 30}),
        ("orthotropic", {"n_stiffeners": 2, "hw": 90, "tw": 9, "cross_n": 2, "cross_hw": 90, "cross_tw": 9}),
    ],
)
@pytest.mark.parametrize("swept", [{"t": np.geomspace(4, 60, 4000)}, {"a": np.geomspace(1300, 9000, 4000)}])
def test_the_strength_has_no_jumps(apply, name, panel, swept):
    base = {"a": 2500, "b": 1200, "t": 10, "fy": 355, "sigma_x": 100}
    alpha = apply(LAYERS[name], {"critical": "formula"}, **base | panel | swept).alpha
    assert np.abs(np.diff(np.log(alpha))).max() < 0.003


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"edge_y0": "clamped"}, "edges"),
        ({"patch_force": 1e4}, "patch_load"),
        ({"s1_x": 100, "s1_hw": 90, "s1_tw": 9}, "single_stiffeners"),
    ],
)
def test_outside_the_scope_there_is_a_reason_and_no_number(apply, name, change, reason):
    found = vars(apply(LAYERS[name], **random_panels(name, 1) | {"n_stiffeners": 2} | change))
    assert (found.pop("reason"), found.pop("governing")) == (reason, "none")
    assert all(value == "none" or np.isnan(value) for value in found.values())


@pytest.mark.parametrize(
    ("interaction", "factor"),
    [
        (lambda f: (f / 3) ** 2, 3),
        (lambda f: np.where(f > 2, 5, 0.1), 2),
        (lambda f: np.where(f < 2, f / (2 - f), np.nan), 1),
        (lambda f: 2 + f, 0),
    ],
)
def test_the_load_factor_is_found_across_jumps_and_poles(interaction, factor):
    with np.errstate(all="ignore"):
        assert load_factor(interaction, np.ones(1)) == approx(factor, rel=1e-6)
        for guess in (None, np.array([0.01 * factor]), np.array([2.5 * factor])):
            found = load_factor_below(lambda rows, f: interaction(f), np.array([9.0]), guess)
            assert found == approx(factor, rel=1e-6)


def test_a_check_that_is_nearly_met_without_load_is_still_followed_to_its_limit():
    with np.errstate(all="ignore"):
        found = load_factor_below(lambda rows, f: 1 - 1e-6 + f * (f - 2) / 10, np.array([9.0]))
    assert found == approx(1 + (1 + 1e-5) ** 0.5, rel=1e-6)


@pytest.mark.parametrize("name", ["dnv", "en_stiffener"])
def test_the_interaction_passes_1_at_the_load_factor(apply, name):
    panels = random_panels(name, 3000) | {"ends": np.resize(["continuous", "sniped"], 3000)}
    factor = 1 / np.maximum(apply(LAYERS[name], **panels).utilisation, 1e-300)
    bounded = (factor > 0.01) & (factor < 100)
    assert bounded.mean() > 0.5
    for margin in (0.999, 1.001):
        scale = np.where(bounded, factor, 1) * margin
        stresses = {key: scale * panels[key] for key in ("sigma_x", "sigma_y", "tau") if key in panels}
        found = apply(LAYERS[name], **panels | stresses)
        if name == "dnv":
            side = found.interaction
        else:
            side = np.maximum(found.cross_stress / panels["fy"], found.cross_deflection * 300 / panels["b"])
        assert np.all((side > 1)[bounded] == (margin > 1))
