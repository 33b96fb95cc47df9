"""Displacement coefficients, and the linear ties that leave some of them as unknowns."""

from dataclasses import dataclass
from functools import lru_cache
from math import prod

import numpy as np
from scipy.sparse import csr_array

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.cells.basis import Stencil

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
        self._ties: list[tuple[Ints, Form]] = []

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
        count, free = len(self.free), np.flatnonzero(self.free)
        ties = [(free[:0], Form(free[:0, None], np.zeros((0, 1)))), *self._ties]
        rows = np.concatenate([tied.repeat(form.index.shape[1]) for tied, form in ties])
        columns = np.concatenate([form.index for _, form in ties], axis=None)
        weights = np.concatenate([form.weight for _, form in ties], axis=None) * (rows != ZERO)
        while True:
            # Add up like terms, and put in place of each tied coefficient what it is tied to.
            used = np.abs(weights) > ROUNDING
            keys = rows[used] * count + columns[used]
            order = keys.argsort(kind="stable")
            firsts = np.flatnonzero(keys[order] != np.append(-1, keys[order[:-1]])[: len(keys)])
            weights = np.add.reduceat(weights[used][order], firsts)
            used = np.abs(weights) > ROUNDING
            (rows, columns), weights = np.divmod(keys[order[firsts[used]]], count), weights[used]
            lengths = np.bincount(rows, minlength=count)
            if not (tied := ~self.free[columns]).any():
                break
            terms, times = terms_of(np.append(0, lengths.cumsum()), columns[tied])
            rows = np.concatenate([rows[~tied], rows[tied].repeat(times)])
            weights = np.concatenate([weights[~tied], weights[tied].repeat(times) * weights[terms]])
            columns = np.concatenate([columns[~tied], columns[terms]])
        own = self.free.repeat(lengths := lengths + self.free)
        unknowns, data = np.empty(len(own), np.int32), np.ones(len(own))
        unknowns[own], unknowns[~own], data[~own] = np.arange(len(free)), free.searchsorted(columns), weights
        return csr_array(
            (data, unknowns, np.append(0, lengths.cumsum()).astype(np.int32)), (count, len(free))
        )


def terms_of(starts: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The terms of these rows of a sparse matrix, one row after another, and how many each row has."""
    first = starts[rows]
    counts = starts[rows + 1] - first
    terms = (first + counts - counts.cumsum()).repeat(counts)
    return terms + np.arange(len(terms)), counts
