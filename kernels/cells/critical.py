"""Critical factors of drawings, on a mesh that is refined until it resolves the modes found on it."""

from dataclasses import dataclass, field, replace
from math import inf, nan

import numpy as np

from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.cells import layout, loads
from platesweep.kernels.cells.mesh import (
    buckling_mesh,
    size_for_modes,
    size_for_walls,
    usual_factor,
    usual_size,
)
from platesweep.kernels.cells.model import Model, make_model
from platesweep.kernels.cells.problems import NONE, Buckled, Buckling, Search
from platesweep.kernels.cells.shapes import Shapes
from platesweep.kernels.cells.structure import make_structure
from platesweep.kernels.critical import REMOTE, ROUNDING
from platesweep.kernels.engine import GLOBAL, Engine
from platesweep.kernels.panel.single import Edge, Panel
from platesweep.kernels.results import MODES, Outcome

BOW = GLOBAL + 1  # among the shapes: the stiffeners' deflection under a uniform pressure
AS_DRAWN, LINES_HELD, AS_COLUMN, COLUMN_LINES_HELD = range(4)  # the supports of a search
HOLDING = 100  # a spring of this many times E holds a stiffener's line
FINEST = 8  # cells in a span, beyond which a remote mode is reported as none
MOST_REFINEMENT = 2.5
ALONE = {"alpha_cr_x": "sigma_x", "alpha_cr_y": "sigma_y", "alpha_cr_tau": "tau"}


@dataclass
class Critical:
    drawing: Panel
    size: float  # of the plate's cells
    wall_factor: float = 0.0  # the mesh resolves the stiffeners' own modes below this
    outcome: Outcome = Outcome.OK
    modes: Floats = field(default_factory=lambda: np.full(MODES, inf))
    factors: dict[str, float] = field(default_factory=dict)  # the others, by their names in `Results`
    shapes: Shapes | None = None  # the lowest, then LOCAL, GLOBAL and BOW
    to_unit_size: Floats = field(default_factory=lambda: np.zeros(BOW + 1))
    is_global: Flags = field(default_factory=lambda: np.zeros(MODES, bool))


def find_critical(engine: Engine, drawings: list[Panel], *, lowest_only: bool = False) -> list[Critical]:
    found = [Critical(drawing, usual_size(drawing)) for drawing in drawings]
    for each in found:
        names = *ALONE, "alpha_cr_local", "alpha_cr_column"
        each.factors = dict.fromkeys(names, inf) | {
            "alpha_cr_global": inf if each.drawing.stiffeners else nan
        }
        if layout.is_mechanism(each.drawing):
            each.outcome = Outcome.MECHANISM
        elif layout.has_slivers(each.drawing):
            each.outcome = Outcome.OUT_OF_SCOPE
    pending = [each for each in found if not each.outcome and layout.principal_compression(each.drawing)]
    for each in pending:
        each.wall_factor = usual_factor(each.drawing, each.size)
    while pending:
        posed = []
        for each in pending:
            mesh = buckling_mesh(each.drawing, each.size, each.wall_factor)
            if mesh.feasible:
                model = make_model(make_structure(each.drawing, mesh, for_path=False))
                posed.append((each, *_pose(model, lowest_only)))
            else:
                each.outcome = Outcome.OUT_OF_SCOPE
        answers = engine.buckle_cells([problem for _, _, problem in posed])
        pending = [p[0] for p, answer in zip(posed, answers, strict=True) if not _settle(*p, answer)]
    return found


def _alone(drawing: Panel, name: str) -> Panel:
    kept = {stress: getattr(drawing, stress) * (stress == name) for stress in ALONE.values()}
    return replace(drawing, patch=None, **kept)


def _pose(model: Model, lowest_only: bool) -> tuple[list[str], Buckling]:
    """The searches by name, in an order that needs few factorisations."""
    drawing, all_stresses = model.structure.drawing, loads.nominal_stresses(model)
    stresses, searches = [all_stresses], dict[str, Search]()
    along = NONE
    for component, (name, stress) in enumerate(ALONE.items()):
        alone = _alone(drawing, stress)
        if lowest_only or not getattr(drawing, stress) or not layout.principal_compression(alone):
            continue
        if alone != drawing:
            stresses.append(all_stresses * (np.arange(3) == component)[:, None])
            searches[name] = Search(AS_DRAWN, NONE, len(stresses) - 1, 1)
        along = len(stresses) - 1 if stress == "sigma_x" else along
    if drawing.stiffeners:
        searches["alpha_cr_global"] = Search(AS_DRAWN, LINES_HELD, 0, 1)
        searches["bow"] = Search(AS_DRAWN, LINES_HELD, 0, 0)
        searches["alpha_cr_local"] = Search(LINES_HELD, NONE, 0, 1)
    searches["modes"] = Search(AS_DRAWN, NONE, 0, MODES)
    column = replace(drawing, edges=(*drawing.edges[:2], Edge("free"), Edge("free")))
    if along != NONE and not layout.is_mechanism(column):
        condensed = any(
            not each.transverse for each in drawing.stiffeners
        )  # or free edges would buckle first
        searches["alpha_cr_column"] = Search(AS_COLUMN, COLUMN_LINES_HELD if condensed else NONE, along, 1)
    springs, pinned = _supports(model)
    forces = loads.patch_forces(model), loads.pressure_forces(model)
    return list(searches), Buckling(
        model, springs, pinned, np.stack(stresses), *forces, list(searches.values())
    )


