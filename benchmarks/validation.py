"""Print the comparisons of the manual's validation page, and exit with 1 if one is beyond its limit."""

import argparse
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd

from benchmarks import classical, published
from benchmarks.fleet import Parameters
from benchmarks.kinds import ALL_KINDS, draw, panels_of
from platesweep.kernels.arrays import Floats
from platesweep.kernels.results import Outcome, Results
from platesweep.kernels.solver import solve

# What is compared, on how many panels, the result, its limit, and whether it is within that.
Row = tuple[str, int, str, str, bool]
PLAIN_KINDS = ["plates", "restrained plates", "pressure", "edges and steel", "continuous", "cells"]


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


def _with_finer(panel: Parameters) -> dict[str, float]:
    """The default run's results, and those on meshes that are twice as fine each way."""
    usual, finer = (
        solve(panels_of(panel | {"resolution": times}), collapse=True, backend="cpu") for times in (1, 2)
    )
    if not len(usual):  # the draw is no valid panel
        return {}
    return {
        "outcome": usual.outcome[0],
        "alpha_u": usual.alpha_u[0],
        "estimate": usual.alpha_u_error[0],
        "excess": usual.alpha_u[0] / finer.alpha_u[0] - 1,
        "critical_excess": usual.alpha_cr_modes[0, 0] / finer.alpha_cr_modes[0, 0] - 1,
    }


def sample_rows(
    count: int, seed: int, kinds: list[str] | None, workers: int | None, csv: Path | None
) -> Iterator[Row]:
    names, panels = zip(*draw(count, seed, kinds), strict=True)
    with ProcessPoolExecutor(workers) as pool:
        table = pd.DataFrame(pool.map(_with_finer, panels)).assign(kind=names).dropna(subset="outcome")
    if csv:
        table.join(pd.DataFrame(panels)).to_csv(csv, index_label="number")
    share = table.outcome.isin([Outcome.OK, Outcome.FAILS_UNLOADED]).mean()
    yield "random sample: solved", len(table), f"{share:.1%}", "99%", share >= 0.99
    change = table.critical_excess.abs().max()
    yield (
        "`alpha_cr` against the finer run",
        table.critical_excess.count(),
        f"within {change:.1%}",
        "2%",
        change <= 0.02,
    )
    table = table.dropna(subset="excess")
    for name, own in (*table.groupby("kind", sort=False), ("all", table)):
        covered, median, worst = (own.excess <= own.estimate).mean(), own.estimate.median(), own.excess.max()
        yield (
            f"`alpha_u_error`, {name}",
            len(own),
            f"covers {covered:.1%}; median {median:.2%}; largest excess {worst:.1%}",
            "95%; 1.5%; 3%" if name == "all" else "",
            name != "all" or (covered >= 0.95 and median <= 0.015 and worst <= 0.03),
        )


def _over_worst_mode(panel: Parameters) -> float:
    both = panels_of(panel | {"imperfection_shape": ["annex-c", "worst-mode"]})
    found = solve(both, collapse=True, backend="cpu").alpha_u
    return float(found[0] / found[1]) if len(found) else np.nan


def worst_mode_rows(count: int, seed: int, workers: int | None) -> Iterator[Row]:
    """Of the panels drawn, those without stiffeners."""
    drawn = [panel for _, panel in draw(count, seed, PLAIN_KINDS) if not {"hw", "cross_hw"} & set(panel)]
    with ProcessPoolExecutor(workers) as pool:
        ratios = pd.Series(pool.map(_over_worst_mode, drawn)).dropna()
    measured = f"ratio {ratios.min():.3f} to {ratios.max():.3f}; median {ratios.median():.3f}"
    yield "the default over `worst-mode`, plain plates", len(ratios), measured, "1.1", ratios.max() <= 1.1


def print_rows(sections: list[Iterator[Row]]) -> int:
    """Returns 1 if a comparison is beyond its limit."""
    print("| comparison | panels | measured | limit | within |\n|---|---|---|---|---|")
    missed = False
    for section in sections:
        for *cells, met in section:
            print("|", " | ".join(map(str, cells)), "|", "yes" if met else "**no**", "|", flush=True)
            missed |= not met
    return int(missed)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=512, help="random panels; 0 leaves them out")
    parser.add_argument(
        "--plain", type=int, default=2400, help="panels drawn for `worst-mode`; 0 leaves them out"
    )
    parser.add_argument("--seed", type=int, default=2043)
    parser.add_argument("--kinds", nargs="+", choices=ALL_KINDS)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--csv", type=Path, help="write each random panel and its results here")
    options = parser.parse_args()
    sections = [classical_rows(), published_rows()]
    if options.plain:
        sections.append(worst_mode_rows(options.plain, options.seed, options.workers))
    if options.sample:
        sections.append(
            sample_rows(options.sample, options.seed, options.kinds, options.workers, options.csv)
        )
    return print_rows(sections)


if __name__ == "__main__":
    raise SystemExit(main())
