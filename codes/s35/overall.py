"""Elastic buckling of the stiffened panel as an orthotropic plate, [2.1]."""

import numpy as np

from platesweep.codes.arrays import Array

Rigidities = tuple[Array, Array, Array]  # D11, D12 + D33 and D22


def half_waves(d: Rigidities, span: Array, width: Array, n_x: Array, n_y: Array) -> Array:
    """The number across the panel, not yet a whole one, at which `direct_factor` is least."""
    # With q = (n l / L)², the factor is (D11 + 2 H q + D22 q²) / (Nx + Ny q), whose slope is 0 at this root.
    along, twist, across = d
    constant, half = np.maximum(along * n_y - 2 * twist * n_x, 0), across * n_x
    q = constant / (half + np.sqrt(half**2 + across * n_y * constant))
    return np.asarray(np.fmax(np.sqrt(q) * width / span, 1))


def direct_factor(d: Rigidities, span: Array, width: Array, n_x: Array, n_y: Array) -> Array:
    """γGEB,bi, [2.1.2]."""

    def factor(waves: Array) -> Array:
        q = (waves * span / width) ** 2
        return np.asarray((np.pi / span) ** 2 * (d[0] + 2 * d[1] * q + d[2] * q**2) / (n_x + n_y * q))

    fewer = np.floor(half_waves(d, span, width, n_x, n_y))
    return np.asarray(np.minimum(factor(fewer), factor(fewer + 1)))


def shear_factor(d: Rigidities, span: Array, n_xy: Array) -> Array:
    """γGEB,τ, [2.1.3]."""
    along, twist, across = d
    r = twist**2 / (along * across)
    stiff = (along**3 * across) ** 0.25 * (8.125 + 5.64 * np.sqrt(r) - 0.6 * r)
    soft = np.sqrt(2 * along * twist) * (8.3 + 1.525 / r - 0.493 / r**2)
    return np.asarray(np.where(r <= 1, stiff, soft) / ((span / 2) ** 2 * n_xy))


def combined_factor(direct: Array, shear: Array) -> Array:
    """γGEB, [2.1.4], written so that either factor may be infinite."""
    return np.asarray(2 / (1 / direct + np.sqrt(direct**-2.0 + 4 * shear**-2.0)))
