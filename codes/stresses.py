"""The given stresses, as design rules want them."""

from functools import reduce

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases


def peak_and_ratio(first: Array, second: Array) -> tuple[Array, Array]:
    """The larger compression of two edge stresses, and ψ; without compression, the larger tension and 1."""
    high, low = np.maximum(first, second), np.minimum(first, second)
    return np.where(high > 0, high, low), np.where(high > 0, low / high, 1.0)


def von_mises(x: Array, y: Array, tau: Array) -> Array:
    return np.asarray(np.sqrt(x**2 - x * y + y**2 + 3 * tau**2))


def corner_stress(c: Cases) -> Array:
    """The von Mises stress at the most stressed corner."""
    along, across = (c.sigma_x, c.sigma_x * c.psi_x), (c.sigma_y, c.sigma_y * c.psi_y)
    direct = reduce(np.maximum, (x * (x - y) + y**2 for x in along for y in across))
    return np.asarray(np.sqrt(direct + 3 * c.tau**2))
