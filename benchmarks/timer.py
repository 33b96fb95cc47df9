"""Processor time through `platesweep.analyse` alone, so that it also runs in an older release's environment.

As a script it reads a list of calls as JSON, and prints the seconds of each.
"""

import json
import os
import sys
import time
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import platesweep

PLATE = {"a": 1000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100, "backend": "cpu"}
SHORT_CALL, REPEATS = 0.5, 3


def seconds(call: dict[str, Any]) -> float:
    """A short call is timed at its best."""
    times: list[float] = []
    while len(times) < REPEATS and min(times, default=0) < SHORT_CALL:
        start = time.process_time()
        platesweep.analyse(**{"backend": "cpu"} | call)
        times.append(time.process_time() - start)
    return min(times)


def warm_up() -> None:
    """Loads the kernels of both discretisations."""
    platesweep.analyse(**PLATE, edge_x0=["hinged", "clamped"])


if __name__ == "__main__":
    warm_up()
    print(json.dumps([seconds(call) for call in json.load(sys.stdin)]))
