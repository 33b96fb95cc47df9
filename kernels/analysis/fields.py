"""One panel in full: its modes, its load path, and its state at the peak, as functions of position."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from platesweep.kernels.analysis.caps import cap
from platesweep.kernels.analysis.collapse import Collapsed
from platesweep.kernels.analysis.critical import find_critical
from platesweep.kernels.analysis.factors import collapses
from platesweep.kernels.analysis.members import unit_modes
from platesweep.kernels.arrays import Floats
from platesweep.kernels.discretisation import Discretisation, Model
from platesweep.kernels.numerics.path import Kept
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.orientation import mirrors, oriented
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.results import Outcome


@dataclass(frozen=True)
class Mirror:
    """From the panel as given to the image of it that is solved."""

    a: float
    b: float
    along: int  # -1 if x is turned end for end
    across: int

    def points(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return x if self.along > 0 else self.a - x, y if self.across > 0 else self.b - y


@dataclass(frozen=True)
class Shape:
    model: Model
    unknowns: Floats
    mirror: Mirror

    def displacement(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0.0, stiffener: int | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Along x, y and z, what bending moves points of the plate or of one stiffener by, in mm."""
        given = np.broadcast_arrays(*(np.asarray(each, float) for each in (x, y, z)))
        place = *self.mirror.points(given[0].ravel(), given[1].ravel()), given[2].ravel()
        dx, dy, dz = (
            each.reshape(given[0].shape) for each in self.model.displacement(self.unknowns, *place, stiffener)
        )
        return self.mirror.along * dx, self.mirror.across * dy, dz

    def on_plate(self, x: Floats, y: Floats) -> Floats:
        """The deflection on a grid, as [y, x]."""
        return self.displacement(x, y[:, None])[2]


@dataclass(frozen=True)
class Peak:
    factors: Floats  # along the path, from 0
    shortenings: (
        Floats  # the displacement on which the loads work; the flat elastic panel's equals its factor
    )
    imperfection: Shape
    deflection: Shape  # added to it at the peak
    # From x and y to the plate's mean sigma_x, sigma_y and tau as [component, y, x]; MPa, compression
    # positive.
    stresses: Callable[[Floats, Floats], Floats]
    period: tuple[float, float]  # the length and the width that were modelled


@dataclass(frozen=True)
class Fields:
    """What the solver did not find is left out."""

    alpha_cr_modes: list[float]
    modes: list[Shape]  # each with a largest displacement of one plate thickness
    peak: Peak | None = None


def find_fields(discretisation: Discretisation, panel: Panels, *, collapse: bool) -> Fields:
    along, across = (-1 if flag[0] else 1 for flag in mirrors(panel))
    mirror = Mirror(panel.a[0], panel.b[0], along, across)
    buckled = next(find_critical(discretisation, oriented(panel), shaped=True), None)
    if buckled is None or not buckled.converged[0]:
        return Fields([], [])
    factors = buckled.factors["alpha_cr_modes"][0]
    modes = [Shape(buckled.model, mode, mirror) for mode in unit_modes(buckled)[0][0, np.isfinite(factors)]]
    collapsed = next(collapses(discretisation, buckled, np.inf), None) if collapse else None
    peak = _peak(collapsed, mirror) if collapsed and collapsed.outcome[0] == Outcome.OK else None
    return Fields(factors[np.isfinite(factors)].tolist(), modes, peak)


def _peak(collapsed: Collapsed, mirror: Mirror) -> Peak:
    model, panel = collapsed.model, collapsed.model.panels
    path = model.trace(
        collapsed.imperfection[:, None], np.ones((1, 1), bool), collapsed.tracing, kept=Kept.STRESSES
    )
    factors, shortenings = (
        yield_factor(panel)[0] * np.vstack([[0, 0], path.curve[0, 0, : path.points[0, 0]]]).T
    )
    signs = panel.fy[0] * np.array([-1, -1, mirror.along * mirror.across])[:, None, None]
    length, width = (float(np.ptp(axis.lines)) for axis in model.axes())
    return Peak(
        np.minimum(factors, cap(panel)[0]),
        shortenings,
        Shape(model, collapsed.imperfection[0], mirror),
        Shape(model, path.deflection[0, 0], mirror),
        lambda x, y: signs * model.plate_stresses(path.stresses[0, 0], *mirror.points(x, y)),
        (length, width),
    )
