"""Critical factors, on a mesh that is refined until it resolves the modes found on it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.engine import GLOBAL, LOCAL, REPORTED, Engine
from platesweep.kernels.panels import Panels
from platesweep.kernels.results import Outcome
from platesweep.kernels.strips import resolution
from platesweep.kernels.strips.batch import make_batch, yield_factor

# Strong tension leaves only modes far above yield, with very short waves. One this far above is reported as
# none if its waves are also this short, or if shear and tension hide it from the eigen-solver.
REMOTE, SHORTEST_WAVES, TAUT = 100, 24, 0.1
ROUNDING = 1e-8  # of an inverse factor
MOST_GROWTH = 6
STRESSES = ("sigma_x", "sigma_y", "tau")


@dataclass(frozen=True)
class Critical(Rows):
    factors: Floats  # [panel, reported mode]
    resolved: Floats  # the mesh had to resolve every mode below this factor
    outcome: Ints


def find_critical(engine: Engine, panels: Panels, *, lowest_only: bool = False) -> Critical:
    """Of oriented panels."""
    count = len(panels)
    found = Critical(np.full((count, REPORTED), np.inf), np.zeros(count), np.zeros(count, np.int8))
    rows = np.flatnonzero(resolution.principal_compression(panels) > 0)
    reach = resolution.usual_factor(panels)[rows]
    while len(rows):
        part = panels.take(rows)
        mesh = resolution.buckling_mesh(part, reach)
        solved = _solve_on(engine, part, mesh, lowest_only)
        remote = REMOTE * yield_factor(part)
        useful = np.where(
            _taut(part), remote, np.maximum(resolution.factor_for_waves(part, SHORTEST_WAVES), remote)
        )
        needed = np.minimum(solved.resolved, useful)
        done = mesh.covers(resolution.buckling_mesh(part, needed)) | ~mesh.feasible
        modes = solved.factors[:, :GLOBAL]
        modes[modes > useful[:, None]] = np.inf
        solved.outcome[mesh.feasible & _taut(part) & np.isinf(modes[:, 0])] = Outcome.OK
        solved.factors[np.isinf(modes[:, 0])] = np.inf
        solved.resolved[:] = np.where(np.isfinite(modes), modes, 0).max(axis=1)
        found.put(rows, solved)
        rows, reach = rows[~done], np.minimum(needed, MOST_GROWTH * reach)[~done]
    found.factors[found.outcome != Outcome.OK] = np.nan
    return found


def _alone(panels: Panels, stress: str) -> Panels:
    none: dict[str, Any] = {name: np.zeros(len(panels)) for name in STRESSES if name != stress}
    return replace(panels, **none)


def under_one_stress(engine: Engine, panels: Panels, stress: str, under_all: Floats) -> Floats:
    """The lowest factor, which is `under_all` where the panel has no other stress."""
    factors = np.where(getattr(panels, stress) > 0, under_all, np.inf)
    mixed = (getattr(panels, stress) > 0) & (sum(getattr(panels, name) != 0 for name in STRESSES) > 1)
    if mixed.any():
        factors[mixed] = find_critical(engine, _alone(panels.take(mixed), stress), lowest_only=True).factors[
            :, 0
        ]
    return factors


def as_column(engine: Engine, panels: Panels) -> Floats:
    """The lowest factor on sigma_x alone with the long edges unsupported."""
    factors, pressed = np.full(len(panels), np.inf), panels.sigma_x > 0
    columns = _alone(panels.take(pressed), "sigma_x")
    mesh = resolution.buckling_mesh(columns, resolution.usual_factor(columns))
    mesh.harmonics[:] = resolution.TERMS[0]
    found = _solve_on(engine, columns, mesh, lowest_only=True, as_column=True)
    factors[pressed] = np.where(found.outcome == Outcome.OK, found.factors[:, 0], np.nan)
    return factors


def _taut(panels: Panels) -> Flags:
    compression = resolution.principal_compression(panels) * yield_factor(panels) / panels.fy
    return np.asarray((panels.tau != 0) & (compression < TAUT))


def _solve_on(
    engine: Engine, panels: Panels, mesh: resolution.Mesh, lowest_only: bool, as_column: bool = False
) -> Critical:
    inverse, outcome = np.zeros((len(panels), REPORTED)), np.full(len(panels), Outcome.OUT_OF_SCOPE, np.int8)
    for rows, section in mesh.batches():
        batch = make_batch(panels.take(rows), section, as_column=as_column)
        modes = engine.buckle(batch, int(mesh.harmonics[rows[0]]), lowest_only=lowest_only, shaped=False)
        inverse[rows] = modes.inverse_factor
        outcome[rows] = np.where(modes.converged, Outcome.OK, Outcome.NOT_CONVERGED)
    plain = panels.n_stiffeners == 0
    inverse[plain, LOCAL] = inverse[plain, 0]
    with np.errstate(divide="ignore"):
        factors = yield_factor(panels)[:, None] / np.where(inverse > ROUNDING, inverse, 0)
    return Critical(factors, factors[:, : 1 if lowest_only else GLOBAL].max(axis=1), outcome)
