"""What the Eurocode's sheets share: sections, critical stresses and reduction factors."""

from typing import NamedTuple

import numpy as np

from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.coefficients import direct_coefficient
from platesweep.codes.en1993.curves import PLATE_IMPERFECTION
from platesweep.codes.en1993.patch import end_distance, loaded_edges
from platesweep.codes.en1993.scope import bay_of
from platesweep.codes.en1993.stiffened import stiffened_buckling
from platesweep.codes.settings import Settings
from platesweep.kernels.panel.properties import Element
from platesweep.reports.workings.sheet import Sheet, one

Part = tuple[float, float, float]  # of a cross-section: its area, its centre and its depth


def start(sheet: Sheet, c: Cases, s: Settings) -> Bay:
    p = bay_of(c, s)
    sheet.let(γ_M0=s.gamma_m0, γ_M1=s.gamma_m1, f_y_min=p.fy, σ_t=p.top, σ_b=p.bottom, F_Ed=c.patch_force)
    sheet.let(b_f=c.girder_bf, t_f=c.girder_tf, f_yf=c.girder_fy, β_f=1, β_p=1)
    sheet.begin("Panel")
    sheet.work("en.inputs", σ_top=p.top, σ_bot=p.bottom)
    if p.fy < c.fy:
        sheet.work("en.weaker_steel")
    return p


def stiffener(sheet: Sheet, p: Bay, row: int) -> None:
    """Its own block, which is shown once however often it is needed."""
    sheet.begin("Section of stiffener", row + 1)
    sheet.stiffener(p.stiffener, row)


def section(sheet: Sheet, block: str, parts: list[Part]) -> None:
    areas, centres, depths = map(list, zip(*(part for part in parts if part[0]), strict=True))
    sheet.work(block, A_i=areas, y_i=centres, h_i=depths)


def web_parts(p: Bay) -> list[Part]:
    stiffeners = [(one(p.stiffener.loaded_area, row), one(p.y, row), 0.0) for row in range(p.count)]
    return [(one(p.c.b * p.c.t), one(p.c.b) / 2, one(p.c.b)), *stiffeners]


def flange_parts(p: Bay, top: float, bottom: float) -> list[Part]:
    return [(area, one(p.flange_centres, row), one(p.c.girder_tf)) for row, area in enumerate((top, bottom))]


def gross_section(sheet: Sheet, p: Bay, s: Settings) -> None:
    """With the forces on it, and any shear lag: as β_f of the flanges, or as β_p of the panel."""
    c = p.c
    sheet.begin("Gross section and forces")
    section(sheet, "en.gross", web_parts(p) + flange_parts(p, *[one(c.girder_bf * c.girder_tf)] * 2))
    if not np.isnan(c.girder_span):
        sheet.begin("Shear lag")
        sheet.let(L_e=c.girder_span, b_0=c.b if p.outstand else c.b / 2)
        for block in ("lag_of_flanges" if c.girder_bf else "lag_of_panel", s.shear_lag, "lag"):
            sheet.work(f"en.{block}")
        sheet.let(**{"β_f" if c.girder_bf else "β_p": sheet["β_ult"]})


def wall(sheet: Sheet, element: Element, fy: float, row: int = 0) -> float:
    block = "en.internal_wall" if one(element.internal, row) else "en.outstand_wall"
    sheet.work(block, c=one(element.width, row), t_c=one(element.thickness, row), f=fy)
    return sheet["ρ"]


def walls(sheet: Sheet, p: Bay, row: int, fy: float) -> list[tuple[float, float]]:
    """ρ and the area of a stiffener's webs, and of its flange."""
    present = [element for element in (p.stiffener.web, p.stiffener.flange) if one(element.area, row)]
    return [(wall(sheet, element, fy, row), one(element.area, row)) for element in present]


def internal_stresses(sheet: Sheet, length: float, k_sigma: str) -> None:
    """σcr,p and σcr,c of a plate of width c between the stresses σ_1 and σ_2."""
    sheet.work("en.ratio")
    sheet.work("en.internal")
    true = direct_coefficient(np.array([sheet["ψ"]]), np.array([length / sheet["c"]]), k_sigma)
    if (raised := one(true) / sheet["k_σ"]) > 1 + 1e-6:
        sheet.work("en.short", k_a=raised)
    sheet.work("en.critical")
    sheet.work("en.euler", l=length, α_e=PLATE_IMPERFECTION)


def strip_stresses(sheet: Sheet, p: Bay, row: int, k_sigma: str) -> bool:
    """The critical stresses of a strip, under σ_t and σ_b; false if it is not compressed."""
    sheet.work("en.edges", c=one(p.strips.width, row), y_1=one(p.strips.start, row))
    if sheet["σ_1"] <= 1e-9 * abs(sheet["σ_t"]):
        return False
    if not p.outstand:
        internal_stresses(sheet, sheet["a"], k_sigma)
        return True
    sheet.work("en.ratio")
    sheet.work("en.free_edge_leads" if p.free_top or sheet["ψ"] == 1 else "en.held_edge_leads")
    sheet.work("en.critical")
    return True


def strip_name(p: Bay, row: int) -> tuple[str, object]:
    if not p.count:
        return "Plate", ""
    return ("Subpanel", row + 1) if row <= p.count else ("Plate inside stiffener", row - p.count)


