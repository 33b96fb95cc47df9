"""Columns with one value a case."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True)
class Columns:
    """Every field is an array with the cases along its last axis, other columns, or a tuple of them."""

    def take(self, rows: Array | slice) -> Self:
        count = -1

        def part(column: Any) -> Any:
            nonlocal count
            if isinstance(column, tuple):
                return tuple(map(part, column))
            if isinstance(column, Columns):
                return column.take(rows)
            # A column that repeats one value stays a view of it.
            if column.strides == (0,) and 0 <= count <= len(column):
                return column[:count]
            taken = column[..., rows]
            count = taken.shape[-1]
            return taken

        return replace(self, **{field.name: part(getattr(self, field.name)) for field in fields(self)})


def at_lowest(key: Array, *values: Array | float) -> list[Array]:
    """Of arrays [part, case], each case's values in the part whose `key` is lowest."""
    which = key.argmin(axis=0), np.arange(key.shape[1])
    return [np.broadcast_to(value, key.shape)[which] for value in values]
