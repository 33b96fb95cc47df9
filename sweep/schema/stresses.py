"""Stresses that follow from the given loads."""

from typing import Any

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.schema.layout import Columns, Layout

STRESS_INPUTS = ("sigma_x", "psi_x", "sigma_y", "psi_y", "tau", "patch_force", "patch_length", "t")
_ALMOST_ZERO = 1e-9


def equivalent_stress(c: Columns) -> Floats:
    """The von Mises stress at the most stressed corner; with a patch load alone, the stress under that."""
    along, across = (c["sigma_x"], c["sigma_x"] * c["psi_x"]), (c["sigma_y"], c["sigma_y"] * c["psi_y"])
    corners = [x**2 - x * y + y**2 + 3 * c["tau"] ** 2 for x in along for y in across]
    corner = np.sqrt(np.max(np.broadcast_arrays(*corners), axis=0))
    bearing = c["patch_length"] * (c["t"] - c.get("corrosion", 0.0))
    return np.where(corner == 0, np.abs(c["patch_force"]) / np.where(bearing > 0, bearing, np.inf), corner)


def has_section_loads(c: Layout) -> Any:
    return (c["section_force"] != 0) | (c["section_moment"] != 0)


def shear_stress(c: Layout) -> Floats:
    """Of `shear_force`, spread evenly over the plate."""
    return np.asarray(c["shear_force"] / (c["b"] * (c["t"] - c["corrosion"])))


def section_stresses(c: Layout) -> tuple[Floats, Floats]:
    """sigma_x and psi_x by beam theory, on the plate, the stiffeners that it loads and a girder's flanges."""
    b, count, spacing, t, tf = c["b"], c["n_stiffeners"], c.step_y, c.net["t"], c.net["girder_tf"]
    # Each part's area, its centroid, and its own second moment over its area.
    parts = [
        (b * t, b / 2, b**2 / 12),
        (2 * c["girder_bf"] * tf, b / 2, (b + tf) ** 2 / 4 + tf**2 / 12),
        (
            count * c.along.area * ~c.along.sniped,
            np.where(count == 1, c.first_y, b / 2),
            spacing**2 * (count**2 - 1) / 12,
        ),
        *((s.area * (s.spans & ~s.sniped), s.line[1], np.zeros(())) for s in c.singles),
    ]
    area = sum(part for part, _, _ in parts)
    # Measured from the middle, so that a symmetric section has exactly psi_x = -1 in pure bending.
    shift = sum(part * (y - b / 2) for part, y, _ in parts) / area
    inertia = sum(part * ((y - b / 2 - shift) ** 2 + own) for part, y, own in parts)
    near, far = (
        c["section_force"] / area + c["section_moment"] * (shift + y) / inertia for y in (b / 2, -b / 2)
    )
    return edge_ratio(near, far)


def edge_ratio(near: Floats, far: Floats) -> tuple[Floats, Floats]:
    """The stress at the near edge, and ψ. That is a ratio to it, so it is exactly 0 only if both are."""
    near = np.where(np.abs(near) < _ALMOST_ZERO * np.abs(far), _ALMOST_ZERO * far, near)
    with np.errstate(invalid="ignore"):
        return near, np.where(near == far, 1.0, far / near)