def plate_curve(sheet: Sheet, *, general: bool, outstand: bool = False, plateau: float | None = None) -> None:
    sheet.let(λ_p0=plateau or (0.7 if sheet["ψ"] >= 0 else 0.8))
    sheet.work("en.general" if general else "en.outstand" if outstand else "en.winter")


def towards_column(sheet: Sheet, slenderness: str) -> None:
    """4.5.4, from the plate-like ρ. The column is left out where it has no weight."""
    sheet.work("en.weight")
    if sheet["ξ"] < 1:
        for block in (slenderness, "column", "interpolated"):
            sheet.work(f"en.{block}")


class Strut(NamedTuple):
    y: float
    share: float
    area: float
    inertia: float
    stress: float
    imperfection: float


def strut(sheet: Sheet, p: Bay, row: int, above: float, below: float, state: str = "") -> Strut:
    """A compressed stiffener with those gross widths of plate."""
    stiffener(sheet, p, row)
    sheet.begin(f"{state}Column of stiffener", row + 1)
    first, last = p.footprints(clear=p.clear)
    sheet.work("en.strut", b_above=above, b_at=one(last - first, row), b_below=below)
    sheet.work("common.with_plate")
    sheet.work("en.strut_stress", y=one(p.y, row), α=0.34 if sheet["b_o"] else 0.49)
    return Strut(*(sheet[name] for name in ("y", "r", "A_sl", "I_sl", "σ_cr_c", "α_e")))


def annex_a(sheet: Sheet, p: Bay, struts: list[Strut], state: str = "") -> bool:
    """σcr,p of the panel whose compressed stiffeners these are; false if there is no formula."""
    if np.isnan(stiffened_buckling(p).plate_stress):
        return False
    if len(struts) > 2:
        sheet.begin(f"{state}Orthotropic plate")
        sheet.work("en.smeared_width", n=p.count)
        sheet.work("common.with_plate")
        sheet.work("en.orthotropic", ψ=p.psi)
        return True
    lines, found = [0, *(each.y for each in struts), sheet["b"]], []
    for row, each in enumerate(struts):
        sheet.begin(f"{state}Column on the plate: stiffener", row + 1)
        sheet.let(y=each.y, r=each.share, A_sl=each.area, I_sl=each.inertia)
        sheet.work("en.foundation", y_1=lines[row], y_2=lines[row + 2])
        found.append(sheet["σ_cr_p"])
    if len(struts) == 2:
        sheet.begin(f"{state}Column on the plate: both stiffeners as one")
        places, shares, areas, inertias, *_ = map(list, zip(*struts, strict=True))
        sheet.work("en.lumped", y_i=places, r_i=shares, A_i=areas, I_i=inertias)
        sheet.work("en.foundation", y_1=0, y_2=sheet["b"])
        sheet.work("en.lowest_of_three", σ_I=found[0], σ_II=found[1], σ_lumped=sheet["σ_cr_p"])
    return True


def acting_plate(sheet: Sheet, before: float, after: float) -> None:
    sheet.work("en.acting", c_1=before, c_2=after)
    if sheet["b_o"]:
        sheet.work("en.acting_inside")
    sheet.work("common.with_plate")


def _inertia(sheet: Sheet, p: Bay, row: int) -> float:
    stiffener(sheet, p, row)
    sheet.begin("Isl for shear and patch loads: stiffener", row + 1)
    gaps = p.gaps(clear=True)[1]
    acting_plate(sheet, one(gaps, row) / (1 + (row > 0)), one(gaps, row + 1) / (1 + (row + 1 < p.count)))
    return sheet["I_sl"]


def critical_shear(sheet: Sheet, p: Bay) -> None:
    """τcr of the whole panel."""
    inertias = [_inertia(sheet, p, row) for row in range(p.count)]
    sheet.begin("Shear buckling")
    if not p.count:
        sheet.work("en.plain_shear", c=sheet["b"])
        return
    sheet.work("en.all_inertias", I_i=inertias)
    sheet.work("en.few_in_shear" if p.count <= 2 and sheet["a"] < 3 * sheet["b"] else "en.many_in_shear")
    sheet.work("en.panel_shear")


def critical_force(sheet: Sheet, p: Bay, coefficient: float) -> bool:
    """Fcr of the whole panel, by the load type that has this kF; true if that is type c."""
    c, (on_top, on_bottom) = p.c, loaded_edges(p)
    sheet.let(s_s=np.minimum(c.patch_length, c.b), c_end=end_distance(c))
    plain = sheet.value("k + 2*(b/a)**2", k=3.5 if on_top & on_bottom else 6)
    at_end = bool(np.isclose(coefficient, sheet.value("min(2 + 6*(s_s + c_end)/b, 6)"), 1e-12))
    if helped := not at_end and coefficient > plain * (1 + 1e-9):
        _inertia(sheet, p, 0 if on_top else p.count - 1)
    sheet.begin("Patch load")
    sheet.work(
        "en.type_c" if at_end else "en.type_b" if on_top & on_bottom else "en.type_a", c=sheet["c_end"]
    )
    if helped:
        sheet.work("en.stiffened_patch", b_1=one(p.gaps(clear=True)[1], 0 if on_top else p.count))
    sheet.work("en.critical_force", c=c.b)
    return at_end
