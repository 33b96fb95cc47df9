"""The sheet of `s35`: each plate, and the weakest stiffener."""

import math

import numpy as np

from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.s35.layer import method_a, plates, wall_factors
from platesweep.codes.s35.plates import coefficient_across
from platesweep.codes.s35.stiffeners import BeamColumns, proportions
from platesweep.codes.settings import Settings
from platesweep.reports.workings.sheet import Sheet, one

Edges = tuple[float, float]  # the larger and the smaller value of a stress


def _peak(edges: Edges) -> tuple[float, float]:
    return (edges[0], edges[1] / edges[0]) if edges[0] > 0 else (edges[1], 1.0)


def _plate(sheet: Sheet, width: float, along: Edges, across: Edges, *, straight: bool) -> float:
    """η of a plate of thickness t_p and yield stress R, under τ_p."""
    if sheet["a"] < width:
        along, across = across, along
    sheet.let(**dict(zip(("σ_x", "ψ_x", "σ_y", "ψ_y"), (*_peak(along), *_peak(across)), strict=True)))
    sheet.work("s35.plate", l=max(sheet["a"], width), w=min(sheet["a"], width), C_x=1)
    if sheet["σ_x"] > 0:
        sheet.work("s35.along")
    if sheet["σ_y"] > 0:
        sheet.let(K_y=coefficient_across(np.array(sheet["ψ_y"]), np.array(sheet["α"])))
        sheet.work("s35.compressed_across" if sheet["ψ_y"] >= 0 else "s35.bent_across")
        sheet.work("s35.method_a" if straight else "s35.method_b")
        sheet.work("s35.across")
    if sheet["τ_p"]:
        sheet.work("s35.shear")
    sheet.work("s35.limit_states")
    if corners := [(u * u - u * w + w * w, u, w) for u in along for w in across if min(u, w) < 0]:
        sheet.work("s35.tension", σ_xc=max(corners)[1], σ_yc=max(corners)[2])
    sheet.work("s35.plate_used")
    return sheet["η"]


def _restraint(sheet: Sheet, p: Bay, row: int) -> None:
    """Flong of the strip in `row`."""
    s, n, found = p.stiffener, p.count, {}
    for edge in ({max(row - 1, 0), min(row, n - 1)} if row <= n else {row - n - 1}) if n else ():
        beside = (one(p.strips.width, edge) + one(p.strips.width, edge + 1)) / 2
        gain = (
            0.1 if one(s.of_kind("flat"), edge) else 0.4 if one(s.of_kind("angle") & ~s.bulb, edge) else 0.3
        )
        given = {"t_w": one(s.tw, edge), "b_o": one(s.opening, edge)}
        given |= {"b_2": round(beside, 6)} if given["b_o"] else {"c": gain}
        found[edge] = None if one(s.sniped, edge) else given
    factors = []
    for each in [each for i, each in enumerate(found.values()) if each not in list(found.values())[:i]]:
        sheet.let(F_long=1)
        if each:
            sheet.work("s35.closed_edges" if each["b_o"] else "s35.open_edges", **each)
        factors.append(sheet["F_long"])
    if len(factors) == 2:
        sheet.work("s35.mean_edges", F_1=factors[0], F_2=factors[1])


def _plates(sheet: Sheet, p: Bay) -> None:
    c, strips, used = p.c, p.strips, []
    across = (one(p.transverse[0]), one(p.transverse[1]))
    for row in np.flatnonzero(strips.present).tolist():
        sheet.begin(
            *(
                ("Plate", row + 1 if p.count else "")
                if row <= p.count
                else ("Plate inside stiffener", row - p.count)
            )
        )
        sheet.let(F_long=1, t_p=c.t, R=c.fy, τ_p=sheet["τ"])
        _restraint(sheet, p, row)
        along = (one(strips.larger, row), one(strips.smaller, row))
        used.append(_plate(sheet, one(strips.width, row), along, across, straight=bool(method_a(p))))
    if p.stiffener.closed.any():
        s, factors = p.stiffener, wall_factors(p)[..., 0]
        wall, row = map(int, np.unravel_index(factors.argmin(), factors.shape))
        sheet.begin(f"Weakest wall of a closed stiffener: {('web', 'flange')[wall]} of", row + 1)
        sheet.let(F_long=1, t_p=one((s.tw, s.tf)[wall], row), R=one(s.fy, row), τ_p=0)
        stress, width = one(p.stresses, row), one((s.web.width, s.bf)[wall], row)
        used.append(_plate(sheet, width, (stress, stress), (0, 0), straight=False))
    sheet.found["plate_alpha"] = 1 / max(used) if max(used) else math.inf


