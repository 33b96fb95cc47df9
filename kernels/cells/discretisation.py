"""The cells, as the analysis sees them. Each panel has a model of its own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.backends.device import Device
from platesweep.kernels.cells import cell_buckling, cell_path, launch, layout, loads, mesh, shapes
from platesweep.kernels.cells.model import Model, make_model
from platesweep.kernels.cells.packing import PackedModel
from platesweep.kernels.cells.problems import Collapse
from platesweep.kernels.cells.searches import pose_buckling
from platesweep.kernels.cells.structure import make_structure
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
from platesweep.kernels.numerics.global_mode import margin_for
from platesweep.kernels.numerics.path import Kept, Paths, Tracing
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.panel.stresses import longitudinal_compression

FINEST = 8  # cells in a span, beyond which a remote mode is not resolved
FINENESS = (0.7, 1.0, 1.4, 2.0, 2.8)  # of each level of a path's mesh
MOST_KEPT = 1024  # panels in a batch that keeps their meshes


@dataclass(frozen=True)
class CellModel:
    device: Device | None
    panels: Panels
    model: Model

    @property
    def _panel(self) -> Panel:
        return self.model.structure.drawing

    @cached_property
    def _packed(self) -> PackedModel:
        return PackedModel(self.model)

    def take(self, rows: Ints) -> Self:
        return self

    def axes(self) -> tuple[Axis, Axis]:
        plate = self.model.structure.plate
        x, y = (
            Axis(
                self._panel.t * line.gauss.reshape(1, -1), np.array([layout.support_lines(self._panel, axis)])
            )
            for axis, line in enumerate((plate.along, plate.across))
        )
        return x, y

    def spans(self) -> tuple[Floats, Floats]:
        length, width = layout.largest_subpanel(self._panel)
        return np.array([length]), np.array([width])

    def buckle(self, searches: list[Search], wanted: Flags, pressures: list[Pressure] | None) -> Modes:
        problem, slots = pose_buckling(
            self.model, searches, wanted[0], pressures or [], float(margin_for(self.panels)[0])
        )
        found = (
            launch.buckle(self.device, self._packed, problem)
            if self.device
            else cell_buckling.buckle(problem)
        )
        # The slots of a search that was not wanted read a further one, of zeros.
        inverse = np.append(found.inverse_factors, 0)[slots]
        unknowns = np.vstack([*found.shapes, np.zeros(len(self.model.free))])[
            slots, : 0 if pressures is None else None
        ]
        return Modes(inverse[None], unknowns[None])

    def twist(self) -> Floats:
        return shapes.twist(self.model)[None]

    def wall_unknowns(self) -> Flags:
        return shapes.wall_unknowns(self.model)

    def plate_deflections(self, unknowns: Floats) -> Deflections:
        values = shapes.plate_deflections(self.model, unknowns[0])
        return Deflections(values[None], np.eye(values.shape[2], dtype=values.dtype))

    def movements(self, unknowns: Floats) -> Movements:
        return Movements(*(each[None] for each in shapes.movements(self.model, unknowns[0])))

    def adopt(self, unknowns: Floats, source: Self, *, exactly: bool = False) -> Floats:
        return shapes.adopt(self.model, source.model, unknowns[0], 0 if exactly else SYMMETRY_BREAKING)[None]

    @cached_property
    def problem(self) -> Collapse:
        model, panel, alone = self.model, self._panel, bool(self.panels.pressure_alone[0])
        pressure = panel.pressure / panel.fy * loads.pressure_forces(model)
        if alone:
            load, pressure = layout.yield_factor(panel) * pressure, 0 * pressure
        else:
            load = loads.edge_forces(model, loads.nominal_stresses(model)) + loads.patch_forces(model)
        preloaded = bool(pressure.any() or panel.residual_ratio)
        return Collapse(model, load, pressure, preloaded, panel.hardening / (panel.E - panel.hardening))

    def trace(
        self,
        imperfections: Floats,
        wanted: Flags,
        tracing: Tracing,
        *,
        kept: Kept = Kept.SHAPE,
        problem: Collapse | None = None,
    ) -> Paths:
        given = problem or self.problem, imperfections[wanted], tracing.packed()[0]
        *found, stresses = (
            launch.trace(self.device, self._packed, *given) if self.device else cell_path.trace(*given)
        )
        return Paths.of(
            wanted, *found, stresses.reshape(len(stresses), -1)[:, : None if kept == Kept.STRESSES else 0]
        )

    def displacement(
        self, shape: Floats, x: Floats, y: Floats, z: Floats, stiffener: int | None
    ) -> tuple[Floats, Floats, Floats]:
        return shapes.displacement(self.model, shape, x, y, z, stiffener)

    def plate_stresses(self, stresses: Floats, x: Floats, y: Floats) -> Floats:
        return shapes.plate_stresses(
            self.model, stresses.reshape(-1, 3, 16), x / self._panel.t, y / self._panel.t
        )


@dataclass(frozen=True)
class _Sizing:
    """Between a panel's reach, and the size of cell and the factors that the mesh rules take."""

    panel: Panel
    _meshes: dict[tuple[float, float, int | None], mesh.Mesh] = field(default_factory=dict)

    @cached_property
    def _compressed(self) -> Panel:
        if layout.principal_compression(self.panel):
            return self.panel
        return replace(self.panel, sigma_x=1.0, psi_x=1.0, sigma_y=0.0)

    def size(self, reach: float) -> float:
        return mesh.size_for_modes(self._compressed, reach / layout.principal_compression(self._compressed))

    def reach(self, size: float) -> float:
        return (self.size(1) / size) ** 2

    def wall_factor(self, reach: float) -> float:
        stress = max(self.panel.sigma_x, self.panel.sigma_x * self.panel.psi_x)
        return reach / stress if stress > 0 else 0.0

    def mesh(self, plate: float, walls: float, level: int | None) -> mesh.Mesh:
        if (key := (plate, walls, level)) not in self._meshes:
            given = self.panel, self.size(plate), self.wall_factor(walls)
            self._meshes[key] = (
                mesh.buckling_mesh(*given) if level is None else mesh.path_mesh(*given, FINENESS[level])
            )
        return self._meshes[key]


