"""How much a hinged plate's length raises its buckling coefficient above that of a long plate.

Table 4.1 holds the minimum over all lengths. The ratio to it comes from the Ritz solution for one half-wave
along the plate and a sine series across it, tabulated at first use.
"""

from functools import cache

import numpy as np

from platesweep.codes.arrays import Array

_PSI = np.linspace(-3, 1, 33)
_LOG_ASPECT = np.linspace(np.log(0.02), np.log(2), 48)
_TERMS = 24


@cache
def _tables() -> tuple[Array, Array]:
    """The logarithm of k over its value in uniform compression, [ψ, aspect]; the best aspect at each ψ."""
    n = np.arange(1, _TERMS + 1)
    i, j = n[:, None], n[None, :]
    odd = (i + j) % 2
    # 2 ∫ (y / b) sin(iπy / b) sin(jπy / b) dy / b
    moment = np.eye(_TERMS) / 2 - odd * 8 * i * j / (np.pi * np.where(odd, i**2 - j**2, 1)) ** 2
    aspect = np.exp(_LOG_ASPECT)[:, None]
    flexibility = 1 / (1 / aspect + n**2 * aspect)
    scaling = flexibility[:, :, None] * flexibility[:, None, :]
    loads = (np.eye(_TERMS) - (1 - psi) * moment for psi in _PSI)
    log_k = -np.log([np.linalg.eigvalsh(load * scaling)[:, -1] for load in loads])
    rows, lowest = np.arange(len(_PSI)), log_k.argmin(axis=1)
    before, at, after = (log_k[rows, lowest + step] for step in (-1, 0, 1))
    vertex = lowest + (before - after) / (2 * (before - 2 * at + after))
    best = np.exp(np.interp(vertex, np.arange(len(_LOG_ASPECT)), _LOG_ASPECT))
    return log_k + 2 * np.log(flexibility[:, 0]), best / best[-1]


def _cell(value: Array, grid: Array) -> tuple[Array, Array]:
    place = np.clip((value - grid[0]) / (grid[1] - grid[0]), 0, len(grid) - 1)
    index = np.minimum(place.astype(int), len(grid) - 2)
    return index, place - index


def _one_half_wave(psi: Array, aspect: Array) -> Array:
    table = _tables()[0]
    (i, u), (j, v) = _cell(psi, _PSI), _cell(np.log(aspect), _LOG_ASPECT)
    corner, w = i * len(_LOG_ASPECT) + j, 1 - v
    lower, upper = (table.take(k) * w + table.take(k + 1) * v for k in (corner, corner + len(_LOG_ASPECT)))
    return np.asarray(np.exp(lower * (1 - u) + upper * u) * (aspect + 1 / aspect) ** 2)


def excess(psi: Array, aspect: Array, *, short_only: bool) -> Array:
    """kσ over its minimum, for -3 ≤ ψ ≤ 1. With `short_only`, 1 once the plate has room for its best wave."""
    psi, aspect = np.broadcast_arrays(psi, aspect)
    ratio = np.ones(psi.shape)
    needed = aspect < (1 if short_only else np.inf)
    psi, aspect = psi[needed], aspect[needed]
    if psi.size:
        best = np.interp(psi, _PSI, _tables()[1])
        if short_only:
            k = _one_half_wave(psi, np.minimum(aspect, best))
        else:
            waves = np.maximum(np.floor(aspect / best), 1)
            k = np.minimum(_one_half_wave(psi, aspect / waves), _one_half_wave(psi, aspect / (waves + 1)))
        ratio[needed] = np.maximum(k / _one_half_wave(psi, best), 1)
    return ratio
