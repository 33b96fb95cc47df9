"""Many banded Cholesky factors as one: LAPACK sees a single block-diagonal matrix."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs

from platesweep.kernels.arrays import Flags, Floats, Rows


def to_band(matrices: Floats) -> Floats:
    """[..., row, column] to [..., column, distance below the diagonal]."""
    size = matrices.shape[-1]
    rows, columns = np.nonzero(matrices.reshape(-1, size, size).any(axis=0))
    column, distance = np.indices((size, (rows - columns).max(initial=0) + 1))
    return np.where(column + distance < size, matrices[..., (column + distance) % size, column], 0)


@dataclass(frozen=True)
class Factor(Rows):
    """K = L L^T in each harmonic of each panel. A held unknown is zero in every solution."""

    band: Floats  # [panel, harmonic, column, distance]
    free: Flags  # [panel, harmonic, unknown]

    @classmethod
    def of(cls, band: Floats, free: Flags) -> Self:
        size, width = band.shape[-2:]
        free = np.broadcast_to(free, band.shape[:-1])
        band = band * free[..., None] * free[..., (np.arange(size)[:, None] + np.arange(width)) % size]
        band[..., 0] += ~free
        lower = cholesky_banded(band.reshape(-1, width).T, lower=True)
        return cls(np.ascontiguousarray(lower.T).reshape(band.shape), free)

    def forward(self, x: Floats) -> Floats:
        """L^-1 x, for x as [panel, harmonic, unknown] or with a further axis of several."""
        return self._solve(x, "N")

    def backward(self, x: Floats) -> Floats:
        """L^-T x"""
        return self._solve(x, "T")

    def _solve(self, x: Floats, transpose: str) -> Floats:
        columns = x.reshape(self.free.size, -1) * self.free.reshape(-1, 1)
        solved, _ = dtbtrs(self.band.reshape(self.free.size, -1).T, columns, uplo="L", trans=transpose)
        return np.asarray(solved).reshape(x.shape)
