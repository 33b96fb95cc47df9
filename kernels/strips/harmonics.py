"""Functions along the length. Each has a mean square of 1, so that all harmonics are alike."""

import numpy as np

from platesweep.kernels.arrays import Floats, Ints

SAMPLES_PER_HARMONIC = 4


def midpoints(count: int) -> Floats:
    """x / a of evenly spread stations."""
    return (np.arange(count) + 0.5) / count


def sines(orders: Ints, x: Floats) -> Floats:
    """[order, station]"""
    table: Floats = np.sqrt(2) * np.sin(np.pi * np.outer(orders, x))
    return table


def cosines(orders: Ints, x: Floats) -> Floats:
    """[order, station]"""
    return np.where(orders[:, None] == 0, 1, np.sqrt(2) * np.cos(np.pi * np.outer(orders, x)))


def sampled_sines(harmonics: int) -> Floats:
    """The deflection's harmonics on a grid fine enough to find a mode's largest displacement."""
    return sines(np.arange(1, harmonics + 1), midpoints(SAMPLES_PER_HARMONIC * harmonics))


def shear_coupling(harmonics: int) -> Floats:
    """a times the mean of (harmonic m) (slope of harmonic n), as [m, n]."""
    m, n = np.indices((harmonics, harmonics)) + 1
    odd = (m + n) % 2 == 1
    coupling: Floats = np.divide(4.0 * m * n, m**2 - n**2, out=np.zeros(m.shape), where=odd)
    return coupling
