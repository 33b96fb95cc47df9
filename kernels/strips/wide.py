"""How many stiffeners of a wide field are modelled before it repeats.

Two let neighbours lean opposite ways. Under sigma_y or shear the overall mode spans more, and the orthotropic
plate tells how many. It has a wavenumber q across, and one and two half-waves along, which shear couples.
A period of n stiffeners has the wavenumbers q = 2 pi j / (n spacing).
"""

import numpy as np

from platesweep.kernels.arrays import Ints
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.properties import moments
from platesweep.kernels.panel.stresses import yield_factor

PERIODS = np.array([2, 4, 6, 8, 10, 12, 16, 20, 24, 32])
# A period serves if its lowest overall factor is this near the unbounded field's. A path is less exacting,
# and needs no mode that lies far above yield.
NEAR_FOR_BUCKLING, NEAR_FOR_PATH, REMOTE = 1.01, 1.05, 3.0


def stiffeners_in_period(panels: Panels, *, for_path: bool) -> Ints:
    p, slot = panels, panels.stiffeners.present.argmax(axis=1)
    area, inertia, twisting = np.zeros((3, *p.stiffeners.kind.shape))
    for chosen, graph in p.stiffeners.graphs(p.t):
        row = np.nonzero(chosen)[0]
        section = moments(graph).with_plate(p.spacing[row], p.t[row], p.stiffeners.sides[chosen])
        area[chosen], inertia[chosen] = section.area, section.inertia
        twisting[chosen] = sum(wall.width * wall.thickness**3 / 3 for wall in graph.walls)
    area, inertia, twisting = (
        each[np.arange(len(p)), slot] / p.spacing for each in (area, inertia, twisting)
    )
    plate = p.E * p.t**3 / (12 * (1 - p.nu**2))
    d_x, h = np.maximum(p.E * inertia, plate), plate + p.E * twisting / (4 + 4 * p.nu)
    n_x = p.sigma_x * np.where(p.loaded.any(axis=1), area, p.t)

    # [period, wave across, panel]; the last period stands for the unbounded field.
    periods = np.append(PERIODS, 256)[:, None, None]
    across = 2 * np.pi * np.minimum(np.arange(129)[:, None] / periods, 0.5) / p.spacing
    along = np.pi / p.a * np.array([1, 2])[:, None, None, None]
    stiffness = d_x * along**4 + 2 * h * along**2 * across**2 + plate * across**4
    one, two = (n_x * along**2 + p.t * p.sigma_y * across**2) / stiffness
    coupling = 16 / 3 * p.t * p.tau * across / p.a / np.sqrt(stiffness.prod(axis=0))
    inverse = ((one + two) / 2 + np.hypot((one - two) / 2, coupling)).max(axis=1)
    serves = inverse[:-1] * (NEAR_FOR_PATH if for_path else NEAR_FOR_BUCKLING) >= inverse[-1]
    serves |= (inverse[-1] <= 0) | (for_path & (REMOTE * yield_factor(p) * inverse[-1] < 1))
    serves[-1] = True
    return np.asarray(PERIODS[serves.argmax(axis=0)])
