"""Print the figures of large sweeps in docs/theory/performance.md: size, busy workers and a task's cost."""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import psutil
import tomli_w

from platesweep.cli.workers import Workers
from platesweep.execution.chunk import Recipe
from platesweep.execution.driver import fill_store
from platesweep.store.location import Location
from platesweep.study.loading import load_study

PARTS = ("size", "mixed", "tasks")
TASKS = 5000
# Plain plates and panels with up to four stiffeners, which take some thirty times as long.
MIXED = {
    "parameters": {
        "n_stiffeners": [0, 1, 2, 4],
        "a": {"start": 1500, "stop": 4000, "num": 40},
        "t": {"start": 10, "stop": 25, "num": 25},
        **{"b": 2400, "hw": 140, "tw": 14, "fy": 355, "sigma_x": 100},
    }
}


def plates(cases: int) -> dict[str, object]:
    """The cheapest panels, which show the run's own costs most, in the same proportions at any count."""
    sizes = {
        "t": {"start": 8, "stop": 30, "num": cases // 10_000},
        "b": {"start": 800, "stop": 1200, "num": 100},
        "a": {"start": 900, "stop": 1100, "num": 100},
    }
    return {"analyses": ["buckling"], "parameters": {**sizes, "fy": 355, "sigma_y": 100}}


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _whole_run(cases: int, workers: int) -> tuple[float, float, int, int, int]:
    """Wall seconds, processor seconds of all processes, the driver's peak bytes, and the store's size."""
    with tempfile.TemporaryDirectory() as folder:
        study, store = Path(folder, "study.toml"), Path(folder, "out.zarr")
        study.write_text(tomli_w.dumps(plates(cases)))
        command = [sys.executable, "-m", "platesweep", "run", study, "-o", store, "--backend", "cpu"]
        start, processor, peak = time.perf_counter(), _children_seconds(), 0
        driver = psutil.Popen([*command, "--workers", str(workers)], stdout=subprocess.PIPE, text=True)
        while driver.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, driver.memory_info().rss)
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        if f"{cases:,} ok" not in (summary := driver.stdout.read()):
            raise SystemExit(f"the run did not solve every case:\n{summary}")
        size = sum(file.stat().st_size for file in store.rglob("*") if file.is_file())
        return seconds, _children_seconds() - processor, peak, size, len(list(store.rglob("*")))


def size_rows(counts: list[int], workers: int) -> Iterator[list[str]]:
    yield [
        "cases",
        "wall time",
        "a case, wall",
        "a case, processor",
        "driver's peak memory",
        "store",
        "entries",
    ]
    for cases in counts:
        wall, processor, peak, size, entries = _whole_run(cases, workers)
        each = [f"{seconds / cases * 1e6:.1f} µs" for seconds in (wall, processor)]
        yield [
            f"{cases:,}",
            f"{wall:.0f} s",
            *each,
            f"{peak / 1e6:.0f} MB",
            f"{size / 1e6:.0f} MB",
            f"{entries:,}",
        ]


def mixed_rows(workers: int) -> Iterator[list[str]]:
    yield ["mixed panels", "workers", "wall time", "workers busy"]
    with tempfile.TemporaryDirectory() as folder:
        pool = Workers.of(workers, None, None).pool("cpu")
        effort = fill_store(load_study(MIXED), Location.of(Path(folder, "out.zarr")), pool, "cpu")
    busy = effort.busy_seconds / (effort.seconds * effort.threads)
    yield [f"{effort.cases:,}", str(effort.threads), f"{effort.seconds:.0f} s", f"{busy:.1%}"]


def task_rows(workers: int) -> Iterator[list[str]]:
    """Tasks that carry what real ones do, and do nothing. The scheduler is in this process."""
    yield ["empty tasks", "driver and scheduler, a task", "workers that 4 s tasks would keep busy"]
    grid, recipe = load_study(MIXED).grid, Recipe((), "cpu")
    with Workers.of(workers, None, None).pool("cpu") as pool:
        start = time.process_time()
        tasks = ((n, partial(bool, (recipe, grid.pick(np.arange(100))))) for n in range(TASKS))
        count = sum(done for _, done in pool.as_completed(tasks))
        each = (time.process_time() - start) / count
    yield [f"{count:,}", f"{each * 1e3:.1f} ms", f"{4 / each:,.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cases", nargs="+", type=int, default=[10**6], help="multiples of 10,000")
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    tables = size_rows(given.cases, given.workers), mixed_rows(given.workers), task_rows(given.workers)
    for part in given.parts:
        for number, row in enumerate(tables[PARTS.index(part)]):
            print("|", " | ".join(row), "|" if number else "|\n" + "|---" * len(row) + "|", flush=True)
        print()


if __name__ == "__main__":
    main()
