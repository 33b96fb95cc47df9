"""Time and memory of `platesweep check` on a store of random panels: `python -m benchmarks.layers`."""

import argparse
import multiprocessing
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

from platesweep.checks.storing import check_store
from platesweep.codes.cases import EIGENVALUES
from platesweep.codes.registry import LAYERS
from platesweep.store.root import FORMAT_VERSION
from platesweep.study.plan import BLOCK
from platesweep.study.request import Request

CORES = 2


def random_panels(layer: str, count: int) -> dict[str, Any]:
    """Plain and stiffened panels with the loads that a layer takes, so that none is cheaply out of scope."""
    random = np.random.default_rng(0)

    def between(low: float, high: float, share: float = 1.0) -> Any:
        return random.uniform(low, high, count) * (random.random(count) < share)

    stiffeners = random.integers(layer in ("orthotropic", "slender_web"), 6, count)
    panels = {
        **{"a": between(1500, 6000), "b": between(400, 1000) * (stiffeners + 1), "t": between(8, 30)},
        **{"fy": between(235, 460), "sigma_x": between(20, 200), "n_stiffeners": stiffeners},
        **{"hw": between(100, 300), "tw": between(8, 20), "bf": between(60, 150, 0.5), "tf": between(8, 20)},
    }
    if layer in ("orthotropic", "en_stiffener"):
        panels |= {"cross_n": random.integers(1, 4, count), "cross_hw": between(150, 400), "cross_tw": 14.0}
    if layer == "slender_web":
        panels |= {"tw": between(3, 10), "bf": between(60, 150), "ends": "sniped"}
    elif layer != "orthotropic":
        panels |= {"psi_x": 1 - between(0, 2, 0.5), "tau": between(0, 80, 0.7)}
    if layer in ("en_stress", "din", "dnv", "s35"):
        panels["sigma_y"] = between(-30, 60, 0.7)
    if layer in ("dnv", "s35"):
        panels["pressure"] = between(-0.1, 0.1, 0.7)
    # Stand-ins for the solver's factors: a layer's time does not depend on their being right.
    lowest = between(0.5, 5)
    if layer == "en_analysis":
        panels |= {"alpha_u": lowest, "alpha_first_peak": lowest, "alpha_u_error": between(0, 0.01)}
    return panels | {name: lowest * (1 if name == "alpha_cr" else between(1, 3)) for name in EIGENVALUES}


def _make_store(path: Path, layer: str, count: int) -> None:
    panels = {name: ("case" if np.ndim(v) else (), v) for name, v in random_panels(layer, count).items()}
    attrs = {"platesweep_version": "", "format_version": FORMAT_VERSION, "study_digest": ""}
    dataset = xr.Dataset({**panels, "status": ("case", np.zeros(count, np.int8))}, attrs=attrs)
    with warnings.catch_warnings(action="ignore"):  # about consolidated metadata
        dataset.chunk(case=BLOCK).to_zarr(path)


def _measure(path: Path, layer: str) -> tuple[float, float, float, float]:
    start, processor = time.perf_counter(), time.process_time()
    check_store(path, Request((layer,), given={"gamma_fe": 1.0}), CORES)
    seconds, processor = time.perf_counter() - start, time.process_time() - processor
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return seconds, processor, peak, float(xr.open_zarr(path)[f"{layer}_alpha"].notnull().mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1_000_000)
    parser.add_argument("--layers", default=",".join(LAYERS))
    options = parser.parse_args()
    print("| layer | in scope | seconds | processor seconds | peak MB |\n|---|---|---|---|---|")
    # A new process for each step, so that the peak memory is that of the check alone.
    fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with fresh:
        for layer in options.layers.split(","):
            with TemporaryDirectory() as folder:
                path = Path(folder, "panels.zarr")
                fresh.submit(_make_store, path, layer, options.cases).result()
                seconds, processor, peak, share = fresh.submit(_measure, path, layer).result()
            figures = f"{share:.0%} | {seconds:.1f} | {processor:.1f} | {peak:.0f}"
            print(f"| `{layer}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
