"""Plane-stress von Mises plasticity. Stresses are [x, y, shear] along axis 1, over fy."""

import numpy as np

from platesweep.kernels.arrays import Floats

# Simpson's rule through the thickness.
DEPTHS = np.linspace(-1, 1, 5)
WEIGHTS = np.array([1, 4, 2, 4, 1]) / 12


def _invariants(stress: Floats) -> tuple[Floats, Floats]:
    """The mean stress, and the square of the rest; the criterion is mean^2 + rest = 1."""
    x, y, shear = stress.swapaxes(0, 1)
    return (x + y) / 2, 0.75 * (x - y) ** 2 + 3 * shear**2


def _stiffness_ratio(poisson: Floats) -> Floats:
    return (1 + poisson) / (3 - 3 * poisson)


def _return(trial: Floats, ratio: Floats) -> Floats:
    """The closest point on the yield surface: one Newton step finds its direction, then it is scaled."""
    mean, distortion = _invariants(trial)
    squared = np.maximum(mean**2 + distortion, 1)
    flow = squared * (np.sqrt(squared) - 1) / (ratio * mean**2 + distortion + 1e-20)
    kept_mean, kept = (1 + flow) * mean, 1 + ratio * flow
    stress = trial * kept[:, None]
    stress[:, :2] += (kept_mean - kept * mean)[:, None]
    returned: Floats = stress / np.sqrt(np.maximum(kept_mean**2 + kept**2 * distortion, 1))[:, None]
    return returned


def equivalent_plastic_strain(relieved: Floats, poisson: Floats) -> Floats:
    """From the stress that yielding has taken off the elastic one, in yield strains."""
    mean, distortion = _invariants(relieved)
    strain: Floats = 2 * np.sqrt(((1 - poisson) * mean) ** 2 + ((1 + poisson) / 3) ** 2 * distortion)
    return strain


def _scaled(stress: Floats, on_mean: Floats, on_rest: Floats) -> Floats:
    scaled = np.asarray(on_rest if np.ndim(on_rest) == 0 else on_rest[:, None]) * stress
    scaled[:, :2] += ((on_mean - on_rest) * _invariants(stress)[0])[:, None]
    return scaled


def return_with_hardening(
    elastic: Floats, relieved: Floats, poisson: Floats, hardening: Floats | float
) -> Floats:
    """Prager's linear kinematic rule; `hardening` is the plastic modulus over the elastic one."""
    on_mean, on_rest = 1 + 2 * hardening * (1 - poisson), 1 + 2 * hardening * (1 + poisson) / 3
    trial = elastic - _scaled(relieved, on_mean, on_rest)  # from the centre of the yield surface
    returned = _return(trial, _stiffness_ratio(poisson) * on_mean / on_rest)
    return elastic - _scaled(elastic - returned, 1 / on_mean, 1 / on_rest)
