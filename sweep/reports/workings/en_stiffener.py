"""The sheet of `en_stiffener`, whose rules the other two Eurocode methods rely on."""

import numpy as np

from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.elements import girder_outstands
from platesweep.codes.en1993.shear import shear_slenderness
from platesweep.codes.en1993.transverse import column_share, panel_compression
from platesweep.codes.sections import Stiffener
from platesweep.codes.settings import Settings
from platesweep.reports.workings import en_plates as en
from platesweep.reports.workings.sheet import Sheet, one


def _twist(sheet: Sheet, s: Stiffener, row: int, length: float) -> float:
    if sheet["b_o"]:
        return 0.0
    offset = one(s.of_kind("angle") * (s.bf - s.tw) / 2, row)
    sheet.work("en.twist_flanged" if sheet["b_fl"] else "en.twist_flat", e=offset)
    sheet.work("en.twist", f=one(s.fy, row), l=length)
    return sheet["r"]


def _transverse(sheet: Sheet, p: Bay, s: Settings) -> list[float]:
    c = p.c
    sheet.begin("Transverse stiffener")
    sheet.stiffener(c.across)
    ratios = [_twist(sheet, c.across, 0, sheet["b"])]
    en.acting_plate(sheet, *[sheet.value("(a - b_o - t_w)/2")] * 2)
    if c.tau:
        sheet.work("en.cross_stiffness")
        ratios.append(sheet["r"])
    sheet.work(
        "en.cross_beam", N_c=panel_compression(p), k=column_share(p, s.k_sigma), λ_w=shear_slenderness(p)
    )
    if sheet.value("N_cr - N_st - ΔN") > 0:
        sheet.work("en.cross_response", f=np.minimum(c.fy, c.across.fy))
        sheet.gives(cross_stress="σ", cross_deflection="w", cross_stiffener="u")
    return ratios


def rules(sheet: Sheet, p: Bay, s: Settings) -> None:
    c, ratios = p.c, [0.0]
    for row in range(p.count):
        en.stiffener(sheet, p, row)
        sheet.begin("Torsional buckling of stiffener", row + 1)
        ratios.append(_twist(sheet, p.stiffener, row, sheet["a"]))
    if c.girder_bf and p.top > 0:
        sheet.begin("Flange-induced buckling")
        en.wall(sheet, girder_outstands(c), one(c.girder_fy))
        sheet.work("en.girder_flange", β_f=1)
        sheet.work("en.flange_induced")
        ratios.append(sheet["r"])
    if c.cross_n:
        ratios += _transverse(sheet, p, s)
    sheet.found["ratio"] = max(ratios)


def work(sheet: Sheet, c: Cases, s: Settings) -> None:
    rules(sheet, en.start(sheet, c, s), s)
