"""Which shell models each case needs, and running one."""

from dataclasses import replace
from typing import cast

import numpy as np

from benchmarks.calculix import ccx
from benchmarks.calculix.cases import Case
from benchmarks.calculix.figures import Figure, Model
from platesweep.kernels.panel.batch import Panels
from platesweep.shell import Analysis, deck_text
from platesweep.shell.deck import mesh_for
from platesweep.shell.own import own_answer, own_imperfection, own_peak


def reference_model(case: Case, analysis: Analysis) -> Model:
    """The model that platesweep is compared with."""
    return Model(
        case.id, analysis, case.densities[analysis], step=case.step if analysis == "collapse" else 1.0
    )


def coarser_model(case: Case, analysis: Analysis) -> Model:
    return replace(reference_model(case, analysis), density=round(case.densities[analysis] * 2 / 3))


def measure(panels: Panels, model: Model, *, cached: bool = True) -> Figure:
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
    drop = _deepest_dip(panels) + ccx.DROP if analysis == "collapse" else ccx.DROP
    run = ccx.run_cached(deck, analysis, drop) if cached else ccx.run(deck, analysis)
    elements = len(mesh_for(panels, model.analysis, model.density).elements)
    return Figure(run.alpha, run.end, elements, round(run.cpu_seconds, 2), *_imperfection(panels, model))


def _deepest_dip(panels: Panels) -> float:
    """Twice that on the solver's own path to its strength, so that CalculiX is followed as far."""
    factors = own_peak(panels.single()).factors
    rising = factors[1 : factors.argmax() + 1]
    return (
        round(2 * float((1 - rising / np.maximum.accumulate(rising)).max()), 2) + 0.01 * panels.stiffened[0]
    )


def is_current(panels: Panels, model: Model, figure: Figure) -> bool:
    """Whether the figure was found with the imperfection that governs platesweep's answer now."""
    found, recorded = _imperfection(panels, model), (figure.imperfection_rms, figure.imperfection_mean)
    if not (panels.stiffened[0] or panels.pressure[0]):  # either face will do
        return np.allclose(np.abs(found), np.abs(recorded), rtol=0, atol=0.03 * figure.imperfection_rms)
    return np.allclose(found, recorded, rtol=0, atol=0.03 * figure.imperfection_rms)


def _imperfection(panels: Panels, model: Model) -> tuple[float, float]:
    """Its root mean square, and its mean along z."""
    if model.analysis != "collapse":
        return 0.0, 0.0
    mesh = mesh_for(panels, model.analysis, model.density)
    shift = mesh.coordinates(own_imperfection(panels)) - mesh.coordinates()
    return float(np.sqrt(np.mean(np.sum(shift**2, axis=1)))), round(float(shift[:, 2].mean()), 4)
