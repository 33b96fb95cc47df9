"""Print the comparisons of docs/validation.md, and exit with 1 if a goal is missed."""

import argparse
import os
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd

from benchmarks import classical, published
from benchmarks.sample import random_panels
from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.choice import get_engine
from platesweep.kernels.critical import find_critical
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.results import Outcome, Results
from platesweep.kernels.solver import solve
from platesweep.kernels.strips.batch import yield_factor
from platesweep.kernels.strips.orientation import oriented
from platesweep.kernels.strips.resolution import path_mesh

# What is compared, on how many panels, the result, the goal, and whether it is met.
Row = tuple[str, int, str, str, bool]


def _solve_timed(panel: Panels, backend: str) -> tuple[Results, float]:
    start = time.process_time()
    return solve(panel, collapse=True, backend=backend), time.process_time() - start


def solve_on_all_cores(panels: Panels, backend: str = "cpu") -> tuple[Results, Floats]:
    """With each panel's processor seconds."""
    results, rows = Results.blank(len(panels)), [slice(row, row + 1) for row in range(len(panels))]
    seconds = np.zeros(len(panels))
    with ProcessPoolExecutor() as pool:
        solved = pool.map(partial(_solve_timed, backend=backend), map(panels.take, rows))
        for row, (each, spent) in zip(rows, solved, strict=True):
            seconds[row] = spent
            results.put(row, each)
    return results, seconds


def classical_rows() -> Iterator[Row]:
    for case in classical.classical_cases():
        found = solve(case.panels, collapse=False, backend="cpu").alpha_cr_modes[:, 0]
        error = np.abs(found / case.coefficients - 1).max()
        yield (
            case.name,
            len(found),
            f"within {error:.2%}",
            f"{classical.TOLERANCE:.1%}",
            error < classical.TOLERANCE,
        )


def published_rows() -> Iterator[Row]:
    for series, group in groupby(published.published_cases(), lambda case: case.series):
        cases = list(group)
        results = [solve(case.panel, collapse=True, backend="cpu") for case in cases]
        critical = [r.alpha_cr_modes[0, 0] / case.alpha_cr for r, case in zip(results, cases, strict=True)]
        ultimate = [r.alpha_u[0] / case.alpha_u for r, case in zip(results, cases, strict=True)]
        goals = (
            ("alpha_cr", critical, published.CRITICAL_TOLERANCE),
            ("alpha_u", ultimate, cases[0].tolerance),
        )
        for name, ratios, goal in goals:
            met = np.abs(np.array(ratios) - 1).max() <= goal
            yield (
                f"{series}: `{name}`",
                len(cases),
                f"ratio {min(ratios):.3f} to {max(ratios):.3f}",
                f"{goal:.0%}",
                met,
            )


def changes_between(first: Results, second: Results) -> tuple[Floats, Floats]:
    """Of `alpha_cr` and `alpha_u`, where both converged."""
    both = (first.outcome == Outcome.OK) & (second.outcome == Outcome.OK)
    critical = first.alpha_cr_modes[:, 0] / second.alpha_cr_modes[:, 0]
    return np.abs(critical[both] - 1), np.abs((first.alpha_u / second.alpha_u)[both] - 1)


def _largest_first(panels: Panels) -> Panels:
    """By the size of the path's mesh."""
    turned = oriented(panels)
    mesh = path_mesh(turned, find_critical(get_engine("cpu"), turned).resolved, yield_factor(turned))
    count, first, other, web, _, sides = mesh.topology.T
    return panels.take(np.argsort(-(first + count * (other + web * sides)) * mesh.stations, kind="stable"))


def sample_rows(
    count: int, doubled_share: float, compared: int, seed: int, csv: Path | None
) -> Iterator[Row]:
    panels = _largest_first(random_panels(count, seed))
    table = pd.DataFrame(vars(panels))

    def solved(name: str, rows: Ints, backend: str = "cpu", resolution: int = 1) -> Results:
        chosen = replace(panels.take(rows), resolution=np.full(len(rows), resolution))
        results, seconds = solve_on_all_cores(chosen, backend)
        columns = {"alpha_cr": results.alpha_cr_modes[:, 0], "alpha_u": results.alpha_u, "seconds": seconds}
        for column, values in (columns | {"path_end": results.path_end}).items():
            table.loc[rows, f"{name}_{column}"] = values
        if csv:
            table.to_csv(csv, index=False)
        return results

    results = solved("cpu", np.arange(count))
    share = np.mean(results.outcome == Outcome.OK)
    yield "random sample: converged", count, f"{share:.1%}", "99.5%", share >= 0.995

    smaller = np.arange(count - round(doubled_share * count), count)
    changes = changes_between(results.take(smaller), solved("doubled", smaller, resolution=2))
    for name, change, goal in zip(("alpha_cr", "alpha_u"), changes, (0.005, 0.01), strict=True):
        share, title = np.mean(change < goal), f"doubled resolution: `{name}`"
        yield title, len(change), f"{share:.1%} within {goal:.1%}", "95%", share >= 0.95
        yield title, len(change), f"all within {change.max():.2%}", "3%", change.max() <= 0.03

    # The NumPy backend would take hours over the larger panels.
    rows = smaller[np.unique(np.linspace(len(smaller) // 4, len(smaller) - 1, compared).astype(int))]
    changes = changes_between(results.take(rows), solved("numpy", rows, backend="numpy"))
    for name, change, goal in zip(("alpha_cr", "alpha_u"), changes, (1e-4, 3e-3), strict=True):
        measured = f"all within {100 * change.max():.2g}%"
        yield (
            f"`cpu` against `numpy`: `{name}`",
            len(change),
            measured,
            f"{100 * goal:g}%",
            change.max() <= goal,
        )


def print_rows(sections: list[Iterator[Row]]) -> int:
    """Returns 1 if a goal is missed."""
    print("| comparison | panels | measured | goal | met |\n|---|---|---|---|---|")
    missed = False
    for section in sections:
        for *cells, met in section:
            print("|", " | ".join(map(str, cells)), "|", "yes" if met else "**no**", "|", flush=True)
            missed |= not met
    return int(missed)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=200, help="random panels; 0 leaves them out")
    parser.add_argument("--numpy", type=int, default=50, help="how many of them the NumPy backend solves too")
    parser.add_argument(
        "--doubled", type=float, default=0.9, help="the share, smallest first, solved at twice the resolution"
    )
    parser.add_argument("--seed", type=int, default=2027)
    parser.add_argument("--csv", type=Path, help="write each random panel, its results and its times here")
    arguments = parser.parse_args()
    sections = [classical_rows(), published_rows()]
    if arguments.sample:
        sections.append(
            sample_rows(arguments.sample, arguments.doubled, arguments.numpy, arguments.seed, arguments.csv)
        )
    return print_rows(sections)


if __name__ == "__main__":
    raise SystemExit(main())
