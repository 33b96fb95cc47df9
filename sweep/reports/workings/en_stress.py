"""The sheet of `en_stress`: the whole panel, its weakest strip, and the walls of stiffeners and flanges."""

import numpy as np

from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993 import parts
from platesweep.codes.en1993.elements import compressed_parts, girder_outstands
from platesweep.codes.en1993.patch import loaded_edges, spread_length
from platesweep.codes.en1993.reduced import corners, verify
from platesweep.codes.settings import Settings
from platesweep.reports.workings import en_plates as en
from platesweep.reports.workings import en_stiffener
from platesweep.reports.workings.sheet import Sheet, one

_OF_DIRECTION = ("ψ", "σ_cr_p", "σ_cr_c", "α_e")
Direction = dict[str, float]  # those symbols; empty if the stress compresses nothing


def _kept(sheet: Sheet) -> Direction:
    return {name: sheet[name] for name in _OF_DIRECTION}


def _along_panel(sheet: Sheet, p: Bay, part: parts.Part, s: Settings) -> Direction:
    if p.top <= 0:
        return {}
    buckling, ritz = part.x.buckling, s.critical == "ritz"
    sheet.let(σ_cr_c=buckling.column_stress, α_e=buckling.imperfection, σ_cr_p=buckling.plate_stress)
    (upper, lower), rows = compressed_parts(p), np.flatnonzero(p.stresses > 0).tolist()
    struts = [en.strut(sheet, p, row, one(lower, row), one(upper, row + 1)) for row in rows]
    if struts and not ritz:
        en.annex_a(sheet, p, struts)
    sheet.begin("Whole panel under σx")
    if not p.count:
        en.strip_stresses(sheet, p, 0, s.k_sigma)
    else:
        sheet.work("en.whole_ratio")
    if struts:
        weakest = min(struts, key=lambda strut: strut.stress)
        sheet.let(σ_cr_c=weakest.stress, α_e=weakest.imperfection)
    if ritz:
        sheet.work("en.solver_x", σ_cr_p=buckling.plate_stress)
    if ritz and struts:
        sheet.work("en.solver_column", σ_cr_c=buckling.column_stress)
    return _kept(sheet)


def _across(sheet: Sheet, p: Bay, part: parts.Part, row: int | None, s: Settings) -> Direction:
    """Of the whole panel, or of the strip in `row`."""
    c, (larger, smaller), y = p.c, p.transverse, part.y
    if one(y.peak, row or 0) <= 0:
        return {}
    start, span = (0.0, sheet["b"]) if row is None else (one(p.strips.start, row), one(p.strips.width, row))
    if c.patch_force and row is None:
        en.critical_force(sheet, p, one(parts.patch_coefficient(p, s)))
    sheet.begin("Whole panel under transverse stress" if row is None else "That part under transverse stress")
    sheet.let(σ_y=larger, σ_cr_p=1, α_e=y.buckling.imperfection)
    if larger > 0:
        sheet.let(c=sheet["a"], σ_1=larger, σ_2=smaller)
        en.internal_stresses(sheet, span, s.k_sigma)
    else:
        sheet.work("en.euler", l=span)
    if y.patch is None:
        if s.critical == "ritz" and row is None:
            sheet.work("en.solver_y", σ_cr_p=y.buckling.plate_stress)
        return _kept(sheet)
    if row is not None:
        sheet.work("en.type_b", b=span)
        sheet.work("en.critical_force", b=c.b, c=span)
    (upper, lower), on_top = (one(added, row or 0) for added in y.patch), loaded_edges(p)[0]
    depth = start if on_top and upper >= lower else sheet["b"] - start - span
    sheet.work("en.patch_stress", s_e=spread_length(c), z=max(depth, 0))
    sheet.work("en.with_patch", σ_cr_y=sheet["σ_cr_p"], ψ=1)
    if min(upper, lower) == 0:
        sheet.work("en.fading")
    return _kept(sheet)


def _combine(sheet: Sheet, part: parts.Part, row: int, x: Direction, z: Direction) -> None:
    sheet.let(σ_x=one(part.x.peak, row), σ_cr_x=x.get("σ_cr_p", 1), ψ_x=x.get("ψ", 1))
    sheet.work("en.combined", σ_p=one(part.y.peak, row), σ_cr_z=z.get("σ_cr_p", 1), ψ_z=z.get("ψ", 1))


