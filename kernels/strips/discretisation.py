"""The strips, as the analysis sees them."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.backends.device import Device
from platesweep.kernels.discretisation import (
    SYMMETRY_BREAKING,
    Axis,
    Deflections,
    Modes,
    Movements,
    Pressure,
    Reach,
    Search,
)
from platesweep.kernels.memo import once_for_each
from platesweep.kernels.numerics.path import Kept, Paths, Tracing
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.strips import launch, mesh, shapes, twin
from platesweep.kernels.strips.batch import Batch, make_batch
from platesweep.kernels.strips.elements import POINTS
from platesweep.kernels.strips.prisms import Prisms, prisms_of
from platesweep.kernels.strips.waves import Waves, make_waves

SHORTEST_WAVES = 24  # in a subpanel's width
FOLD_COST = 16  # a path through a deep dip, over one that ends at its first peak


@dataclass(frozen=True)
class StripModel:
    device: Device | None
    prisms: Prisms
    batch: Batch
    waves: Waves

    @property
    def panels(self) -> Panels:
        return self.prisms.panels

    def take(self, rows: Ints) -> Self:
        prisms = self.prisms.take(rows)
        return self if prisms is self.prisms else replace(self, prisms=prisms, batch=self.batch.take(rows))

    @once_for_each
    def axes(self) -> tuple[Axis, Axis]:
        a, t = self.panels.a[:, None], self.panels.t[:, None]
        along = Axis(a * self.waves.samples, a * np.arange(self.waves.spans + 1))
        return along, Axis(t * shapes.plate_points(self.batch), self.prisms.feet)

    def spans(self) -> tuple[Floats, Floats]:
        return self.panels.a, self.prisms.widest

    def buckle(self, searches: list[Search], wanted: Flags, pressures: list[Pressure] | None) -> Modes:
        forces = None if pressures is None else np.zeros((len(self.batch), 0))
        if pressures:
            of_y, of_x = (np.stack(each, axis=1) for each in zip(*pressures, strict=True))
            harmonics = shapes.along_length(
                of_x.astype(np.float32), self.waves.sampled_sines.T / len(self.waves.samples)
            )
            forces = (
                shapes.pressure_forces(self.batch, of_y).astype(np.float32)[..., None] * harmonics[:, :, None]
            )
        problem = self.batch, self.waves, searches, wanted, forces
        return launch.buckle(self.device, *problem) if self.device else twin.buckle(*problem)

    def _unflattened(self, flat: Floats) -> Floats:
        return flat.reshape(*flat.shape[:-1], -1, len(self.waves))

    def twist(self) -> Floats:
        return shapes.twist(self.batch, self.waves).reshape(len(self.batch), -1)

    def wall_unknowns(self) -> Flags:
        return self.batch.section.wall_unknowns.repeat(len(self.waves), axis=1)

    def plate_deflections(self, flat: Floats) -> Deflections:
        return Deflections(
            shapes.plate_amplitudes(self.batch, self._unflattened(flat)), self.waves.sampled_sines
        )

    def movements(self, flat: Floats) -> Movements:
        problem = self.batch, self.waves, self._unflattened(flat)
        return launch.movements(self.device, *problem) if self.device else shapes.movements(*problem)

    def adopt(self, flat: Floats, source: Self, *, exactly: bool = False) -> Floats:
        along = self.waves.taken_from(source.waves, 0 if exactly else SYMMETRY_BREAKING)
        return shapes.adopt(self.batch, source.batch, source._unflattened(flat), along).reshape(
            *flat.shape[:2], -1
        )

    @cached_property
    def _pressed(self) -> Floats:
        """The forces of a unit pressure."""
        uniform = np.ones((len(self.batch), 1, POINTS * self.batch.section.plate_strips))
        return shapes.pressure_forces(self.batch, uniform)[:, 0]

    def trace(
        self, imperfections: Floats, wanted: Flags, tracing: Tracing, *, kept: Kept = Kept.SHAPE
    ) -> Paths:
        problem = (
            self.batch,
            self.waves,
            self._pressed,
            self._unflattened(imperfections[wanted]),
            wanted,
            tracing,
            kept,
        )
        return launch.trace(self.device, *problem) if self.device else twin.trace(*problem)

    def _within_period(self, y: Floats) -> Floats:
        first = self.prisms.feet[0, 0]
        return np.asarray(first + (y - first) % self.prisms.period[0]) if self.prisms.wraps else y

    def displacement(
        self, shape: Floats, x: Floats, y: Floats, z: Floats, stiffener: int | None
    ) -> tuple[Floats, Floats, Floats]:
        t, on_plate = self.panels.t[0], stiffener is None or not self.prisms.graphs
        # A wall may overhang its first foot, and must not be taken for the period's far end.
        reach = 0 if on_plate else np.diff(self.prisms.feet)[0, -1] / 2
        place = x / self.panels.a[0], (self._within_period(y + reach) - reach) / t, z / t
        sideways, lift = t * shapes.displacement(
            self.batch, self.waves, self._unflattened(shape), *place, on_plate
        )
        return np.zeros_like(x), sideways, lift

    def plate_stresses(self, stresses: Floats, x: Floats, y: Floats) -> Floats:
        """They are known at points inside the plate; the outermost stand for its edges."""
        known_x = self.panels.a[0] * self.waves.stations
        known_y = self.panels.t[0] * shapes.plate_points(self.batch)[0]
        values = np.moveaxis(stresses.reshape(3, len(known_y), len(known_x)), 0, -1).astype(float)
        inside = self._within_period(y).clip(*known_y[[0, -1]]), x.clip(*known_x[[0, -1]])
        grid = np.stack(np.meshgrid(*inside, indexing="ij"), axis=-1)
        return np.moveaxis(RegularGridInterpolator((known_y, known_x), values)(grid), -1, 0)


@dataclass(frozen=True)
class Strips:
    """With a device its kernels run there, and otherwise their NumPy twins do."""

    device: Device | None
    for_path: bool = False  # a wide field may then repeat sooner
    folds: bool = False
    name: str = "strips"
    takes: frozenset[str] = frozenset(
        {
            *("E", "nu", "hardening", "residual_ratio", "sigma_x", "psi_x", "sigma_y", "tau", "pressure"),
            *("straight_long", "long_edge_supports", "longitudinal_stiffeners", "spans", "bays", "spacing"),
            *("girder_fy", "imperfection_shape", "imperfection", "imperfection_scale", "resolution"),
            *("imperfection_plate", "imperfection_bow", "imperfection_twist", "discretisation"),
        }
    )

    def _each(
        self, panels: Panels, rule: Callable[[Ints, Prisms], Floats | Flags | Ints], width: int = 1
    ) -> Floats:
        values = np.zeros((width, len(panels)))
        for rows, prisms in prisms_of(panels, for_path=self.for_path):
            values[:, rows] = rule(rows, prisms)
        return values

    def for_paths(self, panels: Panels) -> tuple[Self, Flags]:
        other, wide = replace(self, for_path=True), panels.bays == "wide"
        if not wide.any():
            return other, wide
        return other, np.not_equal(*(each._each(panels, lambda _, p: p.period)[0] for each in (self, other)))

    def for_folds(self) -> Self:
        return replace(self, folds=True)

    def usual_reach(self, panels: Panels) -> Reach:
        return Reach(*self._each(panels, lambda _, p: np.array(list(vars(mesh.usual_reach(p)).values())), 2))

    def furthest_reach(self, panels: Panels) -> Floats:
        return np.asarray(
            self._each(panels, lambda _, prisms: mesh.reach_for_waves(prisms, SHORTEST_WAVES))[0]
        )

    def resolves(self, panels: Panels, reach: Reach, needed: Reach) -> Flags:
        def covers(rows: Ints, prisms: Prisms) -> Flags:
            return mesh.buckling_mesh(prisms, reach.take(rows)).covers(
                mesh.buckling_mesh(prisms, needed.take(rows))
            )

        return np.asarray(self._each(panels, covers)[0] > 0)

    def _meshes(
        self, panels: Panels, reach: Reach, level: int | None
    ) -> Iterator[tuple[Ints, Prisms, mesh.Mesh]]:
        for rows, prisms in prisms_of(panels, for_path=self.for_path):
            own = reach.take(rows)
            yield (
                rows,
                prisms,
                mesh.buckling_mesh(prisms, own)
                if level is None
                else mesh.path_mesh(prisms, own, level, self.folds),
            )

    def models(
        self, panels: Panels, reach: Reach, level: int | None = None
    ) -> Iterator[tuple[Ints, StripModel]]:
        for rows, prisms, meshes in self._meshes(panels, reach, level):
            for group, section, lanes in meshes.groups(prisms, self.device.blocks if self.device else 1):
                part, waves = prisms.take(group), make_waves(lanes, prisms.periodic, level is not None)
                yield rows[group], StripModel(self.device, part, make_batch(part, section), waves)

    def forecast(self, panels: Panels, reach: Reach, level: int | None = None) -> tuple[Floats, Ints]:
        seconds, keys = np.zeros(len(panels)), np.zeros(len(panels), np.int64)
        for rows, prisms, meshes in self._meshes(panels, reach, level):
            strips = meshes.subpanels.sum(axis=1) + np.maximum(meshes.walls[..., :2], 1).sum(axis=(1, 2))
            lanes = meshes.terms * (1 + prisms.periodic)
            # Each evaluation transforms its fields at a cost that grows with the lanes.
            size, p = strips * lanes * (1 + lanes / 100), prisms.panels
            # A slender plate's path is long, and snaps often.
            slenderness = prisms.widths.max(axis=0) / p.t * np.sqrt(p.fy / p.E)
            # Harmonics that do not interact buckle side by side, in a few steps.
            buckling = np.where(prisms.periodic | (p.tau != 0), 5e-6, 1e-6)
            seconds[rows] = size * (buckling if level is None else 1e-5 * (1 + (slenderness / 4.5) ** 2.5))
            seconds[rows] *= FOLD_COST if self.folds else 1
            kinds = zlib.crc32(repr((prisms.lines, prisms.wraps, prisms.periodic)).encode())
            keys[rows] = meshes.keys @ (1_000_003 ** np.arange(meshes.keys.shape[1])) + kinds
        return seconds, keys
