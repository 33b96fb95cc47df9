"""Which dimension goes where on a chart, and which of its values on which page."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import xarray as xr

from platesweep.charts.labels import is_numeric
from platesweep.charts.quantities import available, quantity, unknown
from platesweep.charts.selection import is_ordered, spread
from platesweep.errors import InputError
from platesweep.schema.own_names import parameters_in

_ROOM = {"lines": 9, "columns": 4, "rows": 3}  # for a dimension that was placed without being asked for
_MOST = {"lines": 24, "columns": 6, "rows": 6}

Page = dict[str, list[int]]


@dataclass(frozen=True)
class Layout:
    x: str  # a dimension, a variable or an expression
    roles: Mapping[str, str]  # the dimension of each of x, y, lines, columns and rows that has one
    room: Mapping[str, int]  # how many values of each dimension a page holds
    sizes: Mapping[str, int]

    def summary(self) -> Page:
        """One page that stands for all."""
        return {dim: spread(size, self.room[dim]) for dim, size in self._cut().items()}

    def page_count(self) -> int:
        return math.prod(math.ceil(size / self.room[dim]) for dim, size in self._cut().items())

    def pages(self) -> Iterator[Page]:
        groups = []
        for dim, size in self._cut().items():
            step = math.ceil(size / math.ceil(size / self.room[dim]))
            groups.append([(dim, list(range(size)[i : i + step])) for i in range(0, size, step)])
        return map(dict, itertools.product(*groups))

    def _cut(self) -> dict[str, int]:
        return {dim: size for dim, size in self.sizes.items() if size > self.room[dim]}


def arrange(
    frame: xr.Dataset, sizes: Mapping[str, int], asked: Mapping[str, str | None], *, free_colour: bool
) -> Layout:
    """Keep the roles that were asked for, and give the longest of the other dimensions those left."""
    roles = {role: dim for role, dim in asked.items() if dim and (role != "x" or dim in sizes)}
    for role, dim in roles.items():
        if dim not in sizes:
            raise unknown("dimension", dim, sizes)
        if list(roles.values()).count(dim) > 1:
            raise InputError(
                f"{dim} can take only one of {' and '.join(r for r in roles if roles[r] == dim)}"
            )
        if sizes[dim] > _MOST.get(role, math.inf):
            raise InputError(
                f"{sizes[dim]:,} values of {dim} are too many {role}; keep {_MOST[role]} with --at"
            )
    room = dict.fromkeys(sizes, 1) | {dim: sizes[dim] for dim in roles.values()}
    spare = sorted((d for d in sizes if d not in roles.values() and sizes[d] > 1), key=lambda d: -sizes[d])

    x = asked["x"]
    if "x" not in roles:
        candidates = spare if not x else [d for d in spare if d in _dims_of(frame, x, sizes)]
        if not candidates:
            raise InputError(
                f"{x} does not vary along a dimension that is left for the x axis"
                if x
                else "no dimension is left for the x axis; `platesweep report` shows a single case"
            )
        # Words make a poor axis, and so do a few counts of stiffeners beside a table's rows.
        roles["x"] = dim = next((d for d in candidates if is_numeric(frame[d])), candidates[0])
        spare.remove(dim)
        room[dim] = sizes[dim]
        x = x or _natural_axis(frame, dim)
    wanted = ["lines"] * (free_colour and "y" not in roles) + ["columns", "rows"]
    for role in wanted:
        if role not in roles and spare:
            # Small multiples take the dimensions that fit whole, if there are any.
            fits = (d for d in spare if role == "lines" or sizes[d] <= _ROOM[role])
            spare.remove(dim := next(fits, spare[0]))
            roles[role], room[dim] = dim, _ROOM[role]
    return Layout(x or roles["x"], roles, room, sizes)


def _dims_of(frame: xr.Dataset, x: str, sizes: Mapping[str, int]) -> tuple[object, ...]:
    if x.isidentifier() and x not in available(frame):
        raise unknown("dimension or variable", x, dict.fromkeys([*sizes, *available(frame)]))
    sample = quantity(frame.isel(dict.fromkeys(sizes, slice(1))), x)
    if not is_numeric(sample):
        raise InputError(f"{x} is text, so it can be the x axis only if it is a dimension")
    return sample.dims


def _natural_axis(frame: xr.Dataset, dim: str) -> str:
    """For rows that differ in one number alone, that number."""
    varying = [name for name in parameters_in(frame.variables) if dim in frame[name].dims]
    single = not is_ordered(frame, dim) and len(varying) == 1 and is_numeric(frame[varying[0]])
    return varying[0] if single else dim
