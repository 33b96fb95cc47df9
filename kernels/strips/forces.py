"""The internal forces of imperfect panels with Marguerre's strains, tension positive.

A state is the bending and in-plane unknowns and the mean strains, all scaled to unit elastic stiffness.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Floats, Ints, Rows
from platesweep.kernels.numerics.plasticity import (
    DEPTHS,
    WEIGHTS,
    equivalent_plastic_strain,
    return_to_yield,
)
from platesweep.kernels.strips import harmonics
from platesweep.kernels.strips.banded import Factor, to_band
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.membrane import MEANS, Membrane, hooke, scatter
from platesweep.kernels.strips.stiffness import Stiffness, free_unknowns
from platesweep.kernels.strips.tables import Tables, make_tables

GAUGE = 2  # plastic strain is averaged over at least this many thicknesses
SHORTENING = -MEANS  # its place in a state; the force on it is the load factor that the state carries


@dataclass(frozen=True)
class Trial(Rows):
    state: Floats
    imperfection: Floats  # [bending unknown, harmonic]
    relieved: (
        Floats  # [layer, component, strip, point, station]: what yielding has taken off the elastic stress
    )


@dataclass(frozen=True)
class Response(Rows):
    forces: Floats
    relieved: Floats
    stress: Floats  # [component, strip, point, station], the mean over the thickness
    plastic_strain: Floats  # the largest of the mid-surface, in yield strains
    rotation: Floats


@dataclass(frozen=True)
class Forces:
    batch: Batch
    tables: Tables
    membrane: Membrane
    bending: Factor
    waves: Floats  # [derivative, panel, 1, harmonic, station]

    @classmethod
    def of(cls, batch: Batch, count: int, stations: int) -> Self:
        tables, orders, x = make_tables(batch), np.arange(1, count + 1), harmonics.midpoints(stations)
        stiffness = Stiffness(batch, tables)
        membrane = Membrane.of(batch, tables, stiffness.membrane(np.arange(stations)))
        scale = (membrane.area / np.maximum(tables.area, 1e-300))[:, :1, :1, None]
        free = free_unknowns(batch, batch.section.q_held, orders)
        k = np.pi * orders[:, None] / batch.panel["length"][:, None, None, None]
        sines = harmonics.sines(orders, x) * np.ones_like(k)
        waves = np.stack([sines, k * harmonics.cosines(orders, x), -(k**2) * sines])
        return cls(
            batch, tables, membrane, Factor.of(to_band(scale * stiffness.condensed(orders)), free), waves
        )

    def take(self, rows: Ints) -> Self:
        parts = (
            self.batch.take(rows),
            self.tables.take(rows),
            self.membrane.take(rows),
            self.bending.take(rows),
        )
        return type(self)(*parts, self.waves[:, rows])

    def unloaded(self, imperfection: Floats) -> Trial:
        """One panel's trial, without the panel axis."""
        size = self.bending.free[0].size + self.membrane.free[0].size + MEANS
        relieved = np.zeros((len(DEPTHS), 3, *self.tables.area.shape[1:], self.waves.shape[-1]))
        return Trial(np.zeros(size), imperfection, relieved)

    def deflection(self, state: Floats) -> Floats:
        """The amplitudes of the bending unknowns, as [panel, unknown, harmonic]."""
        scaled = state[:, : self.bending.free[0].size].reshape(self.bending.free.shape)
        return self.bending.backward(scaled).swapaxes(1, 2)

    def evaluate(self, trial: Trial) -> Response:
        tables, membrane, section = self.tables, self.membrane, self.batch.section
        _, in_plane, means = np.split(trial.state.copy(), [self.bending.free[0].size, SHORTENING], axis=1)
        q, qx, qxx = self.deflection(trial.state)[:, section.q_dofs] @ self.waves
        q0, q0x = trial.imperfection[:, section.q_dofs] @ self.waves[:2]
        wx0, wy0, sway0 = tables.w @ q0x, tables.wy @ q0, tables.sway @ q0x
        wx, wy, sway = wx0 + tables.w @ qx, wy0 + tables.wy @ q, sway0 + tables.sway @ qx
        warped = tables.warp @ qxx
        stretch = warped + (wx**2 - wx0**2 + sway**2 - sway0**2) / 2
        strain = np.stack([stretch, (wy**2 - wy0**2) / 2, wx * wy - wx0 * wy0], axis=1)
        lever = tables.thickness[:, None, ..., None] / 2
        curvature = np.stack([tables.w @ qxx, tables.wyy @ q, 2 * tables.wy @ qx], axis=1)

        # The load also works on the stiffeners' end rotations.
        end_load = (membrane.area * tables.sigma_x)[..., None]
        means[:, 0] += (end_load * warped).sum(axis=(1, 2)).mean(axis=1)
        dofs, in_plane = section.membrane_dofs, in_plane.reshape(membrane.free.shape)
        stress, _, _ = membrane.relieve(hooke(membrane.law, strain), dofs, in_plane, means)
        stress, moment, relieved = self._integrate(
            stress, hooke(membrane.law, lever * curvature), trial.relieved
        )
        carried = stress
        stress, in_plane, means = membrane.relieve(stress, dofs, 0 * in_plane, 0 * means)

        area = membrane.area[:, None, ..., None]
        (nx, ny, nxy), (mx, my, mxy) = (area * stress).swapaxes(0, 1), (area * lever * moment).swapaxes(0, 1)
        terms = [
            (0, tables.wy, ny * wy + nxy * wx),
            (0, tables.wyy, my),
            (1, tables.w, nx * wx + nxy * wy),
            (1, tables.sway, nx * sway),
            (1, tables.wy, 2 * mxy),
            (2, tables.w, mx),
            (2, tables.warp, nx + means[:, :1, None, None] * end_load),
        ]
        slots = np.sum(
            [t.swapaxes(2, 3) @ force @ self.waves[d].swapaxes(2, 3) for d, t, force in terms], axis=0
        )
        scaled = self.bending.forward(scatter(slots, section.q_dofs).swapaxes(1, 2)) / self.waves.shape[-1]

        real = tables.area[..., None] > 0
        gauged = np.minimum(tables.area / (GAUGE * tables.thickness**2), 1)[..., None]
        flow = equivalent_plastic_strain(relieved[:, len(DEPTHS) // 2], self._poisson)
        return Response(
            np.hstack([part.reshape(len(part), -1) for part in (scaled, in_plane, means)]),
            relieved,
            carried,
            (gauged * flow).max(axis=(1, 2, 3)),
            (real * np.hypot(wx, wy)).max(axis=(1, 2, 3)),
        )

    @property
    def _poisson(self) -> Floats:
        poisson: Floats = self.batch.panel["poisson"][:, None, None, None]
        return poisson

    def _integrate(self, middle: Floats, outer: Floats, relieved: Floats) -> tuple[Floats, Floats, Floats]:
        """Elastic mid-plane and outer stresses to the mean stress, its first moment and the new history."""
        middle = self._released(middle)
        force, moment, after = np.zeros_like(middle), np.zeros_like(middle), np.empty_like(relieved)
        for layer, (depth, weight) in enumerate(zip(DEPTHS, WEIGHTS, strict=True)):
            elastic = middle + depth * outer
            stress = return_to_yield(elastic - relieved[:, layer], self._poisson)
            after[:, layer] = elastic - stress
            force += weight * stress
            moment += weight * depth * stress
        return self._released(force), moment, after

    def _released(self, stress: Floats) -> Floats:
        """A sniped stiffener's strips carry no axial force at the outermost stations."""
        area = self.tables.area[..., None]
        force = (area * stress[:, 0][..., [0, -1]]).sum(axis=2, keepdims=True)
        freed = (1 - self.tables.loaded[..., None]) * force / area.sum(axis=2, keepdims=True)
        stress[:, 0][..., [0, -1]] -= freed
        stress[:, 1][..., [0, -1]] -= self._poisson * freed
        return stress
