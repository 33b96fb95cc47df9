"""What must hold for every panel: continuity, a number inside the scope, and failure under overload."""

import numpy as np
import pytest

from platesweep.codes.en1993 import EN_STIFFENER, EN_STRESS, EN_WIDTH

FORMULA = {"critical": "formula"}
PLATING = pytest.mark.parametrize("layer", [EN_WIDTH, EN_STRESS], ids=lambda layer: layer.name)
EVERY = pytest.mark.parametrize("layer", [EN_WIDTH, EN_STRESS, EN_STIFFENER], ids=lambda layer: layer.name)
LOADS = ("sigma_x", "sigma_y", "tau", "patch_force")


def _panels(layer, count=1500):
    rng = np.random.default_rng(1993)

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    def sometimes(values):
        return values * (rng.random(count) < 0.5)

    n, b = rng.choice([0, 1, 2, 6], count), between(2000, 6000)
    psi = np.where(rng.random(count) < 0.5, rng.choice([1, 0, -1, -3], count), rng.uniform(-6, 3, count))
    panels = {
        "a": b * between(0.1, 10),
        "b": b,
        "t": between(5, 100),
        "fy": between(200, 700),
        "n_stiffeners": n,
    }
    panels |= {"hw": between(40, 400), "tw": between(5, 30), "bf": sometimes(between(60, 140)), "tf": 12}
    panels |= {
        "sides": rng.choice([1, 2], count),
        "stiffener_y": b * np.where(n == 1, between(0.1, 0.9), np.nan),
    }
    panels |= {"profile": rng.choice(["", "angle", "trapezoid"], count), "opening": between(80, 180)}
    panels["bf"] = np.where(panels["profile"] == "", panels["bf"], between(60, 140))
    panels |= {"sigma_x": sometimes(rng.uniform(-300, 300, count)), "psi_x": psi}
    panels["tau"] = np.where(panels["sigma_x"] == 0, 50, sometimes(rng.uniform(-150, 150, count)))
    panels |= {"girder_bf": sometimes(between(200, 900)), "girder_tf": between(10, 60)}
    panels |= {"cross_n": sometimes(sometimes(2)), "cross_hw": between(100, 600), "cross_tw": 20}
    if layer is not EN_STIFFENER:
        panels |= {
            "patch_force": sometimes(between(1e4, 1e6)) * (panels["girder_bf"] > 0),
            "patch_length": 100,
        }
    if layer is EN_STRESS:
        panels |= {"sigma_y": sometimes(rng.uniform(-99, 99, count)), "psi_y": rng.uniform(-2, 2, count)}
    return panels


@EVERY
@pytest.mark.parametrize(
    "choices",
    [{}, {"k_sigma": "aspect", "curve": "annex-b", "reduction": "smallest", "column_slenderness": "column"}],
)
def test_a_number_inside_the_scope_and_none_outside(apply, layer, choices):
    r = apply(layer, FORMULA | choices, **_panels(layer))
    inside = r.reason == "none"
    assert inside.mean() > 0.5
    assert "undefined" not in r.reason
    assert (r.alpha[inside] > 0).all() and (r.interaction[inside] >= 0).all()
    assert np.isnan(r.alpha[~inside]).all()
    assert layer is EN_STIFFENER or np.isfinite(r.alpha[inside]).all()


@EVERY
def test_an_overloaded_panel_fails(apply, layer):
    settings, panels = FORMULA | {"gamma_m0": 1.05, "gamma_m1": 1.1}, _panels(layer)
    given = apply(layer, settings, **panels).utilisation
    loaded, overload = given > 0, np.resize([1.01, 3, 1000], len(given))
    scale = np.where(loaded, overload / np.where(loaded, given, 1), 1)
    r = apply(layer, settings, **panels | {name: panels[name] * scale for name in LOADS if name in panels})
    assert r.utilisation[loaded] == pytest.approx(overload[loaded], rel=1e-6)
    assert (r.interaction[loaded] > 1).all()
    assert (r.alpha[loaded] * r.utilisation[loaded] > 1 - 1e-6).all()


@PLATING
def test_no_direct_stress_beyond_yield_passes(apply, layer):
    panels = _panels(layer) | {"sigma_y": 0, "girder_bf": 0, "patch_force": 0}
    alpha = apply(layer, FORMULA, **panels).alpha
    assert np.nanmax(alpha * panels["sigma_x"] * np.maximum(1, panels["psi_x"]) / panels["fy"]) <= 1 + 1e-9


@EVERY
def test_a_mirror_image_has_the_same_strength(apply, layer):
    panels = _panels(layer)
    panels["psi_x"] = np.where(panels["psi_x"] == 0, 0.3, panels["psi_x"])
    mirror = {
        "sigma_x": panels["sigma_x"] * panels["psi_x"],
        "psi_x": 1 / panels["psi_x"],
        "patch_edges": "yb",
    }
    mirror |= {"stiffener_y": panels["b"] - panels["stiffener_y"], "tau": -panels["tau"]}
    one, other = (apply(layer, FORMULA, **given).alpha for given in (panels, panels | mirror))
    np.testing.assert_allclose(one, other, rtol=1e-6)


