"""A seeded sample of drawings that mixes every kind of edge, stiffener and load."""

from dataclasses import replace

import numpy as np

from platesweep.kernels.cells.layout import is_mechanism
from platesweep.kernels.panel.single import Edge, Panel, Patch, Profile, Stiffener


def random_drawings(count: int, seed: int) -> list[Panel]:
    """Subpanels have a/b of 0.5 to 3 and b/t of 20 to 120."""
    rng, drawings = np.random.default_rng(seed), []
    while len(drawings) < count:
        drawing = _loaded(rng, _stiffened(rng))
        if not is_mechanism(drawing):
            drawings.append(drawing)
    return drawings


def _spread(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _edge(rng: np.random.Generator, length: float, t: float) -> Edge:
    edges = Edge(), Edge("clamped"), Edge("free"), Edge(spring=_spread(rng, 10, 300) * t**3)
    edge = edges[rng.choice(4, p=[0.65, 0.15, 0.08, 0.12])]
    return (
        replace(edge, stop=rng.uniform(0.3, 0.7) * length) if edge != Edge() and rng.random() < 0.2 else edge
    )


def _profile(rng: np.random.Generator, t: float, spacing: float) -> Profile:
    tw = rng.uniform(0.5, 1.1) * t
    hw = min(_spread(rng, 6, 25) * tw, spacing / 2)
    return (
        Profile("flat", hw * 0.7, tw),
        Profile("tee", hw, tw, hw / 2, 1.3 * tw),
        Profile("angle", hw, tw, hw / 2, 1.3 * tw),
        Profile("closed", hw, 0.6 * tw, 0.2 * spacing, 0.6 * tw, 0.35 * spacing),
    )[rng.integers(4)]


def _stiffened(rng: np.random.Generator) -> Panel:
    spacing, count = 700.0, int(rng.integers(3))
    a, b, t = spacing * _spread(rng, 0.5, 3), spacing * (count + 1), spacing / _spread(rng, 20, 120)
    stiffeners = []
    for n in range(count):
        y, kind = spacing * (n + 1 + rng.uniform(-0.15, 0.15)), rng.choice(3, p=[0.7, 0.15, 0.15])
        profile, fy = _profile(rng, t, spacing), float(rng.choice([355, 460]))
        rise = rng.uniform(-0.2, 0.2) * spacing * (kind == 1 and profile.kind != "closed")
        start, end = (0.2 * a * (kind == 2), y), (a, y + rise)
        stiffeners.append(Stiffener(start, end, profile, fy, sniped=rng.random() < 0.2))
    if a > spacing and rng.random() < 0.3:
        x = rng.uniform(0.4, 0.6) * a
        stiffeners.append(Stiffener((x, 0), (x, b), _profile(rng, t, spacing), 355))
    x0, xa, y0, yb = (_edge(rng, length, t) for length in (b, b, a, a))
    return Panel(
        a,
        b,
        t,
        355,
        hardening=2100.0 * (rng.random() < 0.2),
        edges=(x0, xa, y0, yb),
        straight_short=rng.random() < 0.8,
        stiffeners=tuple(stiffeners),
        imperfection_shape="mode1",
    )


def _loaded(rng: np.random.Generator, drawing: Panel) -> Panel:
    sigma_x, sigma_y, tau = (100 * rng.uniform(0.2, 1, 3) * (rng.random(3) < [0.8, 0.3, 0.3])).tolist()
    psi_x, psi_y = np.where(rng.random(2) < 0.3, rng.uniform(-1, 1, 2), 1).tolist()
    a, t, patch = drawing.a, drawing.t, None
    if rng.random() < 0.15 or not (sigma_x or sigma_y or tau):
        length = rng.uniform(0.15, 0.5) * a
        patch = Patch(100 * t * length, length, rng.uniform(0.3, 0.7) * a, ("y0", "both")[rng.integers(2)])
    welded = all(map(drawing.spans, drawing.stiffeners)) and rng.random() < 0.15
    return replace(
        drawing,
        sigma_x=sigma_x,
        psi_x=psi_x,
        sigma_y=sigma_y,
        psi_y=psi_y,
        tau=tau,
        patch=patch,
        pressure=rng.uniform(-1, 1) * 100 * (t / 700) ** 2 * (rng.random() < 0.2),
        residual_ratio=0.15 * welded,
        straight_long=patch is None and rng.random() < 0.4,
    )
