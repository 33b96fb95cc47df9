"""CalculiX's processor time over platesweep's, on one panel for each feature."""

import time
from functools import cache

from benchmarks.calculix.cases import ANALYSES
from benchmarks.calculix.features.panels import CASES, FEATURES
from benchmarks.calculix.figures import Figure, Model
from benchmarks.calculix.tables import markdown_table
from benchmarks.calculix.timing import time_case
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.solver import solve

GOALS = {"buckling": 200, "collapse": 1000}


def seconds_each(drawing: Panel, collapse: bool) -> float:
    """In a batch that takes about half a second, as a sweep's chunk does; the best of three."""

    def timed(count: int) -> float:
        start = time.process_time()
        solve(Panels.stack([drawing] * count), collapse=collapse, backend="cpu")
        return (time.process_time() - start) / count

    count = max(1, round(0.5 / min(timed(1), timed(1))))
    return min(timed(count) for _ in range(3))


def speed_table(figures: dict[Model, Figure]) -> str:
    """Each feature is timed on its first panel. A ratio under its goal is in bold."""

    @cache
    def cells(name: str) -> list[str]:
        case, found = CASES[name], []
        assert isinstance(case.panels, Panel)
        for analysis in ANALYSES:
            shell = time_case(case, analysis, figures)
            ours = seconds_each(case.panels, analysis == "collapse")
            ratio = shell.cpu_seconds / ours
            mark = "**" * (ratio < GOALS[analysis])
            found += [f"{shell.cpu_seconds:.2f} s", f"{1000 * ours:.1f} ms", f"{mark}{ratio:,.0f}×{mark}"]
        return found

    heading = [each for analysis in ANALYSES for each in (f"{analysis}, CalculiX", "`cpu`", "ratio")]
    rows = ([feature, names[0], *cells(names[0])] for feature, names in FEATURES.items())
    return markdown_table(["feature", "panel", *heading], rows)
