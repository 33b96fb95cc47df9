"""What start-up, scheduling and writing add to the kernels' time, and what a second worker gains."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.solver import solve
from platesweep.schema.faults import Status
from platesweep.schema.panels import to_panels
from platesweep.study.loading import load_study
from platesweep.study.plan import chunk_sizes, regions

BLOCK = 500
STUDY = """
[parameters]
long_edges = ["free", "straight"]
n_stiffeners = [0, 1, 2]
t = { start = 10, stop = 25, num = 31 }
a = { start = 1000, stop = 4000, num = 61 }
b = 2000
fy = 355
sigma_x = 100
hw = 140
tw = 14
"""


def _solver_seconds(panels: Panels) -> float:
    start = time.process_time()
    solve(panels, collapse=True, backend="cpu")
    return time.process_time() - start


def _bare_seconds(study: Path) -> float:
    grid, seconds = load_study(study).grid, 0.0
    for number, region in enumerate(regions(grid.sizes, chunk_sizes(grid.sizes, BLOCK))):
        cases = grid.block(region).cases()
        panels = to_panels(cases.columns, cases.status == Status.OK)
        if number == 0:
            solve(panels.take(slice(1)), collapse=True, backend="cpu")  # builds the kernels if need be
        seconds += _solver_seconds(panels)
    return seconds


def _run_seconds(study: Path, workers: int) -> float:
    store = study.with_name(f"{workers}.zarr")
    command = [sys.executable, "-m", "platesweep", "run", study, "-o", store, "--backend", "cpu"]
    start = time.perf_counter()
    subprocess.run([*command, "--workers", str(workers)], check=True, capture_output=True)
    return time.perf_counter() - start


def whole_run_rows() -> Iterator[list[str]]:
    yield ["what", "wall time", "ratio"]
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study.toml"
        study.write_text(STUDY)
        bare = _bare_seconds(study)
        yield [f"bare kernels, {load_study(study).grid.count:,} panels", f"{bare:.0f} s", ""]
        one = _run_seconds(study, 1)
        yield ["`platesweep run`, one worker", f"{one:.0f} s", f"{one / bare - 1:+.0%} on the kernels"]
        two = _run_seconds(study, 2)
        yield ["`platesweep run`, two workers", f"{two:.0f} s", f"{one / two:.2f}× one worker"]
