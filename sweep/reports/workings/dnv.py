"""The sheet of `dnv`, at the given loads."""

from dataclasses import replace

import numpy as np

from platesweep.codes.cases import Cases
from platesweep.codes.dnv.plates import Plate
from platesweep.codes.dnv.stiffeners import BeamColumn
from platesweep.codes.settings import Settings
from platesweep.reports.workings.sheet import Sheet, one


def _torsional_strength(sheet: Sheet, share: float) -> float:
    sheet.work("dnv.twist_flanged" if sheet["b_fl"] else "dnv.twist_flat", l_T=share * sheet["l"])
    sheet.work("dnv.twist")
    return sheet["f_T"]


def _loads(sheet: Sheet, c: Cases) -> None:
    s = c.along
    sheet.begin("Stiffener and its loads")
    sheet.stiffener(s)
    sheet.work("dnv.proportions", c=s.flange.width)
    for block in ("dnv.whole_width", "common.with_plate", "dnv.forces"):
        sheet.work(block)
    sheet.gives(proportions="r", force="N_Sd", effective_width="b_p")


def _resistances(sheet: Sheet, c: Cases) -> None:
    s = c.along
    if sheet["v"] > 0.5:
        sheet.work("dnv.thinned")
    sheet.work("common.with_plate")
    sheet.work("dnv.beam", m_c=8.9 if s.sniped else 13.3)
    sheet.work("dnv.sniped_length" if s.sniped else "dnv.continuous_length")
    sheet.work("dnv.euler")
    sheet.begin("Torsional buckling over the span")
    sheet.work("dnv.restraint")
    if s.bf:
        sheet.work("dnv.lateral", e=s.of_kind("angle") * (s.bf - s.tw) / 2)
    twisting = _torsional_strength(sheet, 1)
    for side, strength, fibre in (("stiffener", twisting, "z_t"), ("plate", sheet["f_y"], "z_sl")):
        sheet.begin(f"Column buckling on the {side}'s side")
        sheet.work("dnv.column", f_r=strength, z=sheet[fibre])
        sheet.gives(**{f"f_k{side[0]}": "f_k"})
        sheet.let(**{f"n_{side[0]}": sheet["n"]})


def _interactions(sheet: Sheet, c: Cases, plate: Plate, s: Settings) -> None:
    gamma, pressure, found = s.dnv_gamma_m, sheet["p"], []
    steps = BeamColumn.of(c, plate).thinned(c, gamma).analyse(1.0, gamma, s.dnv_z_star == "optimised")
    for side, sign, share in (("plate", 1, 0.4), ("stiffener", -1, 0.8)):
        along = (pressure >= 0) == (sign > 0)
        if c.along.sniped and sign < 0:
            sheet.begin("Interactions")
            _torsional_strength(sheet, share)
            sheet.work("dnv.sniped", z=sheet["z_sl"])
        elif not c.along.sniped and (along or abs(pressure) < sheet["p_0"] or pressure == 0):
            sheet.begin(f"Interactions with the line load on the {side}'s side")
            _torsional_strength(sheet, share)
            sheet.work("dnv.with_pressure" if along else "dnv.against_pressure")
            sheet.work(f"dnv.from_{side}", z=steps[f"z_{side}"])
        else:
            continue
        sheet.work("dnv.interactions")
        found.append((sheet.value("max(u_1, u_3)"), sheet.value("max(u_2, u_4)")))
    sheet.found |= dict(zip(("stiffener_side", "plate_side"), np.max(found, axis=0), strict=True))


def work(sheet: Sheet, c: Cases, s: Settings) -> None:
    if sheet.stored.get("pressure_left_out"):
        c = replace(c, pressure=0 * c.a)
    plate = Plate.of(c)
    sheet.begin("Plate")
    sheet.let(γ_M=s.dnv_gamma_m, l=plate.span, s=plate.s, p=c.pressure, σ_x=plate.sigma_x)
    sheet.work(
        "dnv.plate", σ_y1=plate.sigma_y_peak, ψ_y=plate.psi_y, ψ=1 if c.stiffened else one(plate.psi_x)
    )
    sheet.work("dnv.between" if c.stiffened else "dnv.biaxial")
    sheet.gives(c_x="C_x", sigma_y_r="σ_y_R")
    sheet.corner(c)
    sheet.work("dnv.yield")
    sheet.work("dnv.stress")
    if c.pressure and sheet["σ_j"] < sheet["f_y"]:
        sheet.work("dnv.pressure")
    if not c.stiffened:
        return
    # Once the web has failed in shear, or the force is past Euler's, the further steps have no meaning.
    _loads(sheet, c)
    if sheet["v"] < 1:
        _resistances(sheet, c)
        if sheet["N_Sd"] < sheet["N_E"]:
            _interactions(sheet, c, plate, s)