def _section(sheet: Sheet, p: Bay, row: int) -> None:
    s, c_x = p.stiffener, plates(p).c_x
    sheet.begin("Section of the weakest stiffener,", row + 1)
    sheet.let(
        b_1=one(p.strips.width, row), b_2=one(p.strips.width, row + 1), b_o=(opening := one(s.opening, row))
    )
    sheet.let(C_x1=one(c_x, row), C_x2=one(c_x, row + 1), h_w=one(s.hw, row), t_w=one(s.tw, row))
    sheet.work("s35.widths", σ_x=one(p.stresses, row), k=1 if one(s.sniped, row) else math.sqrt(3))
    sheet.work("s35.lag", w=sheet["s"] - opening)
    sheet.work("s35.open_width")
    if opening:
        sheet.work("s35.lag", w=opening)
        sheet.work("s35.closed_width", C_xo=one(c_x, p.count + 1 + row))
    if one(s.of_kind("flat"), row):
        sheet.work("s35.flat")
    # The webs of a closed stiffener stand upright, [2.5.2].
    sheet.stiffener(s, row, t_w=sheet["t_w"], b_o=one(s.bf, row) * bool(opening))
    sheet.work("common.with_plate")
    sheet.let(b_o=opening, l_w=one(s.web.width, row), t_w=one(s.tw, row))


def _overall(sheet: Sheet, p: Bay) -> None:
    sheet.begin("Overall elastic buckling at that stiffener")
    stress, psi = _peak((one(p.transverse[0]), one(p.transverse[1])))
    sheet.work(
        "s35.rigidities", σ_y=max(stress, 0), ψ_y=psi, γ_bi=math.inf, γ_τ=math.inf, γ_GEB=math.inf, C_sl=1
    )
    if sheet["σ_av"] or sheet["σ_y_m"]:
        factor = "(D_11 + 2*H*q + D_22*q**2)/(σ_av*(t + A_s/s) + σ_y_m*t*q)"
        step = sheet.value("(a/(6*s))**2")
        sheet.work("s35.biaxial", n=min(range(1, 500), key=lambda n: sheet.value(factor, q=n**2 * step)))
    if sheet["τ"]:
        sheet.work("s35.sheared")
    if math.isfinite(min(sheet["γ_bi"], sheet["γ_τ"])):
        sheet.work("s35.overall")
        sheet.work("s35.bow")


def _stiffener(sheet: Sheet, p: Bay, settings: Settings) -> None:
    c, s, fe = p.c, p.stiffener, settings.s35_stresses == "fe"
    beams = BeamColumns.of(p, plates(p).c_x, from_elements=fe)
    factors = [fibre.load_factor(sheet["S"], c.pressure_alone) for fibre in (beams.tip, beams.plate)]
    row = int(np.argmin(np.minimum(*factors)))
    sheet.let(R_S=one(s.fy, row), p=c.pressure)
    _section(sheet, p, row)
    _overall(sheet, p)
    sheet.begin("Loads on that stiffener")
    if fe:
        sheet.work("s35.poisson")
    sheet.work("s35.loads", k=8 if one(s.sniped, row) else 24)
    sheet.gives(effective_width="b_p", inertia="I", sigma_a="σ_a")
    if twists := not sheet["b_o"] and sheet["σ_a"] > 0:
        kind = "tee" if one(s.of_kind("tee"), row) else "angle"
        sheet.let(e_f=sheet["h_w"], m=one(beams.torsion.half_waves, row))
        for block in (
            ("twist_flanged", f"twist_{kind}", "twist") if sheet["b_fl"] else ("twist_flat", "twist")
        ):
            sheet.work(f"s35.{block}")
        sheet.gives(sigma_et="σ_ET")
    for title, side, found in zip(("Stiffener", "Plate"), ("tip", "face"), factors, strict=True):
        sheet.begin(f"{title}-induced failure")
        sheet.work(f"s35.{side}", M_2=0, σ_w=0)
        factor = one(found, row)
        searched = 0 < factor < math.inf and not c.pressure_alone
        sheet.work("s35.at_limit" if searched else "s35.at_given", γ=factor if searched else min(factor, 1))
        for block, counts in (
            ("moment", True),
            ("eccentric", one(s.sniped, row)),
            ("warping", twists and side == "tip"),
        ):
            if counts:
                sheet.work(f"s35.{block}")
        sheet.work(f"s35.{side}_sum")
        if searched:
            sheet.work("s35.stiffener_used")
            sheet.stored[f"{side}_at_limit"], sheet.found[f"{side}_at_limit"] = 1.0, sheet["v"]


def work(sheet: Sheet, c: Cases, settings: Settings) -> None:
    p = Bay.of(c, clear=False)
    sheet.let(S=settings.s35_safety_factor, η_all=settings.s35_allowable)
    _plates(sheet, p)
    if p.count:
        _stiffener(sheet, p, settings)
    if p.count and not (s := p.stiffener).closed.all():
        row = int(np.argmax(proportions(s)))
        sheet.begin("Proportions of stiffener", row + 1)
        sizes = {
            "h_w": s.hw,
            "t_w": s.tw,
            "b_fl": s.bf,
            "t_fl": s.tf,
            "R_S": s.fy,
            "b_out": s.flange.width + s.tw / 2,
        }
        kind = "bulb" if one(s.bulb, row) else "flanged" if one(s.bf, row) else "flat"
        sheet.work(f"s35.{kind}_proportions", **{name: one(size, row) for name, size in sizes.items()})
        sheet.gives(proportions="r")
