"""Each strip's functions at its Gauss points, and its stiffness in one harmonic."""

from dataclasses import dataclass

import numpy as np

from platesweep.kernels.arrays import Floats, Rows
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import SLIP, SWAY, W_FUNCTIONS, WARP, WARP_SLOPE, Kind, quadrature


@dataclass(frozen=True)
class Tables(Rows):
    """Arrays [panel, strip, point, slot]; those with no slot are [panel, strip, point]."""

    w: Floats
    wy: Floats
    wyy: Floats
    sway: Floats
    warp: Floats  # u per unit slope along x: plane sections stay plane
    slip: Floats  # the shear that goes with it in a closed section
    u: Floats
    uy: Floats
    v: Floats
    vy: Floats
    area: Floats
    y: Floats
    thickness: Floats
    plate: Floats  # 1 on the plate, 0 on a stiffener
    loaded: Floats
    strength: Floats
    residual: Floats  # the welding stress, tension positive
    sigma_x: Floats  # nominal, compression positive


def make_tables(batch: Batch) -> Tables:
    geometry, panel = batch.geometry, batch.panel
    rules = [quadrature(Kind(kind)) for kind in batch.section.kinds]
    xi, weight, w, u, v = (
        np.stack([getattr(r, name) for r in rules]) for name in ("xi", "weight", "w", "u", "v")
    )
    transform, half = geometry["transform"], geometry["half_width"][..., None, None]
    ones = np.ones((*geometry.shape, xi.shape[1]))
    y = geometry["y"][..., None] + geometry["y_slope"][..., None] * xi
    thickness, loaded = geometry["thickness"][..., None] * ones, geometry["loaded"][..., None] * ones
    return Tables(
        w=w[:, 0] @ transform[:, :, :W_FUNCTIONS],
        wy=w[:, 1] @ transform[:, :, :W_FUNCTIONS] / half,
        wyy=w[:, 2] @ transform[:, :, :W_FUNCTIONS] / half**2,
        sway=transform[:, :, None, SWAY] * ones[..., None],
        warp=transform[:, :, None, WARP] + xi[..., None] * transform[:, :, None, WARP_SLOPE],
        slip=transform[:, :, None, SLIP] * ones[..., None],
        u=u[:, 0] * ones[..., None],
        uy=u[:, 1] / half,
        v=v[:, 0] * ones[..., None],
        vy=v[:, 1] / half,
        area=weight * half[..., 0] * thickness,
        y=y,
        thickness=thickness,
        plate=(batch.section.kinds == Kind.PLATE)[:, None] * ones,
        loaded=loaded,
        strength=geometry["strength"][..., None] * ones,
        residual=geometry["residual"],
        sigma_x=loaded * (panel["sigma_x"][:, None, None] + panel["gradient"][:, None, None] * y),
    )


def plane_stress(batch: Batch) -> Floats:
    """Hooke's law as [panel, 3, 3]."""
    nu = batch.panel["poisson"]
    law = np.zeros((len(batch), 3, 3))
    law[:, 0, 0] = law[:, 1, 1] = 1
    law[:, 0, 1] = law[:, 1, 0] = nu
    law[:, 2, 2] = (1 - nu) / 2
    scaled: Floats = law * (batch.panel["modulus"] / (1 - nu**2))[:, None, None]
    return scaled


def strip_stiffness(tables: Tables, law: Floats) -> Floats:
    """A quartic in the wavenumber, as [power, panel, strip, slot, slot]; the slots are q, u and v."""
    q, u, v = (np.zeros_like(table) for table in (tables.w, tables.u, tables.v))
    lever = tables.thickness[..., None] / np.sqrt(12)

    def strain(power: int, component: int, *slots: Floats) -> tuple[int, int, Floats]:
        return power, component, np.concatenate(slots, axis=-1)

    membrane = [
        strain(2, 0, -tables.warp, u, v),
        strain(1, 0, q, tables.u, v),
        strain(0, 1, q, u, tables.vy),
        strain(0, 2, q, tables.uy, v),
        strain(1, 2, -tables.slip, u, -tables.v),
    ]
    bending = [
        strain(2, 0, -lever * tables.w, u, v),
        strain(0, 1, lever * tables.wyy, u, v),
        strain(1, 2, 2 * lever * tables.wy, u, v),
    ]
    slots = membrane[0][2].shape[-1]
    stiffness = np.zeros((5, *tables.area.shape[:2], slots, slots))
    for terms in (membrane, bending):
        for power, row, left in terms:
            weighted = (left * tables.area[..., None]).swapaxes(-1, -2)
            for other_power, column, right in terms:
                if (row == 2) == (column == 2):
                    stiffness[power + other_power] += law[:, row, column, None, None, None] * (
                        weighted @ right
                    )
    return stiffness
