"""Which shell models each case needs, and running one."""

from dataclasses import replace
from typing import cast

import numpy as np

from benchmarks.calculix import ccx
from benchmarks.calculix.cases import ANALYSES, Case
from benchmarks.calculix.figures import Figure, Model
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Panel
from platesweep.shell import Analysis, deck_text
from platesweep.shell.deck import mesh_for
from platesweep.shell.own import own_answer, own_imperfection

FINER_LAYERS_AND_STEPS = (
    *("square", "square-stocky", "biaxial-free", "flat-local"),
    *("clamped-long", "pressed", "hardening"),
)


def reference_model(case: Case, analysis: Analysis) -> Model:
    """The model that platesweep is compared with."""
    return Model(
        case.id, analysis, case.densities[analysis], step=case.step if analysis == "collapse" else 1.0
    )


def coarser_model(case: Case, analysis: Analysis) -> Model:
    return replace(reference_model(case, analysis), density=round(case.densities[analysis] * 2 / 3))


def finer_path_model(case: Case) -> Model:
    return replace(coarser_model(case, "collapse"), layers=4, step=0.5)


def all_models(cases: list[Case]) -> list[Model]:
    """The references first, then those that show how far they have converged."""
    return [
        *(reference_model(case, analysis) for analysis in ANALYSES for case in cases),
        *(coarser_model(case, analysis) for analysis in ANALYSES for case in cases),
        *(finer_path_model(case) for case in cases if case.id in FINER_LAYERS_AND_STEPS),
    ]


def measure(panels: Panels | Panel, model: Model, *, cached: bool = True) -> Figure:
    analysis = cast(Analysis, model.analysis)
    deck = deck_text(
        panels,
        analysis,
        model.density,
        expected=float(f"{own_answer(panels, analysis):.2g}"),  # so that small changes leave the deck alone
        layers=model.layers,
        step=model.step,
        displacements=False,
    )
    # A timed run is stopped at its first peak, so that CalculiX is not charged for looking beyond it.
    stiffened = isinstance(panels, Panel) and any(stiffener.profile for stiffener in panels.stiffeners)
    drop = ccx.DIP if stiffened and analysis == "collapse" else ccx.DROP
    run = ccx.run_cached(deck, analysis, drop) if cached else ccx.run(deck, analysis)
    elements = len(mesh_for(panels, model.analysis, model.density).elements)
    return Figure(run.alpha, run.end, elements, round(run.cpu_seconds, 2), *_imperfection(panels, model))


def is_current(panels: Panels | Panel, model: Model, figure: Figure) -> bool:
    """Whether the figure was found with the imperfection that governs platesweep's answer now."""
    recorded = figure.imperfection_rms, figure.imperfection_mean
    return np.allclose(_imperfection(panels, model), recorded, rtol=0, atol=0.03 * figure.imperfection_rms)


def _imperfection(panels: Panels | Panel, model: Model) -> tuple[float, float]:
    """Its root mean square, and its mean along z."""
    if model.analysis != "collapse":
        return 0.0, 0.0
    mesh = mesh_for(panels, model.analysis, model.density)
    shift = mesh.coordinates(own_imperfection(panels)) - mesh.coordinates()
    return float(np.sqrt(np.mean(np.sum(shift**2, axis=1)))), round(float(shift[:, 2].mean()), 4)
