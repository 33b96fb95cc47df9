"""Processor time through `platesweep.analyse` alone, so that it also runs in an older release's environment.

As a script it reads a call from each line as JSON, and answers with its seconds.
"""

import json
import os
import sys
import time
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import platesweep

PLATE = {"a": 1000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100, "backend": "cpu"}


def seconds(call: dict[str, Any]) -> float:
    start = time.process_time()
    platesweep.analyse(**{"backend": "cpu"} | call)
    return time.process_time() - start


def warm_up() -> None:
    """Loads the kernels of both discretisations."""
    platesweep.analyse(**PLATE, edge_x0=["hinged", "clamped"])


if __name__ == "__main__":
    warm_up()
    for line in sys.stdin:
        print(seconds(json.loads(line)), flush=True)
