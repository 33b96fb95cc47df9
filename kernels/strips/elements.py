"""The kinds of strip, as tables of polynomials on -1 <= xi <= 1."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from numpy.polynomial.legendre import leggauss

from platesweep.kernels.arrays import Floats

# Every table is padded with zeros to these sizes.
POINTS, W_FUNCTIONS, Q_SLOTS, U_SLOTS, V_SLOTS = 6, 6, 12, 6, 7

# A strip's `transform` turns the bending unknowns in its Q_SLOTS into these rows: first the weights of its
# deflection functions; then its translation in its own plane; the warping that goes with that, as u per unit
# slope along x; and the shear that is left where a closed section cannot warp freely.
SWAY, WARP, WARP_SLOPE, SLIP = range(W_FUNCTIONS, W_FUNCTIONS + 4)
LOCAL_ROWS = W_FUNCTIONS + 4


class Kind(IntEnum):
    PLATE = 0
    WALL = 1
    FLANGE = 2  # a whole flange, joined at its middle
    LEG = 3  # the same, joined at its start


@dataclass(frozen=True)
class Element:
    """Gauss points, and functions of xi for deflection (w) and in-plane displacement (u along, v across)."""

    points: int
    w: list[Polynomial]
    u: list[Polynomial]
    v: list[Polynomial]

    def deflection(self, xi: Floats, derivative: int = 0) -> Floats:
        return _tabulate(self.w, xi, derivative, W_FUNCTIONS)


@dataclass(frozen=True)
class Quadrature:
    """An element's functions at its Gauss points, as [derivative, point, function]."""

    xi: Floats
    weight: Floats
    w: Floats
    u: Floats
    v: Floats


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


def _outstanding(joint: float) -> Element:
    """Powers of the distance from the joint, whose motion is then the first terms."""
    powers = [Polynomial([-joint, 1]) ** n for n in range(4)]
    return Element(4, powers, powers[:2], [_legendre(n).integ(lbnd=joint) for n in range(4)])


# The order of v equals the count of points, so that dv/dy is free at each: no Poisson or membrane locking.
ELEMENTS = {
    Kind.PLATE: Element(6, _smooth(5), _continuous(5), _continuous(6)),
    Kind.WALL: Element(5, _smooth(4), _continuous(3), _continuous(5)),
    Kind.FLANGE: _outstanding(0),
    Kind.LEG: _outstanding(-1),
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
    )
