"""Time and memory of `platesweep calibrate` on a synthetic store: `python -m benchmarks.calibration`."""

import argparse
import multiprocessing
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr

from benchmarks.layers import random_panels
from platesweep.store.root import FORMAT_VERSION
from platesweep.study.plan import BLOCK

LAYERS = ("en_width", "en_stress", "din", "dnv")


def _make_store(path: Path, count: int) -> None:
    """The strengths are random: the time does not depend on their being right."""
    random = np.random.default_rng(1)
    columns = random_panels("din", count)
    columns["sigma_cr"] = columns["alpha_cr"] * columns["sigma_x"]
    columns["alpha_u"] = random.uniform(0.5, 3, count)
    columns |= {f"{name}_alpha": columns["alpha_u"] / random.lognormal(0.15, 0.1, count) for name in LAYERS}
    columns |= {f"{name}_ratio": random.uniform(0, 1.02, count) for name in ("en_width", "en_stress")}
    columns["status"] = np.zeros(count, np.int8)
    attrs = {"platesweep_version": "", "format_version": FORMAT_VERSION, "study_digest": ""}
    dataset = xr.Dataset({name: ("case", values) for name, values in columns.items()}, attrs=attrs)
    with warnings.catch_warnings(action="ignore"):  # about consolidated metadata
        dataset.chunk(case=BLOCK).to_zarr(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1_000_000)
    count = parser.parse_args().cases
    with TemporaryDirectory() as folder:
        store = Path(folder, "panels.zarr")
        # Made in another process, since a child's peak memory starts at its parent's.
        maker = multiprocessing.get_context("spawn").Process(target=_make_store, args=(store, count))
        maker.start()
        maker.join()
        options = ["--by", "slenderness,aspect", "--fit", "slenderness,aspect,t", "-o", f"{folder}/map.png"]
        start = time.perf_counter()
        command = [sys.executable, "-m", "platesweep", "calibrate", str(store), *options]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit("the calibration failed")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    processor = usage.ru_utime + usage.ru_stime
    print(f"{count:,} cases, {len(LAYERS)} layers: {seconds:.1f} s, {processor:.1f} processor seconds")
    print(f"peak {peak:.0f} MB")


if __name__ == "__main__":
    main()
