"""Run the shell models that figures.csv lacks, or holds for another imperfection."""

from collections.abc import Iterable
from pathlib import Path

from benchmarks.calculix.cases import Case
from benchmarks.calculix.figures import FIGURES, Model, read_figures, write_figures
from benchmarks.calculix.measure import is_current, measure


def record(cases: dict[str, Case], models: Iterable[Model], *, again: bool, path: Path = FIGURES) -> None:
    """Saves after each model, so that an interrupted run loses only one."""
    figures = read_figures(path)
    for model in models:
        panels = cases[model.id].panels
        if again or model not in figures or not is_current(panels, model, figures[model]):
            figure = measure(panels, model)
            if model in figures and not is_current(panels, model, figures[model]):
                # The other meshes' figures were for that imperfection too.
                figures = {
                    each: figures[each]
                    for each in figures
                    if (each.id, each.analysis) != (model.id, model.analysis)
                }
            figures[model] = figure
            write_figures(figures, path)
            name = f"{model.id}, {model.analysis}, density {model.density}"
            print(f"{name}: {figure.alpha:.4f} ({figure.end}) in {figure.cpu_seconds:.1f} s", flush=True)
