"""Giving each GPU of a machine one worker of its own."""

import os
import subprocess
import sys
from importlib.util import find_spec
from typing import Any

_VISIBLE = "CUDA_VISIBLE_DEVICES"
_NONE = "-1"  # not an empty value, which Windows takes for none at all
_SPARE = "PLATESWEEP_SPARE_WORKER"
_COUNT = "import cupy; print(cupy.cuda.runtime.getDeviceCount())"
_COUNT_SECONDS = 120


def visible_gpus() -> list[str]:
    """For each, the value of CUDA_VISIBLE_DEVICES that shows it alone.

    Another process asks CUDA, which has its own rules for that variable, so that this one never loads it.
    """
    allowed = os.environ.get(_VISIBLE)
    if allowed in ("", _NONE) or find_spec("cupy") is None:
        return []
    try:
        answer = subprocess.run([sys.executable, "-c", _COUNT], capture_output=True, timeout=_COUNT_SECONDS)
        count = int(answer.stdout.split()[-1])
    except (subprocess.TimeoutExpired, IndexError, ValueError):
        return []  # the workers will say why
    names = map(str, range(count)) if allowed is None else allowed.split(",")[:count]
    return [name.strip() for name in names]


def worker_environment(number: int, gpus: list[str]) -> dict[str, str]:
    """The first workers get a GPU each, and the others see none."""
    if number < len(gpus):
        return {_VISIBLE: gpus[number]}
    return {_VISIBLE: _NONE, _SPARE: "1"} if gpus else {}


def is_spare() -> bool:
    """Whether this worker's machine has GPUs, all of which went to others."""
    return _SPARE in os.environ


def dask_setup(worker: Any) -> None:
    """Preloaded by workers that one command starts, which Dask names NAME-0, NAME-1 and so on."""
    number = str(worker.name).rpartition("-")[2]
    if number.isdecimal():
        os.environ.update(worker_environment(int(number), visible_gpus()))
