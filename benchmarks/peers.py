"""The finite strips of PyPI's `cufsm-rs-py`, on their coarsest model that is within 2%."""

import os
import time
import timeit
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from cufsm_rs import Model, strip

from benchmarks.fleet import Parameters

TOLERANCE, MODULUS, POISSON = 0.02, 210_000, 0.3


@contextmanager
def one_core() -> Iterator[None]:
    """The peer starts a thread for each core in every call, which can treble its time. Linux only."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def critical_factor(panel: Parameters, per_subpanel: int) -> float:
    count = panel.get("n_stiffeners", 0)
    across = np.linspace(0, panel["b"], per_subpanel * (count + 1) + 1)
    points = [(y, 0.0, 0 < y < panel["b"]) for y in across]
    strips = [(n, n + 1, panel["t"]) for n in range(1, len(across))]
    for foot in range(per_subpanel, len(across) - 1, per_subpanel):
        points.append((across[foot], panel["hw"] + panel["t"] / 2, True))
        strips.append((foot + 1, len(points), panel["tw"]))
    model = Model(
        prop=[[1, MODULUS, MODULUS, POISSON, POISSON, MODULUS / (2 + 2 * POISSON)]],
        node=[[n, y, z, 1, lifts, 1, 1, panel["sigma_x"]] for n, (y, z, lifts) in enumerate(points, 1)],
        elem=[[n, *each, 1] for n, each in enumerate(strips, 1)],
    )
    # Nobody knows the critical half-wave beforehand; these reach just past the subpanel's width.
    lengths = panel["a"] / np.arange(1, np.ceil(panel["a"] / panel["b"] * (count + 1)) + 2)
    return float(np.min(strip(model, lengths, neigs=1).load_factors))


def peer_timer(panel: Parameters, converged: float) -> Callable[[], float]:
    size = next(n for n in range(2, 9) if abs(critical_factor(panel, n) / converged - 1) <= TOLERANCE)
    return lambda: (
        timeit.timeit(partial(critical_factor, panel, size), timer=time.process_time, number=100) / 100
    )
