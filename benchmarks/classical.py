"""Buckling coefficients of plates (Timoshenko and Gere, Theory of Elastic Stability, chapter 9)."""

from dataclasses import dataclass

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Edge, Panel

WIDTH, THICKNESS = 1000, 10
EULER_STRESS = np.pi**2 * 210_000 / (12 * (1 - 0.3**2)) * (THICKNESS / WIDTH) ** 2
TOLERANCE = 0.003


@dataclass(frozen=True)
class Classical:
    """Stresses are in Euler stresses, so that the critical factor is the coefficient."""

    name: str
    panels: Panels
    coefficients: Floats


def plates(aspect: Floats | float, psi_x: float = 1, **stresses: Floats | float) -> Panels:
    scaled = {name: stress * EULER_STRESS for name, stress in stresses.items()}
    return Panels.of(a=aspect * WIDTH, b=WIDTH, t=THICKNESS, fy=355, psi_x=psi_x, **scaled)


def biaxial_coefficients(aspect: Floats, sigma_x: Floats | float, sigma_y: Floats | float) -> Floats:
    """Of every mode sin(m pi x / a) sin(n pi y / b), rising, as [plate, mode]."""
    m, n = (index.ravel()[:, None] + 1 for index in np.indices((120, 40)))
    along, across = (m / aspect) ** 2, n**2
    work = sigma_x * along + sigma_y * across
    return np.sort(np.where(work > 0, (along + across) ** 2 / np.maximum(work, 1e-300), np.inf).T)


def classical_cases() -> list[Classical]:
    garland = np.geomspace(0.25, 10, 60)
    aspect, across = (each.ravel() for each in np.meshgrid(garland[::6], [-3, -1, -0.3, 0.25, 0.5, 1, 2, 10]))
    return [
        Classical(
            "compression, k = 4 at a/b = 1 to 5", plates(np.arange(1.0, 6), sigma_x=1), np.full(5, 4.0)
        ),
        Classical(
            "compression, the garland for a/b = 0.25 to 10",
            plates(garland, sigma_x=1),
            biaxial_coefficients(garland, 1, 0)[:, 0],
        ),
        Classical(
            "pure bending, k = 23.88 at a/b = 2/3", plates(2 / 3, psi_x=-1, sigma_x=1), np.array([23.88])
        ),
        Classical("shear, k = 9.325 at a/b = 1", plates(1, tau=1), np.array([9.325])),
        Classical("shear, k = 6.546 at a/b = 2", plates(2, tau=1), np.array([6.546])),
        Classical(
            "biaxial, σy/σx = −3 to 10, closed form",
            plates(aspect, sigma_x=1, sigma_y=across),
            biaxial_coefficients(aspect, 1, across)[:, 0],
        ),
    ]


@dataclass(frozen=True)
class EdgeCase:
    name: str
    drawing: Panel
    coefficient: float


def edge_cases() -> list[EdgeCase]:
    hinged, clamped, free = Edge(), Edge("clamped"), Edge("free")
    rows = [
        ("long edges clamped", 0.66, (hinged, hinged, clamped, clamped), "sigma_x", 6.97),
        ("hinged outstand, a/b = 50", 50, (hinged, hinged, hinged, free), "sigma_x", 0.425),
        ("clamped outstand, a/b = 50", 50, (hinged, hinged, clamped, free), "sigma_x", 1.28),
        ("square, clamped", 1, (clamped,) * 4, "sigma_x", 10.07),
        ("square, clamped, shear", 1, (clamped,) * 4, "tau", 14.64),
    ]
    cases = [
        EdgeCase(name, Panel(aspect * WIDTH, WIDTH, THICKNESS, 355, edges=edges, **{stress: EULER_STRESS}), k)
        for name, aspect, edges, stress, k in rows
    ]
    bending = Panel(WIDTH, WIDTH * 2 / 3, THICKNESS, 355, sigma_y=EULER_STRESS, psi_y=-1)
    return [*cases, EdgeCase("pure bending by σy", bending, 23.88)]
