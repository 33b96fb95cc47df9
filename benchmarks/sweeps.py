"""Fine sweeps along every size and load, to find steps in the strength."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from benchmarks.fleet import Parameters
from benchmarks.kinds import KINDS, draw, panels_of
from platesweep.kernels.arrays import Floats
from platesweep.kernels.solver import solve

STEP, JUMP = 1.01, 0.04
SIZES = ("a", "b", "spacing", "t", "fy", "hw", "tw", "bf", "tf", "s1_hw", "s1_y", "cross_hw", "patch_length")
LOADS = ("sigma_x", "psi_x", "sigma_y", "psi_y", "tau", "pressure", "patch_force")
WEAKENING = ("pressure", "imperfection_scale")
BY_CELLS = ("plates", "open stiffeners", "pressure")  # a quarter of these is solved by cells


class Sweep(NamedTuple):
    kind: str
    panel: Parameters
    along: str
    points: int

    def strengths(self) -> Floats:
        values = self.panel.get(self.along, 1) * STEP ** np.arange(self.points)
        return solve(panels_of(self.panel | {self.along: values}), collapse=True, backend="cpu").alpha_u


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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--points", type=int, default=12, help="in each sweep, 1%% apart")
    parser.add_argument("--seed", type=int, default=2033)
    parser.add_argument("--kinds", nargs="+", choices=KINDS)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    sweeps = draw_sweeps(options.count, options.seed, options.points, options.kinds)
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
