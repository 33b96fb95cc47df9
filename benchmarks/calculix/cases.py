"""The validation panels. A blank cell of cases.csv takes the solver's default."""

import csv
from dataclasses import dataclass
from pathlib import Path

from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES
from platesweep.kernels.panel.single import Panel
from platesweep.shell import Analysis

ANALYSES: tuple[Analysis, ...] = ("buckling", "collapse")


@dataclass(frozen=True)
class Case:
    id: str
    group: str
    densities: dict[Analysis, int]  # of the meshes that platesweep is compared with
    panels: Panels | Panel
    step: float = 1.0  # factor on the increments of its collapse models; shorter for a sharp peak


def read_cases() -> dict[str, Case]:
    with Path(__file__).with_name("cases.csv").open(newline="") as file:
        return {case.id: case for case in map(_case, csv.DictReader(file))}


def _case(cells: dict[str, str]) -> Case:
    name, group = cells.pop("id"), cells.pop("group")
    densities = {analysis: int(cells.pop(f"{analysis}_density")) for analysis in ANALYSES}
    shape = IMPERFECTION_SHAPES.index(cells.pop("imperfection_shape"))
    given = {key: float(cell) for key, cell in cells.items() if cell}
    return Case(name, group, densities, Panels.of(imperfection_shape=shape, **given))
