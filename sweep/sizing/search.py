"""The cheapest design that carries its loads, and the Pareto front of cost against strength."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.errors import InputError, notices
from platesweep.schema.faults import Status
from platesweep.schema.outputs import GOVERNING
from platesweep.schema.own_names import parameters_in
from platesweep.sizing.criteria import BASES, BASIS
from platesweep.sizing.panels import ROWS, panel_rows
from platesweep.sizing.quantities import SECTION, quantities
from platesweep.store.columns import CaseColumns
from platesweep.study.load_cases import LOAD_CASE

_MOST_NAMED = 8
_FIGURES = {
    "mass": ("mass of the panel", "kg"),
    "weld_length": ("length of fillet weld", "m"),
    "cost": ("price of the steel and the welds", "1"),
    "utilisation": ("highest utilisation; above 1 fails", "1"),
    "chosen": ("the cheapest design of its problem that carries the loads", "1"),
    "case_number": ("row of the design's governing case in an export", "1"),
    "problem": ("number of the combination of the dimensions that are not chosen", "1"),
}


@dataclass(frozen=True)
class Candidates:
    """Arrays of [problem, design]. A problem is one combination of the dimensions in `kept`."""

    kept: list[str]
    over: list[str]
    case_number: NDArray[Any]
    mass: NDArray[Any]
    weld_length: NDArray[Any]
    cost: NDArray[Any]
    utilisation: NDArray[Any]  # NaN for a design that has no result or is not allowed
    unknown: NDArray[Any]  # for lack of a result
    load_case: str | None  # the variable that names the load cases which one design carries


def _choices(columns: CaseColumns) -> list[str]:
    """The dimensions that size the section. A table's rows or random samples are seldom alternatives."""
    sizing = set().union(*map(columns.varies, SECTION)) - columns.varies("a") - columns.varies("b")
    others = {"case", "sample", *parameters_in(columns.dataset.variables)}.difference(SECTION)
    return [dim for dim in columns.sizes if dim in sizing - others]


def arrange(
    columns: CaseColumns,
    verdict: tuple[NDArray[Any], NDArray[Any]],
    over: list[str],
    every: list[str],
    prices: tuple[float, float],
) -> Candidates:
    """A design has to carry all the cases along the dimensions in `every`."""
    dims = list(columns.sizes)
    if LOAD_CASE in dims and LOAD_CASE not in (*over, *every):
        every = [*every, LOAD_CASE]
    for name in (*over, *every):
        if name not in dims:
            raise InputError(f"there is no dimension {name!r}; there are {', '.join(dims) or 'none'}")
    for name in every:
        if name in over or any(name in columns.varies(size) for size in ("a", "b", *SECTION)):
            raise InputError(f"{name} cannot hold load cases, because the design changes along it")
    if not (over := over or _choices(columns)):
        raise InputError(
            "no dimension sizes the section; list sizes in the study"
            + f", or choose along some of {', '.join(dims)} with --over" * bool(dims)
        )
    kept = [dim for dim in dims if dim not in (*over, *every)]
    problem, design = (_numbers(columns, part) for part in (kept, over))
    load_case = LOAD_CASE if LOAD_CASE in every else None
    if rows := panel_rows(columns, over, every):
        kept = [rows.panel_name, *(dim for dim in kept if dim != ROWS)]
        load_case = rows.load_case_name
        problem = _numbers(columns, kept[1:], rows.panel)
        design = _numbers(columns, [dim for dim in over if dim != ROWS], rows.design)
    shape = (int(problem.max()) + 1, int(design.max()) + 1)
    group = problem * shape[1] + design

    # A load case without a result leaves the design without one, so it governs.
    utilisation, allowed = verdict
    demand = np.where(np.isnan(utilisation), np.inf, np.minimum(utilisation, np.finfo(float).max))
    highest, first = np.full(math.prod(shape), -np.inf), np.full(math.prod(shape), columns.count)
    np.maximum.at(highest, group, demand)
    worst = np.flatnonzero(demand == highest[group])
    np.minimum.at(first, group[worst], worst)
    exists = (first < columns.count).reshape(shape)  # a table may offer some panels fewer designs
    governing = np.where(exists, first.reshape(shape), first.reshape(shape)[:, :1])
    barred = np.bincount(group[~allowed], minlength=first.size).reshape(shape) > 0

    mass, weld = (values[governing] for values in quantities(columns))
    hopeless = (Status.SKIPPED, Status.INVALID, Status.MECHANISM, Status.FAILS_UNLOADED)
    real = ~np.isin(columns.spread(columns.compact("status")), hopeless)
    usable = np.where(exists & ~barred, utilisation[governing], np.nan)
    unknown = exists & np.isnan(utilisation[governing]) & real[governing]
    return Candidates(
        kept, over, governing, mass, weld, prices[0] * mass + prices[1] * weld, usable, unknown, load_case
    )


