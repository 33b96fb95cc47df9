"""The sheet of `din`: the whole panel and its weakest strip."""

import numpy as np

from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.din import SUBPANEL_SLOPE, WHOLE_SLOPE, by_formula
from platesweep.codes.settings import Settings
from platesweep.reports.workings.sheet import Sheet, one


def _stiffeners(sheet: Sheet, p: Bay) -> None:
    """The lists that σKi needs."""
    n, widths = p.count, p.strips.width.ravel().tolist()
    rows = []
    for row in range(n):
        sheet.begin("Stiffener", row + 1)
        sheet.stiffener(p.stiffener, row)
        beside = [*widths[row : row + 2], *[sheet["b_o"]] * bool(sheet["b_o"])]
        shares = [0.5, 0.5, 1.0][: len(beside)]
        sheet.work("din.whole_plate", b_p=np.dot(shares, beside))
        sheet.work("common.with_plate")
        whole, inertia = sheet["b_p"], sheet["I_sl"]
        sheet.work("din.effective_plate", b_i=beside, n_i=shares)
        sheet.work("common.with_plate")
        rows.append((one(p.stiffener.loaded_area, row), inertia, sheet["I_sl"], whole - sheet["b_p"]))
    sheet.let(**dict(zip(("A_i", "I_i", "J_i", "Δb_i"), map(list, zip(*rows, strict=True)), strict=True)))


def _part(sheet: Sheet, p: Bay, title: str, row: int | None, *, ritz: bool) -> None:
    """The whole panel, or the strip in `row`."""
    c, whole = p.c, row is None
    width = sheet["b"] if row is None else one(p.strips.width, row)
    along = (p.top, p.bottom) if row is None else (one(p.strips.larger, row), one(p.strips.smaller, row))
    sheet.let(f=p.fy if whole else c.fy, k_c=WHOLE_SLOPE if whole else SUBPANEL_SLOPE, κ_τ=1, κ_m=1)
    for axis, (larger, smaller) in (("x", along), ("y", p.transverse)):
        sheet.begin(f"{title} under σ{axis}")
        sheet.let(κ=1, σ=larger if larger > 0 else smaller, σ_2=smaller)
        sheet.let(l=sheet["a"] if axis == "x" else width, w=width if axis == "x" else sheet["a"])
        if larger > 0:
            if ritz:
                sheet.work("din.solver", α_cr=c.alpha_cr_x if axis == "x" else c.alpha_cr_y)
            else:
                sheet.work("din.coefficient")
                sheet.work("din.compressed" if sheet["ψ"] >= 0 else "din.bent")
                sheet.work("din.critical")
            overall = whole and axis == "x" and p.count
            sheet.work("din.stiffened" if overall else "din.column")
            sheet.work("din.kappa", ψ_T=p.psi if axis == "x" else smaller / larger)
            if overall and sheet.value("σ_Pi - α_cr*σ") > 0:
                sheet.work("din.local")
        sheet.let(**{f"κ_{axis}": sheet["κ"], f"σ_{axis}": sheet["σ"]})
    sheet.begin(f"{title}: check")
    if c.tau:
        sheet.work("din.solver_shear" if ritz else "din.plain_shear", α_cr=c.alpha_cr_tau, w=width)
        sheet.work("din.shear")
        sheet.work("din.shear_stiffened" if whole and p.count else "din.shear_plain")
    if c.member_slenderness and sheet["σ_x"] > 0:
        sheet.work("din.member", λ_K=c.member_slenderness, α=c.member_imperfection)
    sheet.work("din.interaction")
    single = sheet.value("max(x, y, z)")
    sheet.found["panel" if whole else "subpanel"] = single if sheet["u"] < 1 < single else sheet["u"]


def work(sheet: Sheet, c: Cases, s: Settings) -> None:
    p = Bay.of(c, clear=False)
    sheet.let(γ_M=s.din_gamma_m)
    if p.count:
        _stiffeners(sheet, p)
    _part(sheet, p, "Whole panel", None, ritz=s.critical == "ritz")
    if p.count:
        row = int(np.argmin(np.where(p.strips.present, by_formula(p).load_factor(), np.inf)))
        _part(sheet, p, f"Weakest subpanel, {one(p.strips.width, row):.0f} mm wide,", row, ritz=False)
    sheet.begin("Yield")
    sheet.corner(c)
    sheet.work("din.yield", f=p.fy, u_f=0)
    if c.girder_bf:
        sheet.work("din.flange", σ_f=np.abs(p.stress_at(p.flange_centres)).max(), f_yf=c.girder_fy)
    sheet.gives(**{"yield": "max(u, u_f)**2"})
