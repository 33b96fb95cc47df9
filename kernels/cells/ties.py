"""Displacement coefficients, and the linear ties that leave some of them as unknowns."""

from dataclasses import dataclass
from math import prod

import numpy as np
from scipy.sparse import csr_array

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.cells.basis import Stencil

ROUNDING = 1e-11
ZERO = 0  # a coefficient that is always held


@dataclass(frozen=True)
class Form:
    """Linear combinations of coefficients, as [row, term]."""

    index: Ints
    weight: Floats

    __array_ufunc__ = None  # so that an array times a form is left to the form

    @classmethod
    def of(cls, index: Ints) -> "Form":
        """Each row is one coefficient."""
        return cls(index.reshape(-1, 1), np.ones((index.size, 1)))

    @classmethod
    def without_zeros(cls, index: Ints, weight: Floats) -> "Form":
        index, weight = index.reshape(len(index), -1), weight.reshape(len(index), -1)
        used = np.abs(weight).max(axis=0, initial=0) > ROUNDING
        return cls(index[:, used], weight[:, used])

    def __add__(self, other: "Form") -> "Form":
        if not other.index.size or not self.index.size:
            return self if self.index.size else other
        return Form(np.hstack([self.index, other.index]), np.hstack([self.weight, other.weight]))

    def __rmul__(self, factor: Floats | float) -> "Form":
        if isinstance(factor, np.ndarray):
            return Form(self.index, self.weight * factor[:, None])
        terms = slice(None if factor else 0)
        return Form(self.index[:, terms], self.weight[:, terms] * factor)

    def __getitem__(self, rows: Ints) -> "Form":
        return Form(self.index[rows], self.weight[rows])

    def through(self, stencil: Stencil) -> "Form":
        rows, weights = stencil
        shape = len(rows), rows.shape[1] * self.index.shape[1]
        return Form(self.index[rows].reshape(shape), (self.weight[rows] * weights[..., None]).reshape(shape))

    def __call__(self, coefficients: Floats) -> Floats:
        """Its values, for coefficients along the last axis."""
        values: Floats = (coefficients[..., self.index] * self.weight).sum(axis=-1)
        return values


class Ties:
    """A coefficient keeps the first tie or hold that it is given."""

    def __init__(self) -> None:
        self.free: Flags = np.zeros(1, bool)
        self._ties: list[tuple[Ints, Form]] = []

    def new(self, *shape: int) -> Ints:
        first, count = len(self.free), prod(shape)
        self.free = np.concatenate([self.free, np.ones(count, bool)])
        return np.arange(first, first + count).reshape(shape)

    def hold(self, coefficients: Ints) -> None:
        self.free[coefficients] = False

    def tie(self, coefficients: Ints, form: Form) -> None:
        rows = np.flatnonzero(self.free[coefficients])
        self._ties.append((coefficients[rows], form[rows]))
        self.free[coefficients] = False

    def resolved(self) -> csr_array:
        """[coefficient, free coefficient]"""
        free = np.flatnonzero(self.free)
        ties = [(free, Form.of(free)), *self._ties]
        rows = np.concatenate([np.repeat(tied, form.index.shape[1]) for tied, form in ties])
        columns = np.concatenate([form.index.ravel() for _, form in ties])
        weights = np.concatenate([form.weight.ravel() for _, form in ties])
        used = np.abs(weights) > ROUNDING
        matrix = csr_array((weights[used], (rows[used], columns[used])), shape=(len(self.free),) * 2)
        while True:
            matrix.data[np.abs(matrix.data) < ROUNDING] = 0
            matrix.eliminate_zeros()
            if self.free[matrix.indices].all():
                break
            matrix = matrix @ matrix
        number = np.cumsum(self.free, dtype=np.int32) - 1
        return csr_array((matrix.data, number[matrix.indices], matrix.indptr), (len(self.free), len(free)))
