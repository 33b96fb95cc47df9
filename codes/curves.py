"""Curves that several standards share."""

import numpy as np

from platesweep.codes.arrays import Array


def perry(slenderness: Array, imperfection: Array) -> Array:
    """Ayrton and Perry's reduction factor of a column; 1 where the imperfection term is not positive."""
    return np.asarray(np.minimum(1 / perry_divisor(slenderness**2, imperfection), 1))


def perry_divisor(squared_slenderness: Array, imperfection: Array) -> Array:
    """1 over that factor. In place, since the searches for a load factor spend much of their time here."""
    half = np.maximum(imperfection, 0) + squared_slenderness
    half += 1
    half *= 0.5
    root = half * half
    root -= squared_slenderness
    root **= 0.5
    root += half
    return np.asarray(root)


def winter(slenderness: Array, offset: Array | float = 0.22, gain: Array | float = 1.0) -> Array:
    """Winter's reduction factor of a plate, which is 1 up to where the falling branch crosses 1."""
    falling = np.maximum(slenderness, 2 * offset)
    return np.asarray(np.minimum(gain * (falling - offset) / falling**2, 1))


def shear_coefficient(length: Array, width: Array) -> Array:
    """kτ of a hinged plate, on the Euler stress of its width."""
    squared = (width / length) ** 2
    return np.where(length >= width, 5.34 + 4 * squared, 4 + 5.34 * squared)