def _verify(sheet: Sheet, part: parts.Part, row: int, both: tuple[Direction, Direction], s: Settings) -> None:
    pairs = [{"σ_xc": one(u, row), "σ_yc": one(w, row)} for u, w in corners(part.x, part.y)]
    sheet.work(
        "common.corner", **max(pairs, key=lambda at: sheet.value("σ_xc**2 - σ_xc*σ_yc + σ_yc**2", **at))
    )
    sheet.work("en.ultimate")
    for name, own, d in zip(("ρ_x", "ρ_z"), both, (part.x, part.y), strict=True):
        sheet.let(ρ=1, **own)
        if own:
            general, outstand = s.curve == "annex-b" or bool(d.buckling.general), bool(d.buckling.outstand)
            en.plate_curve(sheet, general=general, outstand=outstand, plateau=0.8 if d is part.y else None)
            if not outstand:
                en.towards_column(
                    sheet, "same_slenderness" if s.column_slenderness == "plate" else "column_slenderness"
                )
            sheet.work(f"en.named_{name[-1]}")
        sheet.let(**{name: sheet["ρ"]})
    sheet.let(χ_w=1, V=1)
    if sheet["τ"]:
        sheet.work("en.shear_of_10")
        sheet.work("en.rigid" if s.end_post == "rigid" else "en.non_rigid", η=1)
    if s.reduction == "smallest":
        sheet.work("en.smallest")
    else:

        def squared(at: dict[str, float]) -> float:
            u, w = (at[a] / sheet[b] if at[a] > 0 else at[a] for a, b in (("σ_xc", "ρ_x"), ("σ_yc", "ρ_z")))
            return (
                u**2
                + w**2
                - u * w * (sheet.value("ρ_x*ρ_z") if s.biaxial_correction and min(u, w) > 0 else 1)
            )

        sheet.work("en.each", **max(pairs, key=squared))
        if s.biaxial_correction:
            sheet.work("en.correction")
        sheet.work("en.verified")
    sheet.work("en.part_used")


def _whole_panel(sheet: Sheet, p: Bay, s: Settings) -> None:
    c, part = p.c, parts.whole_panel(p, s)
    both = _along_panel(sheet, p, part, s), _across(sheet, p, part, None, s)
    ritz, unposted = s.critical == "ritz", s.end_post == "none" and bool(c.patch_force)
    needs_formula = not ritz or bool(p.count and c.tau) or unposted
    if needs_formula and c.tau:
        en.critical_shear(sheet, p)
    sheet.begin("Check of the whole panel")
    if ritz:
        sheet.work("en.by_solver", α_cr=c.alpha_cr_global if p.count else c.alpha_cr)
    if needs_formula:
        _combine(sheet, part, 0, *both)
        blocks = {"by_formula": not ritz, "third": ritz and p.count, "no_post": ritz and unposted}
        for block in filter(blocks.get, blocks):
            sheet.work(f"en.{block}")
    _verify(sheet, part, 0, both, s)
    sheet.gives(alpha_cr="α_cr", slenderness="λ_p", rho_x="ρ_x", rho_y="ρ_z", panel_alpha="α")
    sheet.work("en.yielded")


def _weakest_strip(sheet: Sheet, p: Bay, s: Settings) -> None:
    part = parts.strips(p, s)
    factors = verify(part.x, part.y, p.c.tau, part.alpha_cr, p.c.fy, s).alpha
    row = int(np.argmin(np.where(p.strips.present, factors, np.inf)))
    title, label = en.strip_name(p, row)
    sheet.begin(f"Weakest part of the plate: {title.lower()}", label)
    x = _kept(sheet) if en.strip_stresses(sheet, p, row, s.k_sigma) else {}
    z = _across(sheet, p, part, row, s)
    sheet.begin("Check of that part")
    if s.critical == "ritz":
        sheet.work("en.by_solver", α_cr=p.c.alpha_cr_local)
    else:
        if p.c.tau:
            sheet.work("en.plain_shear", c=one(p.strips.width, row))
        _combine(sheet, part, row, x, z)
        sheet.work("en.by_formula")
    sheet.let(f_y_min=p.c.fy)
    _verify(sheet, part, row, (x, z), s)
    sheet.gives(subpanel_alpha="α")


def _walls(sheet: Sheet, p: Bay) -> None:
    for row in range(p.count):
        if not one(p.stiffener.sniped, row):
            sheet.begin("Walls of stiffener", row + 1)
            rho = min(en.walls(sheet, p, row, one(p.stiffener.fy, row)))[0]
            sheet.work("en.wall_used", ρ=rho, σ=one(p.stresses, row))
    if p.c.girder_bf:
        sheet.begin("Flanges of the girder")
        en.wall(sheet, girder_outstands(p.c), one(p.c.girder_fy))
        used = []
        for stress in p.stress_at(p.flange_centres):
            sheet.work("en.wall_used", σ=stress)
            used.append(sheet["u"])
        sheet.found["flange"] = max(used) ** 2


def work(sheet: Sheet, c: Cases, s: Settings) -> None:
    p = en.start(sheet, c, s)
    if not np.isnan(c.girder_span):
        en.gross_section(sheet, p, s)
        sheet.let(N=sheet["N_Ed"], M=sheet["M_Ed"])
        if c.girder_bf:
            flanges = en.flange_parts(p, *[sheet.value("b_f*t_f*β_f")] * 2)
            en.section(sheet, "en.gross_web", en.web_parts(p) + flanges)
        else:
            sheet.work("en.lagged_panel")
        p = parts.with_shear_lag(p, s)
    _whole_panel(sheet, p, s)
    if p.count:
        _weakest_strip(sheet, p, s)
    _walls(sheet, p)
    en_stiffener.rules(sheet, p, s)
