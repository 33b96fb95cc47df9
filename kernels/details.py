"""One panel in full: its modes, its load path, and its state at the peak."""

from dataclasses import dataclass

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.choice import get_engine
from platesweep.kernels.collapse import find_weakest
from platesweep.kernels.critical import find_critical
from platesweep.kernels.numerics.equilibrium import Evaluating
from platesweep.kernels.numerics.path import Traced, trace
from platesweep.kernels.panels import Panels
from platesweep.kernels.results import MODES, Outcome
from platesweep.kernels.shapes import Shape
from platesweep.kernels.strips import harmonics
from platesweep.kernels.strips.batch import make_batch, yield_factor
from platesweep.kernels.strips.engine import drive
from platesweep.kernels.strips.forces import Forces
from platesweep.kernels.strips.orientation import mirrored_across, mirrored_along, oriented
from platesweep.kernels.strips.resolution import buckling_mesh


@dataclass(frozen=True)
class Collapse:
    factors: Floats  # along the path, from 0
    shortenings: (
        Floats  # the displacement on which the loads work; the flat elastic panel's equals its factor
    )
    imperfection: Shape
    deflection: Shape  # added to it at the peak
    x: Floats  # mm, rising
    y: Floats
    stresses: (
        Floats  # [x, y or shear, y, x]: the plate's mean over its thickness at the peak, compression positive
    )


def buckling_modes(panel: Panels, backend: str = "auto") -> list[tuple[float, Shape]]:
    """One panel's lowest factors and their modes, each with a largest displacement of one thickness."""
    engine, turned = get_engine(backend), oriented(panel)
    critical = find_critical(engine, turned)
    if critical.outcome[0] != Outcome.OK or np.isinf(critical.factors[0, 0]):
        return []
    mesh = buckling_mesh(turned, critical.resolved)
    batch = make_batch(turned, next(mesh.batches())[1])
    shapes = engine.buckle(batch, int(mesh.harmonics[0])).shapes[0].astype(float)
    found = zip(critical.factors[0, :MODES].tolist(), shapes, strict=False)
    return [(factor, Shape(panel, batch, shape)) for factor, shape in found if np.isfinite(factor)]


def collapse_of(panel: Panels, backend: str = "auto") -> Collapse | None:
    """One panel's weakest path, if any, traced again by the array code, which keeps its states."""
    engine, turned = get_engine(backend), oriented(panel)
    critical = find_critical(engine, turned)
    weakest = next(find_weakest(engine, turned, critical), None)
    if weakest is None or not weakest.paths.end[0]:
        return None
    batch, imperfection, scale = weakest.batch, weakest.imperfection[0].astype(float), yield_factor(turned)[0]
    stations = imperfection.shape[1] + 1
    forces = Forces.of(batch, stations - 1, stations)
    paths: list[Traced] = []

    def follow() -> Evaluating[None]:
        inverse, modulus = scale / critical.factors[0, 0], batch.panel["modulus"][0]
        unloaded, stiffened = forces.unloaded(imperfection), bool(panel.n_stiffeners[0])
        paths.append((yield from trace(unloaded, inverse, stiffened, modulus, np.inf)))

    with np.errstate(all="ignore"):
        drive(forces, [follow()])
    state, stress = paths[0].state, paths[0].stress
    factors, shortenings = scale * np.array([(0, 0), *paths[0].curve]).T
    plate = forces.tables.plate[0] > 0
    across, along = (-1 if flag[0] else 1 for flag in (mirrored_across(panel), mirrored_along(panel)))
    y = forces.tables.y[0][plate] * panel.t[0]
    signs = np.array([-1, -1, across * along])[:, None, None]
    return Collapse(
        factors,
        shortenings,
        Shape(panel, batch, imperfection),
        Shape(panel, batch, forces.deflection(state[None])[0]),
        harmonics.midpoints(stations) * panel.a[0],
        y if across > 0 else panel.b[0] - y[::-1],
        panel.fy[0] * signs * stress[:, plate][:, ::across, ::along],
    )
