"""Array types, and records that hold one row a panel."""

from dataclasses import fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Words = NDArray[np.str_]
Selection = Ints | Flags | slice


class Rows:
    """Base of dataclasses whose fields are arrays with one row a panel, or further such records."""

    def _columns(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    def __len__(self) -> int:
        return len(next(iter(self._columns().values())))

    def take(self, rows: Selection) -> Self:
        taken = {
            name: column.take(rows) if isinstance(column, Rows) else column[rows]
            for name, column in self._columns().items()
        }
        return replace(self, **taken)  # type: ignore[type-var]

    def put(self, rows: Selection, other: Self) -> None:
        for name, column in self._columns().items():
            if isinstance(column, Rows):
                column.put(rows, getattr(other, name))
            else:
                column[rows] = getattr(other, name)
