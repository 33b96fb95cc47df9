"""Seeded panels as they are built, in the parameters of a study.

It imports nothing of platesweep, so that an older release can be timed on the same panels.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

Parameters = dict[str, Any]
Generator = np.random.Generator

BULBS = ((160, 8), (200, 9), (220, 10), (240, 11), (260, 11), (300, 12), (320, 13))
ANGLES = ((140, 9, 90, 10), (186, 9, 90, 14), (235, 10, 90, 15), (284, 11, 90, 16), (333, 12, 100, 17))
TEES = ((250, 10, 120, 16), (300, 11, 120, 16), (350, 11, 150, 16), (400, 12, 150, 18), (450, 12, 150, 20))
TROUGHS = ((275, 6, 135, 300), (275, 8, 135, 300), (250, 8, 150, 300), (200, 6, 200, 400), (300, 8, 200, 350))


def _between(rng: Generator, low: float, high: float, step: float = 1) -> float:
    return float(round(rng.uniform(low, high) / step) * step)


def _ship(rng: Generator, profile: str) -> Parameters:
    """A deeper section goes with a longer span."""
    sections = {"bulb": BULBS, "angle": ANGLES, "tee": TEES}[profile]
    size, count = rng.integers(len(sections)), int(rng.integers(4, 10))
    section = dict(zip(("hw", "tw", "bf", "tf"), map(float, sections[size]), strict=False))
    return {
        **{"a": _between(rng, 10.5 * section["hw"], 14 * section["hw"], 100), "t": _between(rng, 13, 22)},
        **{"b": (count + 1) * _between(rng, 600, 900, 50), "fy": float(rng.choice([235, 315, 355]))},
        **{"n_stiffeners": count, "profile": profile, **section, "long_edges": "straight"},
        **{"sigma_x": _between(rng, 80, 190), "sigma_y": _between(rng, 0, 45), "tau": _between(rng, 0, 50)},
        "pressure": _between(rng, 0.02, 0.11, 0.001) * rng.choice([1, 1, -1]),
    }


def _flange(rng: Generator, troughs: bool) -> Parameters:
    count, height = int(rng.integers(3, 7) if troughs else rng.integers(4, 9)), _between(rng, 140, 240, 20)
    section: Parameters = {"profile": "flat", "hw": height, "tw": round(height / 10.5)}
    spacing = _between(rng, 450, 650, 50)
    if troughs:
        sizes = TROUGHS[rng.integers(len(TROUGHS))]
        section = {"profile": "trapezoid", **dict(zip(("hw", "tw", "bf", "opening"), sizes, strict=True))}
        spacing = sizes[3] + _between(rng, 300, 450, 50)
    return {
        **{
            "a": _between(rng, 2500, 4500, 500),
            "b": (count + 1) * spacing,
            "t": _between(rng, 12 + 4 * (not troughs), 24),
        },
        **{"fy": 355, "n_stiffeners": count, **section},
        **{"sigma_x": _between(rng, 150, 250), "tau": _between(rng, 0, 40)},
    }


def _web(rng: Generator) -> Parameters:
    b = _between(rng, 2000, 3600, 100)
    section: Parameters = {"profile": "flat", "hw": _between(rng, 140, 180, 10), "tw": 16}
    if rng.random() < 0.3:
        section = {"profile": "trapezoid", "hw": 140, "tw": 6, "bf": 100, "opening": 220}
    places = (0.22,) if rng.random() < 0.6 else (0.16, 0.38)
    stiffeners = {
        f"s{number}_{key}": value
        for number, share in enumerate(places, 1)
        for key, value in (section | {"y": share * b}).items()
    }
    return {
        **{
            "a": _between(rng, 1.1 * b, 1.8 * b, 100),
            "b": b,
            "t": _between(rng, b / 200, b / 130),
            "fy": 355,
        },
        **{"sigma_x": _between(rng, 160, 240), "psi_x": _between(rng, -1.05, -0.5, 0.01)},
        **{"tau": _between(rng, 25, 75), **stiffeners},
    }


FAMILIES: dict[str, Callable[[Generator], Parameters]] = {
    "ship, bulbs": lambda rng: _ship(rng, "bulb"),
    "ship, angles": lambda rng: _ship(rng, "angle"),
    "ship, tees": lambda rng: _ship(rng, "tee"),
    "flange, flats": lambda rng: _flange(rng, troughs=False),
    "flange, troughs": lambda rng: _flange(rng, troughs=True),
    "girder web": _web,
}


def fleet(count: int, seed: int) -> dict[str, list[Parameters]]:
    """`count` panels of each family."""
    rng = np.random.default_rng(seed)
    return {name: [draw(rng) for _ in range(count)] for name, draw in FAMILIES.items()}


def as_wide_field(panel: Parameters) -> Parameters:
    """A ship panel's stiffener, repeated without end over continuous spans."""
    kept = {name: value for name, value in panel.items() if name not in ("b", "n_stiffeners")}
    return kept | {"spacing": panel["b"] / (panel["n_stiffeners"] + 1), "bays": "wide", "spans": "continuous"}
