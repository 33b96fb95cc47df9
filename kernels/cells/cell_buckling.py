"""A cell model's buckling modes, by ARPACK."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.problems import NONE, Buckled, Buckling, Search
from platesweep.kernels.cells.shell import Cholesky, Shell
from platesweep.kernels.results import MODES

PINNED = 1e30
VECTORS, MOST_RESTARTS, TOLERANCE = 30, 200, 1e-8


def buckle(problem: Buckling) -> Buckled:
    shell, searches = Shell.of(problem.model), problem.searches
    found = Buckled(np.zeros((len(searches), MODES)), np.zeros((len(searches), MODES, len(problem.load))))

    @cache
    def factor(supports: int) -> Cholesky:
        pins = diags_array(PINNED * problem.pinned[supports])
        return Cholesky.of(shell.stiffness(problem.springs[supports]) + pins)

    stresses = problem.stresses.copy()
    stresses[0] += shell.hooke @ shell.strains(shell.slots(factor(0).solve(problem.patch)))

    def deflect(search: Search, forces: Floats) -> Floats:
        whole = factor(search.supports).solve(forces)
        return whole if search.without == NONE else whole - factor(search.without).solve(forces)

    def amplified(search: Search) -> Callable[[Floats], Floats]:
        def apply(shape: Floats) -> Floats:
            on_slots = shell.turned(-stresses[search.stresses], shell.slopes(shell.slots(shape)))
            return deflect(search, problem.model.forces(on_slots))

        return apply

    for n, search in enumerate(searches):
        if not search.modes:
            found.shapes[n, 0] = deflect(search, problem.load)
            continue
        size = len(problem.load)
        operator = LinearOperator((size, size), amplified(search), dtype=float)
        start = deflect(search, np.random.default_rng(0).normal(size=size))
        try:
            values, vectors = eigs(
                operator,
                search.modes,
                which="LR",
                v0=start,
                ncv=min(VECTORS, size),
                maxiter=MOST_RESTARTS,
                tol=TOLERANCE,
            )
        except ArpackError:
            found.inverse_factors[n] = np.nan
            continue
        order = np.argsort(-values.real)
        # A repeated root can come as a conjugate pair, whose parts are then two modes.
        found.shapes[n, : search.modes] = (vectors.real + vectors.imag).T[order]
        found.inverse_factors[n, : search.modes] = np.maximum(values.real[order], 0)
    return found
