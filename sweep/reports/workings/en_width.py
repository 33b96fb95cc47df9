"""The sheet of `en_width`."""

from typing import NamedTuple

import numpy as np

from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.effective import DirectStress, Effective
from platesweep.codes.en1993.elements import girder_outstands
from platesweep.codes.en1993.patch import loaded_edges, patch_resistance, spread_length
from platesweep.codes.settings import Settings
from platesweep.reports.workings import en_plates as en
from platesweep.reports.workings import en_stiffener
from platesweep.reports.workings.sheet import Sheet, one


class _Strip(NamedTuple):
    rho: float = 1.0
    upper: float = 0.0  # gross shares
    lower: float = 0.0

    @property
    def hole(self) -> float:
        return (1 - self.rho) * (self.upper + self.lower)


def _strip(sheet: Sheet, p: Bay, row: int, s: Settings, state: str) -> _Strip:
    if not one(p.strips.present, row):
        return _Strip()
    title, label = en.strip_name(p, row)
    sheet.begin(state + title, label)
    if not en.strip_stresses(sheet, p, row, s.k_sigma):
        return _Strip()
    sheet.work("en.slenderness")
    en.plate_curve(sheet, general=False, outstand=bool(p.outstand))
    if not p.outstand:
        en.towards_column(sheet, "column_slenderness")
        sheet.work("en.shares")
        sheet.work("en.hole")
    return _Strip(sheet["ρ"], *(sheet[name] for name in ("b_1", "b_2") if not p.outstand))


def _columns(sheet: Sheet, section: Effective, strips: list[_Strip], state: str) -> list[en.Part]:
    """What ρc takes from the compressed stiffeners and the plate beside them."""
    p, t, struts, columns = section.seen, sheet["t"], [], []
    for row in np.flatnonzero(p.stresses > 0).tolist():
        above, below = strips[row : row + 2]
        inside = strips[p.count + 1 + row].hole if len(strips) > p.count + 1 else 0.0
        struts.append(en.strut(sheet, p, row, above.lower, below.upper, state))
        factors, areas = map(list, zip(*en.walls(sheet, p, row, sheet["f_y_min"]), strict=True))
        sheet.work("en.kept", ρ_i=factors, A_i=areas)
        sheet.work("en.strut_slenderness", ρ_above=above.rho, ρ_below=below.rho, b_h=inside)
        sheet.work("en.column")
        columns.append({name: sheet[name] for name in ("A_s", "A_s_eff", "A_sl_eff", "χ_c", "b_at", "b_h")})
    if not struts:
        return []
    known = en.annex_a(sheet, p, struts, state)
    sheet.begin(f"{state}Stiffened plate")
    if not known:
        sheet.work("en.bounded" if state else "en.from_solver", σ_cr_p=section.whole.buckling.plate_stress)
    sheet.work("en.whole_ratio")
    sheet.work("en.stiffened", A_eff_i=[c["A_sl_eff"] for c in columns], A_i=[each.area for each in struts])
    en.plate_curve(sheet, general=bool(section.whole.buckling.general))
    sheet.work("en.weakest_column", σ_cr_c=min(s.stress for s in struts), χ_c=min(c["χ_c"] for c in columns))
    sheet.work("en.weight")
    sheet.work("en.interpolated")
    rho, parts = sheet["ρ"], []
    for row, (each, c) in enumerate(zip(struts, columns, strict=True)):
        upper, lower = strips[row].rho * strips[row].lower, strips[row + 1].rho * strips[row + 1].upper
        own = 0 if one(p.stiffener.sniped, row) else rho * c["A_s_eff"] - c["A_s"]
        parts += [
            ((rho - 1) * upper * t, each.y - (c["b_at"] + upper) / 2, upper),
            (own + (rho - 1) * (c["b_at"] - c["b_h"]) * t, each.y, 0.0),
            ((rho - 1) * lower * t, each.y + (c["b_at"] + lower) / 2, lower),
        ]
    return parts


def _stress(sheet: Sheet, p: Bay, section: Effective, s: Settings, state: str, y: float) -> float:
    """At `y`, on the effective section under N and M; `p` has their stresses on the gross one."""
    whole = sheet.value("b_f*t_f*β_f")
    areas = [sheet["A_fc"] if whole and stress > 0 else whole for stress in p.stress_at(p.flange_centres)]
    parts = en.web_parts(p) + en.flange_parts(p, *areas)
    if areas[0] < sheet.value("b_f*t_f") * (1 - 1e-9):
        sheet.begin(f"{state}Stresses that give ψ")
        en.section(sheet, "en.gross_web", parts)
    p = section.seen
    strips = [_strip(sheet, p, row, s, state) for row in range(len(p.strips.width))]
    if p.outstand:
        sheet.begin("Direct stress on the outstand")
        sheet.work("en.outstand_stress", ρ=strips[0].rho)
        return sheet["σ"]
    for row, strip in enumerate(strips):
        start = one(p.strips.start, row) + strip.rho * strip.upper
        parts.append((-strip.hole * sheet["t"], start + strip.hole / 2, strip.hole))
    parts += _columns(sheet, section, strips, state)
    sheet.begin(f"{state}Effective section")
    en.section(sheet, "en.effective", parts)
    if sheet["β_p"] < 1:
        sheet.work("en.lagged_force")
    sheet.work("en.fibre", y=y)
    return sheet["σ"]


