"""How well a mixed survey would fill a GPU, what it leaves to the host, and a model of the rate.

The survey is run as any other, on a stand-in device that counts its launches and hands them to the processor.
To end in minutes, only every n-th panel of each part is solved, and stands for n blocks. The solver's own
time on the host is therefore taken from a few parts of up to 256 panels.
"""

import argparse
import math
import os
import tempfile
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from unittest.mock import patch

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd

from benchmarks.fleet import FAMILIES, fleet
from platesweep.cluster.pool import thread_pool
from platesweep.execution import isolation
from platesweep.execution.backlog import BLOCK_SLOWNESS
from platesweep.execution.driver import fill_store
from platesweep.execution.tasks import FIRST_TRY_SECONDS
from platesweep.kernels import choice
from platesweep.kernels.arrays import Ints
from platesweep.kernels.backends.device import Array, Device, Launch
from platesweep.kernels.backends.gathering import feeding
from platesweep.kernels.backends.host import Host
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.results import Results
from platesweep.kernels.routing import solve_on
from platesweep.store.location import Location
from platesweep.study.loading import load_study

REPLAYS = 4
BLOCKS = 256  # as on an RTX 4090: two on each of 128 multiprocessors
SLOWEST_IN_A_WAVE = 1.5  # over the mean of its blocks


