"""The effective cross-section and the stresses on it, 4.3 to 4.6."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from platesweep.codes.arrays import Array, at_lowest
from platesweep.codes.bay import Bay
from platesweep.codes.en1993 import curves, elements
from platesweep.codes.en1993.elements import Buckling, Reduction
from platesweep.codes.en1993.lag import lag_factors
from platesweep.codes.en1993.stiffened import Struts, by_eigenvalue, stiffened_buckling
from platesweep.codes.settings import Settings


@dataclass(frozen=True)
class Moments:
    """Of area, about the top edge."""

    area: Array
    first: Array
    second: Array

    @classmethod
    def of(cls, area: Array, centre: Array, depth: Array | float = 0) -> Self:
        """Of rectangles, [rectangle, case]."""
        parts = area, area * centre, area * (centre**2 + depth**2 / 12)
        return cls(*(part.sum(axis=0) for part in parts))

    def __add__(self, other: Self) -> Self:
        return type(self)(self.area + other.area, self.first + other.first, self.second + other.second)

    @property
    def centroid(self) -> Array:
        return np.asarray(self.first / self.area)

    @property
    def inertia(self) -> Array:
        return np.asarray(self.second - self.first * self.centroid)

    def actions(self, p: Bay) -> tuple[Array, Array]:
        """The force, and the moment about the centroid, of the panel's stresses on this section."""
        return self.area * (p.top + p.gradient * self.centroid), p.gradient * self.inertia

    def carrying(self, gross: Self, p: Bay, lag: Array | float = 1.0) -> tuple[Array, Array]:
        """The top stress and the gradient under the actions on `gross`, with the moment N eN of (4.14).

        Shear lag leaves the share `lag` of the section to carry the force.
        """
        force, moment = gross.actions(p)
        gradient = (moment + force / lag * (gross.centroid - self.centroid)) / self.inertia
        return force / (lag * self.area) - gradient * self.centroid, gradient


@dataclass(frozen=True)
class Effective:
    """The section that is effective under one distribution of stress."""

    seen: Bay  # with the stresses that give each part its ψ, 4.4(3)
    whole: Reduction  # of the panel as one plate
    rho_local: Array  # the smallest of its strips
    moments: Moments
    flange_area: Array  # of the girder's top flange, which is never the larger
    stresses: Array  # [place, case]: at the panel's two edges, then in the flanges' mid-planes, 4.3(5)


def flange_areas(p: Bay, lag: Array | float = 1.0) -> Array:
    """Effective areas of the girder's flanges, [flange, case]."""
    c, outstands = p.c, elements.girder_outstands(p.c)
    lost = (1 - elements.wall_reduction(c, outstands, c.girder_fy)) * outstands.area
    return np.asarray((c.girder_bf * c.girder_tf - lost * (p.stress_at(p.flange_centres) > 0)) * lag)


def web_section(p: Bay) -> Moments:
    """The gross plate with its stiffeners; sniped ones carry no stress, 9.2.2(2)."""
    c = p.c
    return Moments.of((c.b * c.t)[None], c.b / 2, c.b) + Moments.of(p.each(p.stiffener.loaded_area), p.y)


def with_flanges(p: Bay, share: Array | float = 1.0) -> Moments:
    """The gross section, with a share of each flange."""
    areas = np.broadcast_to(share * p.c.girder_bf * p.c.girder_tf, p.flange_centres.shape)
    return web_section(p) + Moments.of(areas, p.flange_centres, p.c.girder_tf)


def _removed(p: Bay, start: Array, width: Array, share: Array | float = 1) -> Moments:
    return Moments.of(-share * width * p.c.t, start + width / 2, width)


def _plain_losses(p: Bay, s: Settings) -> tuple[Reduction, Array, Moments]:
    whole = elements.reduce(elements.plain_buckling(p, s.k_sigma), p.fy)
    upper, lower = elements.compressed_parts(p)
    return whole, whole.rho, _removed(p, whole.rho * upper, (1 - whole.rho) * (upper + lower))


