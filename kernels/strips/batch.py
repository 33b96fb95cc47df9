"""Panels of one topology, as the dimensionless numbers that a backend works on.

Lengths are in plate thicknesses and stresses in yield stresses. The loads are scaled so that a
factor of 1 yields the most stressed corner, which makes every result independent of their size.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.panels import Panels
from platesweep.kernels.strips.elements import MIX_ROWS, Q_SLOTS, SWAY, WARP, WARP_SLOPE, Kind
from platesweep.kernels.strips.section import Held, Section

# The kernels read these records as the structs `Panel` and `Geometry`.
PANEL = np.dtype(
    [
        (name, float)
        for name in ["length", "modulus", "poisson", "sigma_x", "gradient", "sigma_y", "tau", "held"]
    ]
)
GEOMETRY = np.dtype(
    [(name, float) for name in ["half_width", "thickness", "y", "y_slope", "loaded"]]
    + [("mix", float, (MIX_ROWS, Q_SLOTS))]
)
GRADING = 0.7
Records = np.ndarray[tuple[int, ...], np.dtype[np.void]]


@dataclass(frozen=True)
class Batch:
    section: Section
    panel: Records  # [panel] of PANEL
    geometry: Records  # [panel, strip] of GEOMETRY

    def __len__(self) -> int:
        return len(self.panel)

    def take(self, rows: Ints | Flags | slice) -> Self:
        return type(self)(self.section, self.panel[rows], self.geometry[rows])


def yield_factor(panels: Panels) -> Floats:
    """The factor on the stresses at which the most stressed corner reaches von Mises's criterion."""
    sigma_x = np.stack([panels.sigma_x, panels.sigma_x * panels.psi_x])
    squared = sigma_x**2 - sigma_x * panels.sigma_y + panels.sigma_y**2 + 3 * panels.tau**2
    factor: Floats = panels.fy / np.sqrt(squared.max(axis=0))
    return factor


def support_lines(panels: Panels, stiffeners: int) -> Floats:
    """y of the edges and stiffeners in mm, as [panel, line]."""
    lines: Floats = panels.b[:, None] * np.linspace(0, 1, stiffeners + 2)
    if stiffeners == 1:
        lines[:, 1] = np.where(np.isnan(panels.stiffener_y), lines[:, 1], panels.stiffener_y)
    return lines


def make_batch(panels: Panels, section: Section, *, as_column: bool = False) -> Batch:
    panel = np.empty(len(panels), PANEL)
    scale = yield_factor(panels) / panels.fy
    panel["length"] = panels.a / panels.t
    panel["modulus"] = panels.E / panels.fy
    panel["poisson"] = panels.nu
    panel["sigma_x"] = panels.sigma_x * scale
    panel["gradient"] = panel["sigma_x"] * (panels.psi_x - 1) * panels.t / panels.b
    panel["sigma_y"] = panels.sigma_y * scale
    panel["tau"] = panels.tau * scale
    panel["held"] = (
        int(Held.ALWAYS if as_column else Held.ALWAYS | Held.SUPPORTED) + int(Held.STRAIGHT) * panels.straight
    )
    return Batch(section, panel, _geometry(panels, section))


def _graded(share: Floats) -> Floats:
    """Strips are narrower beside the supports, where a buckled plate carries its load and yields."""
    graded: Floats = share - GRADING * np.sin(2 * np.pi * share) / (2 * np.pi)
    return graded


def _geometry(panels: Panels, section: Section) -> Records:
    geometry = np.zeros((len(panels), len(section.places)), GEOMETRY)
    mix = geometry["mix"]
    t = panels.t[:, None]
    lines = support_lines(panels, section.topology.stiffeners) / t
    hw, tw, bf, tf = (size[:, None] / t for size in (panels.hw, panels.tw, panels.bf, panels.tf))

    def place(kind: Kind, half_width: Floats, thickness: Floats | float, y: Floats) -> Ints:
        strips = np.flatnonzero(section.kinds == kind)
        geometry["half_width"][:, strips] = half_width
        geometry["thickness"][:, strips] = thickness
        geometry["y"][:, strips] = y
        geometry["y_slope"][:, strips] = 0 if kind == Kind.WEB else half_width
        geometry["loaded"][:, strips] = 1 if kind == Kind.PLATE else ~panels.sniped[:, None]
        return strips

    def hermite(strips: Ints, half_width: Floats) -> None:
        mix[:, strips, 0, 0] = mix[:, strips, 2, 2] = 1
        mix[:, strips, 1, 1] = mix[:, strips, 3, 3] = half_width

    _, member, index, count, side = section.places[section.kinds == Kind.PLATE].T
    start, end = (np.diff(lines)[:, member] * _graded(each / count) for each in (index, index + 1))
    half = (end - start) / 2
    strips = place(Kind.PLATE, half, 1, lines[:, member] + start + half)
    hermite(strips, half)
    mix[:, strips, 4, 4] = mix[:, strips, 5, 5] = 1
    if not section.topology.stiffeners:
        return geometry

    # A web's w points along -side * y, so that its slope is the plate's. Slot 4 is the lift of its foot.
    _, member, index, count, side = section.places[section.kinds == Kind.WEB].T
    half = hw / (2 * count)
    strips = place(Kind.WEB, half, tw, lines[:, member + 1])
    hermite(strips, half)
    mix[:, strips[index == 0], 0, 0] = 0.5
    mix[:, strips, 4, 5] = mix[:, strips, SWAY, 4] = 1
    mix[:, strips, WARP, 4] = -side * (0.5 + (2 * index + 1) * half)
    mix[:, strips, WARP_SLOPE, 4] = -side * half

    # A flange's slots: the lift, the web tip's w and slope, and its own two curvatures.
    _, member, _, _, side = section.places[section.kinds == Kind.FLANGE].T
    strips = place(Kind.FLANGE, bf / 2, tf, lines[:, member + 1])
    mix[:, strips, 0, 0] = mix[:, strips, 2, 3] = mix[:, strips, 3, 4] = 1
    mix[:, strips, 1, 2] = bf / 2
    mix[:, strips, SWAY, 1] = -side
    mix[:, strips, SWAY, 2] = -side * tf / 2
    mix[:, strips, WARP, 0] = -side * (0.5 + hw + tf / 2)
    mix[:, strips, WARP_SLOPE] = -bf[..., None] / 2 * mix[:, strips, SWAY]
    return geometry
