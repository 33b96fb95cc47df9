"""platesweep's present answers beside CalculiX's recorded ones."""

from dataclasses import dataclass

from benchmarks.calculix.cases import Case
from benchmarks.calculix.figures import Figure, Model
from benchmarks.calculix.measure import coarser_model, is_current, reference_model
from platesweep.shell import Analysis
from platesweep.shell.own import own_answer

TOLERANCES = {"buckling": 0.02, "collapse": 0.03}


@dataclass(frozen=True)
class Pair:
    """One analysis of one case."""

    case: Case
    own: float
    shell: Figure
    shell_coarser: Figure | None
    current: bool

    @property
    def ratio(self) -> float:
        return self.own / self.shell.alpha

    @property
    def mesh_change(self) -> float | None:
        """How far the coarser mesh's answer lies above the reference's."""
        return self.shell_coarser.alpha / self.shell.alpha - 1 if self.shell_coarser else None


def compare(cases: list[Case], figures: dict[Model, Figure], analysis: Analysis) -> list[Pair]:
    pairs = []
    for case in cases:
        model = reference_model(case, analysis)
        if model not in figures:
            raise SystemExit(f"{case.id} has no {analysis} figure from CalculiX: add --run.")
        shell, coarser = figures[model], figures.get(coarser_model(case, analysis))
        current = is_current(case.panels, model, shell)
        pairs.append(Pair(case, own_answer(case.panels, analysis), shell, coarser, current))
    return pairs
