"""A checked study, and the checks that need all of it."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import xarray as xr

from platesweep.errors import InputError, hint, notices
from platesweep.schema.effects import note_left_out, require_effects
from platesweep.schema.faults import FAULTS, Status
from platesweep.schema.implied import implied_by
from platesweep.schema.outputs import POINT
from platesweep.schema.own_names import LATER_PARAMETERS
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.study.expressions import Expression
from platesweep.study.grid import Formula, Grid
from platesweep.study.plan import BLOCK, blocks, spread
from platesweep.study.request import Request

ANALYSES = ("buckling", "collapse")  # the default
# Each analysis, and those that it brings with it: an imperfection is made of buckling modes.
_BRINGS = {"buckling": (), "collapse": ("buckling",), "curves": ANALYSES, "first-yield": ("buckling",)}
MAX_CASES = 10**9
MAX_DIMENSIONS = 30  # NumPy broadcasts 32, and some results add one of their own
_SEARCHED_QUICKLY = 10**7
_REQUIRED = [name for name, parameter in PARAMETERS.items() if parameter.required]
_NONE_WANTED = "`where` is false for every case"


@dataclass(frozen=True)
class Study:
    grid: Grid
    analyses: tuple[str, ...]
    title: str = ""
    text: str = ""
    carried: Mapping[str, xr.Variable] = field(default_factory=dict)
    checks: Request = field(default_factory=Request)  # not in the digest: other checks need no new solving

    def __post_init__(self) -> None:
        names = (*self.grid.sizes, *self.grid.given, *self.grid.formulas, *self.carried)
        if "curves" in self.analyses and POINT in map(str.casefold, names):
            raise InputError(f"the name {POINT} is taken by the analysis curves; choose another")
        given = {name: v.values for name, v in self.grid.given.items() if name not in self.grid.own}
        note_left_out(given, self.grid.formulas.keys() - self.grid.own, self.analyses)

    @property
    def digest(self) -> str:
        """The same for two studies that give the same store, whatever their comments and layout."""
        grid = self.grid
        variables = {name: (v.dims, v.values.tolist()) for name, v in {**grid.given, **self.carried}.items()}
        formulas = {n: str(f) for n, f in grid.formulas.items() if isinstance(f, Expression) or f.in_digest}
        content = [list(grid.sizes.items()), variables, formulas, str(grid.where), self.analyses]
        # The same values under the same name, but as a parameter, make other panels.
        if later := sorted(LATER_PARAMETERS.intersection([*grid.given, *formulas]) - grid.own):
            content.append(later)
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def read_analyses(names: str | Iterable[str]) -> tuple[str, ...]:
    """In a fixed order."""
    words = names.split(",") if isinstance(names, str) else names
    asked = {str(word).strip().casefold() for word in words} - {""}
    for name in sorted(asked.difference(_BRINGS)):
        raise InputError(f"there is no analysis {name!r}; {hint(name, _BRINGS)}")
    wanted = asked.union(*(_BRINGS[name] for name in asked))
    return tuple(name for name in _BRINGS if name in wanted)


def make_grid(
    given: Mapping[str, xr.Variable],
    derived: Mapping[str, Expression],
    where: Expression | None = None,
    own: frozenset[str] = frozenset(),
) -> Grid:
    """Join values and formulas, and refuse what is wrong with them as a whole."""
    sizes = {str(dim): size for variable in given.values() for dim, size in variable.sizes.items()}
    values = {name: variable.values for name, variable in given.items() if name not in own}
    # Neither a dimension's labels nor a name of the user's own can be replaced.
    kept = {*sizes, *map(str.casefold, own)}
    implied = {name: f for name, f in implied_by(values, derived.keys() - own).items() if name not in kept}
    formulas: dict[str, Formula] = {**implied, **derived}
    try:
        order = list(
            TopologicalSorter({name: sorted(f.names) for name, f in formulas.items()}).static_order()
        )
    except CycleError as error:
        circle = " needs ".join(reversed(error.args[1]))
        why = " (steel gives fy for the thickest part)" if "fy" in error.args[1] and "steel" in given else ""
        raise InputError(f"[derived] goes round in a circle: {circle}{why}") from None
    grid = Grid(sizes, given, {name: formulas[name] for name in order if name in formulas}, where, own)
    if len(sizes) > MAX_DIMENSIONS:
        raise InputError(
            f"the study has {len(sizes)} dimensions; the limit is {MAX_DIMENSIONS}, "
            "so write single values without square brackets"
        )
    if grid.count > MAX_CASES:
        raise InputError(f"the study has {grid.count:,} cases; the limit is {MAX_CASES:,}")
    if np.any(values.get("bays", np.array("")) == "wide") and "spacing" not in {*values, *derived} - own:
        raise InputError("bays = wide needs spacing, and takes neither b nor n_stiffeners")
    _require_parameters({*given, *formulas})
    require_effects(values, derived.keys() - own)
    return grid


def _require_parameters(present: set[str]) -> None:
    missing = [name for name in _REQUIRED if name not in present]
    if missing := missing + ["fy or steel"] * ("fy" not in present):
        raise InputError(f"no value is given for {', '.join(missing)}")


def require_solvable(grid: Grid, *, by_solver: bool = True) -> None:
    """Refuse a study in which every case would be flagged. Usually its first block settles it.

    Without `by_solver`, a case that only a code check can take will do.
    """
    usable = (Status.OK,) if by_solver else (Status.OK, Status.OUT_OF_SCOPE)
    if grid.count > _SEARCHED_QUICKLY:
        if np.isin(grid.pick(spread(grid.count, BLOCK)).cases().status, usable).any():
            return
        if _never_wanted(grid):
            raise InputError(_NONE_WANTED)
        first_case = grid.pick(np.array([0])).cases()
        why = explain_case(grid, 0) if first_case.reason[0] else "`where` is false"
        notices.warning(
            f"none of {BLOCK:,} cases spread over the study can be solved (in the first, {why}); "
            f"looking through all {grid.count:,}"
        )
    first = ""
    for region in blocks(grid.sizes):
        block = grid.block(region)
        cases = block.cases()
        if any((cases.status == status).any() for status in usable):
            return
        if not first and np.any(cases.reason):
            first = explain_case(block, int(np.flatnonzero(cases.reason)[0]))
    if not first:
        raise InputError(_NONE_WANTED)
    raise InputError(first if grid.count == 1 else f"no case can be solved; in the first, {first}")


def _never_wanted(grid: Grid) -> bool:
    """Whether `where` is quickly seen to be false throughout, from the few dimensions that it depends on."""
    if not grid.where:
        return False
    dims = {dim for name in grid.where.names for dim in grid.dims_of(name)}
    part = grid.block({dim: slice(None if dim in dims else 1) for dim in grid.sizes})
    return part.count <= _SEARCHED_QUICKLY and all(
        np.all(part.block(region).cases().status == Status.SKIPPED) for region in blocks(part.sizes)
    )


def explain_case(grid: Grid, number: int) -> str:
    """Why the flagged case with this number cannot be solved."""
    case = grid.pick(np.array([number])).cases()
    values: dict[str, Any] = {name: np.ravel(column)[0] for name, column in case.columns.items()}
    return FAULTS[int(case.reason[0]) - 1].explain(values)
