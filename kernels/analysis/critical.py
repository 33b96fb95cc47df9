"""Critical load factors, refining the mesh until it resolves the modes found on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from platesweep.kernels.analysis.patterns import pattern_pressures, static_searches
from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.discretisation import (
    ALL_STRESSES,
    MOST_MODES,
    Discretisation,
    Model,
    Reach,
    Restraint,
    Search,
    slots_of,
)
from platesweep.kernels.panel.batch import Edges, Panels
from platesweep.kernels.panel.stresses import longitudinal_compression, principal_compression, yield_factor
from platesweep.kernels.panel.supports import is_mechanism
from platesweep.kernels.results import MODES

# Strong tension leaves only modes far above yield, with very short waves. One this far above is reported as
# none if it is also beyond the discretisation's furthest reach, or if shear and tension hide it.
REMOTE, TAUT = 100, 0.1
ROUNDING = 1e-8  # of an inverse factor
MOST_GROWTH = 6  # of the reach, from one mesh to the next
_STRESSES = ("sigma_x", "sigma_y", "tau")
_ALONE = {"alpha_cr_x": (1, 0, 0), "alpha_cr_y": (0, 1, 0), "alpha_cr_tau": (0, 0, 1)}
_RESOLVED = ("alpha_cr_modes", "alpha_cr_local", *_ALONE)


@dataclass(frozen=True)
class Buckled:
    """Panels that share a mesh. Factors and shapes go by the names of their searches."""

    rows: Ints
    model: Model
    factors: dict[str, Floats]  # [panel, mode]; inf where there is no mode, NaN where it did not converge
    shapes: dict[str, Floats]  # [panel, mode, unknown]; zero where there is no mode
    reach: Reach  # of the lowest modes and the local one

    @property
    def converged(self) -> Flags:
        needed = np.hstack([self.factors["alpha_cr_modes"], self.factors["alpha_cr_local"][:, :1]])
        return np.asarray(~np.isnan(needed).any(axis=1))

    def take(self, rows: Ints) -> Self:
        factors, shapes = (
            {name: each[rows] for name, each in kept.items()} for kept in (self.factors, self.shapes)
        )
        return type(self)(self.rows[rows], self.model.take(rows), factors, shapes, self.reach.take(rows))


def find_critical(
    discretisation: Discretisation, panels: Panels, *, shaped: bool, every_factor: bool = True
) -> Iterator[Buckled]:
    """A panel that needs too large a mesh is in none of the groups."""
    rows, reach = np.arange(len(panels)), discretisation.usual_reach(panels)
    while len(rows):
        again = np.zeros(len(rows), bool)
        for group, model in discretisation.models(panels, reach):
            buckled, needed = _search(discretisation, model, rows[group], shaped, every_factor)
            had = reach.take(group)
            short = (needed.plate > had.plate) | (needed.walls > had.walls)
            if short.any():
                short &= ~discretisation.resolves(model.panels, had, needed)
            again[group] = short
            plate = np.clip(needed.plate, had.plate, MOST_GROWTH * had.plate)
            reach.put(
                group,
                Reach(plate, np.maximum(needed.walls * plate / np.maximum(needed.plate, plate), had.walls)),
            )
            if not short.all():
                yield buckled.take(np.flatnonzero(~short)) if short.any() else buckled
        if not again.any():
            return
        rows, panels, reach = rows[again], panels.take(again), reach.take(again)


def _under(panels: Panels, stresses: tuple[int, int, int]) -> Panels:
    if stresses == ALL_STRESSES:
        return panels
    kept: dict[str, Any] = {
        name: getattr(panels, name) * on for name, on in zip(_STRESSES, stresses, strict=True)
    }
    return replace(panels, patch=replace(panels.patch, force=0 * panels.patch.force), **kept)


def _as_column(panels: Panels) -> Panels:
    edges, long = panels.edges, np.arange(4) >= 2
    extent = np.where(long, 0, edges.start), np.where(long, np.inf, edges.stop)
    return replace(panels, edges=Edges(np.where(long, "free", edges.support), edges.spring * ~long, *extent))


def _searches(model: Model, shaped: bool, every_factor: bool) -> dict[str, Search]:
    searches = {"alpha_cr_modes": Search(Restraint.AS_GIVEN, ALL_STRESSES, MODES)}
    if model.panels.stiffeners.present.any():
        searches["alpha_cr_local"] = Search(Restraint.LOCAL, ALL_STRESSES, 1)
        searches["alpha_cr_global"] = Search(Restraint.GLOBAL, ALL_STRESSES, MODES if shaped else 1)
    elif shaped and (model.panels.imperfection_shape == "annex-c").any():
        # A search of their own, so that the reported modes neither depend on them nor fail with them.
        searches["more_modes"] = Search(Restraint.AS_GIVEN, ALL_STRESSES, MOST_MODES)
    if every_factor:
        searches |= {name: Search(Restraint.AS_GIVEN, stresses, 1) for name, stresses in _ALONE.items()}
    if shaped:
        searches |= static_searches(model)
    if every_factor:
        searches["alpha_cr_column"] = Search(Restraint.COLUMN, _ALONE["alpha_cr_x"], 1)
    return searches


def _search(
    discretisation: Discretisation, model: Model, rows: Ints, shaped: bool, every_factor: bool
) -> tuple[Buckled, Reach]:
    """And the reach that the modes found need."""
    panels, searches = model.panels, _searches(model, shaped, every_factor)
    loads = {search.stresses: _under(panels, search.stresses) for search in searches.values()}
    compression = {stresses: principal_compression(each) for stresses, each in loads.items()}
    lone = sum(getattr(panels, name) != 0 for name in _STRESSES) + (panels.patch.force != 0) == 1
    wanted = {
        name: ((compression[search.stresses] > 0) & ~(lone & (name in _ALONE))) | (not search.modes)
        for name, search in searches.items()
    }
    falls = is_mechanism(_as_column(panels))
    if every_factor:
        wanted["alpha_cr_column"] &= ~falls
    static = [name for name, search in searches.items() if not search.modes]
    pressures = pattern_pressures(model, static) if shaped else None
    found = model.buckle(list(searches.values()), np.stack(list(wanted.values()), axis=1), pressures)
    yielding, bounds = yield_factor(panels)[:, None], slots_of(list(searches.values()))[1:-1]
    with np.errstate(divide="ignore"):
        all_factors = yielding / np.where(found.inverse_factors < ROUNDING, 0, found.inverse_factors)
    factors: dict[str, Floats] = dict(zip(searches, np.split(all_factors, bounds, axis=1), strict=True))
    shapes = dict(zip(searches, np.split(found.shapes, bounds, axis=1), strict=True))

    furthest, reaches = discretisation.furthest_reach(panels), {}
    for name in (name for name in _RESOLVED if name in searches and wanted[name].any()):
        stresses = searches[name].stresses
        reaches[name] = _drop_remote(
            factors[name], wanted[name], loads[stresses], compression[stresses], furthest
        )
    lowest = factors["alpha_cr_modes"]
    factors.setdefault("alpha_cr_local", lowest)
    shapes.setdefault("alpha_cr_local", shapes["alpha_cr_modes"])
    for name in factors.keys() & _ALONE.keys():
        alone = lone & (compression[_ALONE[name]] > 0)
        factors[name] = np.where(alone[:, None], lowest[:, :1], factors[name])
    if every_factor:
        factors["alpha_cr_column"][falls & (compression[_ALONE["alpha_cr_x"]] > 0)] = 0
    if "alpha_cr_global" in factors:  # it cannot be lower, but for rounding
        factors["alpha_cr_global"] = np.maximum(factors["alpha_cr_global"], lowest[:, :1])
    for name in ("alpha_cr_modes", "alpha_cr_local", "alpha_cr_global", "more_modes"):
        if shaped and name in shapes:
            shapes[name][~np.isfinite(factors[name])] = 0

    highest = np.hstack([lowest, factors["alpha_cr_local"]])
    highest = np.where(np.isfinite(highest), highest, 0).max(axis=1)
    own = Reach(highest * compression[ALL_STRESSES], highest * longitudinal_compression(panels))
    needed = np.max([np.zeros((2, len(panels))), *reaches.values()], axis=0)
    return Buckled(rows, model, factors, shapes, own), Reach(*needed)


def _drop_remote(
    factors: Floats, wanted: Flags, loaded: Panels, compression: Floats, furthest: Floats
) -> Floats:
    """Set the modes that are not worth resolving to inf. Returns the reach that the others need."""
    with np.errstate(all="ignore"):
        yielding = yield_factor(loaded)
        taut = (loaded.tau != 0) & (compression * yielding < TAUT * loaded.fy)
        useful = np.where(taut, REMOTE * yielding, np.maximum(REMOTE * yielding, furthest / compression))
        factors[taut[:, None] & np.isnan(factors)] = np.inf
        needed = np.where(wanted, np.nan_to_num(np.minimum(factors.max(axis=1), useful)), 0)
        factors[factors > useful[:, None]] = np.inf
    return np.asarray(needed * [compression, longitudinal_compression(loaded)])
