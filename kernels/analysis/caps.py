"""Bounds on the collapse factor, where a mesh or a support would let a path pass a plastic limit."""

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.memo import once_for_each
from platesweep.kernels.numerics.path import STRAIN_LIMIT
from platesweep.kernels.panel.batch import Panels


@once_for_each
def cap(panels: Panels) -> Floats:
    """On the given loads; inf where there is none."""
    p, most = panels, np.full(len(panels), np.inf)
    # Unloaded stiffeners restrain the yielding plate at its ends, and an outstand's ends take a moment that
    # is not among the loads. What is gained by either is not counted.
    unloaded = ((p.stiffeners.kind != "") & ~p.loaded).any(axis=1)
    free = (p.edges.support == "free") * (np.minimum(p.edges.stop, p.a[:, None]) - p.edges.start)
    plastic = (unloaded | (free[:, 2] != free[:, 3])) & (p.girder_bf == 0) & ~p.pressure_alone
    if (plastic := plastic & (p.patch.force == 0)).any():
        most[plastic] = _plastic_limit(p.take(plastic))
    if (crushed := (p.patch.force != 0) & (p.girder_bf == 0)).any():
        most[crushed] = _crushing(p.take(crushed))
    return most


def _flow_stress(p: Panels) -> Floats:
    return np.asarray(p.fy + STRAIN_LIMIT * p.hardening * p.E / (p.E - p.hardening))


def _crushing(p: Panels) -> Floats:
    """In plane stress no traction can pass 2 / sqrt(3) of the flow stress."""
    ends = p.patch.x + np.array([[-0.5], [0.5]]) * p.patch.length
    traction = np.abs(p.patch.force / (p.t * p.patch.length) + p.sigma_y * (1 + (p.psi_y - 1) * ends / p.a))
    with np.errstate(divide="ignore"):
        return np.asarray(2 / np.sqrt(3) * _flow_stress(p) / traction.max(axis=0))


def _uniform_equivalent(stress: Floats, ratio: Floats) -> Floats:
    """The uniform stress that is as near a rectangle's plastic limit, n^2 + m = 1, as a linear one."""
    mean, bending = stress * (1 + ratio) / 2, np.abs(stress * (1 - ratio)) / 3
    return np.asarray(np.where(mean < 0, -1, 1) * (bending / 2 + np.hypot(bending / 2, mean)))


def _plastic_limit(p: Panels) -> Floats:
    """Of the plate, by von Mises. Loaded stiffeners of a stronger steel raise it by as much as they are."""
    x, y = _uniform_equivalent(p.sigma_x, p.psi_x), _uniform_equivalent(p.sigma_y, p.psi_y)
    stronger = np.maximum((p.loaded * p.stiffeners.fy).max(axis=1, initial=0) / p.fy, 1)
    # Under a gradient the direct stresses act both with and against each other.
    alike = x * y * np.clip(np.minimum(np.abs(p.psi_x + 1), np.abs(p.psi_y + 1)) / 2, 0, 1)
    return np.asarray(stronger * _flow_stress(p) / np.sqrt(x**2 - alike + y**2 + 3 * p.tau**2))
