"""A panel's deflected shapes as functions of position."""

from dataclasses import dataclass

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.choice import get_engine
from platesweep.kernels.collapse import find_weakest
from platesweep.kernels.critical import find_critical
from platesweep.kernels.panels import Panels
from platesweep.kernels.strips import harmonics
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import ELEMENTS, Q_SLOTS, SWAY, Kind
from platesweep.kernels.strips.orientation import mirrored_across, mirrored_along, oriented


@dataclass(frozen=True)
class Shape:
    panel: Panels  # one row, as given
    batch: Batch  # the same, as oriented for the solver
    amplitudes: Floats  # [bending unknown, harmonic], in plate thicknesses

    def displacement(self, x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats]:
        """Along y and z, of points of the mid-surfaces in mm. One face's stiffeners are at z > 0."""
        panel, section, geometry = self.panel, self.batch.section, self.batch.geometry[0]
        shape = np.broadcast(x, y, z).shape
        x, y, z = (np.broadcast_to(value, shape).ravel() for value in (x, y, z))
        across, t = mirrored_across(panel)[0], panel.t[0]
        x = 1 - x / panel.a if mirrored_along(panel)[0] else x / panel.a
        y, z = (panel.b - y if across else y) / t, z / t

        # Each point belongs to the nearest strip; a web runs along z, the others along y.
        kind, _, index, _, side = section.places.T
        web, half = kind == Kind.WEB, geometry["half_width"]
        flange_height = 0.5 + (panel.hw + panel.tf / 2) / t
        height = side * np.where(web, 0.5 + (2 * index + 1) * half, flange_height)
        dy, dz = y[:, None] - geometry["y"], z[:, None] - height
        along, off = np.where(web, side * dz, dy), np.where(web, dy, dz)
        strip = np.hypot(np.maximum(np.abs(along) - half, 0), off).argmin(axis=1)
        xi = along[np.arange(len(strip)), strip] / half[strip]

        waves = harmonics.sines(np.arange(1, self.amplitudes.shape[1] + 1), x)
        unknowns = np.take_along_axis(
            (self.amplitudes @ waves).T, section.q_dofs[strip] % len(self.amplitudes), axis=1
        )
        mixed = np.einsum("prs,ps->pr", geometry["mix"][strip], unknowns)
        functions = np.stack([ELEMENTS[each].deflection(xi) for each in Kind])[
            kind[strip], np.arange(len(xi))
        ]
        w, sway = (functions * mixed[:, :Q_SLOTS]).sum(axis=1), mixed[:, SWAY]
        sideways = np.where(web[strip], -side[strip] * w, sway) * (-1 if across else 1)
        return (t * sideways).reshape(shape), (t * np.where(web[strip], sway, w)).reshape(shape)


def governing_imperfection(panel: Panels, backend: str = "auto") -> Shape:
    """The imperfection whose path gives one panel's `alpha_u`."""
    engine, turned = get_engine(backend), oriented(panel)
    for weakest in find_weakest(engine, turned, find_critical(engine, turned)):
        return Shape(panel, weakest.batch, weakest.imperfection[0].astype(float))
    raise ValueError("the solver has no result for the panel, so it has no imperfection")
