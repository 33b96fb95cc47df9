"""Print the tables of docs/cell-model.md and docs/first-yield.md, and exit with 1 if a goal is missed."""

import argparse
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from benchmarks import beju, classical
from benchmarks.drawings import random_drawings
from benchmarks.validation import Row, changes_between, print_rows
from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.results import Governs, Outcome, Results
from platesweep.kernels.solver import first_yield, solve


def solve_drawings(drawings: list[Panel], *, collapse: bool, backend: str) -> Results:
    panels = Panels.stack([replace(each, discretisation="cells") for each in drawings])
    return solve(panels, collapse=collapse, backend=backend)


def find_first_yield(drawings: list[Panel], backend: str) -> Results:
    return first_yield(Panels.stack(drawings), backend=backend)


def _solve_on_all_cores(drawings: list[Panel], backend: str = "cpu") -> Results:
    results = Results.blank(len(drawings))
    with ProcessPoolExecutor() as pool:
        solved = pool.map(
            partial(solve_drawings, collapse=True, backend=backend), ([each] for each in drawings)
        )
        for row, each in enumerate(solved):
            results.put(slice(row, row + 1), each)
    return results


def _ratios(name: str, ratios: Floats, goal: float) -> Row:
    measured = ", ".join(f"{ratio:.3f}" for ratio in ratios)
    return name, len(ratios), f"ratio {measured}", f"{100 * goal:g}%", np.abs(ratios - 1).max() <= goal


def known_rows() -> Iterator[Row]:
    for case in classical.edge_cases():
        found = solve_drawings([case.drawing], collapse=False, backend="cpu").alpha_cr_modes[:, 0]
        yield _ratios(f"{case.name}, k = {case.coefficient}", found / case.coefficient, 0.005)
    inclined = solve_drawings([beju.INCLINED], collapse=True, backend="cpu").alpha_u
    yield _ratios("Beju's inclined stiffeners: `alpha_u`", inclined / beju.INCLINED_COLLAPSE, 0.1)
    plate = find_first_yield([beju.PLATE], "cpu").alpha_y
    yield _ratios("Iv-Plate, 1400 × 5000 × 40: `alpha_y`", plate / beju.PLATE_FIRST_YIELD, 0.04)
    for name, profile in (("on rigid lines", None), ("with tees", beju.TEE)):
        series = find_first_yield([beju.stiffened(n, t, profile) for n, t in beju.SERIES], "cpu").alpha_y
        yield _ratios(
            f"Iv-Plate, 3 to 7 stiffeners, {name}: `alpha_y`", series / list(beju.SERIES.values()), 0.04
        )


def sample_rows(count: int, doubled: int, compared: int, seed: int) -> Iterator[Row]:
    drawings = random_drawings(count, seed)
    results = _solve_on_all_cores(drawings)
    share = np.mean(np.isin(results.outcome, [Outcome.OK, Outcome.FAILS_UNLOADED]))
    yield "random sample: converged", count, f"{share:.1%}", "99.5%", share >= 0.995

    finer = _solve_on_all_cores([replace(each, resolution=2) for each in drawings[:doubled]])
    changes = changes_between(results.take(slice(doubled)), finer)
    for name, change, goal in zip(("alpha_cr", "alpha_u"), changes, (0.005, 0.01), strict=True):
        share, title = np.mean(change < goal), f"doubled resolution: `{name}`"
        yield title, len(change), f"{share:.1%} within {goal:.1%}", "95%", share >= 0.95
        yield title, len(change), f"all within {change.max():.2%}", "3%", change.max() <= 0.03

    changes = changes_between(
        results.take(slice(compared)), _solve_on_all_cores(drawings[:compared], "numpy")
    )
    for name, change, goal in zip(("alpha_cr", "alpha_u"), changes, (1e-4, 3e-3), strict=True):
        title, measured = f"`cpu` against `numpy`: `{name}`", f"all within {100 * change.max():.2g}%"
        yield title, len(change), measured, f"{100 * goal:g}%", change.max() <= goal

    ratios = find_first_yield(drawings, "cpu").alpha_y / results.alpha_u
    for kind in Governs:
        if len(own := ratios[(results.governs == kind) & np.isfinite(ratios)]):
            measured = f"{own.min():.2f} to {own.max():.2f}, median {np.median(own):.2f}"
            yield (
                f"`alpha_y` / `alpha_u`, `{kind.name.lower()}`",
                len(own),
                measured,
                "1 or less",
                own.max() <= 1,
            )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=120, help="random drawings; 0 leaves them out")
    parser.add_argument("--doubled", type=int, default=80, help="how many are solved at twice the resolution")
    parser.add_argument("--numpy", type=int, default=15, help="how many the NumPy backend solves too")
    parser.add_argument("--seed", type=int, default=2026)
    arguments = parser.parse_args()
    sections = [known_rows()]
    if arguments.sample:
        sections.append(sample_rows(arguments.sample, arguments.doubled, arguments.numpy, arguments.seed))
    return print_rows(sections)


if __name__ == "__main__":
    raise SystemExit(main())
