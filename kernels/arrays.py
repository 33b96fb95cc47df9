"""Array types, and records that hold one row a panel."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Words = NDArray[np.str_]
Selection = Ints | Flags | slice

CACHED_NUMBERS = 1 << 18
LANES = 16  # as in the kernels, where every row's length is a multiple of this


def pieces(rows: int, numbers_in_row: int) -> Iterator[slice]:
    """So small that what is worked out for one stays in the processor's cache, and takes no fresh memory."""
    size = max(CACHED_NUMBERS // numbers_in_row, 1)
    return (slice(first, first + size) for first in range(0, rows, size))


class Rows:
    """Base of dataclasses whose fields are arrays with one row a panel, or further such records."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __len__(self) -> int:
        return len(getattr(self, next(iter(self.__dataclass_fields__))))

    def take(self, rows: Selection) -> Self:
        columns = self.columns().items()
        return type(self)(
            **{name: each.take(rows) if isinstance(each, Rows) else each[rows] for name, each in columns}
        )

    def put(self, rows: Selection, other: Self) -> None:
        for name, column in self.columns().items():
            if isinstance(column, Rows):
                column.put(rows, getattr(other, name))
            else:
                column[rows] = getattr(other, name)
