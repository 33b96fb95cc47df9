"""Critical load factors, refining the mesh until it resolves the modes found on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, starmap
from typing import NamedTuple, Self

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


class _Load(NamedTuple):
    """Some of the panels' stresses, in MPa."""

    compression: Floats  # the largest principal one
    longitudinal: Floats
    yielding: Floats  # the factor
    sheared: Flags | bool


def _loads(p: Panels) -> dict[tuple[int, int, int], _Load]:
    along, shear, none = longitudinal_compression(p), np.abs(p.tau), np.zeros(len(p))
    across = np.maximum(np.maximum(p.sigma_y, p.sigma_y * p.psi_y), 0)
    with np.errstate(divide="ignore"):
        by_x, by_y, by_tau = p.fy / np.abs(
            [
                p.sigma_x * np.maximum(np.abs(p.psi_x), 1),
                p.sigma_y * np.maximum(np.abs(p.psi_y), 1),
                3**0.5 * shear,
            ]
        )
    return {
        ALL_STRESSES: _Load(principal_compression(p), along, yield_factor(p), shear > 0),
        _ALONE["alpha_cr_x"]: _Load(along, along, by_x, False),
        _ALONE["alpha_cr_y"]: _Load(across, none, by_y, False),
        _ALONE["alpha_cr_tau"]: _Load(shear, none, by_tau, True),
    }


def _falls_as_column(panels: Panels) -> Flags:
    edges, long = panels.edges, np.arange(4) >= 2
    if not edges.free[:, :2].any():
        return np.zeros(len(panels), bool)
    extent = np.where(long, 0, edges.start), np.where(long, np.inf, edges.stop)
    released = Edges(np.where(long, "free", edges.support), edges.spring * ~long, *extent)
    return is_mechanism(replace(panels, edges=released))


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
    loads = _loads(panels)
    compressed = {stresses: each.compression > 0 for stresses, each in loads.items()}
    lone = sum(getattr(panels, name) != 0 for name in _STRESSES) + (panels.patch.force != 0) == 1
    wanted = {
        name: compressed[search.stresses] & ~lone
        if name in _ALONE
        else compressed[search.stresses] | (not search.modes)
        for name, search in searches.items()
    }
    falls = _falls_as_column(panels)
    if every_factor:
        wanted["alpha_cr_column"] &= ~falls
    static = [name for name, search in searches.items() if not search.modes]
    pressures = pattern_pressures(model, static) if shaped else None
    found = model.buckle(list(searches.values()), np.array(list(wanted.values())).T, pressures)
    with np.errstate(divide="ignore"):
        inverse = np.where(found.inverse_factors < ROUNDING, 0, found.inverse_factors)
        all_factors = yield_factor(panels)[:, None] / inverse
    slots = dict(zip(searches, starmap(slice, pairwise(slots_of(list(searches.values())))), strict=True))
    factors: dict[str, Floats] = {name: all_factors[:, own] for name, own in slots.items()}
    shapes = {name: found.shapes[:, own] for name, own in slots.items()}

    furthest, needed = discretisation.furthest_reach(panels), np.zeros((2, len(panels)))
    for name in (name for name in _RESOLVED if name in searches and wanted[name].any()):
        load = loads[searches[name].stresses]
        highest = _drop_remote(factors[name], wanted[name], load, panels.fy, furthest)
        needed = np.maximum(needed, highest * [load.compression, load.longitudinal])
    lowest = factors["alpha_cr_modes"]
    factors.setdefault("alpha_cr_local", lowest)
    shapes.setdefault("alpha_cr_local", shapes["alpha_cr_modes"])
    for name in factors.keys() & _ALONE.keys():
        alone = lone & compressed[_ALONE[name]]
        factors[name] = np.where(alone[:, None], lowest[:, :1], factors[name])
    if every_factor:
        factors["alpha_cr_column"][falls & compressed[_ALONE["alpha_cr_x"]]] = 0
    if "alpha_cr_global" in factors:  # it cannot be lower, but for rounding
        factors["alpha_cr_global"] = np.maximum(factors["alpha_cr_global"], lowest[:, :1])
    for name in ("alpha_cr_modes", "alpha_cr_local", "alpha_cr_global", "more_modes"):
        if shaped and name in shapes:
            shapes[name][~np.isfinite(factors[name])] = 0

    highest = np.hstack([lowest, factors["alpha_cr_local"]])
    highest = np.where(np.isfinite(highest), highest, 0).max(axis=1)
    own = Reach(highest * principal_compression(panels), highest * longitudinal_compression(panels))
    return Buckled(rows, model, factors, shapes, own), Reach(*needed)


def _drop_remote(factors: Floats, wanted: Flags, load: _Load, fy: Floats, furthest: Floats) -> Floats:
    """Set the modes that are not worth resolving to inf. Returns the factor that the mesh must resolve."""
    with np.errstate(all="ignore"):
        taut, remote = load.sheared & (load.compression * load.yielding < TAUT * fy), REMOTE * load.yielding
        useful = np.where(taut, remote, np.maximum(remote, furthest / load.compression))
        factors[taut[:, None] & np.isnan(factors)] = np.inf
        highest = np.minimum(factors.max(axis=1), useful)
        factors[factors > useful[:, None]] = np.inf
    return np.where(wanted & np.isfinite(highest), highest, 0)
