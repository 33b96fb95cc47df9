"""Print the tables of the manual's performance page. Each ratio is of two times from this run."""

import argparse
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timer import seconds, warm_up  # first, as it limits the threads of NumPy's BLAS

# isort: split
import numpy as np

import platesweep
from benchmarks.calculix.timing import path_seconds, time_shell
from benchmarks.fleet import FAMILIES, Parameters, as_wide_field, fleet
from benchmarks.kinds import panels_of
from benchmarks.whole_run import whole_run_rows

PLATE = {"a": 3000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100}
FLATS = PLATE | {"b": 2400, "t": 12, "n_stiffeners": 3, "hw": 150, "tw": 12}
SMALL = {"a plate": PLATE, "three flats": FLATS}
CELLS = {"a plate with clamped ends": PLATE | {"edge_x0": "clamped", "edge_xa": "clamped"}}
CELLS["three flats, one across"] = FLATS | {"cross_n": 1, "cross_hw": 200, "cross_tw": 16}
BUCKLING = {"analyses": ["buckling"], "pressure": 0}
SHELLS = ["ship, bulbs", "flange, flats", "girder web"]
PARTS = ("fleet", "small", "stiffeners", "peers", "calculix", "run")
Table = Iterator[list[str]]


def _ms(time: float) -> str:
    return f"{float(f'{1000 * time:.3g}'):,g} ms"


def _compared(other: float, ours: float) -> list[str]:
    return [_ms(ours), _ms(other), f"{float(f'{other / ours:.2g}'):,g}×"]


def _in_release(python: str | None, calls: list[Parameters]) -> list[float]:
    if python is None:
        return [np.nan] * len(calls)
    command = [python, "-P", str(Path(__file__).with_name("timer.py"))]
    return list(json.loads(subprocess.check_output(command, input=json.dumps(calls), text=True)))


def _many(panel: Parameters, count: int) -> Parameters:
    return panel | {"t": (panel["t"] * np.linspace(1, 1.05, count)).tolist()}


def fleet_rows(release: str | None, count: int) -> Table:
    yield ["family", "buckling", "collapse", "older release", "ratio"]
    families, ships, older_ships = fleet(count, seed=2027), [], []
    before = np.reshape(_in_release(release, [p for each in families.values() for p in each]), (-1, count))
    for (name, panels), older in zip(families.items(), before, strict=True):
        buckling, collapse = (float(np.mean([seconds(p | more) for p in panels])) for more in (BUCKLING, {}))
        yield [name, _ms(buckling), *_compared(older.mean(), collapse)]
        if name.startswith("ship"):
            ships += map(as_wide_field, panels)
            older_ships += older.tolist()
    buckling, collapse = (float(np.mean([seconds(p | more) for p in ships])) for more in (BUCKLING, {}))
    yield ["the ships, as wide fields", _ms(buckling), *_compared(float(np.mean(older_ships)), collapse)]


def small_rows(release: str | None) -> Table:
    yield ["panel", "analysis", "cases in the call", "each", "older release", "ratio"]
    rows = [
        (name, analysis, count, _many(panel, count) | more)
        for name, panel in (SMALL | CELLS).items()
        for analysis, more, many in (("buckling", BUCKLING, 1000), ("collapse", {}, 40))
        for count in ((1, many) if name in SMALL else (3,))
    ]
    for (name, analysis, count, call), older in zip(
        rows, _in_release(release, [r[3] for r in rows]), strict=True
    ):
        yield [name, analysis, str(count), *_compared(older / count, seconds(call) / count)]


def stiffener_rows() -> Table:
    yield ["stiffeners", "buckling", "collapse", "collapse, for each stiffener"]
    ship = fleet(1, seed=2027)["ship, tees"][0]
    for count in (3, 6, 12, 30):
        panel = ship | {"n_stiffeners": count, "b": 750 * (count + 1)}
        collapse = seconds(panel)
        yield [str(count), _ms(seconds(panel | BUCKLING)), _ms(collapse), _ms(collapse / count)]


def peer_rows() -> Table:
    from benchmarks.peers import peer_seconds

    yield ["panel", "platesweep", "`cufsm-rs-py`", "ratio"]
    for name, panel in SMALL.items():
        converged = float(platesweep.analyse(**panel | BUCKLING).alpha_cr)
        yield [
            name,
            *_compared(peer_seconds(panel, converged), seconds(_many(panel, 5000) | BUCKLING) / 5000),
        ]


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
        further = (_compared(shell.cpu_seconds, each)[-1] for each in (fine, seconds(panel)))
        yield [name, str(shell.elements), *_compared(shell.cpu_seconds, coarse), *further]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS[:3])
    parser.add_argument("--release-python", help="the interpreter of an older release to compare with")
    parser.add_argument("--count", type=int, default=5, help="panels of each family")
    parser.add_argument("--shells", nargs="+", choices=FAMILIES, default=SHELLS)
    options = parser.parse_args()
    release = options.release_python
    tables = fleet_rows(release, options.count), small_rows(release), stiffener_rows(), peer_rows()
    warm_up()
    for part in options.parts:
        for number, row in enumerate(
            (*tables, calculix_rows(options.shells), whole_run_rows())[PARTS.index(part)]
        ):
            print("|", " | ".join(row), "|" if number else "|\n" + "|---" * len(row) + "|", flush=True)
        print()


if __name__ == "__main__":
    main()
