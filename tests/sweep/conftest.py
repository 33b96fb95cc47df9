import sys
from types import SimpleNamespace

import numpy as np
import pytest

from platesweep.cli.commands import main
from platesweep.cli.workers import Workers
from platesweep.cluster.pool import thread_pool
from platesweep.execution import chunk, driver, isolation
from platesweep.kernels.results import MODES, PathEnd, Results
from platesweep.study.plan import chunk_sizes


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def study():
    """Thirty plain plates, which the toy solver cuts into several chunks."""
    lists = {"a": [1000, 2000, 3000], "b": [500, 600], "t": [10, 11, 12, 13, 14]}
    return {"title": "Plates", "parameters": {**lists, "fy": 355, "sigma_x": 100}}


@pytest.fixture
def toy(monkeypatch):
    """A solver whose digits spell its panel, so that a misplaced result shows.

    `toy.solved` lists the panels solved, `toy.tamper(panels, results)` may spoil a call,
    and `toy.chunk` is the most cases in a chunk.
    """
    toy = SimpleNamespace(solved=[], chunk=10, tamper=lambda panels, results: None)

    def solve(panels, *, collapse, backend, curves=False, most_seconds=None):
        digits = panels.a * 1e6 + panels.b * 1e2 + panels.t
        results = Results.blank(len(panels), curves)
        results.alpha_cr_modes[:] = digits[:, None] * np.arange(1, MODES + 1)
        if collapse:
            results.alpha_u[:], results.path_end[:] = digits / 2, PathEnd.PEAK
        toy.tamper(panels, results)
        toy.solved.extend(digits)
        return results

    monkeypatch.setattr(isolation, "solver", SimpleNamespace(solve=solve))
    monkeypatch.setattr(chunk, "prepare_backend", lambda name: ("cpu", None))
    monkeypatch.setattr(driver, "plan_chunks", lambda sizes: chunk_sizes(sizes, toy.chunk))
    # Worker processes would not have the toy.
    monkeypatch.setattr(Workers, "pool", lambda workers, backend: thread_pool(workers.count))
    return toy


@pytest.fixture
def cli(folder, monkeypatch, capsys):
    """Run a command line in this process."""

    def call(line):
        monkeypatch.setattr(sys, "argv", ["platesweep", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=out, err=err)

    return call


@pytest.fixture
def snapshot(folder):
    """Every file in the working directory with its bytes."""
    return lambda: {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
