"""Print the table of the manual's page on first yield: against Beju's program, and against collapse."""

from collections.abc import Iterator

import numpy as np

from benchmarks import beju
from benchmarks.calculix.cases import read_cases
from benchmarks.calculix.tables import markdown_table
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.results import Governs
from platesweep.kernels.solver import first_yield, solve


def rows() -> Iterator[list[str]]:
    series = {"1400 × 5000 × 40": {beju.PLATE: beju.PLATE_FIRST_YIELD}}
    for name, profile in (("on rigid lines", None), ("with tees", beju.TEE)):
        series[f"3 to 7 stiffeners, {name}"] = {
            beju.stiffened(count, t, profile): strength for (count, t), strength in beju.SERIES.items()
        }
    for name, strengths in series.items():
        ratios = first_yield(Panels.stack(list(strengths)), backend="cpu").alpha_y / list(strengths.values())
        yield [f"Iv-Plate, {name}", str(len(ratios)), ", ".join(f"{ratio:.3f}" for ratio in ratios)]

    singles = [case.panels.single() for case in read_cases().values() if case.group != "continuous"]
    panels = Panels.stack(singles)
    collapsed = solve(panels, collapse=True, backend="cpu")
    ratios = first_yield(panels, backend="cpu").alpha_y / collapsed.alpha_u
    for kind in Governs:
        if len(own := ratios[(collapsed.governs == kind) & np.isfinite(ratios)]):
            spread = f"{own.min():.2f} to {own.max():.2f}, median {np.median(own):.2f}"
            yield [f"`alpha_u`, where `{kind.name.lower()}` governs", str(len(own)), spread]


if __name__ == "__main__":
    print(markdown_table(["`alpha_y` over", "panels", "ratio"], rows()))