def _supports(model: Model) -> tuple[Floats, Floats]:
    structure, springs = model.structure, np.tile(model.cells.spring, (4, 1))
    held = np.zeros(len(model.cells))
    starts = iter(model.first[1:])
    for (_, wall), start in zip(structure.walls, starts, strict=False):
        held[start : start + len(wall.surface) : len(wall.surface.across)] = wall.is_web
    for spring, start in zip(structure.springs, starts, strict=False):
        held[start : start + len(spring.surface)] = spring.on_stiffener
        springs[AS_COLUMN:, start : start + len(spring.surface)] *= not spring.on_long_edge
    springs[[LINES_HELD, COLUMN_LINES_HELD]] += HOLDING * model.modulus * held
    on_long_edge = np.zeros(model.coefficients.shape[0])
    on_long_edge[structure.long_edges] = 1
    return springs, np.outer(np.arange(4) < AS_COLUMN, on_long_edge[model.free])


def _settle(critical: Critical, names: list[str], problem: Buckling, answer: Buckled) -> bool:
    """Take the answer; or if its modes need a finer mesh, ask for that and return False."""
    drawing, yielding = critical.drawing, layout.yield_factor(critical.drawing)
    with np.errstate(divide="ignore"):
        inverse = np.where(answer.inverse_factors < ROUNDING, 0, answer.inverse_factors)
        factors = dict(zip(names, yielding / inverse, strict=True))
    size, finest = inf, layout.largest_span(drawing) / FINEST
    for name in factors.keys() & {"modes", "alpha_cr_local", *ALONE}:
        loaded = _alone(drawing, ALONE[name]) if name in ALONE else drawing
        floor = min(finest, size_for_modes(loaded, REMOTE * layout.yield_factor(loaded)))
        for mode in range(MODES if name == "modes" else 1):
            if np.isnan(factors[name][mode]):
                continue
            needed = size_for_modes(loaded, min(float(factors[name][mode]), 1e300))
            size = min(size, max(needed, floor if name == "modes" else finest))
            if needed < floor:
                factors[name][mode] = inf
            elif needed < finest and name != "modes":
                size = min(size, needed)
    resolved = [f for f in (*factors["modes"], *factors.get("alpha_cr_local", [])[:1]) if f < inf]
    wall_factor = max(resolved, default=0)
    coarse_walls = size_for_walls(drawing, wall_factor) < size_for_walls(drawing, critical.wall_factor)
    if size < 0.9 * critical.size or coarse_walls:
        critical.size = min(critical.size, max(size, critical.size / MOST_REFINEMENT))
        critical.wall_factor = max(wall_factor, critical.wall_factor)
        return False
    if np.isnan(factors["modes"]).any():
        critical.outcome = Outcome.NOT_CONVERGED
        return True

    critical.modes = factors["modes"]
    lowest = float(critical.modes[0])
    found = {name: lowest for name, stress in ALONE.items() if _alone(drawing, stress) == drawing}
    found["alpha_cr_local"] = lowest
    if drawing.sigma_x and layout.principal_compression(_alone(drawing, "sigma_x")):
        found["alpha_cr_column"] = 0.0  # unless it has been searched for, the column is a mechanism
    critical.factors |= found | {name: float(f[0]) for name, f in factors.items() if name in critical.factors}
    if critical.factors["alpha_cr_global"] < 0.99 * lowest:  # a condensed mode cannot be, but for rounding
        critical.factors["alpha_cr_global"] = nan
    _take_shapes(critical, problem.model, dict(zip(names, answer.shapes, strict=True)))
    return True


def _take_shapes(critical: Critical, model: Model, shapes: dict[str, Floats]) -> None:
    others = [shapes.get(name, shapes["modes"])[:1] for name in ("alpha_cr_local", "alpha_cr_global", "bow")]
    unknowns = np.concatenate([shapes["modes"], *others]).astype(float)
    factors = [*critical.modes, critical.factors["alpha_cr_local"], critical.factors["alpha_cr_global"], 0]
    unknowns[~np.isfinite(factors)] = 0
    critical.shapes = Shapes(model, unknowns)
    critical.to_unit_size, moved = critical.shapes.to_unit_size(), critical.shapes.movements
    critical.is_global = ((moved.lift >= moved.plate / 2) & (moved.lift > 0))[:MODES]
    if critical.is_global.any():
        critical.factors["alpha_cr_global"] = float(critical.modes[critical.is_global.argmax()])
    if np.isnan(critical.factors["alpha_cr_local"]):
        critical.outcome = Outcome.NOT_CONVERGED
