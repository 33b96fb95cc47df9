"""What `run --dry-run` says."""

import math

from rich.filesize import decimal

from platesweep.cli.describing import labelled
from platesweep.execution.chunk import Recipe
from platesweep.execution.estimate import estimate
from platesweep.kernels.solver import MOST_SECONDS
from platesweep.store.location import Location
from platesweep.store.resuming import find_resumable, survey
from platesweep.store.reuse import OldStore
from platesweep.study.definition import Study


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.1f} s"


def describe_forecast(
    study: Study,
    location: Location,
    backend: str,
    cores: int | None,
    old: OldStore | None,
    *,
    overwrite: bool,
    case_limit: float = MOST_SECONDS,
) -> list[str]:
    """Refuses a place that the run would refuse, and writes nothing."""
    count = left = study.grid.count
    if metadata := find_resumable(location, study, overwrite=overwrite):
        left -= survey(location, metadata, study).done
    found = estimate(study, Recipe(study.analyses, backend, case_limit), old)
    cases = [f"{count:,} in {found.chunks:,} chunk{'s' * (found.chunks != 1)}"]
    if left < count:
        cases.append(f"{count - left:,} are already done in {location}")
    if old:
        cases.append(f"about {found.reused_share:.0%} are in {old.location}")
    if found.too_costly_share:
        cases.append(
            f"about {math.ceil(found.too_costly_share * count):,} would each take over {case_limit:g} s, "
            "and be flagged too_costly; check their sizes, or raise --case-limit"
        )
    core, gpu, times = found.core_seconds * left / count, found.gpu_seconds * left / count, []
    if gpu:
        times.append(f"about {_duration(gpu)} on one GPU" + ", and for what does not suit it" * bool(core))
    if core or not gpu:
        busy = min(cores or 1, left)
        times.append(
            f"about {_duration(core)} on one core"
            + f", {_duration(core / max(busy, 1))} on {busy:,}" * (busy > 1)
        )
    timed = f"{found.solved:,} case{'s' * (found.solved != 1)} solved here by the backend {found.backend}"
    times.append(f"from {timed if found.solved else 'the meshes alone'}; start-up is extra")
    size = f"about {decimal(round(found.bytes))} on disk" + ", before the checks" * bool(study.checks.names)
    return [*labelled("Cases", cases), *labelled("Size", [size]), *labelled("Time", times)]
