"""A cell model's buckling modes, by ARPACK."""

from functools import cache, partial

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.problems import NONE, UNDER_PATCH, Buckled, Buckling, CellSearch
from platesweep.kernels.cells.shell import Cholesky, Shell
from platesweep.kernels.discretisation import MOST_MODES
from platesweep.kernels.numerics.global_mode import settled

PINNED = 1e30
VECTORS, MOST_RESTARTS, TOLERANCE = 30, 200, 1e-8


def buckle(problem: Buckling) -> Buckled:
    shell, searches, size = Shell.of(problem.model), problem.searches, len(problem.patch)
    found = Buckled(np.zeros((len(searches), MOST_MODES)), np.zeros((len(searches), MOST_MODES, size)))

    @cache
    def factor(supports: int) -> Cholesky:
        pins = diags_array(PINNED * problem.pinned[supports])
        return Cholesky.of(shell.stiffness(problem.springs[supports]) + pins)

    stresses = problem.stresses.copy()
    if problem.patch.any():
        stresses[0] += shell.hooke @ shell.strains(shell.slots(factor(UNDER_PATCH).solve(problem.patch)))

    def deflect(search: CellSearch, forces: Floats, share: float = 0) -> Floats:
        whole = factor(search.supports).solve(forces)
        return whole if search.without == NONE else whole - (1 - share) * factor(search.without).solve(forces)

    def modes(search: CellSearch, share: float) -> tuple[Floats, Floats]:
        def amplified(shape: Floats) -> Floats:
            on_slots = shell.turned(-stresses[search.load], shell.slopes(shell.slots(shape)))
            return deflect(search, problem.model.forces(on_slots), share * search.is_global)

        operator = LinearOperator((size, size), amplified, dtype=float)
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
            return np.full(search.modes, np.nan), np.zeros((search.modes, size))
        order = np.argsort(-values.real)
        # A repeated root can come as a conjugate pair, whose parts are then two modes.
        return np.maximum(values.real[order], 0), (vectors.real + vectors.imag).T[order]

    for n, search in enumerate(searches):
        if search.modes:
            local = found.inverse_factors[n - 1, 0] if search.is_global else 0
            own = n, slice(search.modes)
            found.inverse_factors[own], found.shapes[own] = settled(
                local, partial(modes, search), problem.margin
            )
        else:
            found.shapes[n, 0] = deflect(search, problem.loads[search.load])
    return found
