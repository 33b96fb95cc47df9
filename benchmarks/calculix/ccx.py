"""Run CalculiX on one core, stop it just past the peak, and remember the answer by the deck's hash."""

import hashlib
import json
import os
import resource
import shutil
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from platformdirs import user_cache_path

from platesweep.shell import Analysis
from platesweep.shell.output import critical_factors, load_path

CACHE = user_cache_path("platesweep") / "calculix"
POLL_SECONDS = 0.05
DROP = 0.003  # below the highest factor so far: the peak is behind
PLATEAU = 0.001  # gained over two whole increments


class NoResult(RuntimeError):
    """CalculiX ended without a single load factor."""


@dataclass(frozen=True)
class Run:
    factors: list[float]  # the buckling factors, or the load path
    end: str  # "eigenvalue", "peak", "plateau", or "stopped": CalculiX ended before either
    cpu_seconds: float

    @property
    def alpha(self) -> float:
        return self.factors[0] if self.end == "eigenvalue" else max(self.factors)


def run_cached(deck: str, analysis: Analysis, drop: float = DROP) -> Run:
    entry = CACHE / f"{hashlib.sha256(f'{deck}{drop}'.encode()).hexdigest()}.json"
    with suppress(OSError, ValueError, TypeError):
        return Run(**json.loads(entry.read_text()))
    result = run(deck, analysis, drop)
    CACHE.mkdir(parents=True, exist_ok=True)
    entry.write_text(json.dumps(asdict(result)))
    return result


def run(deck: str, analysis: Analysis, drop: float = DROP) -> Run:
    if shutil.which("ccx") is None:
        raise SystemExit("CalculiX is not on the PATH as `ccx`; Debian's package is calculix-ccx.")
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder) / "panel.inp"
        job.write_text(deck)
        before = _children_cpu_seconds()
        _follow(job, deck, drop)
        seconds = _children_cpu_seconds() - before
        dat = _dat(job)
        if analysis == "buckling":
            factors, end = critical_factors(deck, dat), "eigenvalue"
        else:
            path = load_path(deck, dat)
            factors = [factor for _, factor in path]
            # A panel that snaps back ends the run just past its peak, before the load has dropped far.
            end = _path_end(path, drop) or ("peak" if factors and factors[-1] < max(factors) else "stopped")
        if not factors:
            raise NoResult(f"CalculiX gave no result:\n{job.with_suffix('.log').read_text()[-800:]}")
    return Run(factors, end, seconds)


def _follow(job: Path, deck: str, drop: float) -> None:
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with job.with_suffix(".log").open("w") as log:
        command = ["ccx", job.stem]
        process = subprocess.Popen(command, cwd=job.parent, env=environment, stdout=log, stderr=log)
        try:
            while process.poll() is None and not _path_end(load_path(deck, _dat(job)), drop):
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLL_SECONDS)
        finally:
            process.kill()
            process.wait()


def _path_end(path: list[tuple[float, float]], drop: float) -> str | None:
    if len(path) < 2:  # the first increment may carry no load
        return None
    now, last = path[-1]
    highest = max(factor for _, factor in path)
    if last < (1 - drop) * highest:
        return "peak"
    earlier = max((factor for time, factor in path if time <= now - 2), default=0.0)
    return "plateau" if (1 - DROP) * highest < last and highest < (1 + PLATEAU) * earlier else None


def _dat(job: Path) -> str:
    dat = job.with_suffix(".dat")
    return dat.read_text() if dat.exists() else ""


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
