"""Fine sweeps along every size and load, to find steps in the strength."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from benchmarks.calculix.figures import Model
from benchmarks.calculix.measure import measure
from benchmarks.fleet import Parameters
from benchmarks.kinds import ALL_KINDS, draw, panels_of
from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.solver import solve
from platesweep.shell.own import own_answer

STEP, JUMP = 1.01, 0.04
SHELL_DENSITY = 7
SIZES = ("a", "b", "spacing", "t", "fy", "hw", "tw", "bf", "tf", "s1_hw", "s1_y", "cross_hw", "patch_length")
LOADS = ("sigma_x", "psi_x", "sigma_y", "psi_y", "tau", "pressure", "patch_force")
WEAKENING = ("pressure", "imperfection_scale")
BY_CELLS = ("plates", "open stiffeners", "pressure")  # a quarter of these is solved by cells


class Sweep(NamedTuple):
    kind: str
    panel: Parameters
    along: str
    points: int

    def panels(self) -> Panels:
        values = self.panel.get(self.along, 1) * STEP ** np.arange(self.points)
        return panels_of(self.panel | {self.along: values})

    def strengths(self) -> Floats:
        return solve(self.panels(), collapse=True, backend="cpu").alpha_u


def draw_sweeps(count: int, seed: int, points: int, kinds: list[str] | None = None) -> list[Sweep]:
    rng, sweeps = np.random.default_rng(seed), []
    for kind, panel in draw(count, seed, kinds):
        names = [name for name in (*SIZES, *LOADS) if panel.get(name)] + ["imperfection_scale"]
        by_cells = {"discretisation": "cells"} if kind in BY_CELLS and rng.random() < 0.25 else {}
        sweeps.append(Sweep(kind, panel | by_cells, rng.choice(names).item(), points))
    return sweeps


def steps(strengths: Floats) -> Floats:
    """Between neighbours that both have a strength."""
    changes = strengths[1:] / strengths[:-1] - 1
    return changes[~np.isnan(changes)]


def print_in_calculix(sweep: Sweep) -> None:
    """The points on either side of its jump; or if it has none, its ends."""
    found = sweep.strengths()
    changes = np.nan_to_num(np.abs(found[1:] / found[:-1] - 1))
    before = int(changes.argmax())
    for row in (before, before + 1) if changes[before] > JUMP else (0, sweep.points - 1):
        panel = sweep.panels().take(np.array([row]))
        own, shell = own_answer(panel, "collapse"), measure(panel, Model("", "collapse", SHELL_DENSITY))
        print(f"point {row} along {sweep.along}: {own:.3f}; CalculiX {shell.alpha:.3f}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--points", type=int, default=12, help="in each sweep, 1%% apart")
    parser.add_argument("--seed", type=int, default=2043)
    parser.add_argument("--kinds", nargs="+", choices=ALL_KINDS)
    parser.add_argument("--workers", type=int)
    parser.add_argument(
        "--shell", type=int, metavar="N", help="only run this sweep's jump or ends, in CalculiX too"
    )
    options = parser.parse_args()
    sweeps = draw_sweeps(options.count, options.seed, options.points, options.kinds)
    if options.shell is not None:
        print_in_calculix(sweeps[options.shell])
        return 0
    largest, gains, flagged = [], [], 0
    with ProcessPoolExecutor(options.workers) as pool:
        for number, (sweep, found) in enumerate(zip(sweeps, pool.map(Sweep.strengths, sweeps), strict=True)):
            flagged += int(np.isnan(found).sum())
            largest.append(np.abs(steps(found)).max(initial=0))
            gain = np.nanmax(found / np.fmin.accumulate(found) - 1, initial=0) * (sweep.along in WEAKENING)
            gains.append(gain)
            if largest[-1] > JUMP or gain > 0.01:
                print(
                    f"sweep {number}, {sweep.kind}, along {sweep.along}: {found.round(3).tolist()}",
                    flush=True,
                )
    print(f"{len(sweeps)} sweeps of {options.points} points; {flagged} points are flagged")
    print(f"largest step of a sweep: median {np.median(largest):.1%}, at most {max(largest):.1%}")
    print(f"sweeps with a step over {JUMP:.0%}: {(jumping := sum(each > JUMP for each in largest))}")
    print(f"most gained by more pressure or imperfection: {max(gains):.1%}")
    return int(jumping > 0.01 * len(sweeps))


if __name__ == "__main__":
    raise SystemExit(main())
