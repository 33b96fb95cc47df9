"""Shell finite-element results that others have published, as factors on sigma_x = 100 MPa.

Derik: MSc thesis, NTNU, 2013, Abaqus, tables 7-1 to 7-12. Beju: MSc thesis, TU Delft, 2013, ANSYS.
"""

from dataclasses import dataclass

from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES

CRITICAL_TOLERANCE = 0.02

# a, the mode used as the imperfection, alpha_cr, alpha_u
PLAIN = [
    (1500, 1, 1.3363, 1.9008),
    (2000, 1, 1.4574, 1.996),
    (3500, 2, 1.376, 1.8785),
    (5000, 2, 1.3593, 1.88),
    (6000, 1, 1.3443, 1.9072),
]
# a, sigma_y, alpha_cr, alpha_u
BIAXIAL = [
    (2000, 25, 0.6041, 1.5595),
    (2000, 50, 0.5034, 1.3176),
    (2000, 75, 0.4315, 1.2027),
    (2000, 100, 0.3776, 1.0453),
    (4000, 25, 0.5919, 1.4767),
    (4000, 50, 0.3946, 1.1407),
    (4000, 75, 0.2959, 0.9127),
    (4000, 100, 0.2367, 0.7603),
]
# a, stiffeners, alpha_cr, alpha_u
FLATS = [
    (7000, 3, 1.3843, 1.9529),
    (7000, 4, 0.7762, 1.5629),
    (7000, 5, 0.5492, 1.3424),
    (7000, 6, 0.4473, 1.1882),
    (7000, 7, 0.3953, 1.0692),
    (7000, 8, 0.366, 0.9748),
    (2000, 4, 3.7246, 2.2904),
    (3000, 4, 1.7847, 1.6535),
    (4000, 4, 1.1311, 1.5074),
    (5000, 4, 0.8725, 1.485),
    (6000, 4, 0.7806, 1.5136),
    (8000, 4, 0.8258, 1.6086),
    (9000, 4, 0.9137, 1.6549),
    (10000, 4, 0.8729, 1.4852),
    (12000, 4, 0.7809, 1.5138),
]


@dataclass(frozen=True)
class Published:
    series: str
    panel: Panels
    alpha_cr: float
    alpha_u: float
    tolerance: float  # on alpha_u


def _panel(mode: int = 1, fy: float = 355, **parameters: float) -> Panels:
    shape = IMPERFECTION_SHAPES.index(f"mode{mode}")
    return Panels.of(sigma_x=100, fy=fy, imperfection_shape=shape, **parameters)


def published_cases() -> list[Published]:
    cases = []
    for a, mode, critical, ultimate in PLAIN:
        panel = _panel(mode, a=a, b=1500, t=20, imperfection=3)
        cases.append(Published("Derik, plain plates", panel, critical, ultimate, 0.03))
    # The source does not say exactly how these edges move in their plane.
    for a, sigma_y, critical, ultimate in BIAXIAL:
        panel = _panel(a=a, b=2000, t=20, sigma_y=sigma_y, straight=True, imperfection=4)
        cases.append(Published("Derik, biaxial", panel, critical, ultimate, 0.08))
    for a, count, critical, ultimate in FLATS:
        b = 400 * (count + 1)
        panel = _panel(a=a, b=b, t=10, n_stiffeners=count, hw=75, tw=12, sides=2, imperfection=b / 500)
        cases.append(Published("Derik, 3 to 8 flats", panel, critical, ultimate, 0.03))
    # Given to three digits.
    wide = _panel(fy=313.6, a=1400, b=5000, t=40, straight=True, imperfection=7)
    return [*cases, Published("Beju, wide plate", wide, 1.79, 1.64, 0.05)]