PANEL = {"a": 3000, "b": 2000, "t": 12, "fy": 355, "hw": 120, "tw": 12, "sigma_x": 100, "tau": 20}


@PLATING
@pytest.mark.parametrize(
    ("name", "start", "stop", "others"),
    [
        ("a", 200, 8000, {}),
        ("a", 200, 8000, {"psi_x": -1}),
        ("a", 500, 5999, {"n_stiffeners": 1}),  # (A.6) gives way to (A.5) with a jump at a = 3 b
        ("a", 500, 20_000, {"n_stiffeners": 2, "tau": 0}),
        ("a", 1000, 20_000, {"n_stiffeners": 4}),
        ("a", 100, 3000, {"b": 400, "tau": 0, "edge_yb": "free"}),
        ("t", 5, 100, {}),
        ("t", 5, 60, {"n_stiffeners": 3}),
        ("t", 5, 60, {"girder_bf": 400, "girder_tf": 20, "psi_x": -0.8, "tau": 50}),
        ("hw", 20, 500, {"n_stiffeners": 3}),
        ("psi_x", -6, 3, {}),
        ("psi_x", -6, 3, {"a": 700}),
        ("psi_x", -6, 3, {"n_stiffeners": 1, "stiffener_y": 600}),
        ("psi_x", -0.49, 1.5, {"n_stiffeners": 2}),  # A.2.1 jumps where the second stiffener is compressed
        ("psi_x", -4, 3, {"b": 400, "tau": 0, "edge_yb": "free"}),
        ("stiffener_y", 200, 1800, {"n_stiffeners": 1}),
        ("sigma_x", -100, 100, {"n_stiffeners": 2}),
        ("tau", -150, 150, {}),
    ],
)
def test_no_jump(apply, layer, name, start, stop, others):
    values = np.geomspace(start, stop, 4001) if start > 0 else np.linspace(start, stop, 4001)
    alpha = apply(layer, FORMULA, **PANEL | others | {name: values}).alpha
    assert np.abs(np.diff(np.log(alpha))).max() < 0.01


def test_no_jump_as_the_transverse_stress_changes_sign(apply):
    across = {"sigma_y": [-1e-6, 0, 1e-6]}
    modes = {
        "alpha_cr": 2,
        "alpha_cr_local": 2,
        "alpha_cr_x": 2,
        "alpha_cr_global": 3,
        "alpha_cr_column": 1.8,
    }
    r = apply(EN_STRESS, **PANEL, **across, **modes, n_stiffeners=2, alpha_cr_y=[np.inf, np.inf, 1e8])
    assert r.panel_alpha == pytest.approx(r.panel_alpha[1])
    plain = apply(EN_STRESS, FORMULA, **PANEL, **across).alpha
    assert plain == pytest.approx(plain[1])


CROSS = {"cross_n": 1, "cross_hw": 30, "cross_tw": 5}


@pytest.mark.parametrize(
    ("layer", "changes", "reason"),
    [
        (EN_WIDTH, {"sigma_y": -1}, "transverse_stress"),
        (EN_WIDTH, {"n_stiffeners": 4, "psi_x": 0.49}, "annex_a"),
        (EN_WIDTH, {"n_stiffeners": 4, "a": 990}, "annex_a"),
        (EN_WIDTH, {"n_stiffeners": 4, "psi_x": -1}, "none"),
        (EN_WIDTH, {"n_stiffeners": 2, "ends": "sniped"}, "none"),
        (EN_WIDTH, {"s1_y": 500, "s1_hw": 90, "s1_tw": 9, "s1_x1": 1000}, "single_stiffeners"),
        (EN_WIDTH, {"bays": "wide", "spacing": 1000}, "wide_field"),
        (EN_WIDTH, {"edge_y0": "clamped"}, "edges"),
        (EN_WIDTH, {"edge_y0": "free"}, "edges"),
        (EN_WIDTH, {"patch_force": 1e5}, "patch_without_flange"),
        (EN_WIDTH, CROSS, "flexible_cross_stiffeners"),
        (EN_STRESS, {"n_stiffeners": 4, "a": 990}, "annex_a"),
        (EN_STRESS, {"n_stiffeners": 2, "sigma_y": 1}, "no_formula"),
        (EN_STRESS, {"pressure": 0.1}, "pressure"),
        (EN_STRESS, {"patch_force": 1e5}, "patch_load"),
        (EN_STIFFENER, CROSS | {"sigma_y": 1}, "loaded_cross_stiffeners"),
    ],
)
def test_scope(apply, layer, changes, reason):
    r = apply(layer, FORMULA, **PANEL | changes)
    assert (r.reason, np.isnan(r.alpha)) == (reason, reason != "none")


@PLATING
def test_a_weak_cross_stiffener_bounds_the_strength(apply, layer):
    panel = PANEL | CROSS | {"tau": 0}
    r = apply(layer, FORMULA, **panel)
    assert (r.alpha, r.governing) == (apply(EN_STIFFENER, **panel).alpha, "cross_stiffener")
