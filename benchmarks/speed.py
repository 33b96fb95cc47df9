"""Print the tables of the manual's performance page. Each ratio is of two times from this run."""

import argparse
import json
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks.timer import seconds, warm_up  # first, as it limits the threads of NumPy's BLAS

# isort: split
import numpy as np

import platesweep
from benchmarks.calculix.timing import path_seconds, time_shell
from benchmarks.fleet import FAMILIES, Parameters, as_wide_field, fleet
from benchmarks.kinds import panels_of
from benchmarks.whole_run import whole_run_rows
from platesweep.kernels.arrays import Floats

PLATE = {"a": 3000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100}
FLATS = PLATE | {"b": 2400, "t": 12, "n_stiffeners": 3, "hw": 150, "tw": 12}
SMALL = {"a plate": PLATE, "three flats": FLATS}
CELLS = {"a plate with clamped ends": PLATE | {"edge_x0": "clamped", "edge_xa": "clamped"}}
CELLS["three flats, one across"] = FLATS | {"cross_n": 1, "cross_hw": 200, "cross_tw": 16}
BUCKLING = {"analyses": ["buckling"], "pressure": 0}
SHELLS = ["ship, bulbs", "flange, flats", "girder web"]
PARTS = ("fleet", "small", "stiffeners", "peers", "calculix", "run")
LEAST_ROUNDS, MOST_ROUNDS, ENOUGH_SECONDS = 2, 30, 2.0
Table = Iterator[list[str]]
Timer = Callable[[Parameters], float]


def _ms(time: float) -> str:
    return f"{float(f'{1000 * time:.3g}'):,g} ms"


def _compared(other: float, ours: float) -> list[str]:
    return [_ms(ours), _ms(other), f"{float(f'{other / ours:.2g}'):,g}×"]


@contextmanager
def _release(python: str | None) -> Iterator[Timer]:
    """Times a call in an older release, which waits in a process of its own."""
    if python is None:
        yield lambda _: np.nan
        return
    command = [python, "-P", str(Path(__file__).with_name("timer.py"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:

        def timed(call: Parameters) -> float:
            print(json.dumps(call), file=child.stdin, flush=True)
            return float(next(child.stdout or iter(())))

        yield timed


def _best(*calls: Callable[[], float]) -> Floats:
    """Of each. They take turns, since a shared machine's speed drifts."""
    rounds = [[call() for call in calls] for _ in range(LEAST_ROUNDS)]
    while len(rounds) < MOST_ROUNDS and np.nansum(rounds) < ENOUGH_SECONDS:
        rounds.append([call() for call in calls])
    return np.min(rounds, axis=0)


def _ours(*calls: Parameters) -> list[Callable[[], float]]:
    return [partial(seconds, call) for call in calls]


def _many(panel: Parameters, count: int) -> Parameters:
    return panel | {"t": (panel["t"] * np.linspace(1, 1.05, count)).tolist()}


def fleet_rows(release: Timer, count: int) -> Table:
    yield ["family", "buckling", "collapse", "older release", "ratio"]
    wide = []
    for name, panels in fleet(count, seed=2027).items():
        times = []
        for panel in panels:
            forms = [panel, as_wide_field(panel)] if name.startswith("ship") else [panel]
            calls = (form | more for form in forms for more in (BUCKLING, {}))
            times.append(_best(partial(release, panel), *_ours(*calls)))
        older, buckling, collapse, *as_wide = np.mean(times, axis=0)
        yield [name, _ms(buckling), *_compared(older, collapse)]
        wide += [[older, *as_wide]] if as_wide else []
    older, buckling, collapse = np.mean(wide, axis=0)
    yield ["the ships, as wide fields", _ms(buckling), *_compared(older, collapse)]


def small_rows(release: Timer) -> Table:
    yield ["panel", "analysis", "cases in the call", "each", "older release", "ratio"]
    for name, panel in (SMALL | CELLS).items():
        for analysis, more, many in (("buckling", BUCKLING, 1000), ("collapse", {}, 40)):
            for count in (1, many) if name in SMALL else (3,):
                call = _many(panel, count) | more
                yield [
                    name,
                    analysis,
                    str(count),
                    *_compared(*_best(partial(release, call), *_ours(call)) / count),
                ]


def stiffener_rows() -> Table:
    yield ["stiffeners", "buckling", "collapse", "collapse, for each stiffener"]
    ship = fleet(1, seed=2027)["ship, tees"][0]
    for count in (3, 6, 12, 30):
        panel = ship | {"n_stiffeners": count, "b": 750 * (count + 1)}
        buckling, collapse = _best(*_ours(panel | BUCKLING, panel))
        yield [str(count), _ms(buckling), _ms(collapse), _ms(collapse / count)]


def peer_rows() -> Table:
    from benchmarks.peers import one_core, peer_timer

    yield ["panel", "platesweep", "`cufsm-rs-py`", "ratio"]
    for name, panel in SMALL.items():
        converged = float(platesweep.analyse(**panel | BUCKLING).alpha_cr)
        with one_core():
            peer, many = _best(peer_timer(panel, converged), *_ours(_many(panel, 5000) | BUCKLING))
        yield [name, *_compared(peer, many / 5000)]


def calculix_rows(names: list[str]) -> Table:
    yield [
        "first panel of",
        "elements",
        "platesweep",
        "CalculiX",
        "ratio",
        "on `alpha_u`'s mesh",
        "the whole case",
    ]
    families = fleet(1, seed=2027)
    for name in names:
        panel = families[name][0]
        shell, (coarse, fine) = time_shell(panels_of(panel)), path_seconds(panels_of(panel))
        further = (_compared(shell.cpu_seconds, each)[-1] for each in (fine, *_best(*_ours(panel))))
        yield [name, str(shell.elements), *_compared(shell.cpu_seconds, coarse), *further]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS[:3])
    parser.add_argument("--release-python", help="the interpreter of an older release to compare with")
    parser.add_argument("--count", type=int, default=5, help="panels of each family")
    parser.add_argument("--shells", nargs="+", choices=FAMILIES, default=SHELLS)
    options = parser.parse_args()
    warm_up()
    with _release(options.release_python) as release:
        tables = fleet_rows(release, options.count), small_rows(release), stiffener_rows(), peer_rows()
        for part in options.parts:
            for number, row in enumerate(
                (*tables, calculix_rows(options.shells), whole_run_rows())[PARTS.index(part)]
            ):
                print("|", " | ".join(row), "|" if number else "|\n" + "|---" * len(row) + "|", flush=True)
            print()


if __name__ == "__main__":
    main()
