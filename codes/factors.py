"""The load factor at which a check is just met."""

from collections.abc import Callable

import numpy as np

from platesweep.codes.arrays import Array

_OCTAVES = 32  # searched on each side of the guess
_HALVINGS = 36  # leave a relative error below 1e-9
_INTERPOLATIONS = 12  # what these have not settled is a jump, left to bisection
_EXACT, _CLOSE, _NEAR = 1e-10, 1e-5, 0.02  # excesses; from a close one, one more step needs no checking
_TOLERANCE = 1e-7  # of the bracket round a jump


def load_factor(interaction: Callable[[Array], Array], guess: Array) -> Array:
    """The factor on the loads at which `interaction(factor)` reaches 1, from the safe side.

    A check that fails at one factor must fail at every larger one; it may jump, and NaN is a failure.
    The result is inf for a check that never fails, and 0 for one that always does.
    """
    start = np.where(np.isfinite(guess) & (guess > 0), guess, 1.0)
    lowest = start * 2.0**-_OCTAVES
    safe, failed = lowest, np.zeros(start.shape, bool)
    # Bisection of the logarithm: slower than a secant, but no kink or jump in a code's formula misleads it.
    for halving in range(_HALVINGS):
        trial = safe * 2.0 ** (_OCTAVES / 2**halving)
        holds = interaction(trial) <= 1
        safe = np.where(holds, trial, safe)
        failed |= ~holds
    return np.where(failed, np.where(safe == lowest, 0.0, safe), np.inf)


def weakest(*factors: Array) -> tuple[Array, Array]:
    """The smallest of several checks' factors, and which gives it. One that does not apply is inf."""
    stacked = np.stack(np.broadcast_arrays(*factors))
    return stacked.min(axis=0), stacked.argmin(axis=0)


def pick(index: Array, *values: Array | float) -> Array:
    """For each case, the value with that index."""
    return np.asarray(np.choose(index, [np.asarray(value) for value in values]))


def load_factor_below(
    interaction: Callable[[Array, Array], Array], bound: Array, guess: Array | None = None
) -> Array:
    """As `load_factor`, for a costly check, and no more than the finite `bound`.

    `interaction(rows, factor)` is asked only about the cases that are still open. A positive `guess` is where
    the search starts, and a promise that the check holds at a factor of 0. The interaction at the result is
    within 2e-5 of 1 unless it jumps there; where it is smooth, far closer.
    """

    def excess(rows: Array, factor: Array) -> Array:
        """Between -1 and 1, so that a pole or a NaN is a number too."""
        return np.asarray(np.fmin(1 - 2 / (np.maximum(interaction(rows, factor), 0) + 1), 1))

    new, at_old = bound.astype(float), np.full(len(bound), -1.0)
    rows = np.arange(len(bound))
    if guess is not None:
        new, rows = np.where(guess > 0, np.minimum(guess, bound), bound), rows[~(guess > 0)]
    if rows.size:
        at_old[rows] = excess(rows, np.zeros(len(rows)))
    found = np.zeros(len(bound))
    rows = np.flatnonzero((at_old <= 0) & (bound > 0))
    new, at_old, top = new[rows], at_old[rows], bound[rows]
    old, safe, failed = 0 * new, 0 * new, np.inf + new
    older, at_older = None, at_old
    for step in range(_INTERPOLATIONS + 2 * _HALVINGS):
        if not rows.size:
            break
        at_new = excess(rows, new)
        holds = at_new <= 0
        safe, failed = np.maximum(safe, new * holds), np.fmin(failed, new / ~holds)
        # The root of the ratio of two lines through the last three points: a beam-column's own form.
        slope = (at_old - at_new) / (old - new)
        if older is None:  # with two points, the interaction itself is taken as a line
            trial = new - at_new * (1 - at_old) / slope
        else:
            other = (at_older - at_new) / (older - new)
            trial = new - at_new * (at_old - at_older) / (other * at_old - slope * at_older)
        trial = np.minimum(trial, top)
        inside = (trial > safe) & (trial < failed)
        # A held load alone may all but meet the check, so a small excess counts only as the end of a descent.
        size, before = np.abs(at_new), np.abs(at_old)
        met = (size < _EXACT) | ((size < _CLOSE) & (10 * size < before) & (before < _NEAR))
        done = met | (safe >= top) | (failed - safe < _TOLERANCE * safe)
        found[rows] = np.where(met, np.where(inside, trial, new), safe)
        trial = np.where(inside & (step < _INTERPOLATIONS), trial, np.minimum((safe + failed) / 2, top))
        state = rows, old, at_old, new, at_new, trial, safe, failed, top
        still = np.flatnonzero(~done) if done.any() else slice(None)
        rows, older, at_older, old, at_old, new, safe, failed, top = (column[still] for column in state)
    return found
