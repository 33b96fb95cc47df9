"""Quartic functions along one side of a cell, on -1 <= xi <= 1, and along a row of cells."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from numpy.polynomial.legendre import leggauss

from platesweep.kernels.arrays import Floats, Ints

GAUSS, WEIGHTS = leggauss(4)
FIVE = np.arange(5)
_SAMPLES = np.linspace(-1, 1, 9)[:-1]
_LOBATTO = np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])


def _powers(xi: Floats) -> Floats:
    powers = np.ones((len(xi), 5))
    powers[:, 1:] = xi[:, None]
    return powers.cumprod(axis=1)


def _with_derivatives(coefficients: Floats) -> Floats:
    derive = np.diag(np.arange(1.0, 5), 1)
    return np.stack([coefficients, derive @ coefficients, derive @ derive @ coefficients])


def _smooth() -> Floats:
    value, slope, _ = _powers(np.array([-1.0, 0, 1])) @ _with_derivatives(np.eye(5))
    return _with_derivatives(np.linalg.inv([value[0], slope[0], value[1], value[2], slope[2]]))


def _continuous() -> Floats:
    bubbles = [Legendre.basis(n).convert(kind=Polynomial).integ(lbnd=-1).coef for n in (1, 2, 3)]
    functions = [np.array([0.5, -0.5]), *bubbles, np.array([0.5, 0.5])]
    return _with_derivatives(np.stack([np.pad(f, (0, 5 - len(f))) for f in functions], axis=1))


# [derivative, power, function]. A smooth function's coefficients are its value and slope at the start, its
# value in the middle, and its value and slope at the end. A continuous one's are a hat, three bubbles, a hat.
SMOOTH, CONTINUOUS = _smooth(), _continuous()
SMOOTH_AT_GAUSS, CONTINUOUS_AT_GAUSS = _powers(GAUSS) @ SMOOTH, _powers(GAUSS) @ CONTINUOUS[:2]
_IS_SLOPE = np.array([0, 1, 0, 0, 1])
_FROM_LOBATTO = np.linalg.inv(_powers(_LOBATTO) @ CONTINUOUS[0])
_FROM_SMOOTH = np.linalg.inv(CONTINUOUS[0]) @ SMOOTH[:2]
_FROM_GAUSS = np.linalg.inv(_powers(GAUSS)[:, :4])

# The products of continuous functions that make up the complete quartics: along the sides, and one inside.
TRUNK = np.array(
    [(0, j) for j in range(5)]
    + [(4, j) for j in range(5)]
    + [(i, 0) for i in (1, 2, 3)]
    + [(i, 4) for i in (1, 2, 3)]
    + [(1, 1)]
)

Stencil = tuple[Ints, Floats]  # [row, term]: which coefficients, and their weights


def from_gauss(xi: Floats) -> Floats:
    """[point, Gauss point]: the cubic through the values at the Gauss points."""
    return _powers(xi)[:, :4] @ _FROM_GAUSS


@dataclass(frozen=True, eq=False)
class Line:
    nodes: Floats

    @classmethod
    def of(cls, nodes: Floats) -> "Line":
        """An equal line that is still in use, if any: like stiffeners then share their tables."""
        return _IN_USE.setdefault(nodes.tobytes(), cls(nodes))

    def __len__(self) -> int:
        return len(self.nodes) - 1

    @cached_property
    def half(self) -> Floats:
        return (self.nodes[1:] - self.nodes[:-1]) / 2

    @cached_property
    def middle(self) -> Floats:
        return self.nodes[:-1] + self.half

    @cached_property
    def scale(self) -> Floats:
        """[cell, function]: from a smooth coefficient to the cell's own, in which slopes are per xi."""
        return np.where(_IS_SLOPE, self.half[:, None], 1)

    @cached_property
    def smooth_cells(self) -> Ints:
        return 3 * np.arange(len(self))[:, None] + FIVE

    @cached_property
    def continuous_cells(self) -> Ints:
        return 4 * np.arange(len(self))[:, None] + FIVE

    @cached_property
    def bubbles(self) -> Ints:
        """Which bubble each continuous coefficient is; 0 for a hat."""
        return np.arange(4 * len(self) + 1) % 4

    @cached_property
    def gauss(self) -> Floats:
        return self.middle[:, None] + self.half[:, None] * GAUSS

    @cached_property
    def smooth_points(self) -> tuple[Floats, Ints]:
        """Where each smooth coefficient is taken, and whether it is a slope."""
        count = 3 * len(self) + 2
        at = np.empty(count)
        at[0::3], at[1::3], at[2::3] = self.nodes, self.nodes, self.middle
        return at, (np.arange(count) % 3 == 1).astype(int)

    @cached_property
    def continuous_points(self) -> Floats:
        return np.append(self.middle[:, None] + self.half[:, None] * _LOBATTO[:4], self.nodes[-1])

    def locate(self, at: Floats) -> tuple[Ints, Floats]:
        cell = self.nodes[1:-1].searchsorted(at)
        return cell, (at - self.middle[cell]) / self.half[cell]

    @cached_property
    def _smooth_scales(self) -> Floats:
        return self.scale * self.half[:, None] ** -np.arange(3.0)[:, None, None]

    def smooth(self, at: Floats) -> Stencil:
        """With weights for the value and two derivatives, as [derivative, point, term]."""
        cell, xi = self.locate(at)
        return self.smooth_cells[cell], _powers(xi) @ SMOOTH * self._smooth_scales[:, cell]

    def continuous(self, at: Floats, derivative: int = 0) -> Stencil:
        cell, xi = self.locate(at)
        weights = _powers(xi) @ CONTINUOUS[derivative] / self.half[cell, None] ** derivative
        return self.continuous_cells[cell], weights

    def smooth_matrix(self, at: Floats, derivative: Ints | int = 0) -> Floats:
        """[point, smooth coefficient]"""
        (index, weights), rows = self.smooth(at), np.arange(len(at))
        matrix = np.zeros((len(at), 3 * len(self) + 2))
        matrix[rows[:, None], index] = weights[derivative, rows]
        return matrix

    @cached_property
    def smooth_at_gauss(self) -> Floats:
        return self.smooth_matrix(self.gauss.ravel())

    @cached_property
    def samples(self) -> Floats:
        """Close enough to show a function's largest value."""
        return np.append(self.middle[:, None] + self.half[:, None] * _SAMPLES, self.nodes[-1])

    @cached_property
    def smooth_at_samples(self) -> Floats:
        return self.smooth_matrix(self.samples)

    @cached_property
    def _owners(self) -> tuple[Ints, Ints]:
        """A cell that has each continuous coefficient, and its place there."""
        number = np.arange(4 * len(self) + 1)
        cell = np.minimum(number // 4, len(self) - 1)
        return cell, number - 4 * cell

    @cached_property
    def from_samples(self) -> Stencil:
        """Continuous coefficients from the values at `continuous_points`."""
        cell, place = self._owners
        return self.continuous_cells[cell], _FROM_LOBATTO[place]

    @cached_property
    def from_smooth(self) -> tuple[Stencil, Stencil]:
        """Continuous coefficients of a smooth function, and of its slope."""
        cell, place = self._owners
        index, (value, slope) = (
            self.smooth_cells[cell],
            _FROM_SMOOTH[:, place] * self._smooth_scales[:2, cell],
        )
        return (index, value), (index, slope)


_IN_USE: WeakValueDictionary[bytes, Line] = WeakValueDictionary()
