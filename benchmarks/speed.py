"""Print the tables of docs/performance.md. Every ratio is of two times measured in this run, on one core."""

import argparse
import json
import os
import subprocess
import sys
import time
import timeit
from collections.abc import Iterator
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from benchmarks.calculix.cases import ANALYSES, read_cases
from benchmarks.calculix.figures import read_figures
from benchmarks.calculix.timing import time_case
from benchmarks.whole_run import whole_run_rows
from platesweep.kernels.choice import get_engine
from platesweep.kernels.collapse import find_weakest
from platesweep.kernels.critical import find_critical
from platesweep.kernels.numerics.equilibrium import PAIRS
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES
from platesweep.kernels.solver import solve
from platesweep.kernels.strips.elements import ELEMENTS
from platesweep.kernels.strips.orientation import oriented
from platesweep.kernels.strips.section import Section

PLATE = {"a": 3000, "b": 1000, "t": 10}
FLATS = {"a": 3000, "b": 2400, "t": 12, "n_stiffeners": 3, "hw": 150, "tw": 12, "sigma_x": 100}
TEES = {"a": 4000, "b": 3000, "t": 14, "n_stiffeners": 4, "hw": 200, "tw": 10, "bf": 100, "tf": 12}
PEER_PANELS = {
    "3000 × 1000 × 10, σx": PLATE | {"sigma_x": 100},
    "3000 × 1000 × 10, τ": PLATE | {"tau": 100},
    "3000 × 2400 × 12, three flats, σx": FLATS,
}
PANELS = PEER_PANELS | {"4000 × 3000 × 14, four tees, σx and τ": TEES | {"sigma_x": 100, "tau": 40}}
SHELL_CASES = ("square", "long", "shear", "flat-global", "three-flats", "tee-local")
PARTS = ("backends", "calculix", "peers", "peak", "run")


def seconds_each(panel: Panels, collapse: bool, backend: str = "cpu") -> float:
    """In a batch that takes about half a second, as a sweep's chunk does; the best of three."""

    def timed(count: int) -> float:
        batch, start = panel.take(np.zeros(count, int)), time.process_time()
        solve(batch, collapse=collapse, backend=backend)
        return (time.process_time() - start) / count

    timed(1)
    count = 1
    while (each := timed(count)) * count < 0.25:
        count *= 3
    return min(each, timed(count), timed(count)) if each < 1 else each


def _panel(parameters: dict[str, int], shape: str = "mode1") -> Panels:
    return Panels.of(**parameters, fy=355, imperfection_shape=IMPERFECTION_SHAPES.index(shape))


def _ms(seconds: float) -> str:
    return f"{float(f'{1000 * seconds:.3g}'):,g} ms"


def _compared(other: float, ours: float) -> list[str]:
    return [_ms(other), _ms(ours), f"{other / ours:,.0f}×"]


def backend_rows() -> Iterator[list[str]]:
    yield ["panel", "analysis", "`numpy`", "`cpu`", "ratio", "`cpu`, `annex-c`"]
    for name, parameters in PANELS.items():
        for analysis in ANALYSES:
            collapse = analysis == "collapse"
            times = (seconds_each(_panel(parameters), collapse, backend) for backend in ("numpy", "cpu"))
            default = _ms(seconds_each(_panel(parameters, "annex-c"), collapse)) if collapse else ""
            yield [name, analysis, *_compared(*times), default]


def _paths(panel: Panels) -> int:
    engine, panel = get_engine("cpu"), oriented(panel)
    return len(next(find_weakest(engine, panel, find_critical(engine, panel))).traced)


def calculix_rows() -> Iterator[list[str]]:
    yield ["panel", "analysis", "elements", "CalculiX", "`cpu`", "ratio", "paths in `cpu`'s time"]
    cases, figures = read_cases(), read_figures()
    for analysis in ANALYSES:
        for name in SHELL_CASES:
            shell = time_case(cases[name], analysis, figures)
            panel, collapse = cases[name].panels, analysis == "collapse"
            times = _compared(shell.cpu_seconds, seconds_each(panel, collapse))
            yield [name, analysis, str(shell.elements), *times, str(_paths(panel)) if collapse else ""]


def peer_rows(python: str) -> Iterator[list[str]]:
    yield ["panel", "faster peer", "its time", "`cpu`", "ratio"]
    for name, parameters in PEER_PANELS.items():
        panel = _panel(parameters)
        question = json.dumps([parameters, solve(panel, collapse=False, backend="cpu").alpha_cr_modes[0, 0]])
        command = [python, str(Path(__file__).with_name("peers.py"))]
        answer = json.loads(subprocess.check_output(command, input=question, text=True))
        seconds, peer = min((seconds, peer) for peer, seconds in answer.items() if not np.isnan(seconds))
        yield [name, f"`{peer}`", *_compared(seconds, seconds_each(panel, collapse=False))]


def _multiply_adds(section: Section, stations: int) -> float:
    """A lower bound for one evaluation of the forces: yielding and the sparse solves are left out."""
    rows, total = len(section.q_held), 0.0
    for element in (ELEMENTS[kind] for kind in section.kinds):
        products = 10 * element.q_slots + 8 * (len(element.u) + len(element.v))
        total += element.points * (products + 12 * stations / 2)
    quasi_newton = 4 * PAIRS * (rows + len(section.membrane_held))
    return stations * (total + 6 * rows * stations / 2 + quasi_newton)


def peak_rows() -> Iterator[list[str]]:
    yield ["panel", "path kernel", "BLAS `sgemm`", "share"]
    square = np.ones((1500, 1500), np.float32)
    peak = (
        2 * len(square) ** 3 / min(timeit.repeat(lambda: square @ square, timer=time.process_time, number=1))
    )
    engine = get_engine("cpu")
    for name, parameters in PANELS.items():
        panels = _panel(parameters).take(np.zeros(20, int))
        critical, start, operations = find_critical(engine, panels), time.process_time(), 0.0
        for weakest in find_weakest(engine, panels, critical):
            each = _multiply_adds(weakest.batch.section, weakest.imperfection.shape[-1] + 1)
            operations += 2 * each * weakest.traced.evaluations.sum()
        rate = operations / (time.process_time() - start)
        yield [name, f"{rate / 1e9:.0f} GFLOP/s", f"{peak / 1e9:.0f} GFLOP/s", f"{rate / peak:.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS[:1])
    parser.add_argument("--peer-python", default=sys.executable, help="one that has pycufsm and panels")
    arguments = parser.parse_args()
    tables = backend_rows(), calculix_rows(), peer_rows(arguments.peer_python), peak_rows(), whole_run_rows()
    for part in arguments.parts:
        for number, row in enumerate(tables[PARTS.index(part)]):
            print("|", " | ".join(row), "|" if number else "|\n" + "|---" * len(row) + "|", flush=True)
        print()


if __name__ == "__main__":
    main()
