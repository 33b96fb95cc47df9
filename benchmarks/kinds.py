"""Seeded panels of every kind that the solver takes, in the parameters of a study."""

from collections.abc import Callable

import numpy as np

from benchmarks.fleet import FAMILIES, Generator, Parameters, as_wide_field
from platesweep.kernels.panel.batch import Panels
from platesweep.schema.faults import screen
from platesweep.schema.implied import completed
from platesweep.schema.panels import to_panels


def panels_of(parameters: Parameters) -> Panels:
    """The valid cases, in order, of parameters that may be arrays."""
    columns = completed({name: np.asarray(value) for name, value in parameters.items()})
    everything = np.ones(np.broadcast_shapes(*map(np.shape, parameters.values())), bool)
    return to_panels(columns, screen(columns, everything)[1] == 0)


def _spread(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _loads(rng: Generator) -> Parameters:
    """One stress leads, and each other joins in half of the cases."""
    stresses = (rng.random(3) < 0.5) * rng.uniform([-0.3, -0.3, -0.7], [1, 0.6, 0.7])
    stresses[rng.choice(3, p=[0.7, 0.1, 0.2])] = 1
    loads = dict(zip(("sigma_x", "sigma_y", "tau"), (100 * stresses).tolist(), strict=True))
    if loads["sigma_x"] and rng.random() < 0.3:
        loads["psi_x"] = rng.uniform(-1.2, 1)
    return loads | {"long_edges": rng.choice(["free", "straight"]).item()}


def plate(rng: Generator) -> Parameters:
    b = rng.uniform(500, 1500)
    sizes = {"a": b * _spread(rng, 0.4, 5), "b": b, "t": b / _spread(rng, 25, 130)}
    return sizes | {"fy": rng.choice([235, 355, 460]).item()} | _loads(rng)


def _section(rng: Generator, spacing: float, kinds: tuple[str, ...]) -> Parameters:
    """From so light that the whole panel buckles first, to stiff."""
    profile, hw = rng.choice(kinds).item(), spacing * _spread(rng, 0.09, 0.35)
    if profile == "flat":
        return {"profile": profile, "hw": hw, "tw": hw / _spread(rng, 6, 14)}
    tw = max(hw / _spread(rng, 12, 35), 4)
    if profile == "trapezoid":
        return {"profile": profile, "hw": hw, "tw": tw, "bf": 0.22 * spacing, "opening": 0.4 * spacing}
    return {"profile": profile, "hw": hw, "tw": tw, "bf": hw * rng.uniform(0.35, 0.6), "tf": 1.4 * tw}


def stiffened(rng: Generator, kinds: tuple[str, ...] = ("flat", "tee", "angle")) -> Parameters:
    spacing, count = rng.uniform(450, 850), int(rng.integers(1, 4))
    sizes = {
        "a": spacing * _spread(rng, 1.5, 5),
        "b": spacing * (count + 1),
        "t": spacing / _spread(rng, 28, 80),
    }
    panel = (
        sizes | {"fy": rng.choice([235, 355]).item(), "n_stiffeners": count} | _section(rng, spacing, kinds)
    )
    return panel | _loads(rng) | ({"ends": "sniped"} if rng.random() < 0.15 else {})


def _pressure(rng: Generator, panel: Parameters) -> Parameters:
    """Up to about a third of what starts to yield the plate, or its stiffeners."""
    spacing = min(panel["a"], panel["b"] / (panel.get("n_stiffeners", 0) + 1))
    most = panel["fy"] * (panel["t"] / spacing) ** 2 / 0.75
    if "hw" in panel:
        modulus = panel["hw"] * (
            panel["hw"] * panel["tw"] / 3 + panel.get("bf", 0) * panel.get("tf", panel["tw"])
        )
        most = min(most, 8 * panel["fy"] * modulus / (spacing * panel["a"] ** 2))
    return panel | {"pressure": most * rng.uniform(0.1, 0.4) * rng.choice([1, -1])}


def supported(rng: Generator) -> Parameters:
    """With other long edges, or other steel."""
    panel = plate(rng) if rng.random() < 0.5 else stiffened(rng)
    changes: list[Parameters] = [
        {"edge_y0": "clamped", "edge_yb": "clamped"},
        {"spring_y0": 210_000 * panel["t"] ** 3 / panel["b"]},
        {
            "edge_yb": "free",
            "b": panel["b"] / (1 if "hw" in panel else 3),
            "sigma_y": 0,
            "sigma_x": 100,
            "tau": 0,
        },
        {"hardening": 2100},
        {"residual_ratio": rng.uniform(0.05, 0.25)},
    ]
    return panel | changes[rng.integers(len(changes))]


def continuous(rng: Generator) -> Parameters:
    if rng.random() < 0.5:
        return as_wide_field(FAMILIES[rng.choice(list(FAMILIES)[:3])](rng))
    panel = _pressure(rng, plate(rng) if rng.random() < 0.5 else stiffened(rng))
    return panel | {"spans": "continuous", "bays": "single" if "hw" in panel else "continuous"}


def varying(rng: Generator) -> Parameters:
    """Small panels that vary along their length, and so need cells."""
    b = rng.uniform(600, 1200)
    panel = {"a": b * _spread(rng, 0.8, 2), "b": b, "t": b / _spread(rng, 35, 100), "fy": 355} | _loads(rng)
    across = {f"cross_{key}": value for key, value in _section(rng, b, ("flat",)).items()}
    changes: list[Parameters] = [
        {"edge_x0": "clamped", "edge_xa": "clamped"},
        {"cross_n": 1, **across},
        {"patch_force": 40 * b * panel["t"], "patch_length": 0.3 * b, "long_edges": "free"},
        {"sigma_y": 60, "psi_y": rng.uniform(-1, 0.8)},
    ]
    return panel | changes[rng.integers(len(changes))]


def pressed_alone(rng: Generator) -> Parameters:
    """With hinged or clamped edges; clamped ends need cells."""
    panel = plate(rng) if rng.random() < 0.75 else stiffened(rng)
    edges = [name for pair in (("x0", "xa"), ("y0", "yb")) if rng.random() < 0.4 for name in pair]
    loads = {"sigma_x": 0, "psi_x": 1, "sigma_y": 0, "tau": 0, "pressure": 0.1}
    return panel | loads | {f"edge_{name}": "clamped" for name in edges}


def restrained(rng: Generator) -> Parameters:
    """Plain plates whose long edges are clamped or sprung, and so buckle in short waves."""
    panel = plate(rng)
    if rng.random() < 0.6:
        return panel | {"edge_y0": "clamped", "edge_yb": rng.choice(["clamped", "hinged"]).item()}
    spring = _spread(rng, 0.3, 10) * 210_000 * panel["t"] ** 3 / panel["b"]
    return panel | {"spring_y0": spring, "spring_yb": spring}


def slender(rng: Generator) -> Parameters:
    """Webs, and stiffened plates as thin as theirs."""
    if rng.random() < 0.5:
        return FAMILIES["girder web"](rng)
    panel = stiffened(rng, ("flat",))
    return panel | {"t": panel["b"] / (panel["n_stiffeners"] + 1) / rng.uniform(80, 130)}


KINDS: dict[str, Callable[[Generator], Parameters]] = {
    "plates": plate,
    "open stiffeners": stiffened,
    "closed stiffeners": lambda rng: stiffened(rng, ("trapezoid",)),
    "pressure": lambda rng: _pressure(rng, plate(rng) if rng.random() < 0.3 else stiffened(rng)),
    "edges and steel": supported,
    "continuous": continuous,
    "as built": lambda rng: FAMILIES[rng.choice(list(FAMILIES))](rng),
    "cells": varying,
}
# These are drawn only when they are asked for.
ALL_KINDS = KINDS | {"pressure alone": pressed_alone, "restrained plates": restrained, "slender": slender}


def draw(count: int, seed: int, kinds: list[str] | None = None) -> list[tuple[str, Parameters]]:
    """The kinds in turn."""
    rng, names = np.random.default_rng(seed), kinds or list(KINDS)
    return [(name, ALL_KINDS[name](rng)) for name in (names[number % len(names)] for number in range(count))]