def _direct(sheet: Sheet, p: Bay, s: Settings) -> None:
    c, direct = p.c, DirectStress.of(p, s)
    apart = direct.apart if direct.apart_governs else None
    stresses = apart[0].stresses + apart[1].stresses if apart else direct.together.stresses
    strengths = np.array([one(p.fy)] * 2 + [one(c.girder_fy if c.girder_bf else p.fy)] * 2)
    place = int(np.argmax(np.abs(stresses.ravel()) / strengths))
    y = (0, one(c.b), *p.flange_centres.ravel())[place]
    if not apart:
        sheet.let(N=sheet["N_Ed"], M=sheet["M_Ed"])
        _stress(sheet, p, direct.together, s, "", y)
        if not p.outstand:
            sheet.gives(effective_area="A_eff*β_p")
    else:
        sheet.begin("Force alone")
        sheet.work("en.force_alone", N=sheet["N_Ed"], M=0)
        sheet.let(σ_b=(mean := sheet["σ_t"]))
        by_force = _stress(sheet, p.stressed(mean + 0 * c.b, 0 * c.b), apart[0], s, "Force alone · ", y)
        sheet.begin("Moment alone")
        sheet.work("en.moment_alone", N=0, M=sheet["M_Ed"])
        by_moment = _stress(sheet, p.stressed(p.top - mean, p.gradient), apart[1], s, "Moment alone · ", y)
        sheet.begin("Force and moment")
        sheet.work("en.summed", σ_N=by_force, σ_M=by_moment)
    sheet.work("en.eta1", f=strengths[place])
    sheet.let(A_f=direct.together.flange_area)


def _shear(sheet: Sheet, p: Bay, s: Settings) -> None:
    en.critical_shear(sheet, p)
    if p.count:
        sheet.work("en.plain_shear", c=p.strips.width.max(), τ_cr_panel=sheet["τ_cr"])
        sheet.work("en.lower_shear")
    sheet.work("en.shear_slenderness")
    sheet.work("en.rigid" if s.end_post == "rigid" else "en.non_rigid", η=s.eta_for(p.c.fy))
    sheet.work("en.web_shear")
    sheet.work("en.flange_shear" if p.c.girder_bf else "en.web_alone")
    sheet.work("en.eta3")
    sheet.gives(shear_slenderness="λ_w", shear_resistance="V_b_Rd", eta3="η_3")
    if p.c.sigma_x:
        bent = p.c.girder_bf and not (p.top > 0) & (p.bottom >= 0)
        sheet.work("en.girder_interaction" if bent else "en.plate_interaction")
        sheet.gives(direct_shear="u")


def _patch(sheet: Sheet, p: Bay, s: Settings) -> None:
    patch = patch_resistance(p, s.end_post)
    at_end = en.critical_force(sheet, p, one(patch.coefficient))
    sheet.work("en.m1")
    sheet.work("en.m2" if patch.counts_m2 else "en.no_m2", m_2=0)
    sheet.work("en.loaded_length")
    if at_end:
        sheet.work("en.end_length")
    sheet.work("en.patch")
    sheet.gives(patch_resistance="F_Rd", eta2="η_2", direct_patch="u")
    if (stress := p.bottom if loaded_edges(p)[1] else p.top) < 0:
        sheet.work("en.patch_stress", s_e=spread_length(p.c), z=0)
        sheet.work("en.patch_yield", σ=stress)
        sheet.gives(patch_yield="u")


def work(sheet: Sheet, c: Cases, s: Settings) -> None:
    p = en.start(sheet, c, s)
    for row in range(p.count):
        en.stiffener(sheet, p, row)
    en.gross_section(sheet, p, s)
    if c.girder_bf:
        sheet.begin("Flanges of the girder")
        en.wall(sheet, girder_outstands(c), one(c.girder_fy))
        sheet.work("en.girder_flange")
    sheet.let(η_1=0, A_f=sheet.value("b_f*t_f*β_f"))
    if c.sigma_x:
        _direct(sheet, p, s)
    sheet.gives(eta1="η_1")
    if c.tau:
        _shear(sheet, p, s)
    if c.patch_force:
        _patch(sheet, p, s)
    en_stiffener.rules(sheet, p, s)
