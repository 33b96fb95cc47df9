"""The short sheets: design by analysis, and the two published methods that are no standards."""

import math

import numpy as np

from platesweep.codes.cases import Cases
from platesweep.codes.settings import Settings
from platesweep.codes.slender_web.strut import effective_section
from platesweep.reports.workings.sheet import Sheet, one


def analysis(sheet: Sheet, c: Cases, s: Settings) -> None:
    sheet.begin("Design resistance")
    sheet.work("en.analysis", α_u=c.alpha_u, e=c.alpha_u_error, γ_FE=s.gamma_fe, γ_M1=s.gamma_m1)
    sheet.gives(utilisation="u")


def orthotropic(sheet: Sheet, c: Cases, s: Settings) -> None:
    for axis, name, stiffener, spacing in (
        ("y", "Transverse", c.across, c.bay),
        ("x", "Longitudinal", c.along, c.spacing),
    ):
        sheet.begin(f"{name} stiffener")
        sheet.stiffener(stiffener)
        sheet.let(s=spacing)
        for block in ("methods.farkas_slenderness", f"methods.{s.effective_width}", "common.with_plate"):
            sheet.work(block)
        sheet.work("methods.rigidity")
        sheet.let(**{f"B_{axis}": sheet["B"]})
    sheet.begin("Overall buckling")
    fewer = max(math.floor(one(c.a) / sheet.value("b*(B_x/B_y)**0.25")), 1)
    lengths = (one(c.a) / fewer, one(c.a) / (fewer + 1))
    length = min(lengths, key=lambda each: sheet.value("B_x/l**2 + B_y*l**2/b**4", l=each))
    sheet.work("methods.overall", l=length, γ_M=s.orthotropic_gamma_m)
    sheet.begin("Torsional buckling, by DNV-RP-C201")
    sheet.let(β=1, G=sheet.value("E/(2*(1 + ν))"), l_T=c.bay, e=0)
    for block in ("lateral", "twist_flanged", "twist") if c.along.bf else ("twist_flat", "twist"):
        sheet.work(f"dnv.{block}")
    sheet.work("methods.farkas_check", σ_x=c.sigma_x)
    sheet.gives(utilisation="u", sigma_cr="σ_cr")


def slender_web(sheet: Sheet, c: Cases, s: Settings) -> None:
    stored, tee = sheet.stored, c.along
    width = stored["width_share"] * one(c.spacing)
    section = effective_section(c, np.array([width]))[0]
    sheet.begin(f"Strut with {width:.0f} mm of plate, at the given load")
    sheet.let(h_w=tee.hw, t_w=tee.tw, b_fl=tee.bf, t_fl=tee.tf, γ_M1=s.gamma_m1, σ_x=c.sigma_x, b_p=width)
    sheet.work("methods.strut", A=section.area, I=section.inertia, e=section.centroid)
    if sheet["N"] < sheet["N_cr"]:
        sheet.work("methods.second_order")
    sheet.begin("Stored utilisations, each 1 over the factor at which its check is just met")
    keys = {"plate": "plate_stress", "flange": "flange_stress", "shear": "web_shear", "arch": "web_arch"}
    keys |= {"deflection": "deflection", "torsion": "torsion", "induced": "web_flange_induced"}
    sheet.work("methods.beju", **{f"u_{name}": stored[key] for name, key in keys.items()})
    sheet.gives(ratio="r")
