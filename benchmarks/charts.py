"""Time and memory of charts of a million-case store: `python -m benchmarks.charts`."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

# Nothing is solved: a chart's time does not depend on where its numbers came from.
STUDY = """
analyses = []
checks = ["din"]
settings = { critical = "formula" }

[parameters]
a = { start = 1000, stop = 6000, num = 250 }
b = { start = 400, stop = 1200, num = 200 }
t = { start = 6, stop = 25, step = 1 }
fy = 355
sigma_x = 100
"""
COMMANDS = (
    "chart store.zarr -o default.png",
    "chart store.zarr -o map.png --x a --y b",
    "chart store.zarr -o thinnest.png --x a --y b --stress 200",
    "report store.zarr -o report.html",
)


def measure(command: str, folder: str) -> tuple[float, float, float]:
    """Seconds, processor seconds and peak megabytes of a whole command, with its imports."""
    start, arguments = time.perf_counter(), [sys.executable, "-m", "platesweep", *command.split()]
    with subprocess.Popen(arguments, cwd=folder, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"platesweep {command} failed")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak


def main() -> None:
    with TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(STUDY)
        measure("run study.toml -o store.zarr --workers 1", folder)
        print("| command | seconds | processor seconds | peak MB |\n|---|---|---|---|")
        for command in COMMANDS:
            seconds, processor, peak = measure(command, folder)
            print(f"| `{command}` | {seconds:.1f} | {processor:.1f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
