"""A folder in which real processes run one study, and the means to watch and disturb them."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import xarray as xr

from platesweep.schema.faults import Status

# The hooks cut it into six chunks, each with two batches of 16 panels.
STUDY = """
title = "Plates"
where = "t < 14"
checks = ["dnv"]
[parameters]
a = { start = 800, stop = 1900, step = 100 }
t = { start = 10, stop = 14.75, step = 0.25 }
b = 800
steel = "S355"
sigma_x = 100
"""
PANELS = 12 * 16
HOOKS = str(Path(__file__).with_name("hooks"))
PATIENCE = 240  # seconds before a wait is taken for a hang


def wait_for(condition, *running):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        for process in running:
            assert process.poll() is None, process.said()
        assert time.monotonic() < deadline, [process.said() for process in running]
        time.sleep(0.01)
    return found


def free_ports(count):
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def files_of(store):
    return {
        file.relative_to(store).as_posix(): file.read_bytes() for file in store.rglob("*") if file.is_file()
    }


def heed_ctrl_c():
    """A shell's background job ignores it, and so would every process that its tests start."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Started(subprocess.Popen):
    """In a process group of its own, as a terminal starts a command."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("wb") as out:
            streams = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": out}
            super().__init__(command, start_new_session=True, preexec_fn=heed_ctrl_c, **streams, **options)

    def said(self):
        return self.log.read_text(errors="replace")

    def family(self):
        return psutil.Process(self.pid).children(recursive=True)

    def ends_with(self, code, words=""):
        found, said = self.wait(PATIENCE), self.said()
        assert found == code and words in said and "Traceback" not in said, said
        return said


class Bench:
    def __init__(self, folder):
        self.folder, self.store, self.started = folder, folder / "out.zarr", []
        (folder / "study.toml").write_text(STUDY)
        self.env = {
            **{
                key: value
                for key, value in os.environ.items()
                if not key.startswith(("AWS_", "DASK_", "FSSPEC_"))
            },
            "PYTHONPATH": os.pathsep.join(filter(None, [HOOKS, os.environ.get("PYTHONPATH")])),
            "WATCHED_FOLDER": str(folder),
            "DASK_TEMPORARY_DIRECTORY": str(folder),
        }

    def start(self, *command, env=None, **options):
        log, env = self.folder / f"{len(self.started)}.log", self.env | (env or {})
        self.started.append(Started(list(map(str, command)), log, cwd=self.folder, env=env, **options))
        return self.started[-1]

    def python(self, line, **options):
        return self.start(sys.executable, "-m", *line.split(), **options)

    def run(self, flags="--workers 1", out="out.zarr", **options):
        return self.python(f"platesweep run study.toml -o {out} --backend cpu {flags}", **options)

    def close(self):
        for process in self.started:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()

    def solved(self):
        """The process and the number of panels of each call of the solver."""
        with suppress(FileNotFoundError):
            return [
                tuple(map(int, line.split())) for line in (self.folder / "solved").read_text().splitlines()
            ]
        return []

    def hold_after(self, calls):
        (self.folder / "hold").write_text(str(len(self.solved()) + calls))

    def held(self, *running, count=1):
        """Wait until that many more processes are held up in the solver."""
        wait_for(lambda: len(list(self.folder.glob("held-*"))) >= count, *running)
        marks = list(self.folder.glob("held-*"))
        for mark in marks:
            mark.unlink()
        return [psutil.Process(int(mark.name.removeprefix("held-"))) for mark in marks]

    def release(self):
        (self.folder / "hold").unlink()

    def panels_done(self, store=None):
        with xr.open_zarr(store or self.store, chunks=None) as found:
            return int((found.status == Status.OK).sum())

    def assert_resumes_to(self, reference, missing=None):
        """The same command solves the missing panels and no others, and leaves an undisturbed run's bytes."""
        missing, before = PANELS - self.panels_done() if missing is None else missing, len(self.solved())
        self.run().ends_with(0)
        assert sum(panels for _, panels in self.solved()[before:]) == missing
        assert files_of(self.store) == files_of(reference)