def _sizings(panels: Panels) -> Iterable[_Sizing]:
    return _kept_sizings(panels) if len(panels) <= MOST_KEPT else _new_sizings(panels)


def _new_sizings(panels: Panels) -> Iterator[_Sizing]:
    """A model's own batch of one has the same sizing, and so the meshes that were forecast."""
    if len(panels) == 1:
        yield _Sizing(layout.drawing_of(panels))
    else:
        for row in range(len(panels)):
            yield from _kept_sizings(panels.take(slice(row, row + 1)))


@once_for_each
def _kept_sizings(panels: Panels) -> list[_Sizing]:
    return list(_new_sizings(panels))


@dataclass(frozen=True)
class Cells:
    """With a device its kernels run there, and otherwise their NumPy twins do."""

    device: Device | None
    name: str = "cells"
    takes: frozenset[str] = frozenset(
        {
            *("E", "nu", "hardening", "residual_ratio", "sigma_x", "psi_x", "sigma_y", "psi_y", "tau"),
            *("pressure", "patch", "straight_long", "straight_short", "girder_bf", "girder_tf", "girder_fy"),
            *("short_edge_supports", "long_edge_supports", "partial_edges"),
            *("longitudinal_stiffeners", "other_stiffeners", "coincident_lines"),
            *("imperfection_shape", "imperfection", "imperfection_scale", "resolution"),
            *("imperfection_plate", "imperfection_bow", "imperfection_twist", "discretisation"),
        }
    )

    def for_paths(self, panels: Panels) -> tuple[Self, Flags]:
        return self, np.zeros(len(panels), bool)

    def for_folds(self) -> Self:
        return self  # its cells are already about as long as they are wide

    def usual_reach(self, panels: Panels) -> Reach:
        plate, factors = np.empty((2, len(panels)))
        for row, each in enumerate(_sizings(panels)):
            size = mesh.usual_size(each.panel)
            plate[row], factors[row] = each.reach(size), min(mesh.usual_factor(each.panel, size), 1e30)
        return Reach(plate, factors * longitudinal_compression(panels))

    def furthest_reach(self, panels: Panels) -> Floats:
        return np.array([each.reach(layout.largest_span(each.panel) / FINEST) for each in _sizings(panels)])

    def resolves(self, panels: Panels, reach: Reach, needed: Reach) -> Flags:
        walls = [
            mesh.size_for_walls(each.panel, each.wall_factor(wanted))
            >= mesh.size_for_walls(each.panel, each.wall_factor(had))
            for each, had, wanted in zip(_sizings(panels), reach.walls, needed.walls, strict=True)
        ]
        return np.asarray((0.81 * needed.plate <= reach.plate) & walls)  # cells up to 11% too large will do

    def _meshes(self, panels: Panels, reach: Reach, level: int | None) -> Iterator[tuple[Panel, mesh.Mesh]]:
        for each, plate, walls in zip(
            _sizings(panels), reach.plate.tolist(), reach.walls.tolist(), strict=True
        ):
            yield each.panel, each.mesh(plate, walls, level)

    def models(
        self, panels: Panels, reach: Reach, level: int | None = None
    ) -> Iterator[tuple[Ints, CellModel]]:
        for row, (panel, cells) in enumerate(self._meshes(panels, reach, level)):
            if cells.feasible:
                model = make_model(make_structure(panel, cells, for_path=level is not None))
                yield np.array([row]), CellModel(self.device, layout.as_batch(panel), model)

    def forecast(self, panels: Panels, reach: Reach, level: int | None = None) -> tuple[Floats, Ints]:
        counts = np.array(
            [
                (len(cells.x) - 1) * (len(cells.y) - 1 + 4 * (panel.girder_bf > 0))
                + sum(3 * len(cells.along(each)) for each in panel.stiffeners)
                for panel, cells in self._meshes(panels, reach, level)
            ]
        )
        return counts**1.25 * (1e-4 if level is None else 2e-4), np.zeros(len(panels), np.int64)
