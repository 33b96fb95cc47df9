"""The cases of a study, as a recipe that is evaluated for a block of them at a time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.kernels.memo import once_for_each
from platesweep.schema.faults import screen
from platesweep.schema.implied import Implied
from platesweep.schema.layout import Columns
from platesweep.schema.vocabulary import PARAMETERS, defaults
from platesweep.study.expressions import Expression

# A block of cases: one slice for each dimension of the grid.
Region = dict[str, slice]
Formula = Expression | Implied


@dataclass(frozen=True)
class Cases:
    """A block of cases with their values and, in the block's shape, their flags before solving."""

    columns: Columns
    status: NDArray[np.int8]
    reason: NDArray[np.int16]
    values: Columns  # as the study names them: `columns`, but for `Grid.own`


@dataclass(frozen=True)
class Grid:
    sizes: Mapping[str, int]
    given: Mapping[str, xr.Variable]
    formulas: Mapping[str, Formula]  # each after those that it uses
    where: Expression | None = None
    own: frozenset[str] = frozenset()  # names of later parameters and results that the study has as its own

    @property
    def count(self) -> int:
        return math.prod(self.sizes.values())

    def dims_of(self, name: str) -> tuple[str, ...]:
        """The dimensions along which a given or derived value varies."""
        varies: dict[str, set[Any]] = {key: set(variable.dims) for key, variable in self.given.items()}
        for key, formula in self.formulas.items():
            varies[key] = varies.get(key, set()).union(*(varies.get(used, ()) for used in formula.names))
        return tuple(dim for dim in self.sizes if dim in varies.get(name, ()))

    def block(self, region: Region) -> Self:
        """The part of the grid in `region`, small enough to send to a worker."""
        sizes = {dim: len(range(size)[region[dim]]) for dim, size in self.sizes.items()}
        return self if sizes == self.sizes else self._select(region, sizes)

    def pick(self, numbers: NDArray[Any]) -> Self:
        """The cases with these numbers in C order, along one dimension."""
        indices = np.unravel_index(numbers, tuple(self.sizes.values())) if self.sizes else ()
        points = {dim: xr.Variable("pick", index) for dim, index in zip(self.sizes, indices, strict=True)}
        return self._select(points, {"pick": len(numbers)})

    def _select(self, indexers: Mapping[str, Any], sizes: Mapping[str, int]) -> Self:
        given = {
            name: v.isel(indexers, missing_dims="ignore") if v.ndim else v for name, v in self.given.items()
        }
        return replace(self, sizes=sizes, given=given)

    def given_columns(self) -> dict[str, NDArray[Any]]:
        """Defaults and given values, each with length 1 along the dimensions that it does not vary in."""
        dims = tuple(self.sizes)
        given = {
            name: v.set_dims(dims).values if v.ndim else v.values.reshape((1,) * len(dims))
            for name, v in self.given.items()
        }
        return defaults([*given, *self.formulas]) | given

    @once_for_each
    def cases(self) -> Cases:
        """Evaluate the whole of this grid: call it on a block."""
        columns = self.given_columns()
        unset = {name: np.asarray(PARAMETERS[name].default) for name in self.own if name in PARAMETERS}
        for name, formula in self.formulas.items():
            columns[name] = formula.number(columns if isinstance(formula, Expression) else columns | unset)
            parameter = None if name in unset else PARAMETERS.get(name)
            if parameter and parameter.when_blank and isinstance(formula, Expression):
                # NaN would read as a blank and take the default; a failed formula has to be flagged.
                columns[name] = np.where(np.isnan(columns[name]), np.inf, columns[name])
        wanted = self.where.condition(columns) if self.where else True
        status, reason = screen(columns | unset, np.broadcast_to(wanted, tuple(self.sizes.values())))
        return Cases(columns | unset, status, reason, columns)
