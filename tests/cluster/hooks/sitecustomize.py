"""Loaded by every process of a run under test. It watches the real solver, and can hold it up or crash it.

The files are in the folder that WATCHED_FOLDER names:

- `solved` gets a line for each call that ends: the process and the number of panels.
- `hold` holds up any call that begins once `solved` has that many lines; it leaves `held-PID` meanwhile,
  and `gpu-PID` with the devices that the process may use.
- `crash` has the `a` and `t` of a panel that ends any process that tries it.
"""

import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path


def _words(file):
    with suppress(FileNotFoundError):
        return file.read_text().split()
    return []


def _watch(folder):
    import resource

    from platesweep.execution import backlog
    from platesweep.kernels import solver
    from platesweep.study import plan

    plan._SMALLEST_CHUNK = 40
    backlog.MOST_CASES, backlog.SHORTEST_TASK = 16, 1000
    backlog.LONGEST_TASK = backlog.SHORTEST_TASK
    real = solver.solve

    def is_held():
        return any(len(_words(folder / "solved")) // 2 >= int(calls) for calls in _words(folder / "hold"))

    def watched(panels, **options):
        if is_held():
            (folder / f"gpu-{os.getpid()}").write_text(os.environ.get("CUDA_VISIBLE_DEVICES", "any"))
            (folder / f"held-{os.getpid()}").touch()
            while is_held():
                time.sleep(0.02)
        if (fatal := _words(folder / "crash")) and (
            (panels.a == float(fatal[0])) & (panels.t == float(fatal[1]))
        ).any():
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            os.kill(os.getpid(), signal.SIGSEGV)
        results = real(panels, **options)
        with (folder / "solved").open("a") as log:
            log.write(f"{os.getpid()} {len(panels)}\n")
        return results

    solver.solve = watched


if "WATCHED_FOLDER" in os.environ and "resource_tracker" not in " ".join(sys.orig_argv):
    _watch(Path(os.environ["WATCHED_FOLDER"]))
