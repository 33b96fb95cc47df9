"""The three kinds of strip, as tables of polynomials on -1 <= xi <= 1."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from numpy.polynomial.legendre import leggauss

from platesweep.kernels.arrays import Floats

# Every table is padded with zeros to the plate's size.
POINTS, Q_SLOTS, U_SLOTS, V_SLOTS = 6, 6, 6, 7
SAMPLES = 13

# A strip's `mix` turns its Q_SLOTS bending unknowns into these rows: first the weights of its
# deflection functions, then its translation in its own plane and the warping that goes with it.
SWAY, WARP, WARP_SLOPE = Q_SLOTS, Q_SLOTS + 1, Q_SLOTS + 2
MIX_ROWS = Q_SLOTS + 3


class Kind(IntEnum):
    PLATE = 0
    WEB = 1
    FLANGE = 2


@dataclass(frozen=True)
class Element:
    """Gauss points, and functions of xi for deflection (w) and in-plane displacement (u along, v across)."""

    points: int
    q_slots: int
    w: list[Polynomial]
    u: list[Polynomial]
    v: list[Polynomial]

    def deflection(self, xi: Floats, derivative: int = 0) -> Floats:
        return _tabulate(self.w, xi, derivative, Q_SLOTS)


@dataclass(frozen=True)
class Quadrature:
    """An element's functions at its Gauss points, as [derivative, point, function]."""

    xi: Floats
    weight: Floats
    w: Floats
    u: Floats
    v: Floats
    samples: Floats  # w on an even grid, to find a mode's largest displacement


def _tabulate(functions: list[Polynomial], xi: Floats, derivative: int, slots: int) -> Floats:
    table = np.zeros((*np.shape(xi), slots))
    for slot, function in enumerate(functions):
        table[..., slot] = function.deriv(derivative)(xi)
    return table


def _legendre(degree: int) -> Polynomial:
    return Legendre.basis(degree).convert(kind=Polynomial)


def _smooth(order: int) -> list[Polynomial]:
    """Hermite cubics, then bubbles whose curvatures are orthogonal."""
    low, high = Polynomial([1, -1]), Polynomial([1, 1])
    cubics = [low**2 * (1 + high), low**2 * high, high**2 * (1 + low), -(high**2) * low]
    return [cubic / 4 for cubic in cubics] + [_legendre(n).integ(2, lbnd=-1) for n in range(2, order - 1)]


def _continuous(order: int) -> list[Polynomial]:
    """Hats, then bubbles whose slopes are orthogonal."""
    hats = [Polynomial([0.5, -0.5]), Polynomial([0.5, 0.5])]
    return hats + [_legendre(n).integ(lbnd=-1) for n in range(1, order)]


# The order of v equals the count of points, so that dv/dy is free at each: no Poisson or membrane locking.
ELEMENTS = {
    Kind.PLATE: Element(6, 6, _smooth(5), _continuous(5), _continuous(6)),
    Kind.WEB: Element(5, 6, _smooth(4), _continuous(3), _continuous(5)),
    Kind.FLANGE: Element(
        4,
        5,
        [Polynomial.basis(n) for n in range(4)],
        [Polynomial.basis(n) for n in range(2)],
        [_legendre(n).integ() for n in range(4)],
    ),
}


@cache
def quadrature(kind: Kind) -> Quadrature:
    element = ELEMENTS[kind]
    xi, weight = (np.pad(values, (0, POINTS - element.points)) for values in leggauss(element.points))
    return Quadrature(
        xi,
        weight,
        np.stack([element.deflection(xi, order) for order in range(3)]),
        np.stack([_tabulate(element.u, xi, order, U_SLOTS) for order in range(2)]),
        np.stack([_tabulate(element.v, xi, order, V_SLOTS) for order in range(2)]),
        element.deflection(np.linspace(-1, 1, SAMPLES)),
    )