def _numbers(columns: CaseColumns, dims: list[str], outermost: NDArray[Any] | int = 0) -> NDArray[Any]:
    """Each case's number among the combinations of `outermost` and the indices along `dims`."""
    number = np.asarray(outermost)
    for dim in dims:
        size = columns.sizes[dim]
        number = number * size + np.arange(size).reshape([-1 if d == dim else 1 for d in columns.sizes])
    return columns.spread(number)


def pareto_front(cost: NDArray[Any], utilisation: NDArray[Any]) -> NDArray[Any]:
    """The designs that no other beats in both, from the cheapest up."""
    known = np.flatnonzero(~np.isnan(utilisation))
    # Equal costs must tie, though they were summed in different ways.
    order = known[np.lexsort((utilisation[known], cost[known].astype(np.float32)))]
    ranked = utilisation[order]
    return np.asarray(order[ranked < np.minimum.accumulate(np.r_[np.inf, ranked[:-1]])])


def fronts(columns: CaseColumns, found: Candidates, bases: NDArray[Any]) -> xr.Dataset:
    """Every problem's front, one after the other along `design`."""
    each = [pareto_front(*pair) for pair in zip(found.cost, found.utilisation, strict=True)]
    problem, design = np.repeat(np.arange(len(each)), list(map(len, each))), np.concatenate(each)
    if not design.size:
        raise InputError(
            "every design lacks a result, or fails `require` or a layer's preconditions; "
            "`platesweep info` counts the flags, and `platesweep check` the limits"
        )
    figures = {name: values[problem, design] for name, values in vars(found).items() if name in _FIGURES}
    carries = figures["utilisation"] <= 1
    chosen = carries & np.r_[True, ~carries[:-1] | (np.diff(problem) > 0)]
    figures |= {"chosen": chosen, "problem": problem}

    least = np.full(len(each), np.inf)
    least[problem[chosen]] = figures["cost"][chosen]
    if doubtful := int(np.sum(found.unknown & (found.cost < least[:, None]))):
        notices.warning(f"{doubtful:,} designs that might be cheaper have no result and are left out")

    if empty := [
        name_case(columns, found.kept, found.case_number[i, 0]) for i, f in enumerate(each) if not f.size
    ]:
        listed = "; ".join(empty[:_MOST_NAMED]) + f"; and {len(empty) - _MOST_NAMED:,} more" * (
            len(empty) > _MOST_NAMED
        )
        notices.warning(f"no design has a result and meets the limits for {listed}")

    dims = (*found.kept, *found.over)
    parameters = parameters_in(columns.dataset.variables)
    along = [name for name in columns.names if name not in parameters and name in columns.dataset.coords]
    labels = [name for name in (*dims, *along, *SECTION) if columns.varies(name) & set(dims)]
    if found.load_case and found.load_case not in columns.sizes:
        # Of a table's row only the section belongs to the design; the rest is one load case's.
        labels = [found.kept[0], *(n for n in labels if n in SECTION or ROWS not in columns.varies(n))]
    variables = {
        f"study_{name}" if name in (*_FIGURES, "design") else name: (
            "design",
            columns.at(name, figures["case_number"]),
            columns.dataset[name].attrs,
        )
        for name in labels
    }
    for name, (meaning, unit) in _FIGURES.items():
        variables[name] = ("design", figures[name], {"long_name": meaning, "units": unit})
    if found.load_case:
        meaning = "load case with the highest utilisation"
        governing = columns.at(found.load_case, figures["case_number"])
        variables[GOVERNING] = ("design", governing, {"long_name": meaning, "units": "1"})
    if (codes := bases[figures["case_number"]]).any():
        meaning = "what the collapse strength of the governing case is"
        variables[BASIS] = ("design", np.array(["peak", *BASES])[codes], {"long_name": meaning, "units": "1"})
    attrs = {"title": str(columns.dataset.attrs.get("title", "")), "over": " ".join(found.over)}
    return xr.Dataset(variables, attrs=attrs | {"problems": len(each)})


def name_case(columns: CaseColumns, dims: list[str], case: int) -> str:
    """Such as 't = 12, n_stiffeners = 3'."""
    values = {dim: columns.at(dim, np.array([case]))[0] for dim in dims if dim in columns.names}
    return ", ".join(f"{dim} = {v if isinstance(v, str) else format(v, 'g')}" for dim, v in values.items())