def _stiffened_losses(p: Bay, s: Settings, otherwise: Buckling | None) -> tuple[Reduction, Array, Moments]:
    """(4.5) and (4.6): ρc thins each compressed stiffener and the effective strips beside it.

    σcr,p is that of `otherwise` where Annex A has none.
    """
    c, n, stiffener, loaded = p.c, p.count, p.stiffener, p.stresses > 0
    upper, lower = elements.compressed_parts(p)
    local = np.where(upper > 0, elements.reduce(elements.strip_buckling(p, s.k_sigma), p.fy).rho, 1)
    holes = (1 - local) * (upper + lower)
    above, below = (local * lower)[:n] * loaded, (local * upper)[1 : n + 1]
    first, last = p.footprints(clear=p.clear)
    under = (last - first - (holes[n + 1 :] if len(holes) > n + 1 else 0)) * loaded

    walls = (stiffener.web, stiffener.flange)
    lost = sum((1 - elements.wall_reduction(c, wall, p.fy)) * wall.area for wall in walls)
    kept, struts = stiffener.area - stiffener.sides * lost, Struts.of(p)
    gross, effective = struts.section.area, kept + (above + under + below) * c.t
    beta = np.where(loaded[0], (effective * loaded).sum(axis=0) / (gross * loaded).sum(axis=0), 1)
    slenderness = np.sqrt(np.where(loaded, effective / gross, 1) * p.fy / struts.stress)  # (4.11)
    chi = curves.column_reduction(slenderness, struts.imperfection)
    # Of columns that all have χc = 1, the most slender is the one to report.
    column, chi = at_lowest(chi - 1e-12 * slenderness, slenderness, chi)

    buckling = stiffened_buckling(p, struts)
    if otherwise is not None:
        unknown = np.isnan(buckling.plate_stress)
        plate = np.where(unknown, otherwise.plate_stress, buckling.plate_stress)
        buckling = replace(buckling, plate_stress=plate, general=unknown & otherwise.general)
    whole = elements.reduce(buckling, beta * p.fy, (column, chi))
    thinning = 1 - whole.rho
    losses = (
        _removed(p, p.strips.start + local * upper, holes)
        + _removed(p, first - above, above, thinning)
        + _removed(p, last, below, thinning)
        + Moments.of((whole.rho * kept - stiffener.area) * (loaded & ~stiffener.sniped), p.y)
        + Moments.of(-thinning * under * c.t, p.y)
    )
    return whole, local.min(axis=0), losses


def _effective(p: Bay, s: Settings, gross: Moments, otherwise: Buckling | None) -> Effective:
    c, (flange_lag, panel_lag) = p.c, lag_factors(p, s.shear_lag)
    flanges = flange_areas(p, flange_lag)
    section, seen = web_section(p) + Moments.of(flanges, p.flange_centres, c.girder_tf), p
    # The web's ψ is that of the effective flanges with the gross web, 4.4(3).
    if (reduced := flanges[0] < c.girder_bf * c.girder_tf).any():
        top, gradient = section.carrying(gross, p)
        seen = p.stressed(np.where(reduced, top, p.top), np.where(reduced, gradient, p.gradient))
    whole, rho_local, losses = _stiffened_losses(seen, s, otherwise) if p.count else _plain_losses(seen, s)
    section += losses
    top, gradient = section.carrying(gross, p, panel_lag)
    stresses = top + gradient * np.vstack([0 * c.b, c.b, p.flange_centres])
    # An outstand is no cross-section by itself: the member that holds it takes the moment of the shift.
    alone = np.maximum(p.top / whole.rho, -p.bottom) / panel_lag
    return Effective(seen, whole, rho_local, section, flanges[0], np.where(p.outstand, alone, stresses))


@dataclass(frozen=True)
class DirectStress:
    """The check of 4.6, without its partial factor."""

    gross: Moments
    together: Effective  # under N and M, with the ψ of the gross section
    apart: tuple[Effective, Effective] | None  # under N alone and under M alone, 4.3(3) and (4)
    apart_governs: Array
    eta1: Array

    @classmethod
    def of(cls, p: Bay, s: Settings) -> Self:
        """One section for N and M together is unsafe unless its ψ is iterated: the note to 4.3(4).

        So where a compressive force and a moment both act, each is also put on a section of its own.
        """
        c, gross, solver = p.c, with_flanges(p), None
        if p.count >= 3 and s.critical == "ritz":
            solver = by_eigenvalue(p, Buckling(p.psi, p.top, p.top))
            restrained = (c.cross_n > 0) | c.flanges_modelled
            solver = replace(solver, plate_stress=np.where(restrained, np.nan, solver.plate_stress))
        together = _effective(p, s, gross, solver)
        strengths = np.stack([p.fy, p.fy, *[np.where(c.girder_bf > 0, c.girder_fy, p.fy)] * 2])
        eta1 = (np.abs(together.stresses) / strengths).max(axis=0)

        mean = gross.actions(p)[0] / gross.area
        both = (mean > 1e-9 * np.abs(p.top)) & (p.gradient != 0) & ~p.outstand
        if not both.any():
            return cls(gross, together, None, both, eta1)
        # Where Annex A has no σcr,p for these two, the given stresses bound it: bending has a higher one,
        # and uniform compression has (1 + ψ) / 2 of it by A.1.
        given = together.whole.buckling
        uniform = replace(given, plate_stress=given.plate_stress * np.maximum((1 + given.psi) / 2, 1e-6))
        compressed = _effective(p.stressed(mean, 0 * mean), s, gross, uniform)
        bent = _effective(p.stressed(p.top - mean, p.gradient), s, gross, given)
        summed = (np.abs(compressed.stresses + bent.stresses) / strengths).max(axis=0)
        governs = both & (summed > eta1)
        return cls(gross, together, (compressed, bent), governs, np.where(governs, summed, eta1))