def survey(cases: int) -> dict[str, object]:
    """Plates, and panels with flats or tees of any size, with and without shear and pressure."""
    ranges = {"a": (2000, 4500), "pitch": (600, 900), "t": (10, 25), "hw": (150, 350)}
    sizes = {
        name: {"distribution": "uniform", "low": low, "high": high} for name, (low, high) in ranges.items()
    }
    kinds = {"n_stiffeners": [0, 1, 2, 4, 6], "flange": [0, 1], "tau": [0, 40], "pressure": [0, 0.1]}
    section = {"tw": "hw / 18", "bf": "flange * hw / 3", "tf": "flange * hw / 16"}
    return {
        "sampling": {"count": cases // math.prod(map(len, kinds.values())), "seed": 1},
        "parameters": {**kinds, **sizes, "fy": 355, "sigma_x": 150},
        "derived": {"b": "pitch * (n_stiffeners + 1)", **section},
    }


def whole_fleet(cases: int) -> pd.DataFrame:
    """The fleet's families in equal shares and in no order. One panel in 200 asks for cells."""
    families = fleet(-(-cases // len(FAMILIES)), seed=1).values()
    table = pd.DataFrame([panel for family in families for panel in family])
    table = table.sample(cases, random_state=1, ignore_index=True)
    return table.assign(discretisation=np.where(np.arange(cases) % 200, "auto", "cells"))


def spread_over(panels: Panels, count: int) -> Panels:
    return panels.take((2 * np.arange(count) + 1) * len(panels) // (2 * count))


@dataclass(eq=False)
class Counting:
    """A stand-in device. A panel that a launch lists several times is solved once."""

    blocks: int = BLOCKS
    launches: list[tuple[int, float]] = field(default_factory=list)  # blocks at work, and a core's seconds
    host: Host = field(default_factory=Host)

    def run(self, *launches: Launch) -> None:
        seconds = 0.0
        for launch in launches:
            start, distinct = time.thread_time(), np.unique(launch.panels)
            self.host.run(replace(launch, panels=distinct))
            seconds += (time.thread_time() - start) * len(launch.panels) / len(distinct)
        self.launches.append((sum(len(launch.panels) for launch in launches), seconds))


@dataclass
class Magnified:
    """One thread's way to the device, on which each panel stands for `times` as many."""

    device: Device
    times: float
    blocks: int = 1  # so that its launches are gathered only once

    def run(self, *launches: Launch) -> None:
        for launch in launches:
            self.device.run(
                replace(launch, panels=np.resize(launch.panels, round(self.times * len(launch.panels))))
            )


def identities(panels: Panels) -> list[bytes]:
    walls = panels.stiffeners.hw.sum(axis=1), panels.stiffeners.bf.sum(axis=1)
    sizes = panels.a, panels.b, panels.t, panels.sigma_x, panels.tau, panels.pressure, *walls
    return [row.tobytes() for row in np.column_stack(sizes)]


@dataclass
class Thinned:
    """A stand-in for the solver, which solves only some panels of each part, and keeps the parts."""

    every: int
    devices: tuple[Device, Device]  # the same one, as first and as second tries see it
    first_tries: list[Panels] = field(default_factory=list)
    second_tries: list[int] = field(default_factory=list)
    left_to_processors: list[int] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    solved_for: dict[bytes, tuple[Panels, int]] = field(default_factory=dict)  # each case's stand-in

    def solve(self, panels: Panels, *, backend: str, most_seconds: float, **options: object) -> Results:
        if backend != "cuda":
            self.left_to_processors.append(len(panels))
            return Results.blank(len(panels))
        start = time.thread_time()
        again = most_seconds > FIRST_TRY_SECONDS
        some, places = (self._as_before if again else self._sampled)(panels)
        with feeding(self.devices[again], most_seconds) as device:
            own = Magnified(device, len(panels) / len(some))
            results = solve_on(lambda _: own, some, collapse=True, most_seconds=most_seconds)
        self.seconds.append(time.thread_time() - start)
        return results.take(places)

    def _sampled(self, panels: Panels) -> tuple[Panels, Ints]:
        some = spread_over(panels, -(-len(panels) // self.every))
        places = np.arange(len(panels)) * len(some) // len(panels)
        self.solved_for |= {
            key: (some, row) for key, row in zip(identities(panels), places.tolist(), strict=True)
        }
        self.first_tries.append(panels)
        return some, places

    def _as_before(self, panels: Panels) -> tuple[Panels, Ints]:
        """A case has come back because its stand-in proved long."""
        earlier = [some.single(row) for some, row in map(self.solved_for.__getitem__, identities(panels))]
        places = {panel: place for place, panel in enumerate(dict.fromkeys(earlier))}
        self.second_tries.append(len(panels))
        return Panels.stack(list(places)), np.array([places[panel] for panel in earlier])


@dataclass(eq=False)
class Replaying:
    """A stand-in device that solves a part once, and after that copies its results out as a GPU would."""

    blocks: int = BLOCKS
    outputs: list[list[Array]] = field(default_factory=list)
    host: Host = field(default_factory=Host)
    turn: int = 0

    def run(self, *launches: Launch) -> None:
        for launch in launches:
            if self.turn == len(self.outputs):
                self.host.run(launch)
                self.outputs.append([output.copy() for output in launch.outputs])
            for output, known in zip(launch.outputs, self.outputs[self.turn], strict=True):
                output[...] = known
            self.turn += 1

    def seconds(self, panels: Panels) -> float:
        """Of the host, outside the kernels."""
        times = []
        for _ in range(1 + REPLAYS):
            self.turn, start = 0, time.thread_time()
            solve_on(lambda _: self, replace(panels), collapse=True, most_seconds=FIRST_TRY_SECONDS)
            times.append(time.thread_time() - start)
        return float(np.mean(times[1:]))


def solver_seconds(parts: list[Panels], count: int) -> float:
    """Of the host for one case: the mean of parts that are spread over the cases.

    Of a large part only some panels are solved, so what a part costs by itself counts too much.
    """
    parts = sorted(parts, key=len)
    ends = np.cumsum([len(part) for part in parts])
    chosen = (parts[n] for n in np.searchsorted(ends, (np.arange(count) + 0.5) * ends[-1] / count))
    solved = [spread_over(part, min(len(part), BLOCKS)) for part in chosen]
    return float(np.mean([Replaying().seconds(part) / len(part) for part in solved]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleet", action="store_true", help="in place of the survey")
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--every", type=int, default=64, help="solve one panel in so many")
    parser.add_argument("--full", type=int, default=5, help="parts to time the host on")
    given = parser.parse_args()
    study = load_study((whole_fleet if given.fleet else survey)(given.cases))
    usual, long = Counting(), Counting()
    thinned = Thinned(given.every, (usual, long))
    gpu = {"cuda": choice.BackendInfo("cuda", True, "stand-in", usual)}
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict(choice._known, gpu),
        patch.object(isolation, "solver", thinned),
    ):
        start = time.process_time()
        fill_store(study, Location.of(Path(folder, "out.zarr")), thread_pool(1), "auto")
        around = (time.process_time() - start - sum(thinned.seconds)) / study.grid.count
    blocks, seconds = np.array(usual.launches + long.launches).T
    first = np.arange(len(blocks)) < len(usual.launches)
    on_gpu, again = sum(map(len, thinned.first_tries)), sum(thinned.second_tries)
    within = solver_seconds(thinned.first_tries, given.full) * (1 + again / on_gpu)
    # A launch lasts as long as its share of the device's blocks takes, and then as its slowest block.
    device = BLOCK_SLOWNESS * np.sum(
        seconds / blocks * (np.maximum(blocks / BLOCKS - 1, 0) + SLOWEST_IN_A_WAVE)
    )
    full = BLOCK_SLOWNESS * seconds.sum() / BLOCKS
    filled = seconds * (blocks >= BLOCKS)
    rows = {
        "cases; of them, left to processors": f"{study.grid.count:,}; {sum(thinned.left_to_processors):,}",
        "long cases; their share of the work": f"{again:,}; {seconds[~first].sum() / seconds.sum():.0%}",
        f"work in launches of at least {BLOCKS} blocks, if processors take the long cases": (
            f"{filled[first].sum() / seconds[first].sum():.0%}"
        ),
        "the same, if the GPU must": f"{filled.sum() / seconds.sum():.0%}",
        "kernels on one core, a case": f"{seconds.sum() / on_gpu * 1e3:.0f} ms",
        "host, a case: planning, dealing and storing": f"{around * 1e3:.2f} ms",
        "host, a case: the solver's Python": f"{within * 1e3:.2f} ms",
        "an hour, modelled: one launch at a time": f"{3600 * on_gpu / device:,.0f}",
        "an hour, modelled: the device kept full": f"{3600 * on_gpu / full:,.0f}",
        "an hour, by one core of the host": f"{3600 / (around + within):,.0f}",
    }
    print(
        "| measure | result |\n|---|---|",
        *(f"| {name} | {value} |" for name, value in rows.items()),
        sep="\n",
    )


if __name__ == "__main__":
    main()
