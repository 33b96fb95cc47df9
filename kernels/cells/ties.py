"""Displacement coefficients, and the linear ties that leave some of them as unknowns."""

from dataclasses import dataclass
from functools import lru_cache
from math import prod

import numpy as np
from scipy.sparse import csr_array

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.cells.basis import Stencil
from platesweep.kernels.cells.sparse import firsts, sorting, starts_of, terms_of

ROUNDING = 1e-11
ZERO = 0  # a coefficient that is always held


@lru_cache(maxsize=256)
def _ones(rows: int) -> Floats:
    return np.broadcast_to(1.0, (rows, 1))


@dataclass(slots=True)
class Form:
    """Linear combinations of coefficients, as [row, term]."""

    index: Ints
    weight: Floats

    __array_ufunc__ = None  # so that an array times a form is left to the form

    @classmethod
    def of(cls, index: Ints) -> "Form":
        """Each row is one coefficient."""
        return cls(index.reshape(-1, 1), _ones(index.size))

    def __add__(self, other: "Form") -> "Form":
        if not other.index.size or not self.index.size:
            return self if self.index.size else other
        return Form(
            np.concatenate([self.index, other.index], 1), np.concatenate([self.weight, other.weight], 1)
        )

    def __rmul__(self, factor: Floats | float) -> "Form":
        if isinstance(factor, np.ndarray):
            return Form(self.index, self.weight * factor[:, None])
        if not factor:
            return Form(self.index[:, :0], self.weight[:, :0])
        return self if factor == 1 else Form(self.index, self.weight * factor)

    def __getitem__(self, rows: Ints | slice) -> "Form":
        return Form(self.index[rows], self.weight[rows])

    def through(self, stencil: Stencil) -> "Form":
        rows, weights = stencil
        shape = len(rows), rows.shape[1] * self.index.shape[1]
        index, weight = self.index.take(rows, 0), self.weight.take(rows, 0) * weights[..., None]
        return Form(index.reshape(shape), weight.reshape(shape))

    def __call__(self, coefficients: Floats) -> Floats:
        """Its values, for coefficients along the last axis."""
        values: Floats = (coefficients[..., self.index] * self.weight).sum(axis=-1)
        return values


class Ties:
    """A coefficient keeps the first tie or hold that it is given."""

    def __init__(self) -> None:
        self.free: Flags = np.zeros(1, bool)
        self._ties = [(np.array([ZERO]), Form.of(np.array([ZERO])))]

    def new(self, *shape: int) -> Ints:
        first, count = len(self.free), prod(shape)
        self.free = np.concatenate([self.free, np.ones(count, bool)])
        return np.arange(first, first + count).reshape(shape)

    def hold(self, coefficients: Ints) -> None:
        self.free[coefficients] = False

    def tie(self, coefficients: Ints, form: Form) -> None:
        self._ties.append((coefficients * self.free[coefficients], form))  # a late one goes to ZERO
        self.free[coefficients] = False

    def resolved(self) -> csr_array:
        """[coefficient, free coefficient]"""
        rows = np.concatenate([tied.repeat(form.index.shape[1]) for tied, form in self._ties])
        columns = np.concatenate([form.index for _, form in self._ties], axis=None)
        weights = np.concatenate([form.weight for _, form in self._ties], axis=None) * (rows != ZERO)
        while True:
            rows, columns, weights = _summed(rows, columns, weights, len(self.free))
            counts = np.bincount(rows, minlength=len(self.free))
            if (kept := self.free[columns]).all():
                break
            # Each tied coefficient gives way to what it is tied to.
            tied = ~kept
            terms, times = terms_of(starts_of(counts), columns[tied])
            rows = np.concatenate([rows[kept], rows[tied].repeat(times)])
            weights = np.concatenate([weights[kept], weights[tied].repeat(times) * weights[terms]])
            columns = np.concatenate([columns[kept], columns[terms]])
        counts, number = counts + self.free, self.free.cumsum(dtype=np.int32) - 1
        unknowns, data, tied = number.repeat(counts), np.ones(counts.sum()), ~self.free.repeat(counts)
        unknowns[tied], data[tied] = number[columns], weights
        return csr_array((data, unknowns, starts_of(counts)), (len(counts), number[-1] + 1))


def _summed(rows: Ints, columns: Ints, weights: Floats, count: int) -> tuple[Ints, Ints, Floats]:
    """In order, with like terms added up, and without those that are only rounding."""
    order, keys = (np.abs(weights) > ROUNDING).nonzero()[0], rows * count + columns
    order = order[sorting(keys[order])]
    starts = firsts(keys[order])
    weights = np.add.reduceat(weights[order], starts)
    used = np.abs(weights) > ROUNDING
    return rows[chosen := order[starts[used]]], columns[chosen], weights[used]
