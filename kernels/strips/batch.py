"""Panels of one topology, as the dimensionless numbers that a backend works on.

Lengths are in plate thicknesses and stresses in the plate's yield stress. The loads are scaled so that a
factor of 1 yields the most stressed corner, which makes every result independent of their size.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Floats, Selection
from platesweep.kernels.numerics.global_mode import margin_for
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.panel.walls import Size
from platesweep.kernels.strips.elements import LOCAL_ROWS, POINTS, Q_SLOTS, Kind, quadrature
from platesweep.kernels.strips.members import make_member
from platesweep.kernels.strips.prisms import Prisms
from platesweep.kernels.strips.section import GIRDER, SPRING, Held, Section, typical_member

# The kernels read these records as the structs `Panel` and `Geometry`.
_LOADS = "sigma_x", "gradient", "sigma_y", "tau", "pressure", "pressure_alone"
PANEL = np.dtype(
    [
        (name, float)
        for name in [
            "length",
            "modulus",
            "poisson",
            "hardening",
            *_LOADS,
            "held",
            "outstand",
            "global_margin",
        ]
    ]
)
GEOMETRY = np.dtype(
    [(name, float) for name in ["half_width", "thickness", "y", "y_slope", "loaded", "strength"]]
    + [("residual", float, POINTS), ("transform", float, (LOCAL_ROWS, Q_SLOTS))]
)
GRADING = 0.7
Records = np.ndarray[tuple[int, ...], np.dtype[np.void]]


@dataclass(frozen=True)
class Batch:
    section: Section
    panel: Records  # [panel] of PANEL
    geometry: Records  # [panel, strip] of GEOMETRY; its y counts from the start of the strip's bay
    springs: Floats  # [panel, bending unknown]
    placement: Floats  # [panel, strip, y, z of its centre and of its direction]

    def __len__(self) -> int:
        return len(self.panel)

    def take(self, rows: Selection) -> Self:
        return type(self)(self.section, *(each[rows] for each in list(vars(self).values())[1:]))


def graded(share: Floats) -> Floats:
    """Strips are narrower beside the supports, where a buckled plate carries its load and yields."""
    return np.asarray(share - GRADING * np.sin(2 * np.pi * share) / (2 * np.pi))


def make_batch(prisms: Prisms, section: Section) -> Batch:
    shape = len(prisms), len(section.places)
    batch = Batch(
        section, _panel(prisms), np.zeros(shape, GEOMETRY), _springs(prisms, section), np.zeros((*shape, 4))
    )
    _place_plate(batch, prisms)
    _place_walls(batch, prisms)
    if prisms.panels.residual_ratio.any():
        _add_residual_stress(batch, prisms)
    return batch


def _panel(prisms: Prisms) -> Records:
    p, panel = prisms.panels, np.empty(len(prisms), PANEL)
    scale = yield_factor(p) / p.fy
    panel["length"], panel["modulus"], panel["poisson"] = p.a / p.t, p.E / p.fy, p.nu
    panel["hardening"] = p.hardening / (p.E - p.hardening)
    panel["sigma_x"], panel["sigma_y"], panel["tau"] = p.sigma_x * scale, p.sigma_y * scale, p.tau * scale
    panel["gradient"] = panel["sigma_x"] * (p.psi_x - 1) * p.t / p.b
    panel["pressure"], panel["pressure_alone"] = (
        p.pressure * np.where(p.pressure_alone, scale, 1 / p.fy),
        p.pressure_alone,
    )
    free, clamped = p.edges.free[:, 2:], p.edges.support[:, 2:] == "clamped"
    # An outstand's free edge has no neighbour to hold it straight.
    straight = p.straight_long[:, None] & (~free | free[:, ::-1])
    held = int(Held.SUPPORTED) * ~free + int(Held.CLAMPED) * clamped + int(Held.STRAIGHT) * straight
    panel["held"] = int(Held.ALWAYS) + held @ [1, 2]
    # The relative strain at y = b less that at y = 0, for each unit of y; NaN where the ends are free to
    # turn.
    panel["outstand"] = np.where(free[:, 0] != free[:, 1], (p.psi_x - 1) * p.t / p.b, np.nan)
    panel["global_margin"] = margin_for(p)
    return panel


def _springs(prisms: Prisms, section: Section) -> Floats:
    p, owners, springs = prisms.panels, section.foot_owners, np.zeros((len(prisms), len(section.q_held)))
    if not prisms.wraps:
        springs[:, section.feet[[0, -1], 1]] = p.edges.spring[:, 2:] / (p.fy * p.t**2)[:, None]
    lines = owners[owners >= 0]
    each = prisms.stiffeners.spring[:, lines] / np.bincount(lines)[lines]
    springs[:, section.feet[owners >= 0, 0]] = each / p.fy[:, None]
    return springs


def _within_bay(prisms: Prisms, y: Floats) -> Floats:
    return y % (prisms.panels.b / prisms.panels.t)[:, None] if prisms.wraps else y


def _place_plate(batch: Batch, prisms: Prisms) -> None:
    count, feet = batch.section.plate_strips, prisms.feet / prisms.panels.t[:, None]
    _, subpanel, part, parts, _ = batch.section.places[:count].T
    start, end = (np.diff(feet)[:, subpanel] * graded(each / parts) for each in (part, part + 1))
    half, plate = (end - start) / 2, batch.geometry[:, :count]
    batch.placement[:, :count, 0], batch.placement[:, :count, 2] = feet[:, subpanel] + start + half, 1
    plate["half_width"] = plate["y_slope"] = half
    plate["thickness"] = plate["loaded"] = plate["strength"] = 1
    plate["y"] = _within_bay(prisms, batch.placement[:, :count, 0])
    transform = plate["transform"]
    for row in range(6):  # slopes are along y, and the strip's functions have theirs along xi
        transform[..., row, row] = half if row in (1, 3) else 1


def _place_walls(batch: Batch, prisms: Prisms) -> None:
    geometry, each = batch.geometry, prisms.stiffeners
    for line, (lines, strips) in batch.section.strips_of.items():
        member = make_member(prisms.scaled_graph(lines), line.sides, line.counts)
        y = (each.y0[:, lines] / prisms.panels.t[:, None])[..., None]
        sizes = [(*s.centre, *s.wall.direction, s.half_width, s.wall.thickness) for s in member.strips]
        offset, z, c, s, half_width, thickness = (
            _side_by_side(values) for values in zip(*sizes, strict=True)
        )
        for name, values in {
            "loaded": ~each.sniped[:, lines, None],
            "strength": (each.fy[:, lines] / prisms.panels.fy[:, None])[..., None],
            "half_width": half_width,
            "y_slope": c * half_width,
            "thickness": thickness,
            "y": _within_bay(prisms, y[..., 0])[..., None] + offset,
        }.items():
            geometry[name][:, strips] = values
        for number, values in enumerate((y + offset, z, c, s)):
            batch.placement[:, strips, number] = values
        strip, row, slot = np.nonzero(batch.section.weighted[strips[0]])
        unknowns, entries = (
            typical_member(line)[1],
            zip(strip.tolist(), row.tolist(), slot.tolist(), strict=True),
        )
        weights = [member.strips[n].rows[i][unknowns[n][j]] for n, i, j in entries]
        geometry["transform"][:, strips[:, strip], row, slot] = _side_by_side(weights)


def _side_by_side(sizes: Sequence[Size]) -> Floats:
    """Numbers, and arrays of one shape, along a last axis."""
    shape = next((each.shape for each in sizes if isinstance(each, np.ndarray)), None)
    if shape is None:
        return np.array(sizes)
    joined = np.empty((*shape, len(sizes)))
    for number, each in enumerate(sizes):
        joined[..., number] = each
    return joined


def _add_residual_stress(batch: Batch, prisms: Prisms) -> None:
    """Blocks at yield in tension beside the welds balance the compression between, as in `Panel`.

    Each Gauss point takes the mean over its share of the width, so that any mesh is in balance.
    """
    p, section = prisms.panels, batch.section
    kinds = np.array([*(line.kind for line in prisms.lines), GIRDER])[section.foot_owners]
    welded = np.tile(kinds != SPRING, (len(p), 1))
    if prisms.wraps:
        welded = np.column_stack([welded, welded[:, 0]])
    else:
        welded[:, [0, -1]] = ~p.edges.free[:, 2:]
    feet, last = prisms.feet / p.t[:, None], welded.shape[1] - 1
    # The weld or the edge at or before each foot, and the one at or after it.
    before = np.maximum.accumulate(np.where(welded, np.arange(last + 1), 0), axis=1)
    after = np.minimum.accumulate(np.where(welded, np.arange(last + 1), last)[:, ::-1], axis=1)[:, ::-1]
    subpanel, rows = section.places[: section.plate_strips, 1], np.arange(len(p))[:, None]
    low, high = ((rows, ends) for ends in (before[:, subpanel], after[:, subpanel + 1]))
    ratio = p.residual_ratio[:, None]
    block = (feet[high] - feet[low]) * ratio / (1 + ratio) / np.maximum(1 * welded[low] + welded[high], 1)

    plate = batch.geometry[:, : section.plate_strips]
    bounds = np.cumsum([-1, *quadrature(Kind.PLATE).weight])
    y = batch.placement[:, : section.plate_strips, :1] + plate["half_width"][..., None] * bounds
    first, second = (
        (feet[low] + block * welded[low])[..., None],
        (feet[high] - block * welded[high])[..., None],
    )
    compressed = np.diff(np.clip(y, first, second)) / np.diff(y)
    plate["residual"] = 1 - compressed * (1 + ratio[..., None])
